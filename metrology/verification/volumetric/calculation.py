"""The calibration table of a concrete tank: РМГ 108 section 11 and Appendix Г."""

import numpy as np

from metrology.messages import N_, Json
from metrology.reading import invalid
from metrology.rounding import round_half_even
from metrology.verification.base_height import CONCRETE_BASE_HEIGHT
from metrology.verification.conditions.condition import findings_on
from metrology.verification.conditions.volumetric import ON_LEVELS, Levels
from metrology.verification.repeats import Quantity, within_tolerance, without_outliers
from metrology.verification.result import ROW_STEP_MM, Calibration, Journal, row_levels, shown
from metrology.verification.standards import RMG108
from metrology.verification.volumetric.conditions import report_conditions
from metrology.verification.volumetric.doses import Filling, process_doses
from metrology.verification.volumetric.protocol import METHOD as METHOD
from metrology.verification.volumetric.protocol import VolumetricProtocol

DEAD_HEIGHT_TOLERANCE_MM = 2.0

DEAD_HEIGHT = Quantity(N_("Height of the dead cavity"), "hмп", "РМГ 108 (Г.2)")
NECK_HEIGHT = Quantity(N_("Height of the neck"), "hг", "РМГ 108 (Г.3)")
INITIAL_LEVEL = Quantity(N_("Lowest permitted initial level"), "Hмн", "РМГ 108 (Г.4)")


def calibrate_volumetric(protocol: VolumetricProtocol) -> Calibration:
    journal = Journal()
    base_height_mm = journal.take("base_height_mm", without_outliers(protocol.base_height_mm, CONCRETE_BASE_HEIGHT))
    dead_mm = neck_mm = None
    if protocol.dead_height_mm:
        dead = within_tolerance(protocol.dead_height_mm, DEAD_HEIGHT, DEAD_HEIGHT_TOLERANCE_MM)
        dead_mm = journal.take("dead_height_mm", dead)
    elif protocol.previous_dead_height_mm is not None:
        dead_mm = int(round_half_even(protocol.previous_dead_height_mm))
    if protocol.neck_height_mm:
        neck_mm = journal.take("neck_height_mm", without_outliers(protocol.neck_height_mm, NECK_HEIGHT))
    origin_mm = journal.take("initial_level_mm", without_outliers(protocol.initial_level_mm, INITIAL_LEVEL))
    limit_mm = _limit_level(journal, protocol, base_height_mm, neck_mm or 0, origin_mm)

    filling = process_doses(protocol)
    dose_levels_mm = protocol.doses.level_mm
    _require_rising(filling)
    flows = report_conditions(journal, protocol, filling)
    _record_doses(journal, protocol, filling)
    levels_mm = row_levels(min(limit_mm, dose_levels_mm[-1]))
    if len(levels_mm) < 2:
        raise invalid("doses", N_("%(field)s must reach at least 10 mm."))
    reaches_limit = levels_mm[-1] + ROW_STEP_MM > limit_mm
    journal.findings += findings_on(Levels(protocol, origin_mm, dead_mm, limit_mm, reaches_limit), ON_LEVELS, RMG108)
    volumes_m3 = np.interp(levels_mm, dose_levels_mm, filling.capacity_m3)  # (7), (8)
    _record_last_row(journal, protocol, filling, levels_mm[-1], volumes_m3[-1])
    details = {
        "neck_height_mm": neck_mm,
        "flow_m3_h": flows,
        "temperature_corrected": filling.temperature_corrected,
        "doses": _dose_rows(protocol, filling),
    }
    return Calibration(METHOD, base_height_mm, origin_mm, limit_mm, dead_mm, levels_mm, volumes_m3, journal, details)


def _limit_level(journal: Journal, protocol: VolumetricProtocol, base_mm: int, neck_mm: int, origin_mm: int) -> int:
    inputs: Json
    if protocol.roof_top_mm is None:
        limit_mm = base_mm - neck_mm - origin_mm
        clause = "РМГ 108 (Г.5)"
        formula = "Hпр = Hб − hг − Hмн"
        inputs = {"Hб": base_mm, "hг": neck_mm, "Hмн": origin_mm}
    else:
        if protocol.roof_top_mm > base_mm:
            raise invalid("roof_top_mm", N_("%(field)s is above the base height, %(base_mm)s mm."), base_mm=base_mm)
        limit_mm = int(round_half_even(protocol.roof_top_mm - origin_mm))
        clause = "РМГ 108 (Г.6)"
        formula = "Hпр = hв − Hмн"
        inputs = {"hв": protocol.roof_top_mm, "Hмн": origin_mm}
    if limit_mm < ROW_STEP_MM:
        template = N_("%(field)s leaves no room for a table: the limit level is %(limit_mm)s mm.")
        raise invalid("initial_level_mm", template, limit_mm=limit_mm)
    journal.step(clause, N_("Limit level"), formula, inputs, limit_mm, N_("mm"))
    return limit_mm


