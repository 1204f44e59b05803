"""False tonnes that version 1.0.0 let into a period: by its rules of closing, or in records that it accepted."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext as _

from common.numbers import show
from farm.models import Site, Tank
from farm.registry import Link
from farm.selectors import product_history
from inventory.balance import book
from inventory.balance.entries import ended_between
from inventory.balance.models import Closing, Holding
from inventory.balance.records import INSTANT, LONG_AGO
from inventory.balance.revaluing import revaluations_between
from inventory.balance.transfers import KIND, other_sides
from inventory.gaugings.models import Gauging
from inventory.gaugings.selectors import latest_gauging
from inventory.operations.models import Movement, Operation
from inventory.stocktaking.counting import closing_before, counted_pipes
from inventory.stocktaking.models import Stocktaking
from inventory.stocktaking.sheet import totals_by_sign
from inventory.tonnes import ZERO, combined_error_t, error_t, minus, total

Kind = Operation.Kind


@dataclass(frozen=True)
class _Period:
    site: Site
    previous: Closing | None
    until: datetime

    @cached_property
    def tanks(self) -> dict[int, Tank]:
        return Tank.objects.filter(site=self.site).in_bulk()

    @property
    def after(self) -> datetime:
        return self.previous.moment if self.previous else LONG_AGO

    @property
    def movements(self) -> QuerySet[Movement]:
        found = Movement.objects.live().filter(site=self.site)
        return found.filter(ended_at__gt=self.after, ended_at__lte=self.until).order_by("ended_at")


def _split_transfers(period: _Period, moment: datetime, text: str) -> Iterator[Link]:
    """The tank that was gauged first counted by its opening gauging, though its later operations were booked."""
    ended = ended_between(period.site, period.after, period.until)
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


def _earlier_transfers(period: _Period) -> Iterator[Link]:
    text = _("Tank %(tank)s: the difference is out by %(mass)s t, because %(operation)s ran across the previous one.")
    if period.previous and period.previous.rules == Closing.Rules.WHOLE_TRANSFERS:
        yield from _split_transfers(period, period.previous.moment, text)


def _tables(period: _Period) -> Iterator[Link]:
    for tank in period.tanks.values():
        if tank.tables.exclude(approved_at=None).count() > 1:
            found = revaluations_between(tank, period.after, period.until)
            if mass_t := total(each.gross_t - each.was_t for each in found):
                text = _("Tank %(tank)s: %(mass)s t of the difference is a revaluation by a new calibration table.")
                yield Link(text % {"tank": tank, "mass": show(mass_t, 3)}, found[0].gauging.get_absolute_url())


def _pipework(period: _Period, stocktaking: Stocktaking) -> Iterator[Link]:
    counted = counted_pipes(period.previous)
    for pipe in stocktaking.pipes.filter(is_opening=True):
        if pipe.gross_t and not pipe.is_taken_on(counted):
            text = _("Pipeline “%(name)s”: %(mass)s t were taken on the books a second time, and show as a shortage.")
            yield Link(text % {"name": pipe.name, "mass": show(pipe.gross_t, 3)}, pipe.get_absolute_url())


def _is_overdrawn(write_off: Movement) -> bool:
    """It may follow the gauging that showed the loss, and then the book still had the product."""
    moment = write_off.started_at
    last = latest_gauging(write_off.tank, write_off.started_at)
    if not last or last.result.gross_t is None or (write_off.gross_t or ZERO) <= last.result.gross_t:
        return False
    lines = book.balance(write_off.site, moment - INSTANT, moment).lines
    before_count_t = (minus(line.book_t, line.flows["adjusted"]) for line in lines if line.tank == write_off.tank)
    return any(book_t and book_t < 0 for book_t in before_count_t)


def _write_offs(period: _Period) -> Iterator[Link]:
    around = Movement.objects.live().between_gaugings().filter(tank=OuterRef("tank"))
    around = around.filter(started_at__lt=OuterRef("ended_at"), ended_at__gte=OuterRef("ended_at"))
    for each in period.movements.filter(operation__kind=Kind.WRITE_OFF).annotate(is_inside=Exists(around)):
        facts = {"operation": each.operation, "mass": show(each.gross_t, 3)}
        if each.is_inside:
            text = _("%(operation)s falls inside a measured operation, so its %(mass)s t are deducted twice.")
            yield Link(text % facts, each.get_absolute_url())
        elif _is_overdrawn(each):
            yield Link(_("%(operation)s takes %(mass)s t, more than the tank held.") % facts, each.get_absolute_url())


def _drains(period: _Period) -> Iterator[Link]:
    for each in period.movements.filter(operation__kind=Kind.DRAIN, method_version="1", basis=Movement.Basis.GAUGINGS):
        results = [gauging.result for gauging in (each.opening, each.closing) if gauging]
        errors_t = (error_t(result.gross_t or ZERO, result.figures.get("gross_error_pct")) for result in results)
        if each.gross_t and abs(each.gross_t) > combined_error_t(errors_t):
            text = _("%(operation)s books %(mass)s t of oil as lost, which is more than the measuring error.")
            yield Link(text % {"operation": each.operation, "mass": show(each.gross_t, 3)}, each.get_absolute_url())


def _products(period: _Period) -> Iterator[Link]:
    """A gauging entered late took the product of the day of its entry, and the tank's stock went with it."""
    changes = Holding.objects.filter(site=period.site, since__gt=period.after, since__lte=period.until)
    for each in changes.exclude(previous=None).order_by("since"):
        tank = period.tanks[each.tank_id]
        signed = Gauging.objects.live().filter(tank=tank, taken_at=each.since).exclude(source=Gauging.Source.IMPORTED)
        if (gauging := signed.first()) and (held := product_history(tank)(each.since)) != gauging.product:
            text = _("The gauging “%(gauging)s” is booked as %(product)s, though the tank then held %(held)s.")
            facts = {"gauging": gauging, "product": gauging.product, "held": held}
            yield Link(text % facts, gauging.get_absolute_url())


def _totals(stocktaking: Stocktaking) -> Iterator[Link]:
    by_sign = totals_by_sign((stocktaking.sheet or {}).get("products", [])).values()
    if any(all(sums[key] for sums in by_sign) for key in ("within_error_t", "remainder_t")):
        text = _("The printed totals within and beyond the error add a surplus to a shortage.")
        yield Link(text, stocktaking.get_absolute_url())


def in_records(site: Site, previous: Closing | None, until: datetime) -> list[Link]:
    period = _Period(site, previous, until)
    return [each for check in (_earlier_transfers, _write_offs, _drains, _products) for each in check(period)]


def misstatements(stocktaking: Stocktaking) -> list[Link]:
    period = _Period(stocktaking.site, closing_before(stocktaking), stocktaking.moment)
    found = in_records(period.site, period.previous, period.until)
    if stocktaking.closing and stocktaking.closing.rules == Closing.Rules.WHOLE_TRANSFERS:
        found += [*_transfers(period), *_tables(period), *_pipework(period, stocktaking), *_totals(stocktaking)]
    return found
