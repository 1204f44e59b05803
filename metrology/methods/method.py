from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Method:
    """All that differs from one standard of measuring mass to the next."""

    name: str
    # As it is cited before a clause.
    title: str
    # Its scope, with `capacity_m3`.
    product_group: str
    shape: str
    # n in the shell's expansion, n·α + α_s.
    wall_dimensions: int
    electronic_tape_tolerance_mm: int
    small_includes_120_t: bool

    edition: str = ""
    capacity_m3: tuple[int, int] = (0, 200_000)
    # Permitted gross and net error in %, for a small mass and for a large one.
    small_limits_pct: tuple[float, float] = (0.65, 0.75)
    large_limits_pct: tuple[float, float] = (0.5, 0.6)
    has_level_ratio: bool = False
    # Crude may always have salts in its ballast. With this, it must, and any other product may.
    counts_salts: bool = False

    rod_error_mm: float = 3
    in_tank_density_error_kg_m3: float = 0.5
    # Of the tank's mean temperature by any thermometer but a glass one; 0 where the thermometer's own error holds.
    mean_temperature_error_c: float = 0
    base_height_readings: int = 1
    measures_free_water: bool = True
    records_air_temperature: bool = False
    # The laboratory notes its room's air and the sample's warming with each density test.
    records_laboratory_conditions: bool = False

    # The Typst form of its acceptance-delivery act.
    act_form: str = "inventory/acts/print/act.typ"
    # By the name of a step of the calculation.
    clauses: Mapping[str, str] = field(default_factory=dict, compare=False)
    # By a finding's code, for a method that has no column of its own in the table of an act's conditions.
    conditions: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def full_title(self) -> str:
        return f"{self.title}-{self.edition}" if self.edition else self.title
