"""What the conditions are tested on. Nothing here reads the database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from calibration.instruments.models import Instrument
from calibration.instruments.selectors import Verdict
from calibration.tables.models import CalibrationTable
from farm.models import Product, Tank
from labs.models import Analysis, Sample
from metrology.methods import Method

LEVEL_KINDS = {
    "dip": ("tape", "rod"),
    "ullage": ("tape", "rod"),
    "electronic_tape": ("electronic_tape", "density_meter"),
}


def numbers_in(value: Any) -> list[float]:
    """Those of one reading, of repeated ones, of pairs or of spots."""
    if isinstance(value, dict | list):
        return [
            number for each in (value.values() if isinstance(value, dict) else value) for number in numbers_in(each)
        ]
    return [] if value is None else [value]


def level_instruments(instruments: Sequence[Instrument], level_by: str) -> list[Instrument]:
    kinds = LEVEL_KINDS.get(level_by, (level_by,))
    return [each for each in instruments if each.kind in kinds and (each.kind == kinds[0] or each.level_error_mm)]


def thermometers(instruments: Sequence[Instrument], density_by: str | None) -> list[Instrument]:
    """Those that read the tank's temperature. A hydrometer or a bench meter reads only the sample's."""
    of_a_sample = ("hydrometer",) if density_by == "in_tank" else ("hydrometer", "density_meter")
    own = [each for each in instruments if each.kind == "thermometer"]
    return own or [each for each in instruments if each.temperature_error_c and each.kind not in of_a_sample]


def density_instruments(instruments: Sequence[Instrument], density_by: str) -> list[Instrument]:
    if density_by.startswith("hydrometer"):
        return [each for each in instruments if each.kind == "hydrometer"]
    own = [each for each in instruments if each.kind == "density_meter"]
    return own or [each for each in instruments if each.density_error_kg_m3 and each.kind != "hydrometer"]


@dataclass(frozen=True)
class Verified:
    """An instrument on the day that it was used."""

    instrument: Instrument
    day: date
    # The verification that was valid on that day.
    verification: Verdict | None
    next_failure: Verdict | None


@dataclass(frozen=True)
class Measurement:
    """What one instrument read. `error_field` names the quantity by the instrument's field for its error."""

    instrument: Instrument
    error_field: str
    values: list[float]


@dataclass(frozen=True)
class Settling:
    """The time since a tank was filled. Without the time that pumping stopped, only its bounds are known."""

    least: timedelta
    most: timedelta

    @property
    def is_exact(self) -> bool:
        return self.least == self.most


@dataclass(frozen=True)
class Filling:
    """An inflow: its gaugings' times, and when pumping stopped."""

    started_at: datetime
    ended_at: datetime
    stopped_at: datetime | None

    def settling_at(self, moment: datetime) -> Settling:
        return Settling(moment - (self.stopped_at or self.ended_at), moment - (self.stopped_at or self.started_at))


@dataclass(frozen=True)
class GaugingFacts:
    method: Method
    day: date
    readings: Mapping[str, Any]
    table: CalibrationTable | None = None
    ullage_only: bool = False
    # `repair` or `failure` while the tank awaited a verification.
    tank_lapse: str = ""
    table_lacks_roof: bool = False
    table_contradicts_protocol: bool = False
    # Those that the gauging names.
    instruments: Sequence[Instrument] = ()
    # Those and any other that its figures rest on: the laboratory's, and a mounted gauge that it does not name.
    verified: Sequence[Verified] = ()
    # The passport that gave the density, when the operator typed none.
    passport: Analysis | None = None
    # A mounted gauge whose zero or correction is missing from the level.
    unapplied_gauge: Instrument | None = None
    # What an earlier entry of the same gauging had, and this one has not.
    removed_instruments: Sequence[Instrument] = ()
    removed_readings: Sequence[str] = ()
    settling: Settling | None = None

    @property
    def level_by(self) -> str:
        return self.readings["level"]["by"]

    @property
    def density(self) -> dict[str, Any] | None:
        return self.readings.get("density") or (self.passport.density if self.passport else None)

    @property
    def density_by(self) -> str | None:
        return self.density["by"] if self.density else None

    @property
    def level_instruments(self) -> list[Instrument]:
        return level_instruments(self.instruments, self.level_by)

    @property
    def thermometers(self) -> list[Instrument]:
        return thermometers(self.instruments, self.density_by)

    @property
    def density_instruments(self) -> list[Instrument]:
        if self.passport and self.passport.instrument:
            return [self.passport.instrument]
        return density_instruments(self.instruments, self.density_by) if self.density_by else []

    @property
    def measurements(self) -> list[Measurement]:
        lengths_mm = numbers_in(self.readings["level"]["readings_mm"])
        if self.level_by in ("dip", "ullage"):
            lengths_mm += numbers_in(self.readings.get("base_height_mm"))
        densities = numbers_in(self.density["kg_m3"]) if self.density else []
        by_quantity = (
            (self.level_instruments, "level_error_mm", lengths_mm),
            (self.thermometers, "temperature_error_c", numbers_in(self.readings.get("temperature_c"))),
            (self.density_instruments, "density_error_kg_m3", densities),
        )
        return [Measurement(each, field, values) for used, field, values in by_quantity for each in used]


@dataclass(frozen=True)
class MovementFacts:
    method: Method
    tank: Tank
    product: Product
    # The opening and the closing gauging.
    gaugings: Sequence[GaugingFacts] = ()
    # The one that gave the ballast.
    sample: Sample | None = None
    sample_settling: Settling | None = None
    sampled_after_refilling: bool = False
