"""The steps that follow a gross mass: its error, the transfer, the ballast and the net mass."""

from math import isnan, sqrt

from metrology import ballast
from metrology.gaugings import IN_TANK
from metrology.messages import N_, Json
from metrology.worksheet import PCT, T, Worksheet

_LABORATORY = {
    "water": ("ΔWw", N_("Error of the water content")),
    "impurities": ("ΔWi", N_("Error of the content of impurities")),
    "salts": ("ΔWs", N_("Error of the content of salts")),
}
_GROSS_ERROR = N_("Error of the gross mass")


def _a_and_b(sheet: Worksheet) -> tuple[float, float]:
    """Zero for an empty tank."""
    if isnan(sheet["gross_error_pct"]):
        return 0.0, 0.0
    a_square = sheet["table_square"] + sheet["level_square"] + sheet["density_square"]
    return round(sqrt(a_square), 6), round(sqrt(sheet["temperature_square"]), 6)


def gauging_error_steps(sheet: Worksheet) -> None:
    table = sheet.setup.tank.table
    if table is None or isnan(sheet["gross_error_pct"]):
        return
    error_mm, error_c, error_kg_m3, processing_pct, mean_error_c = sheet.gaugings.errors[:, 0]
    level_mm = sheet["level_mm"]
    level_pct = round(sqrt(sheet["level_square"]), 6)
    (a, b) = _a_and_b(sheet)
    formula = "δH = ΔH/H·100"
    inputs = {"ΔH": error_mm, "H": level_mm}
    if sheet.setup.shape == "horizontal":
        formula = "δH = Kf·ΔH/H·100"
        inputs["Kf"] = round(sheet["shape_factor"], 6)
        shape = {"v": table.m3_per_mm(level_mm), "H": level_mm, "Vl": sheet["liquid_volume_m3"]}
        title = N_("Shape factor, from the volume of one millimetre")
        sheet.add(sheet.cite("shape_factor"), title, "Kf = v·H/Vl", shape, inputs["Kf"])
    sheet.add(sheet.cite("level_error"), N_("Relative error of the level"), formula, inputs, level_pct, PCT)

    inputs = {
        "δK": sqrt(sheet["table_square"]),
        "δH": level_pct,
        "Δρ": error_kg_m3,
        "ρr": sheet["density_reading_kg_m3"],
    }
    title = N_("Error from the table, level and density")
    if sheet.gaugings.density_by[0] == IN_TANK:
        sheet.add(sheet.cite("in_tank_error_parts"), title, "A = √(δK² + δH² + (Δρ/ρr·100)²)", inputs, a, PCT)
        formula = "δM = 1.1·√(A² + δN²)"
        inputs = {"A": a, "δN": processing_pct}
        sheet.add(sheet.cite("in_tank_gross_error"), _GROSS_ERROR, formula, inputs, sheet["gross_error_pct"], PCT)
        return
    clause = sheet.cite("error_parts")
    beta15 = sheet["beta15"]
    factor = round(sheet["temperature_factor"], 6)
    temperatures = {"β15": beta15, "t": sheet["temperature_c"], "ts": sheet["sample_c"]}
    formula = "G = (1 + 2·β15·t)/(1 + 2·β15·ts)"
    sheet.add(
        sheet.cite("temperature_factor"), N_("Factor for the sample's temperature"), formula, temperatures, factor
    )
    sheet.add(clause, title, "A = √(δK² + δH² + (G·Δρ/ρr·100)²)", inputs | {"G": factor}, a, PCT)
    formula = "B = √((G·β15·100·Δt)² + (β15·100·Δt)²)"
    inputs = {"G": factor, "β15": beta15, "Δt": error_c}
    if mean_error_c > error_c:
        formula = "B = √((G·β15·100·Δt)² + (β15·100·Δtm)²)"
        inputs["Δtm"] = mean_error_c
    sheet.add(clause, N_("Error from the temperatures"), formula, inputs, b, PCT)
    formula = "δM = 1.1·√(A² + B² + δN²)"
    inputs = {"A": a, "B": b, "δN": processing_pct}
    sheet.add(sheet.cite("gross_error"), _GROSS_ERROR, formula, inputs, sheet["gross_error_pct"], PCT)


