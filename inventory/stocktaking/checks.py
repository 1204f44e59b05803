"""What stands in the way of approving a stocktaking, and what the commission should know before it does."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils import formats, timezone
from django.utils.translation import gettext as _

from common.numbers import show
from common.wiring import lookups
from farm.models import Site
from farm.registry import Link
from inventory.acts.selectors import disagreements
from inventory.balance.entries import Entry, Side
from inventory.balance.models import UnexplainedChange
from inventory.gaugings.models import Gauging, GaugingResult, Status
from inventory.gaugings.samples import SAMPLE_REACH
from inventory.operations.ballast import OLDEST_SAMPLE, ballast_sample
from inventory.operations.models import Movement
from inventory.stocktaking.counting import ROUND, Count
from inventory.stocktaking.misstatements import misstatements
from inventory.stocktaking.models import Stocktaking
from inventory.tonnes import ZERO, error_t, total
from labs.models import Sample

MOST_LISTED = 30


def _time_obstacles(stocktaking: Stocktaking, count: Count) -> Iterator[Link]:
    edit = reverse("stocktaking:edit", args=[stocktaking.pk])
    closed_until = Site.objects.get(pk=stocktaking.site_id).closed_until
    if closed_until and stocktaking.moment <= closed_until:
        yield Link(_("The books are already closed beyond this moment."), edit)
    if stocktaking.moment > timezone.now():
        yield Link(_("The moment of the stocktaking has not come yet."), edit)
    if not count.gaugings:
        yield Link(_("No tank has been gauged by this moment."), edit)
    pending = GaugingResult.objects.filter(status=Status.PENDING, gauging__site=stocktaking.site)
    if pending.filter(gauging__taken_at__lte=stocktaking.moment).exists():
        yield Link(_("Some gaugings are still being computed. Try again in a minute."), stocktaking.get_absolute_url())


def _tank_obstacles(stocktaking: Stocktaking, count: Count) -> Iterator[Link]:
    running = {line.running.tank_id for line in count.balance.lines if line.running}
    for tank in count.balance.tanks.values():
        if not (gauging := count.gaugings.get(tank.pk)):
            continue
        facts = {"tank": tank, "time": formats.localize(gauging.taken_at.astimezone(stocktaking.site.zone))}
        is_exempt = tank.pk in running or (not tank.in_service and gauging.result.gross_t == 0)
        if gauging.taken_at < stocktaking.moment - ROUND and not is_exempt:
            text = _("Tank %(tank)s was last gauged on %(time)s, more than a day before the moment.")
            advice = _("The operator logs its gauging of that day, or the moment is changed.")
            yield Link(f"{text % facts} {advice}", tank.get_absolute_url())
        elif gauging.result.gross_t is None:
            yield Link(_("Tank %(tank)s: the gauging of %(time)s has no mass yet.") % facts, gauging.get_absolute_url())
    for line in count.balance.lines:
        if line.reading and line.opening_t is None and line.reading.gross_t is not None:
            text = _("Tank %(tank)s has no book yet: its gaugings got their mass after their period was closed.")
            yield Link(text % {"tank": line.tank}, reverse("farm:tank", args=[line.reading.tank_id]))


def _after_the_count(count: Count) -> Iterator[tuple[Entry, Gauging]]:
    """Write-offs and stated operations that are booked, though no gauging has followed them."""
    for entry in count.balance.entries:
        gauging = count.gaugings.get(entry.tank_id or 0)
        if isinstance(entry.source, Side) and not entry.source.opening_id and gauging and entry.at > gauging.taken_at:
            yield entry, gauging


def _unseen_obstacles(stocktaking: Stocktaking, count: Count) -> Iterator[Link]:
    """Product that left after the count would be signed as a surplus, and charged as a shortage the next time."""
    later = list(_after_the_count(count))
    for line in count.balance.lines:
        own = [
            pair
            for pair in later
            if line.tank and line.product and (pair[0].tank_id, pair[0].product_id) == (line.tank.pk, line.product.pk)
        ]
        if not own or not line.difference_t or not (booked_t := total(entry.effect_t for entry, _gauging in own)):
            continue
        entry, gauging = own[-1]
        limit_t = error_t(gauging.result.gross_t or ZERO, gauging.result.figures.get("gross_error_pct"))
        if booked_t * line.difference_t < 0 and min(abs(booked_t), abs(line.difference_t)) > limit_t:
            text = _("%(operation)s is later than the gauging that counts for tank %(tank)s.")
            advice = _("That gauging does not show it: gauge the tank again, and take stock after that.")
            facts = {"operation": entry.document, "tank": line.tank}
            yield Link(f"{text % facts} {advice}", entry.url)


def _in_laboratory(stocktaking: Stocktaking) -> QuerySet[Sample]:
    return Sample.objects.filter(
        site=stocktaking.site,
        state__in=[Sample.State.WAITING, Sample.State.DRAFT],
        taken_at__lte=stocktaking.moment + SAMPLE_REACH,
    )


def _operation_obstacles(stocktaking: Stocktaking, count: Count) -> Iterator[Link]:
    for entry in count.balance.unknown:
        yield Link(_("%(operation)s has no mass yet.") % {"operation": entry.document}, entry.url)
    # A net mass holds the closing up only while its sample is in the laboratory: some sites test no ballast.
    without_net = Movement.objects.live().filter(
        site=stocktaking.site,
        ended_at__gt=count.balance.start,
        ended_at__lte=stocktaking.moment,
        tank__in=_in_laboratory(stocktaking).values("tank"),
        status__in=[Status.WAITING, Status.PENDING],
        gross_t__isnull=False,
    )
    for movement in without_net.order_by("-ended_at")[:MOST_LISTED]:
        if (sample := ballast_sample(movement)) and not sample.current_id:
            text = _("%(operation)s waits for the results of its sample.") % {"operation": movement.operation}
            yield Link(text, sample.get_absolute_url())


def _recalculation_obstacles(stocktaking: Stocktaking, count: Count) -> Iterator[Link]:
    for each in lookups.recalculations_before_closing(stocktaking.site, count.balance.start, stocktaking.moment):
        yield Link(f"{each}: {each.get_state_display()}", each.get_absolute_url())


def obstacles(stocktaking: Stocktaking, count: Count) -> list[Link]:
    checks = (_time_obstacles, _tank_obstacles, _operation_obstacles, _unseen_obstacles, _recalculation_obstacles)
    return list(dict.fromkeys(islice((each for check in checks for each in check(stocktaking, count)), MOST_LISTED)))


def _differing_acts(stocktaking: Stocktaking) -> Iterator[Link]:
    """Those dated in the period or before, and those whose operations the ledger has there."""
    last_day = stocktaking.site.local_date(stocktaking.moment)
    for each in disagreements(stocktaking.site):
        ends = [line.movement.ended_at for line in each.lines] + [line.closing.taken_at for line in each.lines]
        if each.act.issued_on < last_day or any(end and end <= stocktaking.moment for end in ends):
            text = _("%(act)s differs from the ledger. Correct or annul it: the period closes on the ledger's figures.")
            yield Link(text % {"act": each.act}, each.act.get_absolute_url())


def _pipework_cautions(stocktaking: Stocktaking, count: Count) -> Iterator[Link]:
    pipes = list(stocktaking.pipes.all())
    for earlier in count.previous_pipes:
        if earlier.gross_t and not any(pipe.continues(earlier) for pipe in pipes):
            text = _(
                "Pipeline “%(name)s” held %(mass)s t at the previous stocktaking and is not on this one. "
                "If it is here under another name, do not mark it as opening stock."
            )
            facts = {"name": earlier.name, "mass": show(earlier.gross_t, 3)}
            yield Link(text % facts, reverse("stocktaking:pipe_add", args=[stocktaking.pk]))


def _untested(stocktaking: Stocktaking, count: Count) -> Iterator[Link]:
    lacking = [tank_id for tank_id, net_t in count.net_t.items() if net_t is None]
    for sample in _in_laboratory(stocktaking).filter(tank__in=lacking, taken_at__gt=stocktaking.moment - OLDEST_SAMPLE):
        text = _("The sample of tank %(tank)s is still being tested. Once closed, its net stock stays unknown.")
        yield Link(text % {"tank": count.balance.tanks[sample.tank_id]}, sample.get_absolute_url())


def _cautions(stocktaking: Stocktaking, count: Count, sheet: dict[str, Any]) -> Iterator[Link]:
    yield from _differing_acts(stocktaking)
    yield from misstatements(stocktaking)
    yield from _pipework_cautions(stocktaking, count)
    yield from _untested(stocktaking, count)
    for each in count.balance.under_way:
        text = _("%(operation)s has been gauged in tank %(tank)s only. Its product counts as in transit.")
        facts = {"operation": each.source, "tank": count.balance.tanks[each.first.tank_id]}
        yield Link(text % facts, each.source.get_absolute_url())
    if sheet["never_gauged"]:
        text = _("Not gauged by then, and not counted: %(tanks)s.") % {"tanks": ", ".join(sheet["never_gauged"])}
        yield Link(text, reverse("gaugings:list"))
    for each in sheet["products"]:
        if each["shortage_t"] and each["allowed_loss_t"] is None:
            text = _("%(product)s has no norm for this period, so none of its shortage counts as natural loss.")
            yield Link(text % {"product": each["product_name"]}, reverse("stocktaking:norms"))
    for line in count.balance.lines:
        if line.running:
            text = _("%(operation)s is running in tank %(tank)s, which counts as it was when that began.")
            yield Link(text % {"operation": line.running, "tank": line.tank}, line.running.get_absolute_url())
    for entry, gauging in _after_the_count(count):
        text = _("%(operation)s is later than the gauging that counts for tank %(tank)s.")
        yield Link(text % {"operation": entry.document, "tank": gauging.tank}, entry.url)
    changes = UnexplainedChange.objects.filter(site=stocktaking.site, state=UnexplainedChange.State.OPEN)
    changes = changes.filter(ended_at__gt=count.balance.start, ended_at__lte=stocktaking.moment)
    for change in changes.select_related("tank").order_by("-ended_at")[:MOST_LISTED]:
        yield Link(f"{change}: {change.summary}", change.get_absolute_url())


def cautions(stocktaking: Stocktaking, count: Count, sheet: dict[str, Any]) -> list[Link]:
    return list(islice(_cautions(stocktaking, count, sheet), MOST_LISTED))
