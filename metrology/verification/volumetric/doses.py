"""From the counter's pulses to the tank's capacity after each dose: РМГ 108 Г.7–Г.10."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from metrology.density import beta15, density15_range, to_density15
from metrology.messages import N_, Refusal
from metrology.rounding import Floats
from metrology.verification.volumetric.expansion import computed_beta, tabulated_beta
from metrology.verification.volumetric.protocol import VolumetricProtocol

# Differences up to these are not corrected for (Г.7.2, Г.8.4, Г.10.3). The margin absorbs binary noise: 8.3 − 7.8.
NEGLIGIBLE_C = 0.5 + 1e-9
NEGLIGIBLE_MPA = 0.3
NEGLIGIBLE_FROM_20_C = 10


@dataclass(frozen=True)
class Filling:
    """Tables Д.1 and Д.2 by columns, with what went into them. Nothing is rounded."""

    tank_c: Floats
    interpolated: NDArray[np.bool_]
    density_kg_m3: Floats
    beta_per_c: Floats
    beta_computed: NDArray[np.bool_]
    metered_m3: Floats
    corrected: NDArray[np.bool_]
    dose_m3: Floats
    temperature_corrected: bool
    liquid_m3: Floats
    capacity_m3: Floats


def process_doses(protocol: VolumetricProtocol) -> Filling:
    doses = protocol.doses
    interpolated = np.isnan(doses.tank_c)
    tank_c = tank_temperatures(doses.tank_c)
    density, beta, beta_computed = densities_and_betas(protocol.density_kg_m3, tank_c)
    metered = np.diff(doses.pulses, prepend=0) / protocol.pulses_per_m3  # (Г.9)

    warmer_c = np.nan_to_num(tank_c - doses.meter_c)
    corrected = (np.abs(warmer_c) > NEGLIGIBLE_C) | (doses.pressure_mpa > NEGLIGIBLE_MPA)  # Г.8.4
    warmer_c[0] = 0  # (Г.11) has no temperature term
    in_tank = metered * (1 + beta * warmer_c) * (1 + protocol.compressibility_per_mpa * doses.pressure_mpa)  # (Г.10)
    dose = np.where(corrected, in_tank, metered)

    temperature_corrected = needs_temperature_correction(tank_c)
    wall = wall_factor(protocol, tank_c) if temperature_corrected else np.ones_like(tank_c)
    if not protocol.primary:
        # The previous table holds V0 at 20 °C: this is the oil that fills it today.
        metered[0] = 0
        corrected[0] = False
        dose[0] = (protocol.initial_volume_m3 or 0) / wall[0]
    liquid = liquid_volumes(dose, beta, tank_c, interpolated) if temperature_corrected else np.cumsum(dose)
    return Filling(
        tank_c=tank_c,
        interpolated=interpolated,
        density_kg_m3=density,
        beta_per_c=beta,
        beta_computed=beta_computed,
        metered_m3=metered,
        corrected=corrected,
        dose_m3=dose,
        temperature_corrected=temperature_corrected,
        liquid_m3=liquid,
        capacity_m3=liquid * wall,
    )


def tank_temperatures(measured_c: Floats) -> Floats:
    """(Г.12)–(Г.15): a straight line by dose number between samples. After the last sample, that sample."""
    numbers = np.arange(len(measured_c))
    sampled = ~np.isnan(measured_c)
    return np.asarray(np.round(np.interp(numbers, numbers[sampled], measured_c[sampled]), 9))


def densities_and_betas(initial_kg_m3: float, tank_c: Floats) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """ρ by (Г.8), renewed each time the oil has moved more than 0.5 °C; β; and where β is not from table Г.1."""
    density15 = float(to_density15(initial_kg_m3, tank_c[0]))
    if np.isnan(density15):
        low, high = density15_range("crude")
        template = N_("%(field)s is %(value)s; the density of oil is from %(low)s to %(high)s kg/m³.")
        params = {"field": "density_kg_m3", "value": initial_kg_m3, "low": low, "high": high}
        raise Refusal("density_out_of_range", template, params, "density_kg_m3")
    beta15_per_c = float(beta15(density15))
    density = initial_kg_m3
    density_at_c = float(tank_c[0])
    beta = 0.0
    rows = []
    for temperature_c in tank_c.tolist():
        if abs(temperature_c - density_at_c) > NEGLIGIBLE_C:
            density = density * (1 - beta * (temperature_c - density_at_c))
            density_at_c = temperature_c
        tabulated = tabulated_beta(density, temperature_c)
        beta = tabulated or computed_beta(beta15_per_c, temperature_c)
        rows.append((density, beta, tabulated is None))
    densities, betas, computed = np.array(rows).T
    return densities, betas, computed > 0


def needs_temperature_correction(tank_c: Floats) -> bool:
    """Г.10.3, decided once for the whole protocol."""
    return bool(np.ptp(tank_c) > NEGLIGIBLE_C or np.abs(20 - tank_c).max() > NEGLIGIBLE_FROM_20_C)


def wall_factor(protocol: VolumetricProtocol, wall_c: ArrayLike) -> Floats:
    """1 + (2·αp + αs)·(20 − T): from the wall and the gauge's tape at T to both at 20 °C."""
    return 1 + (2 * protocol.wall_expansion + protocol.tape_expansion) * (20 - np.asarray(wall_c))


def liquid_volumes(dose_m3: Floats, beta: Floats, tank_c: Floats, interpolated: NDArray[np.bool_]) -> Floats:
    """The oil in the tank after each dose, at the temperature it then has.

    With a temperature for every dose this is the sum in (Г.16). With samples it is (Г.17) up to the second sample, and
    from each later one (Г.18), which takes all the oil below as one dose.
    """
    last = len(dose_m3) - 1
    samples = np.flatnonzero(~interpolated).tolist() if interpolated.any() else [0]
    volumes = dose_m3.copy()
    for first, end in pairwise(sorted({*samples, last})):
        span = slice(first, end + 1)
        volumes[span] = _warmed_sums(volumes[span], beta[span], tank_c[span])
    return volumes


def _warmed_sums(dose_m3: Floats, beta: Floats, tank_c: Floats) -> Floats:
    """Σ ΔVj·[1 + βj·(Tk − Tj)] for every k. Tk comes out of the sum, so running totals do it in linear time."""
    per_degree = dose_m3 * beta
    return np.cumsum(dose_m3 - per_degree * tank_c) + tank_c * np.cumsum(per_degree)
