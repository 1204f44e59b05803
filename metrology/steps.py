"""The steps of a calculation, in the order in which one would redo it on a calculator."""

from math import isnan

import numpy as np

from metrology import density, levels
from metrology.error_steps import gauging_error_steps, net_steps, transfer_steps
from metrology.faults import taken
from metrology.figures import roof_counts
from metrology.gaugings import HYDROMETER_15, HYDROMETER_20, IN_TANK
from metrology.messages import N_, Json, Step
from metrology.results import Outcome
from metrology.rounding import Floats
from metrology.tank import ALUMINIUM_PER_C, FloatingRoof, Pontoon
from metrology.worksheet import CELSIUS, KG_M3, M3, MM, PCT, PER_C, T, Worksheet


def steps_of(outcomes: list[Outcome], transfer: Json | None) -> list[Step]:
    sheets = [Worksheet(outcome, index) for index, outcome in enumerate(outcomes)]
    for sheet in sheets:
        for part in (_base_height, _temperature, _level, _density, _table, _roof, _mass, gauging_error_steps):
            part(sheet)
    if transfer is not None:
        last = Worksheet(outcomes[transfer["filled_gauging"]], None)
        transfer_steps(last, sheets, transfer)
        net_steps(last, transfer)
        sheets.append(last)
    elif len(sheets) == 1:
        net_steps(sheets[0], outcomes[0].results[0])
    return [step for sheet in sheets for step in sheet.steps]


def _mean(sheet: Worksheet, clause: str, title: str, symbol: str, column: Floats, value: float) -> None:
    readings = taken(column[:, 0])
    inputs = {f"h{number}": reading for number, reading in enumerate(readings, 1)}
    kept = list(inputs)
    if len(readings) == 4:
        del kept[readings.index(levels.outlier(column)[0])]
    if kept:
        formula = f"({' + '.join(kept)})/{len(kept)}" if len(kept) > 1 else kept[0]
        sheet.add(clause, title, f"{symbol} = {formula}", inputs, value, MM)


def _spot_mean(sheet: Worksheet, spots: Floats, letter: str) -> tuple[str, Json]:
    weights = np.nan_to_num(levels.spot_weights(spots, sheet.setup.shape)[:, 0]).astype(int).tolist()
    used = {f"{letter}_{name[0]}": row for row, name in enumerate(levels.SPOTS) if weights[row]}
    terms = " + ".join(symbol if weights[row] == 1 else f"{weights[row]}·{symbol}" for symbol, row in used.items())
    formula = f"({terms})/{sum(weights)}" if len(used) > 1 else terms
    return formula, {symbol: spots[row, 0] for symbol, row in used.items()}


def _base_height(sheet: Worksheet) -> None:
    measured = sheet["base_height_mm"]
    clause = sheet.cite("base_height")
    _mean(sheet, clause, N_("Measured base height"), "Hm", sheet.gaugings.base_height_mm, measured)
    inputs = {"Hm": measured, "Hb": sheet.setup.tank.base_height_mm}
    title = N_("Deviation of the base height")
    sheet.add(clause, title, "δHb = (Hm − Hb)/Hb·100", inputs, sheet["base_height_deviation_pct"], PCT)


def _temperature(sheet: Worksheet) -> None:
    formula, inputs = _spot_mean(sheet, sheet.gaugings.temperature_c, "t")
    clause = sheet.cite(f"temperature_of_{len(inputs)}_spots" if len(inputs) > 1 else "temperature")
    sheet.add(clause, N_("Mean temperature in the tank"), f"t = {formula}", inputs, sheet["temperature_c"], CELSIUS)


def _level(sheet: Worksheet) -> None:
    gaugings = sheet.gaugings
    tank = sheet.setup.tank
    mean = sheet["mean_reading_mm"]
    by = gaugings.level_by[0]
    offset_mm = gaugings.offset_mm[0]
    title = N_("Level of the liquid")
    if by in (levels.DIP, levels.GAUGE):
        clause = sheet.cite(levels.LEVEL_BY[int(by)])
        symbol, mean_title = ("Hr", N_("Mean reading")) if offset_mm else ("H", title)
        _mean(sheet, clause, mean_title, symbol, gaugings.readings_mm, mean)
        formula = "Hr"
        inputs = {"Hr": mean}
    else:
        _mean(sheet, sheet.cite(levels.LEVEL_BY[int(by)]), N_("Ullage"), "U", gaugings.readings_mm, mean)
        clause = sheet.cite("level_from_ullage")
        formula = "Hb − U"
        inputs = {"Hb": tank.base_height_mm, "U": mean}
        expansion = {"α": tank.wall_expansion, "t": sheet["temperature_c"]}
        if by == levels.RADAR:
            clause = sheet.cite("level_from_radar")
            formula = "Hb·(1 + α·(t − 20)) + G − U"
            inputs |= {**expansion, "G": tank.gauge_reference_mm}
        elif by == levels.ULLAGE and gaugings.tape_per_c[0] == ALUMINIUM_PER_C:
            clause = sheet.cite("level_from_aluminium_rod")
            formula = "Hb − U·(1 + (αm − α)·(t − 20))"
            inputs |= {**expansion, "αm": ALUMINIUM_PER_C}
        if by != levels.RADAR and isinstance(tank.roof, FloatingRoof) and tank.roof.ullage_correction_mm:
            formula = formula + " + ΔHb"
            inputs["ΔHb"] = tank.roof.ullage_correction_mm
    if offset_mm:
        formula = formula + " + c"
        inputs["c"] = offset_mm
    if formula != "Hr":
        sheet.add(clause, title, f"H = {formula}", inputs, sheet["level_mm"], MM)
    _mean(sheet, sheet.cite("water_level"), N_("Level of free water"), "Hw", gaugings.water_mm, sheet["water_mm"])


