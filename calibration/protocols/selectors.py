"""What a protocol gives: its `calibrate` input, its result, and what stands in the way of one."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db.models import Q, QuerySet

from calibration.instruments.dates import TANK_INTERVAL_MONTHS, last_valid_day
from calibration.protocols import approval, lineage
from calibration.protocols.layout import Place, locate
from calibration.protocols.methods import METHODS, calibrate
from calibration.protocols.models import Protocol
from calibration.tables import selectors as tables
from calibration.tables.models import CalibrationTable
from common.quoting import quoted
from common.templatetags.ui import message
from farm.models import Tank
from metrology import METHOD_VERSION
from metrology.messages import N_, FindingJson, Json, Refusal
from metrology.reading import invalid
from metrology.verification.conditions.condition import Effect
from metrology.verification.result import shown

# Two tape readings of one level may differ by this much.
SAME_ORIGIN_MM = 2


@dataclass(frozen=True)
class Problem:
    """A refusal in the words of the form."""

    message: str
    place: Place


@dataclass(frozen=True)
class Outcome:
    """`measurements` include what was carried over from `carried_from`."""

    measurements: Json
    result: Json | None = None
    problem: Problem | None = None
    carried_from: CalibrationTable | None = None

    @property
    def departures(self) -> list[FindingJson]:
        """The findings that the verifier must answer for."""
        excused = self._codes_with(Effect.NOTE) | self._codes_with(Effect.PRINTED)
        return [finding for finding in self._findings if finding["code"] not in excused]

    @property
    def remarks(self) -> list[FindingJson]:
        """Conditions that were broken or not recorded, and are printed without stopping the work."""
        return self._findings_with(Effect.PRINTED)

    @property
    def notes(self) -> list[FindingJson]:
        return self._findings_with(Effect.NOTE)

    @property
    def stops_verification(self) -> bool:
        return bool(self._findings_with(Effect.STOPS))

    @property
    def _findings(self) -> list[FindingJson]:
        return self.result["findings"] if self.result else []

    def _codes_with(self, effect: Effect) -> frozenset[str]:
        return METHODS[self.result["method"]].codes_with(effect) if self.result else frozenset()

    def _findings_with(self, effect: Effect) -> list[FindingJson]:
        codes = self._codes_with(effect)
        return [finding for finding in self._findings if finding["code"] in codes]


def listed() -> QuerySet[Protocol]:
    """Without the measurements and results, which can be megabytes."""
    heavy = ("measurements", "result", "correction__measurements", "correction__result")
    return Protocol.objects.select_related("tank", "correction").defer(*heavy)


def method_for(tank: Tank) -> str | None:
    return next((name for name, method in METHODS.items() if tank.kind in method.tank_kinds), None)


def names_of(protocol: Protocol) -> dict[str, str]:
    tank = protocol.tank
    current = {"tank": tank.name, "type": f"{tank.kind_code}-{tank.nominal_m3}", "organisation": tank.site.organisation}
    return protocol.names or current


def table_of(protocol: Protocol) -> CalibrationTable | None:
    return CalibrationTable.objects.filter(protocol_link__protocol=protocol).defer("rows").first()


def table_faults(protocol: Protocol) -> list[str]:
    """Where the protocol's table contradicts it, or lacks the tank's roof."""
    table = None if protocol.is_draft or protocol.is_superseded else lineage.current_table(protocol)
    return list(approval.contradictions(table, protocol).values()) if table else []


def tables_missing_their_roof(table_ids: Iterable[int]) -> set[int]:
    """Those with a pontoon or floating roof whose survey did not deduct it. Two queries at most."""
    if not (ids := set(table_ids)):
        return set()
    roofed = CalibrationTable.objects.filter(Q(pontoon_mass_kg__gt=0) | Q(roof_diameter_mm__gt=0), pk__in=ids)
    if not (sources := lineage.protocol_ids(roofed)):
        return set()
    deducting = [name for name, method in METHODS.items() if method.deducts_roof]
    surveys = Protocol.objects.filter(pk__in=set(sources.values()), method__in=deducting)
    roofless = set(surveys.exclude(measurements__has_key="roof").values_list("pk", flat=True))
    return {pk for pk, protocol_id in sources.items() if protocol_id in roofless}


def tables_contradicting_their_protocol(table_ids: Iterable[int]) -> set[int]:
    """Those approved with particulars that their protocol rules out, or without their roof. Three queries at most."""
    if not (ids := set(table_ids)):
        return set()
    chosen = CalibrationTable.objects.filter(pk__in=ids)
    if not (sources := lineage.protocol_ids(chosen)):
        return set()
    protocols = Protocol.objects.select_related("tank").in_bulk(set(sources.values()))
    computed = chosen.filter(pk__in=sources).select_related("tank").defer("rows", "review")
    return {table.pk for table in computed if approval.contradictions(table, protocols[sources[table.pk]])}


def latest_due_date(verified_on: date) -> date:
    return last_valid_day(verified_on, TANK_INTERVAL_MONTHS)


def needs_roof(protocol: Protocol) -> bool:
    """A survey does not see a pontoon or floating roof; a filling measures what it displaces."""
    return protocol.verification_method.deducts_roof and (protocol.tank.has_pontoon or protocol.tank.has_floating_roof)


def calibrate_input(protocol: Protocol, measurements: Json) -> Json:
    """That of a protocol finished under an earlier version of the method names it, and so gives the same table."""
    means_until = protocol.instruments_valid_until
    general = {
        "nominal_m3": int(names_of(protocol)["type"].rpartition("-")[2]),
        "gas_mg_m3": None if protocol.gas_mg_m3 is None else float(protocol.gas_mg_m3),
        "people": protocol.people_count,
        "means_named": bool(protocol.instruments.strip()),
        "means_verified": means_until and means_until >= protocol.verified_on,
    }
    version = (protocol.result or {}).get("method_version", METHOD_VERSION)
    named = {} if version == METHOD_VERSION else {"method_version": version}
    return {"method": str(protocol.method), "kind": str(protocol.kind), **named, "general": general, **measurements}


def outcome_of(protocol: Protocol) -> Outcome:
    """A finished protocol's stored result; a draft's is computed now."""
    measurements = protocol.measurements
    if not protocol.is_draft:
        return Outcome(measurements, protocol.result)
    try:
        _require_roof_as_the_tank_has(protocol)
        result = calibrate(calibrate_input(protocol, measurements))
        carried, previous = _carried_over(protocol, result)
        if carried:
            measurements = {**measurements, **carried}
            return Outcome(measurements, calibrate(calibrate_input(protocol, measurements)), carried_from=previous)
    except Refusal as refusal:
        return Outcome(measurements, problem=explain(protocol.method, measurements, refusal))
    return Outcome(measurements, result)


def _require_roof_as_the_tank_has(protocol: Protocol) -> None:
    given = protocol.measurements
    for key in protocol.verification_method.floating_roof_keys:
        if protocol.tank.has_floating_roof and given.get(key) is None:
            raise invalid(key, N_("%(field)s is required."))
    if needs_roof(protocol) and not given.get("roof"):
        template = N_("%(field)s is required: the table must deduct the pontoon or floating roof (РМГ 86 11.1.2.2).")
        raise invalid("roof.mass_kg", template)
    if given.get("roof") and not needs_roof(protocol):
        raise invalid("roof.mass_kg", N_("This tank has no pontoon or floating roof: clear %(field)s and its levels."))


def _carried_over(protocol: Protocol, result: Json) -> tuple[Json, CalibrationTable | None]:
    """What a periodic filling did not measure and the previous table knows, and that table."""
    codes = {finding["code"] for finding in result["findings"]}
    if codes.isdisjoint({"initial_volume_unknown", "dead_height_not_recorded"}):
        return {}, None
    earlier = tables.approved().filter(tank=protocol.tank, valid_from__lte=protocol.verified_on)
    if not (previous := earlier.first()):
        return {}, None
    carried: Json = {}
    if "initial_volume_unknown" in codes:
        carried["initial_volume_m3"] = _volume_below(previous, result["table_origin_mm"])
    # A table with a dead cavity of 0 did not record it.
    if "dead_height_not_recorded" in codes and (measured := earlier.exclude(dead_cavity_mm=0).first()):
        carried["previous_dead_height_mm"] = measured.dead_cavity_mm
    return {key: value for key, value in carried.items() if value is not None}, previous


def _volume_below(table: CalibrationTable, origin_mm: int) -> float | None:
    """What an earlier table holds at the new origin, if it reaches down there."""
    levels_mm, volumes_m3 = np.array(table.rows, dtype=float).T
    level_mm = origin_mm - table.origin_mm
    if abs(level_mm - levels_mm[0]) <= SAME_ORIGIN_MM:
        return float(volumes_m3[0])
    return shown(np.interp(level_mm, levels_mm, volumes_m3)) if levels_mm[0] < level_mm <= levels_mm[-1] else None


def explain(method: str, measurements: Json, refusal: Refusal) -> Problem:
    place = locate(METHODS[method].parts, measurements, refusal.field)
    return Problem(worded(refusal, field=quoted(place.label)), place)


def worded(refusal: Refusal, **params: str) -> str:
    item = {"template": refusal.template, "params": refusal.as_json()["params"] | params}
    return message(item)
