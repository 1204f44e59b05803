"""Acts for all but the last days, one annulled and one corrected, and work left for the accountant and the manager."""

from collections import defaultdict
from copy import deepcopy
from decimal import Decimal

from config.demo.farm import Farm
from config.demo.words import say
from inventory.acts import discrepancy, readiness, selectors, services
from inventory.acts.models import Act
from inventory.gaugings import results
from inventory.gaugings.models import Gauging, Status
from inventory.gaugings.services import correct_gauging
from inventory.operations import services as operations
from inventory.operations.models import Movement

ORDER = 50
LEFT_WAITING_DAYS = 9
DAYS_PER_ACT = 10


def _justify(farm: Farm, movements: list[Movement]) -> None:
    for movement in filter(readiness.lacks_reason, movements):
        reason = say("Отклонение согласовано с контрагентом", "The other party has agreed to the deviation")
        services.justify(farm.people["manager"], movement, reason)


def _issue(farm: Farm, movements: list[Movement]) -> Act:
    _justify(farm, movements)
    ours = "consignee" if movements[0].operation.kind == "receipt" else "consignor"
    parties = {f"{ours}_attorney": f"№ 3, {farm.day(250):%d.%m.%Y}"}
    day = farm.site.local_date(movements[-1].ended_at)
    return services.issue_act(farm.people["accountant"], movements, issued_on=day, parties=parties)


def _mend_temperature(farm: Farm, act: Act) -> None:
    closing = act.lines.all()[0].closing
    readings = deepcopy(closing.readings)
    assert isinstance(readings["temperature_c"], int | float)
    readings["temperature_c"] = round(readings["temperature_c"] + 0.4, 1)
    reason = say(
        "Описка в температуре, сверено с бумажным журналом", "A slip in the temperature, per the paper journal"
    )
    mended = correct_gauging(farm.people["operator"], closing, readings, reason)
    results.complete(farm.site, Gauging.objects.filter(pk=mended.pk))


def _overstate_waybills(farm: Farm) -> None:
    """The older of the two gets its discrepancy act, and the newer waits for one."""
    with_waybill = Movement.objects.live().filter(site=farm.site, operation__waybill_t__isnull=False)
    for index, receipt in enumerate(with_waybill.order_by("-ended_at")[:2]):
        sent_t = round((receipt.gross_t or 0) * Decimal("1.01"), 2)
        operation = operations.change_papers(farm.people["operator"], receipt.operation, waybill_t=sent_t)
        if index:
            _justify(farm, [receipt])
            day = farm.site.local_date(receipt.ended_at)
            discrepancy.issue_discrepancy_act(farm.people["accountant"], operation, issued_on=day)


def build(farm: Farm) -> None:
    _overstate_waybills(farm)
    accountant = farm.people["accountant"]
    batches = defaultdict(list)
    ready = selectors.awaiting_act(farm.site).filter(status=Status.READY, ended_at__lt=farm.at(LEFT_WAITING_DAYS, 0))
    for movement in ready.select_related("operation").order_by("ended_at"):
        period = (farm.day(0) - farm.site.local_date(movement.ended_at)).days // DAYS_PER_ACT
        batches[period, movement.operation.kind, movement.product_id].append(movement)
    first, *others = sorted(batches.values(), key=lambda batch: batch[-1].ended_at or farm.now)
    services.annul_act(accountant, _issue(farm, first), say("Неверная доверенность", "Wrong power of attorney"))
    acts = [_issue(farm, batch) for batch in (first, *others)]
    corrected, differing = [act for act in acts if act.head["substance"] == "crude"][-2:]
    _mend_temperature(farm, corrected)
    _justify(farm, list(Movement.objects.filter(claim__act=corrected)))
    reason = say("Исправлена температура в замере", "A gauging's temperature was corrected")
    services.correct_act(accountant, corrected, reason, issued_on=farm.day(2))
    _mend_temperature(farm, differing)
