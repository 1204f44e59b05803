"""What version 1.0.0 got wrong in a stocktaking that it approved. This only reads."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from common.numbers import show
from farm.models import Tank
from farm.registry import Link
from farm.selectors import product_history
from inventory.balance import book
from inventory.balance.book import LONG_AGO
from inventory.balance.entries import ended_between
from inventory.balance.models import Closing, Holding
from inventory.balance.review import revaluations_between
from inventory.balance.transfers import KIND, other_sides
from inventory.gaugings.models import Gauging
from inventory.gaugings.selectors import latest_gauging
from inventory.operations.models import Movement, Operation
from inventory.stocktaking.counting import closing_before, counted_pipes
from inventory.stocktaking.models import Stocktaking
from inventory.stocktaking.sheet import totals_by_sign
from inventory.tonnes import ZERO, combined_error_t, error_t, total

Kind = Operation.Kind


@dataclass(frozen=True)
class _Period:
    stocktaking: Stocktaking
    previous: Closing | None
    tanks: dict[int, Tank]

    @property
    def after(self) -> datetime:
        return self.previous.moment if self.previous else LONG_AGO

    @property
    def until(self) -> datetime:
        return self.stocktaking.moment

    @property
    def movements(self) -> QuerySet[Movement]:
        found = Movement.objects.live().filter(site=self.stocktaking.site)
        return found.filter(ended_at__gt=self.after, ended_at__lte=self.until).order_by("ended_at")


def _split_transfers(period: _Period, moment: datetime | None, text: str) -> Iterator[Link]:
    """The tank that was gauged first counted by its opening gauging, though its later operations were booked."""
    if not moment:
        return
    ended = ended_between(period.stocktaking.site, period.after, period.until)
    sides = [side for side in ended + other_sides(ended, []) if side.kind == KIND]
    unfinished = {side.operation_id for side in sides if side.ended_at > moment}
    for side in sides:
        if side.operation_id in unfinished and side.ended_at <= moment:
            later = Movement.objects.live().filter(tank=side.tank_id, ended_at__gt=side.ended_at, ended_at__lte=moment)
            rows = later.values_list("direction", "gross_t")
            if false_t := sum(-mass_t if way == Movement.Direction.IN else mass_t for way, mass_t in rows if mass_t):
                facts = {"tank": period.tanks[side.tank_id], "mass": show(abs(false_t), 3), "operation": side}
                yield Link(text % facts, side.get_absolute_url())


def _transfers(period: _Period) -> Iterator[Link]:
    text = _("Tank %(tank)s: the difference is out by %(mass)s t, because %(operation)s ran across the stocktaking.")
    yield from _split_transfers(period, period.until, text)
    text = _("Tank %(tank)s: the difference is out by %(mass)s t, because %(operation)s ran across the previous one.")
    if period.previous and period.previous.rules == Closing.Rules.WHOLE_TRANSFERS:
        yield from _split_transfers(period, period.previous.moment, text)


def _tables(period: _Period) -> Iterator[Link]:
    for tank in period.tanks.values():
        if tank.tables.exclude(approved_at=None).count() > 1:
            found = revaluations_between(tank.pk, period.after, period.until)
            if mass_t := total(each.gross_t - each.was_t for each in found):
                text = _("Tank %(tank)s: %(mass)s t of the difference is a revaluation by a new calibration table.")
                yield Link(text % {"tank": tank, "mass": show(mass_t, 3)}, found[0].gauging.get_absolute_url())


def _pipework(period: _Period) -> Iterator[Link]:
    counted = counted_pipes(period.previous)
    for pipe in period.stocktaking.pipes.filter(is_opening=True):
        if pipe.gross_t and not pipe.is_taken_on(counted):
            text = _("Pipeline “%(name)s”: %(mass)s t were taken on the books a second time, and show as a shortage.")
            yield Link(text % {"name": pipe.name, "mass": show(pipe.gross_t, 3)}, pipe.get_absolute_url())


def _write_offs(period: _Period) -> Iterator[Link]:
    around = Movement.objects.live().filter(tank=OuterRef("tank"), opening__isnull=False)
    around = around.filter(started_at__lt=OuterRef("ended_at"), ended_at__gte=OuterRef("ended_at"))
    for each in period.movements.filter(operation__kind=Kind.WRITE_OFF).annotate(is_inside=Exists(around)):
        facts = {"operation": each.operation, "mass": show(each.gross_t, 3)}
        last = latest_gauging(each.tank, each.ended_at)
        before = last and last.taken_at == each.ended_at and latest_gauging(each.tank, each.ended_at, last)
        held_t = max((g.result.gross_t or ZERO for g in (last, before) if g), default=None)
        if each.is_inside:
            text = _("%(operation)s falls inside a measured operation, so its %(mass)s t are deducted twice.")
            yield Link(text % facts, each.get_absolute_url())
        elif held_t is not None and each.gross_t and each.gross_t > held_t and _is_overdrawn(each):
            yield Link(_("%(operation)s takes %(mass)s t, more than the tank held.") % facts, each.get_absolute_url())


def _is_overdrawn(write_off: Movement) -> bool:
    """It may follow the gauging that found the tank empty, and then the book still had the product."""
    assert write_off.ended_at
    lines = book.balance(write_off.site, write_off.started_at.replace(microsecond=0), write_off.ended_at).lines
    return any(line.tank == write_off.tank and (line.book_t or 0) < 0 for line in lines)


def _drains(period: _Period) -> Iterator[Link]:
    for each in period.movements.filter(operation__kind=Kind.DRAIN, gross_t__isnull=False, opening__isnull=False):
        results = [gauging.result for gauging in (each.opening, each.closing) if gauging]
        errors_t = (error_t(result.gross_t or ZERO, result.figures.get("gross_error_pct")) for result in results)
        if each.gross_t and abs(each.gross_t) > combined_error_t(errors_t):
            text = _("%(operation)s books %(mass)s t of oil as lost, which is more than the measuring error.")
            yield Link(text % {"operation": each.operation, "mass": show(each.gross_t, 3)}, each.get_absolute_url())


def _products(period: _Period) -> Iterator[Link]:
    """A gauging entered late took the product of the day of its entry, and the tank's stock went with it."""
    changes = Holding.objects.filter(site=period.stocktaking.site, since__gt=period.after, since__lte=period.until)
    for each in changes.exclude(previous=None).order_by("since"):
        tank = period.tanks[each.tank_id]
        signed = Gauging.objects.live().filter(tank=tank, taken_at=each.since).exclude(source=Gauging.Source.IMPORTED)
        if (gauging := signed.first()) and (held := product_history(tank)(each.since)) != gauging.product:
            text = _("The gauging “%(gauging)s” is booked as %(product)s, though the tank then held %(held)s.")
            facts = {"gauging": gauging, "product": gauging.product, "held": held}
            yield Link(text % facts, gauging.get_absolute_url())


def _totals(period: _Period) -> Iterator[Link]:
    by_sign = totals_by_sign((period.stocktaking.sheet or {}).get("products", [])).values()
    if any(all(sums[key] for sums in by_sign) for key in ("within_error_t", "remainder_t")):
        text = _("The printed totals within and beyond the error add a surplus to a shortage.")
        yield Link(text, period.stocktaking.get_absolute_url())


def misstatements(closing: Closing) -> list[Link]:
    if closing.rules != Closing.Rules.WHOLE_TRANSFERS:
        return []
    stocktaking = Stocktaking.objects.select_related("site").get(closing=closing)
    period = _Period(stocktaking, closing_before(stocktaking), Tank.objects.filter(site=closing.site_id).in_bulk())
    checks = (_transfers, _tables, _pipework, _write_offs, _drains, _products, _totals)
    return [each for check in checks for each in check(period)]
