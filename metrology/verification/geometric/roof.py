"""What a pontoon or a floating roof takes from a table. РМГ 86 (5) and (6) take it as deducted there."""

import math
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike

from metrology.messages import N_, Json
from metrology.reading import Fields, invalid
from metrology.rounding import Floats
from metrology.verification.repeats import LONGEST_MM
from metrology.verification.result import ROW_STEP_MM, Journal, shown

KEYS = ("mass_kg", "calibration_density_kg_m3", "rests_below_mm", "afloat_from_mm")


@dataclass(frozen=True)
class Roof:
    mass_kg: float
    calibration_density_kg_m3: float
    rests_below_mm: float
    afloat_from_mm: float

    @property
    def volume_m3(self) -> float:
        return self.mass_kg / self.calibration_density_kg_m3

    @property
    def lifting_mm(self) -> tuple[int, int]:
        """The rows between which the deduction grows. They lie inside the zone, so no level outside it is affected."""
        low_mm = math.ceil(self.rests_below_mm / ROW_STEP_MM) * ROW_STEP_MM
        return low_mm, math.floor(self.afloat_from_mm / ROW_STEP_MM) * ROW_STEP_MM

    def displaced_m3(self, levels_mm: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(levels_mm, dtype=float), self.lifting_mm, [0, self.volume_m3]))


def read_roof(protocol: Fields) -> Roof:
    roof = protocol.object("roof", KEYS)
    found = Roof(
        mass_kg=roof.number("mass_kg", 1, 1e7),
        calibration_density_kg_m3=roof.number("calibration_density_kg_m3", 500, 1300),
        rests_below_mm=roof.number("rests_below_mm", 0, LONGEST_MM),
        afloat_from_mm=roof.number("afloat_from_mm", 0, LONGEST_MM),
    )
    # A table's particulars hold these to the kilogram, the millimetre and 0.1 kg/m³.
    for key, value in asdict(found).items():
        digits = int(key == "calibration_density_kg_m3")
        if value != round(value, digits):
            raise invalid(roof.at(key), N_("Round %(field)s to %(step)s."), step=0.1 if digits else 1)
    return found


def require_room(roof: Roof, m3_per_mm: float, limit_mm: int) -> None:
    """A roof cannot displace more than the tank holds between the level where it rests and that where it floats."""
    if roof.afloat_from_mm > limit_mm:
        template = N_("%(field)s is above the table's last level, %(limit_mm)s mm (МП 0074 11.2.2).")
        raise invalid("roof.afloat_from_mm", template, limit_mm=limit_mm)
    low_mm, high_mm = roof.lifting_mm
    if (high_mm - low_mm) * m3_per_mm <= roof.volume_m3:
        template = N_(
            "%(field)s must be at least %(level_mm)s mm: below that the tank has no room for the %(volume_m3)s m³ "
            "that the roof displaces (РМГ 86 11.1.2.2). Check its mass and both levels."
        )
        level_mm = low_mm + (roof.volume_m3 / m3_per_mm // ROW_STEP_MM + 1) * ROW_STEP_MM
        raise invalid("roof.afloat_from_mm", template, level_mm=level_mm, volume_m3=shown(roof.volume_m3))


def record_roof(journal: Journal, roof: Roof) -> Json:
    """Returns the roof's figures for the result."""
    title = N_("Volume that the pontoon or roof displaces, deducted in full from %(level_mm)s mm")
    inputs = {"M": roof.mass_kg, "ρград": roof.calibration_density_kg_m3}
    volume_m3 = shown(roof.volume_m3)
    journal.step("РМГ 86 11.1.2.2", title, "Vп = M/ρград", inputs, volume_m3, N_("m³"), level_mm=roof.afloat_from_mm)
    return {**asdict(roof), "volume_m3": volume_m3}
