"""Density of oil and its products at any temperature: РМГ 86 (8)–(11), ГОСТ Р 8.786 (17)–(22).

Densities are in kg/m³ and temperatures in °C. Every function takes numbers or arrays, and none rounds.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from metrology.messages import N_, Refusal
from metrology.rounding import Floats, Numbers


@dataclass(frozen=True)
class Band:
    """Constants of β15 = K0/ρ15² + K1/ρ15 + K2, and the range of ρ15 in which they hold."""

    low_kg_m3: float
    high_kg_m3: float
    k0: float
    k1: float = 0.0
    k2: float = 0.0


BANDS = {
    "crude": Band(611.2, 1163.8, 613.9723),
    "gasoline": Band(611.2, 770.9, 346.4228, 0.43884),
    "transition": Band(770.9, 788.0, 2690.7440, 0.0, -0.0033762),
    "jet": Band(788.0, 838.7, 594.5418),
    "fuel_oil": Band(838.7, 1163.9, 186.9696, 0.48618),
    "lubricant": Band(801.3, 1163.9, 0.0, 0.6278),
}
GROUPS = tuple(BANDS)
# Whichever of these names a product carries, its constants are those of the band that its ρ15 falls in.
REFINED = ("gasoline", "transition", "jet", "fuel_oil")

# Wider than any group's density at any temperature: beyond it a reading is a slip, such as g/cm³ for kg/m³.
PLAUSIBLE_KG_M3 = (350.0, 1400.0)

_SETTLED_KG_M3 = 1e-9
_MOST_ITERATIONS = 100


def bands_of(group: str) -> list[Band]:
    return [BANDS[name] for name in (REFINED if group in REFINED else (group,))]


def density15_range(group: str) -> tuple[float, float]:
    """The lowest and the highest ρ15 for which the group has constants."""
    bands = bands_of(group)
    return bands[0].low_kg_m3, bands[-1].high_kg_m3


def out_of_range(readings_kg_m3: list[float], group: str, field: str) -> Refusal:
    low, high = density15_range(group)
    params = {"density_kg_m3": readings_kg_m3, "low_kg_m3": low, "high_kg_m3": high}
    template = N_(
        "A density of %(density_kg_m3)s kg/m³ is out of range: at 15 °C it must come to between "
        "%(low_kg_m3)s and %(high_kg_m3)s kg/m³."
    )
    return Refusal("density_out_of_range", template, params, field)


def constants(density15_kg_m3: ArrayLike, group: str) -> tuple[Any, Any, Any]:
    """K0, K1 and K2 at this ρ15. A boundary belongs to the band above it."""
    bands = bands_of(group)
    return _constants(bands, sum(np.asarray(density15_kg_m3) >= band.low_kg_m3 for band in bands[1:]))


def _constants(bands: list[Band], index: Any) -> tuple[Floats, Floats, Floats]:
    k0, k1, k2 = np.array([(band.k0, band.k1, band.k2) for band in bands]).T
    return k0[index], k1[index], k2[index]


def _beta15(density15: Numbers, k0: Numbers, k1: Numbers, k2: Numbers) -> Numbers:
    return (k0 / density15 + k1) / density15 + k2


def beta15(density15_kg_m3: ArrayLike, group: str = "crude") -> Numbers:
    """The coefficient of volume expansion at 15 °C, in 1/°C."""
    density15 = np.asarray(density15_kg_m3, dtype=float)
    return _beta15(density15, *constants(density15, group))


def ctl(beta15_per_c: ArrayLike, temperature_c: ArrayLike) -> Numbers:
    """CTL = exp[−β15·Δt·(1 + 0.8·β15·Δt)], Δt = t − 15: the ratio ρ(t)/ρ15, which is also V15/V(t)."""
    expansion = np.asarray(beta15_per_c) * (np.asarray(temperature_c) - 15)
    return np.exp(expansion * (-1 - 0.8 * expansion))


def density_at(density15_kg_m3: ArrayLike, temperature_c: ArrayLike, group: str = "crude") -> Any:
    """The density at a temperature, from ρ15."""
    return np.asarray(density15_kg_m3) * ctl(beta15(density15_kg_m3, group), temperature_c)


def to_density15(density_kg_m3: ArrayLike, temperature_c: ArrayLike, group: str = "crude") -> Any:
    """ρ15 of a density measured at a temperature; NaN where it would lie outside the group's range.

    β15 jumps a little between two bands. The band is therefore chosen first, by taking each boundary to the
    temperature of the measurement, and a density that falls into a jump settles on the boundary.
    """
    density = np.asarray(density_kg_m3, dtype=float)
    density = np.where((density > PLAUSIBLE_KG_M3[0]) & (density < PLAUSIBLE_KG_M3[1]), density, np.nan)
    temperature = np.asarray(temperature_c, dtype=float)
    bands = bands_of(group)
    index = sum(density >= density_at(band.low_kg_m3, temperature, group) - _SETTLED_KG_M3 for band in bands[1:])
    with np.errstate(all="ignore"):
        density15 = _iterate(density, temperature - 15, *_constants(bands, index))
    low, high = density15_range(group)
    inside = (density15 >= low - 0.05) & (density15 < high + 0.05)  # as ρ15 is printed, to 0.1
    if len(bands) > 1:
        boundaries = np.array([band.low_kg_m3 for band in bands[1:]])
        floors = np.r_[-np.inf, boundaries]
        ceilings = np.r_[np.nextafter(boundaries, 0), np.inf]
        density15 = np.clip(density15, floors[index], ceilings[index])
    return np.where(inside, density15, np.nan)[()]


def _iterate(density: Numbers, above15_c: Numbers, k0: Numbers, k1: Numbers, k2: Numbers) -> Floats:
    """Solves ρ15 = ρ/CTL(ρ15) by Newton's method.

    Plain repetition reaches the same value, but swings ever wider in the transition band when it is hot. An element
    stops on its own, so that its result does not depend on its neighbours in the array.
    """
    density15 = density + 0.7 * above15_c
    moving: Any = np.True_
    for _ in range(_MOST_ITERATIONS):
        expansion = _beta15(density15, k0, k1, k2) * above15_c
        repeated = density * np.exp(expansion * (1 + 0.8 * expansion))
        slope = repeated * (1 + 1.6 * expansion) * above15_c * (2 * k0 / density15 + k1) / (density15 * density15)
        change = (repeated - density15) / (1 + slope)
        density15 = density15 + change * moving
        # The error after a step of Newton's is of the order of that step squared, over ρ15.
        moving = moving & (np.abs(change) > 1e-5)
        if not moving.any():
            return density15
    return np.where(moving, np.nan, density15)


def glass_factor(temperature_c: ArrayLike, graduated_at_c: ArrayLike) -> Numbers:
    """What a hydrometer's reading is multiplied by for the expansion of its glass; graduated at 15 or 20 °C."""
    above_c = np.asarray(temperature_c, dtype=float) - np.asarray(graduated_at_c)
    return 1 - above_c * np.where(np.asarray(graduated_at_c) == 15, 23e-6 + 2e-8 * above_c, 25e-6)
