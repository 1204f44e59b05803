"""What the protocols of all methods record besides measurements: the tank, the people, the means and the checks."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from metrology import METHOD_VERSION, METHOD_VERSIONS
from metrology.reading import Fields
from metrology.verification.standards import Standard

FIRST_VERSION = "1"
KINDS = ("primary", "periodic")
COLDEST_C = -60.0
HOTTEST_C = 100.0
# The usual limit for the vapours of oil and its products. Both methods leave it to ГОСТ 12.1.005.
GAS_LIMIT_MG_M3 = 300.0

SHARED_KEYS = ("method_version", "general", "means_errors", "gas_limit_mg_m3")
GENERAL_KEYS = ("nominal_m3", "gas_mg_m3", "people", "means_named", "means_verified")

Checklist = Mapping[str, tuple[str, str]]


@dataclass(frozen=True)
class General:
    """None stands for what was not recorded. `checks` and `means_errors` hold only what was."""

    primary: bool = True
    nominal_m3: float | None = None
    gas_mg_m3: float | None = None
    gas_limit_mg_m3: float = GAS_LIMIT_MG_M3
    air_temperature_c: float | None = None
    people: int = 0
    means_named: bool = False
    means_verified: bool | None = None
    means_errors: Mapping[str, float] = field(default_factory=dict)
    checks: Mapping[str, bool] = field(default_factory=dict)


def read_version(protocol: Fields) -> str:
    version: str = protocol.choice("method_version", METHOD_VERSIONS, default=METHOD_VERSION)
    return version


def read_general(
    protocol: Fields,
    standard: Standard,
    check_names: Collection[str],
    *,
    primary: bool,
    air_temperature_c: float | None,
) -> General:
    general = protocol.object("general", GENERAL_KEYS, default={})
    errors = protocol.object("means_errors", standard.means_errors, default={})
    checks = protocol.object("checks", check_names, default={})
    return General(
        primary=primary,
        nominal_m3=general.number("nominal_m3", 1, 1e6, default=None),
        gas_mg_m3=general.number("gas_mg_m3", 0, 1e5, default=None),
        gas_limit_mg_m3=protocol.number("gas_limit_mg_m3", 0.001, 1e4, GAS_LIMIT_MG_M3),
        air_temperature_c=air_temperature_c,
        people=int(general.number("people", 0, 10_000, 0)),
        means_named=general.flag("means_named"),
        means_verified=general.flag("means_verified") if "means_verified" in general else None,
        means_errors={key: errors.number(key, 0.0001, 1000) for key in standard.means_errors if key in errors},
        checks={name: checks.flag(name) for name in check_names if name in checks},
    )


def failed_checks(protocol: Fields, checklist: Checklist) -> tuple[str, ...]:
    """The names under `checks` that the verifier answered with false. An absent one was not recorded."""
    checks = protocol.object("checks", checklist, default={})
    return tuple(name for name in checklist if not checks.flag(name, default=True))
