"""Ballast and net mass: РМГ 86 (15)–(17), ГОСТ Р 8.786 (44), (45)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from metrology import errors
from metrology.messages import N_, Json
from metrology.reading import Fields, invalid
from metrology.rounding import Floats, Numbers, round_exactly, round_half_away

WATER_KG_M3 = 1000
FRACTION_DIGITS = 4
PRECISION_KEYS = {"water_pct": 100, "impurities_pct": 100, "salts_mg_dm3": 100_000}
# In place of `water_pct`, for a method that states r and R by volume.
WATER_BY_VOLUME = "water_volume_pct"
USUAL_DETERMINATIONS = 2

_LARGEST = {"water_mass_pct": 100, "water_volume_pct": 100, "impurities_pct": 100, "salts_pct": 100}
_LARGEST["salts_mg_dm3"] = 100_000


@dataclass(frozen=True)
class Ballast:
    """The laboratory's results by their JSON keys, and r and R of each method when all that are needed are known."""

    results: dict[str, Any]
    precision: dict[str, tuple[Any, Any]] | None
    # n of ГОСТ Р 8.786 (48), by the keys of `precision`.
    determinations: dict[str, Any] = field(default_factory=dict)

    @property
    def kind(self) -> tuple[Any, ...]:
        return *self.results, tuple(self.precision or ())

    @classmethod
    def stacked(cls, ballasts: Sequence["Ballast"]) -> "Ballast":
        """Several with the same `kind`, as one that holds an array in place of each number."""
        results = {key: np.array([each.results[key] for each in ballasts]) for key in ballasts[0].results}
        known = [each.precision for each in ballasts if each.precision]
        pairs = {key: np.array([each[key] for each in known]).T for key in ballasts[0].precision or ()}
        counts = {key: np.array([each.count_of(key) for each in ballasts]) for key in pairs}
        return cls(results, {key: (r, big_r) for key, (r, big_r) in pairs.items()} or None, counts)

    def count_of(self, key: str) -> Floats:
        return self.determinations.get(key, USUAL_DETERMINATIONS)

    @property
    def has_salts(self) -> bool:
        return "salts_pct" in self.results or "salts_mg_dm3" in self.results


def read_ballast(case: Fields, errors_of_case: Fields, salts_required: bool, salts_allowed: bool) -> Ballast | None:
    water_key = WATER_BY_VOLUME if WATER_BY_VOLUME in errors_of_case else "water_pct"
    if "water_pct" in errors_of_case:
        _either(errors_of_case, "water_pct", WATER_BY_VOLUME, True)
    keys = (water_key, "impurities_pct", "salts_mg_dm3")
    methods = {key: errors_of_case.object(key, ("r", "R", "n")) for key in keys if key in errors_of_case}
    precision = {key: _precision(method, PRECISION_KEYS.get(key, 100)) for key, method in methods.items()}
    counts = {key: _determinations(method) for key, method in methods.items()}
    if "ballast" not in case:
        return None
    ballast = case.object("ballast", [key for key in _LARGEST if salts_allowed or not key.startswith("salts")])
    water = _either(ballast, "water_mass_pct", "water_volume_pct", True)
    salts = _either(ballast, "salts_pct", "salts_mg_dm3", salts_required)
    results = {key: ballast.number(key, 0, _LARGEST[key]) for key in (*water, "impurities_pct", *salts)}
    needed = [key for key in keys if salts or key != "salts_mg_dm3"]
    if not set(needed) <= set(precision):
        return Ballast(results, None)
    return Ballast(results, {key: precision[key] for key in needed}, counts)


def _either(ballast: Fields, one: str, other: str, required: bool) -> list[str]:
    given = [key for key in (one, other) if key in ballast]
    if len(given) == 2 or (required and not given):
        raise invalid(ballast.at(one), N_("Give exactly one of %(field)s and %(other)s."), other=ballast.at(other))
    return given


