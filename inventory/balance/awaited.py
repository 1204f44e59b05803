"""Why each unknown figure is unknown, with the page on which to supply what it lacks."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.bulk import id_list
from common.templatetags.ui import shown
from farm.models import Tank
from farm.registry import Link
from inventory.balance.entries import Entry, Side
from inventory.balance.lines import Balance
from inventory.balance.measured import Reading
from inventory.balance.models import Closing
from inventory.balance.stock import Stock
from inventory.gaugings.models import GaugingResult
from inventory.operations.models import Movement

_NEEDS = {
    "table": gettext_lazy("no calibration table"),
    "density": gettext_lazy("no density"),
    "ballast": gettext_lazy("no tested sample"),
}


@dataclass(frozen=True)
class Awaited:
    link: Link
    needs: list[str]
    gauging_id: int | None = None
    operation_id: int | None = None


def _link(label: str, url: str, needs: list[str], has_mass: bool = False) -> Link:
    note = ", ".join(str(_NEEDS[each]) for each in needs)
    return Link(label, url, note or (_("no net mass") if has_mass else _("no mass yet")), "warning")


def _of_entries(balance: Balance) -> list[Awaited]:
    if not balance.unknown:
        return []
    sides = {each.source.id for each in balance.unknown if isinstance(each.source, Side)}
    # A transfer's other tank may be the one that waits.
    operations = Movement.objects.filter(pk__in=id_list(sides)).values("operation")
    lacking: dict[int, set[str]] = {}
    for pk, needs in Movement.objects.filter(operation__in=operations).values_list("operation", "waiting_for"):
        lacking.setdefault(pk, set()).update(needs)

    def of(entry: Entry) -> Awaited:
        label = f"{balance.tanks[entry.tank_id or 0]}: {entry.document}"
        source = entry.source
        if not isinstance(source, Side):
            gauging_id = None if isinstance(source, Closing) else source.gauging_id
            return Awaited(_link(label, entry.url, ["ballast"]), ["ballast"], gauging_id)
        needs = [each for each in _NEEDS if each in lacking[source.operation_id] and (balance.net or each != "ballast")]
        link = _link(label, entry.url, needs, balance.net and source.gross_t is not None)
        return Awaited(link, needs, operation_id=source.operation_id)

    return list({(found := of(entry)).link: found for entry in balance.unknown}.values())


def _of_readings(readings: Sequence[tuple[Tank | None, Reading]]) -> list[Awaited]:
    results = GaugingResult.objects.in_bulk([each.gauging_id for _tank, each in readings if each.gross_t is None])
    found = []
    for tank, each in readings:
        lacking = results[each.gauging_id].waiting_for if each.gross_t is None else ["ballast"]
        needs = [need for need in _NEEDS if need in lacking]
        label = _("%(tank)s: gauging of %(time)s") % {"tank": tank, "time": shown(each.taken_at)}
        found.append(Awaited(_link(label, each.url, needs), needs, each.gauging_id))
    return found


def _of_postings(balance: Balance) -> list[Awaited]:
    links = (Link(str(each), each.get_absolute_url(), _("no net mass"), "warning") for each in balance.without_net)
    return [Awaited(link, ["ballast"]) for link in links]


def by_balance(balance: Balance) -> list[Awaited]:
    readings = [(line.tank, line.reading) for line in balance.lines if line.reading and line.measured_t is None]
    return _of_postings(balance) + _of_entries(balance) + _of_readings(readings)


def by_stock(stock: Stock) -> list[Awaited]:
    readings = [
        (line.tank, Reading.of(gauging)._replace(gross_t=line.gross_t))
        for line in stock.lines
        if (gauging := line.gauging) and line.net_t is None
    ]
    return _of_entries(stock.books) + _of_readings(readings)