def transfer_steps(sheet: Worksheet, ends: list[Worksheet], transfer: Json) -> None:
    kind = "in_tank_" if all(end.gaugings.density_by[0] == IN_TANK for end in ends) else ""
    inputs = {"M1": ends[0]["gross_t"], "M2": ends[1]["gross_t"]}
    if transfer["direction"] == "receipt":
        step = "receipt"
        title = N_("Gross mass received")
        formula = "M = M2 − M1"
    else:
        step = "delivery"
        title = N_("Gross mass delivered")
        formula = "M = M1 − M2"
    sheet.add(sheet.cite(kind + step), title, formula, inputs, transfer["gross_t"], T)
    inputs = inputs | {"M": transfer["gross_t"], "δN": max(end.gaugings.errors[3, 0] for end in ends)}
    for number, end in enumerate(ends, 1):
        inputs[f"A{number}"], inputs[f"B{number}"] = _a_and_b(end)
    formula = "δM = 1.1·√((M1/M)²·(A1² + B1²) + (M2/M)²·(A2² + B2²) + δN²)"
    clause = sheet.cite(f"{kind}transfer_error")
    sheet.add(clause, _GROSS_ERROR, formula, inputs, transfer["gross_error_pct"], PCT)


def net_steps(sheet: Worksheet, masses: Json) -> None:
    """`sheet` holds the gauging of the filled tank, and `masses` is the result of the transfer or of that gauging."""
    sample = sheet.setup.ballast
    if sample is None or masses["net_t"] is None:
        return
    given = sample.results
    density = sheet["density_kg_m3"]
    if "water_volume_pct" in given:
        inputs = {"φw": given["water_volume_pct"], "ρ": density}
        title = N_("Mass fraction of water")
        sheet.add(sheet.cite("water_by_mass"), title, "Ww = φw·1000/ρ", inputs, masses["water_pct"], PCT)
    if "salts_mg_dm3" in given:
        inputs = {"φs": given["salts_mg_dm3"], "ρ": density}
        title = N_("Mass fraction of chloride salts")
        sheet.add(sheet.cite("salts_by_mass"), title, "Ws = 0.1·φs/ρ", inputs, masses["salts_pct"], PCT)
    inputs = {"Ww": masses["water_pct"], "Wi": masses["impurities_pct"]}
    if sample.has_salts:
        inputs["Ws"] = masses["salts_pct"]
    title = N_("Mass fraction of ballast")
    ballast_pct = masses["ballast_pct"]
    sheet.add(sheet.cite("ballast"), title, "W = " + " + ".join(inputs), inputs, ballast_pct, PCT)
    clause = sheet.cite("net")
    inputs = {"M": masses["gross_t"], "W": ballast_pct}
    sheet.add(clause, N_("Net mass"), "Mn = M·(1 − W/100)", inputs, masses["net_t"], T)
    inputs = {"M": masses["gross_t"], "Mn": masses["net_t"]}
    sheet.add(clause, N_("Mass of ballast"), "m = M − Mn", inputs, masses["ballast_t"], T)
    if sample.precision and masses["net_error_pct"] is not None:
        _net_error(sheet, masses, sample, ballast.laboratory_errors_pct(sample, density))


def _net_error(sheet: Worksheet, masses: Json, sample: ballast.Ballast, errors_pct: Json) -> None:
    parts = {}
    for (key, pair), (source, error_pct) in zip((sample.precision or {}).items(), errors_pct.items(), strict=True):
        symbol, title = _LABORATORY[source]
        parts[symbol] = round(error_pct, 6)
        formula = "√(R² − 0.5·r²)/√(2)"
        inputs = dict(zip("rR", pair, strict=True))
        clause = sheet.cite("laboratory_error")
        if sample.count_of(key) != ballast.USUAL_DETERMINATIONS:
            formula = "√(R² − r²·(1 − 1/n))/√(2)"
            inputs["n"] = sample.count_of(key)
            clause = sheet.cite("laboratory_error_by_n")
        if key == ballast.WATER_BY_VOLUME:
            formula = formula + "·1000/ρ"
            inputs["ρ"] = sheet["density_kg_m3"]
        if source == "salts":
            formula = formula + "·0.1/ρ"
            inputs["ρ"] = sheet["density_kg_m3"]
            clause = sheet.cite("salts_error")
        sheet.add(clause, title, f"{symbol} = {formula}", inputs, parts[symbol], PCT)
    formula = f"δMn = 1.1·√((δM/1.1)² + ({' + '.join(symbol + '²' for symbol in parts)})/(1 − W/100)²)"
    inputs = {"δM": masses["gross_error_pct"], **parts, "W": masses["ballast_pct"]}
    sheet.add(sheet.cite("net_error"), N_("Error of the net mass"), formula, inputs, masses["net_error_pct"], PCT)
