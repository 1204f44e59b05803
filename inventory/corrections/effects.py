"""What a change does in tonnes. A preview runs the same code as the change itself, so the two cannot differ."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from inventory.acts.models import Act, ActLine
from inventory.acts.selectors import with_state
from inventory.corrections.models import Change
from inventory.operations.models import Movement
from inventory.tonnes import WasAndIs, total

Changes = Sequence[Change] | QuerySet[Change]


@contextmanager
def rolled_back() -> Iterator[None]:
    """Nothing written inside is kept, and no task queued inside is run."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def digest(*parts: Iterable[object]) -> str:
    hashed = hashlib.sha256()
    for part in parts:
        for item in part:
            hashed.update(ascii(item).encode())
        hashed.update(b"|")
    return hashed.hexdigest()


@contextmanager
def watching(movements: QuerySet[Movement], changes: list[Change]) -> Iterator[None]:
    """Adds to `changes` what the block does to these movements."""
    before = {pk: masses for pk, *masses in movements.values_list("pk", "gross_t", "net_t")}
    yield
    after: Any = Movement.objects.filter(pk__in=list(before)).order_by("ended_at", "pk")
    for pk, ended_at, act_id, gross_t, net_t in after.values_list("pk", "ended_at", "claim__act", "gross_t", "net_t"):
        was = {"was_gross_t": before[pk][0], "was_net_t": before[pk][1]}
        changes.append(Change(movement_id=pk, act_id=act_id, at=ended_at, gross_t=gross_t, net_t=net_t, **was))


@dataclass(frozen=True)
class ActChange(WasAndIs):
    """The act as it was issued, beside what its operations come to in the ledger after the change."""

    act: Any
    gross_t: Decimal | None
    net_t: Decimal | None
    # Some of the difference comes from another change.
    differed_before: bool

    @property
    def was_gross_t(self) -> Decimal:
        return self.act.gross_t

    @property
    def was_net_t(self) -> Decimal:
        return self.act.net_t


class Effect:
    """`gaugings` and `movements` are changes in time order: lists, or query sets where there may be many."""

    def __init__(self, gaugings: Changes, movements: Changes, held_count: int = 0) -> None:
        self.gaugings = gaugings
        self.movements = movements
        self.held_count = held_count

    @classmethod
    def of(cls, changes: Sequence[Change], held_count: int = 0) -> "Effect":
        differing = [each for each in changes if each.differs]
        gaugings = [each for each in differing if each.gauging_id]
        return cls(gaugings, [each for each in differing if each.movement_id], held_count)

    @cached_property
    def acts(self) -> list[ActChange]:
        on_acts = {each.movement_id: each for each in self.movements if each.act_id}
        act_ids = {each.act_id for each in self.movements if each.act_id}
        masses = defaultdict(list)
        differing = set()
        names = ("act", "movement", "gross_t", "net_t", "movement__gross_t", "movement__net_t")
        for act_id, pk, gross_t, net_t, *now in ActLine.objects.filter(act__in=act_ids).values_list(*names):
            change = on_acts.get(pk)
            masses[act_id].append([change.gross_t, change.net_t] if change else now)
            if [gross_t, net_t] != ([change.was_gross_t, change.was_net_t] if change else now):
                differing.add(act_id)
        acts = with_state(Act.objects.filter(pk__in=act_ids)).defer("head").order_by("pk")
        totals = {pk: [total(column) for column in zip(*lines, strict=True)] for pk, lines in masses.items()}
        return [ActChange(act, totals[act.pk][0], totals[act.pk][1], act.pk in differing) for act in acts]

    @property
    def digest(self) -> str:
        """Of what a person is shown, so that they confirm this and nothing else."""
        changes = [*self.gaugings, *self.movements]
        return digest((each.outcome, each.was_gross_t, each.was_net_t, each.act_id) for each in changes)
