"""New figures for some gaugings and movements. A preview and its confirmation both compute them here, in memory."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import lru_cache
from typing import NamedTuple

from django.utils import dateformat, formats
from django.utils.translation import gettext_noop

from common import audit
from common.bulk import id_list
from common.wiring import events
from farm.models import Site
from inventory.acts.models import Claim
from inventory.corrections.models import Change, Outcome, Recalculation
from inventory.gaugings import results as gauging_results
from inventory.gaugings.computing import compute_all
from inventory.gaugings.models import Gauging, GaugingResult
from inventory.gaugings.rows import GaugingRow
from inventory.operations import results as movement_results
from inventory.operations.models import Movement, Operation
from inventory.tonnes import Mass, to_kilogram


class ChangeRow(NamedTuple):
    """The fields of a `Change`, with ids for related records. It is far quicker to make than the model."""

    at: datetime | None
    was_gross_t: Mass
    gross_t: Mass
    was_net_t: Mass = None
    net_t: Mass = None
    gauging: int | None = None
    movement: int | None = None
    act: int | None = None

    @property
    def differs(self) -> bool:
        return self.was_gross_t != self.gross_t or self.was_net_t != self.net_t

    @property
    def outcome(self) -> Outcome:
        return self.gauging, self.movement, self.gross_t, self.net_t

    @property
    def for_audit(self) -> audit.Changes:
        pairs = {"gross_t": (self.was_gross_t, self.gross_t), "net_t": (self.was_net_t, self.net_t)}
        return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}

    def as_model(self) -> Change:
        fields = self._asdict()
        ids = {f"{name}_id": fields.pop(name) for name in ("gauging", "movement", "act")}
        return Change(**fields, **ids)


@dataclass(frozen=True)
class Batch:
    gaugings: dict[int, GaugingRow]
    movements: list[Movement]
    # Was and is of each, changed or not: the movements and then the gaugings, each in time order.
    changes: list[ChangeRow]


def _as_stored(mass_t: Mass | float) -> Mass:
    return None if mass_t is None else to_kilogram(mass_t)


def _gauging_changes(rows: dict[int, GaugingRow]) -> list[ChangeRow]:
    stored_t = dict(GaugingResult.objects.filter(pk__in=id_list(rows)).values_list("pk", "gross_t"))
    in_order = sorted(rows.items(), key=lambda item: item[1].taken_at)
    return [ChangeRow(row.taken_at, stored_t[pk], _as_stored(row.gross_t), gauging=pk) for pk, row in in_order]


def _compute_movements(site: Site, movements: list[Movement], rows: dict[int, GaugingRow]) -> list[ChangeRow]:
    stored_t = [(each.gross_t, each.net_t) for each in movements]
    for movement in movements:
        # Its change is shown before it is kept, so it takes the newest method too.
        movement.method_version = ""
    movement_results.compute_from_rows(site, movements, rows)
    claims = Claim.objects.filter(movement__in=id_list([each.pk for each in movements]))
    act_ids = dict(claims.values_list("movement", "act"))
    return [
        ChangeRow(
            at=each.ended_at,
            was_gross_t=was_gross_t,
            gross_t=_as_stored(each.gross_t),
            was_net_t=was_net_t,
            net_t=_as_stored(each.net_t),
            movement=each.pk,
            act=act_ids.get(each.pk),
        )
        for each, (was_gross_t, was_net_t) in zip(movements, stored_t, strict=True)
    ]


def compute(site: Site, gauging_ids: Collection[int], movement_ids: Collection[int]) -> Batch:
    """With today's tables, samples and method. Stores nothing."""
    rows = gauging_results.read_rows(site, Gauging.objects.filter(pk__in=id_list(gauging_ids)))
    compute_all(list(rows.values()))
    named = Movement.objects.filter(pk__in=id_list(movement_ids)).order_by("ended_at", "pk")
    movements = movement_results.read_closed(site, named)
    return Batch(rows, movements, _compute_movements(site, movements, rows) + _gauging_changes(rows))


def store(batch: Batch) -> None:
    """Stores the figures, and brings the acts and the books up to date."""
    gauging_results.store(batch.gaugings.values())
    movement_results.store(batch.movements)
    if batch.gaugings:
        events.gauging_results_stored(list(batch.gaugings))


@lru_cache(8192)
def _formatted(value: date | time, format_string: str) -> str:
    """Days and times of day recur, and Django is slow to format them. Our formats hold no words to translate."""
    return dateformat.format(value, format_string)


def _gauging_names(recalculation: Recalculation, rows: list[GaugingRow]) -> list[str]:
    """As `str(gauging)` gives them, with the tank, the zone and the language's formats looked up once."""
    tank = str(recalculation.tank)
    zone = recalculation.site.zone
    date_format = formats.get_format("DATE_FORMAT")
    time_format = formats.get_format("TIME_FORMAT")
    moments = [row.taken_at.astimezone(zone) for row in rows]
    return [f"{tank}, {_formatted(at.date(), date_format)} {_formatted(at.time(), time_format)}" for at in moments]


def audit_changes(recalculation: Recalculation, batch: Batch, changes: list[ChangeRow]) -> None:
    """An entry for each change, on its gauging or its operation."""
    user_id = recalculation.confirmed_by_id
    action = gettext_noop("recalculated")
    of_gaugings = [(each.gauging, each.for_audit) for each in changes if each.gauging]
    rows = [batch.gaugings[pk] for pk, _changes in of_gaugings]
    operations = {each.pk: each.operation for each in batch.movements}
    of_operations = [(operations[each.movement], each.for_audit) for each in changes if each.movement]
    audit.record_many(
        user_id,
        action,
        Gauging,
        of_gaugings,
        names=lambda: _gauging_names(recalculation, rows),
        site_id=recalculation.site_id,
        reason=recalculation.source,
    )
    audit.record_many(
        user_id,
        action,
        Operation,
        [(operation.pk, masses) for operation, masses in of_operations],
        names=lambda: [str(operation) for operation, _masses in of_operations],
        site_id=recalculation.site_id,
        reason=recalculation.source,
    )
