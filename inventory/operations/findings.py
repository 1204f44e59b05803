"""Movements' findings as the registers stand today, in the same number of queries for one movement or for many."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from django.db.models import Q

from inventory.conditions import findings as conditions
from inventory.conditions.facts import Filling, MovementFacts, Settling
from inventory.gaugings import evidence
from inventory.operations import results
from inventory.operations.ballast import OLDEST_SAMPLE
from inventory.operations.models import Movement, Operation
from labs.selectors import quality_findings
from metrology.messages import FindingJson

# An inflow counts from its opening gauging, and a sample drawn just after that gauging still precedes the pumping.
WITH_THE_GAUGING = timedelta(hours=1)


class _Inflows:
    """When these movements' tanks were filled, from a month before the first of them."""

    def __init__(self, movements: Sequence[Movement]) -> None:
        since = min(each.started_at for each in movements) - OLDEST_SAMPLE
        until = max(each.ended_at or each.started_at for each in movements) + OLDEST_SAMPLE
        inflows = Movement.objects.live().filter(tank__in={each.tank_id for each in movements}, direction="in")
        near = inflows.filter(Q(ended_at=None) | Q(ended_at__gte=since), started_at__lte=until).order_by("started_at")
        self.starts: dict[int, list[datetime]] = defaultdict(list)
        self.fillings: dict[int, list[Filling]] = defaultdict(list)
        for tank_id, started_at, ended_at, stopped_at in near.values_list(
            "tank", "started_at", "ended_at", "pumping_ended_at"
        ):
            self.starts[tank_id].append(started_at)
            if ended_at:
                self.fillings[tank_id].append(Filling(started_at, ended_at, stopped_at))

    def settling(self, tank_id: int, gauged_at: datetime, moment: datetime) -> Settling | None:
        """At `moment`, of the oil that the tank held when it was gauged."""
        last = next((each for each in reversed(self.fillings[tank_id]) if each.ended_at <= gauged_at), None)
        return last.settling_at(moment) if last else None

    def refilled(self, tank_id: int, gauged_at: datetime, moment: datetime) -> bool:
        return any(gauged_at <= start < moment for start in self.starts[tank_id])


def facts_of(movements: Sequence[Movement]) -> list[MovementFacts]:
    """For each of one site's measured movements, read with `results.with_inputs`."""
    if not movements:
        return []
    pairs = [pair for movement in movements for pair in results.ends_of(movement)]
    of_gaugings = iter(evidence.facts_of(movements[0].site, pairs))
    inflows = _Inflows(movements)
    found = []
    for movement in movements:
        assert movement.ended_at and movement.filled_gauging
        tank_id = movement.tank_id
        is_inflow = movement.direction == Movement.Direction.IN
        # An outflow's closing gauging has settled longer than its opening one.
        opening = replace(
            next(of_gaugings), settling=inflows.settling(tank_id, movement.started_at, movement.started_at)
        )
        closing = next(of_gaugings)
        if is_inflow:
            closing = replace(closing, settling=inflows.settling(tank_id, movement.ended_at, movement.ended_at))
        facts = MovementFacts(closing.method, movement.tank, movement.product, (opening, closing))
        if movement.analysis:
            sample = movement.analysis.sample
            times = tank_id, movement.filled_gauging.taken_at, sample.taken_at
            is_taken_with_it = sample.taken_at - movement.filled_gauging.taken_at <= WITH_THE_GAUGING
            facts = replace(
                facts,
                sample=sample,
                sample_settling=inflows.settling(*times),
                sampled_after_refilling=not is_taken_with_it and inflows.refilled(*times),
            )
        found.append(facts)
    return found


def findings_of_each(movements: Sequence[Movement]) -> dict[int, list[FindingJson]]:
    """By id, each with its clause and effect. Draining goes onto no act, so it keeps only its stored findings."""
    found = {each.pk: list(each.findings) for each in movements}
    tested = [each for each in movements if each.is_measured and each.operation.kind != Operation.Kind.DRAIN]
    quality = quality_findings([each.analysis for each in tested if each.analysis])
    for movement, facts in zip(results.by_newest_method(tested), facts_of(tested), strict=True):
        own = conditions.untested(movement.findings)
        own += [each for each in quality.get(movement.analysis_id or 0, []) if each not in own]
        own += conditions.of_movement(facts)
        found[movement.pk] = conditions.judged(own, facts.method, movement.site.strict_acts)
    return found


def findings_of(movement: Movement) -> list[FindingJson]:
    return findings_of_each([movement])[movement.pk]