def _density(sheet: Worksheet) -> None:
    by = sheet.gaugings.density_by[0]
    reading = sheet["density_reading_kg_m3"]
    sample = sheet["sample_kg_m3"]
    density15 = sheet["unrounded15_kg_m3"]
    beta15 = sheet["beta15"]
    sample_c = sheet["sample_c"]
    if isnan(density15):
        return
    formula, inputs = _spot_mean(sheet, sheet.gaugings.density_kg_m3, "ρ")
    by_hydrometer = by in (HYDROMETER_15, HYDROMETER_20)
    of_one_value = "in_tank_density" if by == IN_TANK else "sample_density"
    clause = sheet.cite(f"density_of_{len(inputs)}_spots" if len(inputs) > 1 else of_one_value)
    symbol = "ρr" if by_hydrometer else "ρs"
    correction = sheet.gaugings.density_correction_kg_m3[0]
    sheet.add(clause, N_("Measured density"), f"{'ρm' if correction else symbol} = {formula}", inputs, reading, KG_M3)
    clause = sheet.cite("sample_density")
    if correction:
        inputs = {"ρm": reading, "c": correction}
        title = N_("Density with the instrument's correction")
        reading += correction
        sheet.add(clause, title, f"{symbol} = ρm + c", inputs, reading, KG_M3)
    if by_hydrometer:
        glass = "0.000025·(ts − 20)" if by == HYDROMETER_20 else "0.000023·(ts − 15) − 0.00000002·(ts − 15)²"
        title = N_("Density corrected for the hydrometer's glass")
        sheet.add(clause, title, f"ρs = ρr·(1 − {glass})", {"ρr": reading, "ts": sample_c}, sample, KG_M3)
    formula = "ρ15 = ρs/exp(−β15·(ts − 15)·(1 + 0.8·β15·(ts − 15)))"
    inputs = {"ρs": sample, "ts": sample_c}
    title = N_("Density at 15 °C, by iteration with β15")
    sheet.add(sheet.cite("density15"), title, formula, inputs | {"β15": beta15}, density15, KG_M3)

    group = sheet.setup.product_group
    constants = dict(zip(("K0", "K1", "K2"), density.constants(density15, group), strict=True))
    terms = [term for term in ("K0/ρ15²", "K1/ρ15", "K2") if constants[term[:2]]]
    sources = {density.BANDS["crude"].k0: "РМГ 86 11.1.2.3", density.BANDS["fuel_oil"].k0: "ГОСТ Р 8.786 (19)"}
    inputs = {symbol: value for symbol, value in constants.items() if value} | {"ρ15": density15}
    clause = sources.get(constants["K0"], "Р 50.2.076")
    title = N_("Coefficient of volume expansion")
    sheet.add(clause, title, "β15 = " + " + ".join(terms), inputs, beta15, PER_C)

    formula = "CTL = exp(−β15·(t − 15)·(1 + 0.8·β15·(t − 15)))"
    inputs = {"β15": beta15, "t": sheet["temperature_c"]}
    sheet.add(sheet.cite("ctl"), N_("Factor from 15 °C to the tank's temperature"), formula, inputs, sheet["ctl"])
    formula = "CTL20 = exp(−5·β15·(1 + 4·β15))"
    title = N_("Factor from 15 to 20 °C")
    sheet.add(sheet.cite("ctl20"), title, formula, {"β15": beta15}, sheet["ctl20"])
    formula = "ρ = ρ15·CTL"
    inputs = {"ρ15": density15, "CTL": sheet["ctl"]}
    if sample_c == sheet["temperature_c"]:
        formula = "ρ = ρs"
        inputs = {"ρs": sample}
    clause = sheet.cite("in_tank_density" if by == IN_TANK else "density_at_tank_temperature")
    sheet.add(clause, N_("Density at the tank's temperature"), formula, inputs, sheet["density_kg_m3"], KG_M3)
    inputs = {"ρ15": density15, "CTL20": sheet["ctl20"]}
    title = N_("Density at 20 °C")
    sheet.add(sheet.cite("density20"), title, "ρ20 = ρ15·CTL20", inputs, sheet["density20_kg_m3"], KG_M3)


