"""What the gaugings of a case share: the method, the product, the tank and the instruments' errors."""

from dataclasses import dataclass, replace
from typing import Any

from metrology import METHOD_VERSION, METHOD_VERSIONS, density
from metrology.ballast import PRECISION_KEYS, WATER_BY_VOLUME, Ballast, read_ballast
from metrology.methods import GOST8786, METHODS, RMG86, Method
from metrology.reading import Fields, choice, missing
from metrology.rounding import ROUNDINGS, Rounding
from metrology.tank import Tank, prepare_tank

__all__ = [
    "GOST8786", "GRADE_TEMPERATURES_C", "LARGEST_ERRORS", "METHODS", "RMG86", "Method", "Setup", "read_case",
    "read_errors",
]  # fmt: skip

# ГОСТ Р 8.786 6.1.2; a `_waxy` grade is made from high-paraffin crude.
GRADE_TEMPERATURES_C = {
    "F5": (20, 90), "F12": (20, 90), "40": (40, 90), "40_waxy": (40, 90), "100": (40, 90), "100_waxy": (50, 90),
}  # fmt: skip

LARGEST_ERRORS = {
    "level_mm": 1000, "temperature_c": 50, "density_kg_m3": 100, "processing_pct": 10, "mean_temperature_c": 50,
}  # fmt: skip
# The tank's mean temperature is never known better than the thermometer reads, so 0 means "as the thermometer".
_DEFAULT_ERRORS = {
    "level_mm": 3.0, "temperature_c": 0.2, "density_kg_m3": 0.5, "processing_pct": 0.05, "mean_temperature_c": 0.0,
}  # fmt: skip

_KEYS = ("method", "method_version", "rounding", "product_group", "grade", "tank", "gaugings", "ballast", "errors")


@dataclass(frozen=True, eq=False)
class Setup:
    """`errors` and `errors_in_tank` follow `LARGEST_ERRORS`: for a density from a sample, and one taken in the tank."""

    method: Method
    rounding: Rounding
    product_group: str
    grade: str | None
    tank: Tank
    errors: tuple[float, ...]
    errors_in_tank: tuple[float, ...]
    ballast: Ballast | None
    partial: bool
    version: str = METHOD_VERSION

    @property
    def shape(self) -> str:
        return self.tank.shape or self.method.shape

    def for_gauging(self, gauging: object) -> "Setup":
        """This setup, or one with the gauging's own `tank`."""
        if not isinstance(gauging, dict) or gauging.get("tank") is None:
            return self
        return replace(self, tank=_usable(self.tank.overridden(gauging["tank"], "tank"), self.partial))


def read_case(value: object, most_gaugings: int, partial: bool = False, fewest: int = 1) -> tuple[Setup, list[Any]]:
    """The setup of a case, and its gaugings still unread."""
    case = Fields(value, "", _KEYS)
    method = METHODS[case.choice("method", METHODS)]
    group = case.choice("product_group", density.GROUPS, method.product_group)
    errors = case.object("errors", (*LARGEST_ERRORS, *PRECISION_KEYS, WATER_BY_VOLUME), {})
    # A portable meter is no better in mazut for being used in a vertical tank.
    meter = GOST8786 if group == GOST8786.product_group else method
    in_tank_defaults = _DEFAULT_ERRORS | {"density_kg_m3": meter.in_tank_density_error_kg_m3}
    crude = group == "crude"
    setup = Setup(
        method=method,
        rounding=ROUNDINGS[case.choice("rounding", ROUNDINGS, "precise")],
        product_group=group,
        grade=case.choice("grade", GRADE_TEMPERATURES_C, None),
        tank=_usable(prepare_tank(case.raw("tank", {}) if partial else case.raw("tank")), partial),
        errors=read_errors(errors, tuple(_DEFAULT_ERRORS.values())),
        errors_in_tank=read_errors(errors, tuple(in_tank_defaults.values())),
        ballast=read_ballast(case, errors, crude and method.counts_salts, crude or method.counts_salts),
        partial=partial,
        version=_version(case),
    )
    return setup, case.array("gaugings", fewest, most_gaugings)


def _version(case: Fields) -> str:
    named = case.raw("method_version", METHOD_VERSION)
    return choice(str(named) if type(named) is int else named, "method_version", METHOD_VERSIONS)


def read_errors(errors: Fields, defaults: tuple[float, ...]) -> tuple[float, ...]:
    limits = zip(LARGEST_ERRORS.items(), (*defaults, 0.0), strict=False)
    return tuple(errors.number(key, 0, largest, default) for (key, largest), default in limits)


def _usable(tank: Tank, partial: bool) -> Tank:
    if tank.table is None and not partial:
        raise missing("tank.table")
    return tank
