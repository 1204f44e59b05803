"""What a protocol gives: its `calibrate` input, its result, and what stands in the way of one."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db.models import QuerySet

from calibration.instruments.dates import TANK_INTERVAL_MONTHS, last_valid_day
from calibration.protocols.layout import Place, locate
from calibration.protocols.models import Protocol
from calibration.tables import selectors as tables
from calibration.tables.models import CalibrationTable
from common.quoting import quoted
from common.templatetags.ui import message
from farm.models import Tank
from metrology.messages import N_, Json, Refusal
from metrology.reading import invalid
from metrology.verification.calibrate import calibrate
from metrology.verification.checks import NOTES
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
    def departures(self) -> list[Json]:
        """The findings that the verifier must answer for."""
        return [finding for finding in (self.result or {}).get("findings", []) if finding["code"] not in NOTES]

    @property
    def notes(self) -> list[Json]:
        return [finding for finding in (self.result or {}).get("findings", []) if finding["code"] in NOTES]


def listed() -> QuerySet[Protocol]:
    """Without the measurements and results, which can be megabytes."""
    heavy = ("measurements", "result", "correction__measurements", "correction__result")
    return Protocol.objects.select_related("tank", "correction").defer(*heavy)


def method_for(tank: Tank) -> str | None:
    if tank.is_horizontal:
        return None
    return Protocol.Method.VOLUMETRIC if tank.is_concrete else Protocol.Method.GEOMETRIC


def names_of(protocol: Protocol) -> dict[str, str]:
    tank = protocol.tank
    current = {"tank": tank.name, "type": f"{tank.kind_code}-{tank.nominal_m3}", "organisation": tank.site.organisation}
    return protocol.names or current


def table_of(protocol: Protocol) -> CalibrationTable | None:
    return CalibrationTable.objects.filter(protocol_link__protocol=protocol).defer("rows").first()


def latest_due_date(verified_on: date) -> date:
    return last_valid_day(verified_on, TANK_INTERVAL_MONTHS)


def calibrate_input(protocol: Protocol, measurements: Json) -> Json:
    return {"method": str(protocol.method), "kind": str(protocol.kind), **measurements}


def outcome_of(protocol: Protocol) -> Outcome:
    """A finished protocol's stored result; a draft's is computed now."""
    measurements = protocol.measurements
    if not protocol.is_draft:
        return Outcome(measurements, protocol.result)
    try:
        if protocol.is_volumetric and protocol.tank.has_floating_roof and measurements.get("roof_top_mm") is None:
            raise invalid("roof_top_mm", N_("%(field)s is required."))
        result = calibrate(calibrate_input(protocol, measurements))
        if any(finding["code"] == "initial_volume_unknown" for finding in result["findings"]):
            previous = tables.approved().filter(tank=protocol.tank, valid_from__lte=protocol.verified_on).first()
            if previous and (volume_m3 := _volume_below(previous, result["table_origin_mm"])) is not None:
                measurements = {**measurements, "initial_volume_m3": volume_m3}
                return Outcome(measurements, calibrate(calibrate_input(protocol, measurements)), carried_from=previous)
    except Refusal as refusal:
        return Outcome(measurements, problem=explain(protocol.method, measurements, refusal))
    return Outcome(measurements, result)


def _volume_below(table: CalibrationTable, origin_mm: int) -> float | None:
    """What an earlier table holds at the new origin, if it reaches down there."""
    levels_mm, volumes_m3 = np.array(table.rows, dtype=float).T
    level_mm = origin_mm - table.origin_mm
    if abs(level_mm - levels_mm[0]) <= SAME_ORIGIN_MM:
        return float(volumes_m3[0])
    return shown(np.interp(level_mm, levels_mm, volumes_m3)) if levels_mm[0] < level_mm <= levels_mm[-1] else None


def explain(method: str, measurements: Json, refusal: Refusal) -> Problem:
    place = locate(method, measurements, refusal.field)
    return Problem(worded(refusal, field=quoted(place.label)), place)


def worded(refusal: Refusal, **params: str) -> str:
    item = {"template": refusal.template, "params": refusal.as_json()["params"] | params}
    return message(item)
