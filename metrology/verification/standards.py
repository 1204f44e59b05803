"""The limits that each method of verification sets for the conditions that all methods have."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Standard:
    # The value of `method` in a protocol's JSON.
    name: str
    # As a clause is cited.
    title: str
    air_range_c: tuple[int, int]
    fewest_people: int
    # The largest errors allowed to the means of verification.
    means_errors: Mapping[str, float]
    checks_waived_if_periodic: tuple[str, ...] = ()


RMG108 = Standard(
    name="rmg108",
    title="РМГ 108",
    air_range_c=(-10, 35),
    fewest_people=3,
    means_errors={  # Table 1.
        "volume_pct": 0.1,
        "level_mm": 1.0,
        "temperature_c": 0.2,
        "pressure_pct": 0.6,
        "density_kg_m3": 0.5,
        "flow_pct": 0.1,
    },
    checks_waived_if_periodic=("inspection",),  # Table 2.
)
MP0074 = Standard(
    name="mp0074",
    title="МП 0074",
    air_range_c=(-5, 35),
    fewest_people=2,
    means_errors={"length_mm": 3.0, "temperature_c": 0.5, "pressure_kpa": 0.2},  # Tables 2 and 3.
)