def _look_up(sheet: Worksheet, title: str, symbol: str, level: str, level_mm: float, volume_m3: float) -> None:
    table = sheet.setup.tank.table
    clause = sheet.cite("table_volume")
    if table is None or isnan(volume_m3):
        return
    if level_mm < table.lowest_mm and level_mm == sheet["water_mm"] and volume_m3 and sheet.setup.version != "1":
        inputs = {level: level_mm, "H1": table.lowest_mm, "V1": table.volumes_m3[0]}
        sheet.add(clause, title, f"{symbol} = V1·{level}/H1", inputs, volume_m3, M3)
        return
    if level_mm < table.lowest_mm:
        sheet.add(clause, title, f"{symbol} = V1" if volume_m3 else f"{symbol} = 0", {"V1": volume_m3}, volume_m3, M3)
        return
    row = int(table.row_below(level_mm))
    (low_mm, high_mm) = table.levels_mm[row : row + 2]
    (low_m3, high_m3) = table.volumes_m3[row : row + 2]
    inputs = {level: level_mm, "H1": low_mm, "V1": low_m3, "H2": high_mm, "V2": high_m3}
    if table.origin_mm:
        level = level + " − H0"
        inputs["H0"] = table.origin_mm
    sheet.add(clause, title, f"{symbol} = V1 + (V2 − V1)·({level} − H1)/(H2 − H1)", inputs, volume_m3, M3)


def _table(sheet: Worksheet) -> None:
    liquid = sheet["liquid_volume_m3"]
    water = sheet["water_volume_m3"]
    _look_up(sheet, N_("Volume of the liquid by the table"), "Vl", "H", sheet["level_mm"], liquid)
    if water:
        _look_up(sheet, N_("Volume of free water by the table"), "Vw", "Hw", sheet["water_mm"], water)


def _roof(sheet: Worksheet) -> None:
    roof = sheet.setup.tank.roof
    correction = sheet["roof_correction_m3"]
    formula = "V0 = Vl − Vw"
    volumes = {"Vl": sheet["liquid_volume_m3"], "Vw": sheet["water_volume_m3"]}
    clause = sheet.cite("product_volume")
    if roof is not None and roof_counts(roof, sheet.outcome.figures)[0]:
        formula = "V0 = Vl + ΔV − Vw"
        volumes["ΔV"] = correction
        clause = sheet.cite("product_volume_with_roof")
        if isinstance(roof, Pontoon):
            inputs = {"Mp": roof.mass_kg, "ρ": sheet["density_kg_m3"], "ρc": roof.calibration_density_kg_m3}
            title = N_("Correction for the pontoon")
            sheet.add(sheet.cite("pontoon"), title, "ΔV = Mp·(1/ρ − 1/ρc)", inputs, correction, M3)
        else:
            _floating_roof(sheet, roof)
    sheet.add(clause, N_("Volume of the product by the table"), formula, volumes, sheet["corrected_volume_m3"], M3)


def _floating_roof(sheet: Worksheet, roof: FloatingRoof) -> None:
    change_mm = sheet["roof_gap_change_mm"]
    inputs = {"h": sheet.gaugings.roof_gap_mm[0], "hc": roof.calibration_gap_mm}
    sheet.add(sheet.cite("roof_gap"), N_("Change of the roof gap"), "Δh = h − hc", inputs, change_mm, MM)
    diameters = {"D": roof.diameter_mm} | {f"D{number}": size for number, size in enumerate(roof.openings_mm, 1)}
    formula = f"ΔV = 3.1416·Δh·({' − '.join(symbol + '²' for symbol in diameters)})/(4·10⁹)"
    inputs = {"Δh": change_mm, **diameters}
    title = N_("Correction for the floating roof")
    sheet.add(sheet.cite("floating_roof"), title, formula, inputs, sheet["roof_correction_m3"], M3)


def _mass(sheet: Worksheet) -> None:
    setup = sheet.setup
    volume = sheet["volume_m3"]
    tape = sheet["dipped_tape_per_c"]
    formula = f"V = V0·(1 + ({setup.method.wall_dimensions}·α + αs)·(t − 20))"
    inputs = {
        "V0": sheet["corrected_volume_m3"],
        "α": setup.tank.wall_expansion,
        "αs": tape,
        "t": sheet["temperature_c"],
    }
    sheet.add(
        sheet.cite("dipped_volume" if tape else "actual_volume"), N_("Actual volume"), formula, inputs, volume, M3
    )
    inputs = {"V": volume, "CTL": sheet["ctl"]}
    sheet.add(sheet.cite("volume15"), N_("Volume at 15 °C"), "V15 = V·CTL", inputs, sheet["volume15_m3"], M3)
    inputs = inputs | {"CTL20": sheet["ctl20"]}
    title = N_("Volume at 20 °C")
    sheet.add(sheet.cite("volume20"), title, "V20 = V·CTL/CTL20", inputs, sheet["volume20_m3"], M3)
    clause = sheet.cite("in_tank_gross" if sheet.gaugings.density_by[0] == IN_TANK else "gross")
    inputs = {"V": volume, "ρ": sheet["density_kg_m3"]}
    sheet.add(clause, N_("Gross mass in the tank"), "M = V·ρ/1000", inputs, sheet["gross_t"], T)