def _require_rising(filling: Filling) -> None:
    for index in np.flatnonzero(np.diff(filling.capacity_m3) <= 0)[:1]:
        template = N_("%(field)s makes the capacity fall: check this temperature and the one before it.")
        raise invalid(f"doses[{index + 1}].tank_c", template)


def _record_doses(journal: Journal, protocol: VolumetricProtocol, filling: Filling) -> None:
    """The initial, the first and the last dose in full. Every dose has its figures in the result's `doses`."""
    last = len(filling.dose_m3) - 1
    for index in sorted({0, 1, last}):
        if index or protocol.primary:
            _record_dose(journal, protocol, filling, index)
        _record_capacity(journal, protocol, filling, index)


def _record_dose(journal: Journal, protocol: VolumetricProtocol, filling: Filling, index: int) -> None:
    doses = protocol.doses
    clause = "РМГ 108 (Г.9), Г.8.4"
    formula = "ΔV = (Nj − Nпред)/K"
    inputs = {"Nj": doses.pulses[index], "Nпред": doses.pulses[index - 1] if index else 0, "K": protocol.pulses_per_m3}
    if filling.corrected[index]:
        clause = "РМГ 108 (Г.10)" if index else "РМГ 108 (Г.11)"
        if index:
            formula += "·[1 + β·(Tр − Tт)]"
            inputs["β"] = shown(filling.beta_per_c[index], 9)
            inputs |= {"Tр": shown(filling.tank_c[index]), "Tт": doses.meter_c[index]}
        formula += "·(1 + γ·p)"
        inputs |= {"γ": protocol.compressibility_per_mpa, "p": doses.pressure_mpa[index]}
    volume = shown(filling.dose_m3[index])
    journal.step(clause, N_("Volume of dose %(number)s"), formula, inputs, volume, N_("m³"), number=index)


def _record_capacity(journal: Journal, protocol: VolumetricProtocol, filling: Filling, index: int) -> None:
    clause = "РМГ 108 Г.10.3"
    formula = "Vk = Vж"
    inputs = {"Vж": shown(filling.liquid_m3[index], 4)}
    if filling.temperature_corrected:
        clause = "РМГ 108 (Г.17), (Г.18)" if filling.interpolated.any() else "РМГ 108 (Г.16)"
        formula = "Vk = Vж·[1 + (2·αр + αs)·(20 − Tk)]"
        inputs |= {"αр": protocol.wall_expansion, "αs": protocol.tape_expansion, "Tk": shown(filling.tank_c[index])}
    title = N_("Capacity after dose %(number)s, from the volume Vж of all the oil poured in")
    journal.step(clause, title, formula, inputs, shown(filling.capacity_m3[index]), N_("m³"), number=index)


def _record_last_row(
    journal: Journal, protocol: VolumetricProtocol, filling: Filling, level_mm: float, volume_m3: float
) -> None:
    above = int(np.searchsorted(protocol.doses.level_mm, level_mm))
    levels = protocol.doses.level_mm[above - 1 : above + 1]
    volumes = shown(filling.capacity_m3[above - 1 :][:2], 4)
    inputs = {"V1": volumes[0], "V2": volumes[1], "H1": levels[0], "H2": levels[1], "H": level_mm}
    formula = "V = V1 + (V2 − V1)/(H2 − H1)·(H − H1)"
    journal.step("РМГ 108 (7), (8)", N_("Last row of the table"), formula, inputs, shown(volume_m3), N_("m³"))


def _dose_rows(protocol: VolumetricProtocol, filling: Filling) -> list[Json]:
    columns = {
        "level_mm": protocol.doses.level_mm.tolist(),
        "tank_c": shown(filling.tank_c),
        "interpolated": filling.interpolated.tolist(),
        "density_kg_m3": shown(filling.density_kg_m3, 1),
        "beta_per_c": shown(filling.beta_per_c, 9),
        "metered_m3": shown(filling.metered_m3),
        "corrected": filling.corrected.tolist(),
        "dose_m3": shown(filling.dose_m3),
        "capacity_m3": shown(filling.capacity_m3),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