def _precision(method: Fields, largest: float) -> tuple[float, float]:
    repeatability = method.number("r", 0, largest)
    return repeatability, method.number("R", repeatability, 2 * largest, 2 * repeatability)


def _determinations(method: Fields) -> int:
    count = method.number("n", 1, 100, USUAL_DETERMINATIONS)
    if count % 1:
        raise invalid(method.at("n"), N_("%(field)s must be a whole number."))
    return int(count)


def salts_to_mass_pct(salts_mg_dm3: Numbers, density_kg_m3: Numbers) -> Numbers:
    """РМГ 86 (16) and (Г.2): W = 0.1·φ/ρ."""
    return 0.1 * salts_mg_dm3 / density_kg_m3


def water_to_mass_pct(water_volume_pct: Numbers, density_kg_m3: Numbers) -> Numbers:
    """РМГ 86 (17): W = φ·1000/ρ."""
    return water_volume_pct * WATER_KG_M3 / density_kg_m3


def net_mass_t(gross_t: Numbers, ballast_pct: Numbers, digits: int = 3) -> Floats:
    """РМГ 86 (15), ГОСТ Р 8.786 (44) and (45): M·(1 − W/100), rounded."""
    return round_exactly(lambda gross, share: gross * (1 - share / 100), digits, gross_t, ballast_pct)


def fractions_pct(ballast: Ballast, density_kg_m3: Numbers) -> Json:
    """Each part of the ballast in % by mass. Salts are NaN where the method does not count them."""
    given = ballast.results
    water = given.get("water_mass_pct")
    salts = given.get("salts_pct", np.nan)
    if water is None:
        water = water_to_mass_pct(given["water_volume_pct"], density_kg_m3)
    if "salts_mg_dm3" in given:
        salts = salts_to_mass_pct(given["salts_mg_dm3"], density_kg_m3)
    parts = {"water_pct": water, "impurities_pct": given["impurities_pct"], "salts_pct": salts}
    shape = np.shape(density_kg_m3)
    return {key: round_half_away(np.broadcast_to(part, shape), FRACTION_DIGITS) for key, part in parts.items()}


def laboratory_errors_pct(ballast: Ballast, density_kg_m3: Numbers) -> Json:
    """ΔW of each part in % by mass; empty when the precision of a method is not known."""
    precision = ballast.precision or {}
    found = {
        key.split("_")[0]: errors.laboratory_error(*pair, ballast.count_of(key)) for key, pair in precision.items()
    }
    if WATER_BY_VOLUME in precision:
        found["water"] = water_to_mass_pct(found["water"], density_kg_m3)
    if "salts" in found:
        found["salts"] = salts_to_mass_pct(found["salts"], density_kg_m3)
    return found


def net_figures(ballast: Ballast, gross_t: Numbers, gross_error_pct: Any, density_kg_m3: Numbers, digits: int) -> Json:
    """The ballast, net mass and net error of gross masses, by their keys in a result."""
    parts = fractions_pct(ballast, density_kg_m3)
    salts_pct = parts["salts_pct"] if ballast.has_salts else 0
    ballast_pct = round_half_away(parts["water_pct"] + parts["impurities_pct"] + salts_pct, FRACTION_DIGITS)
    possible_pct = np.where(ballast_pct < 100, ballast_pct, np.nan)
    net_t = net_mass_t(gross_t, possible_pct, digits)
    error_pct = np.full(np.shape(gross_t), np.nan)
    if ballast.precision:
        laboratory = laboratory_errors_pct(ballast, density_kg_m3)
        error_pct = errors.combined_pct(errors.net_squares(gross_error_pct, laboratory, possible_pct))
    return {
        **parts,
        "ballast_pct": ballast_pct,
        "ballast_t": round_half_away(gross_t - net_t, digits),
        "net_t": net_t,
        "net_error_pct": error_pct,
    }
