"""Tests of what both protocols record: the checks, the air, the people and the means."""

from dataclasses import dataclass

from metrology.verification.conditions.breaches import Breaches, breach_if
from metrology.verification.general import MEANS_ERRORS, General

AIR_RANGE_C = {"rmg108": (-10, 35), "mp0074": (-5, 35)}
FEWEST_PEOPLE = {"rmg108": 3, "mp0074": 2}
CONCRETE_NOMINAL_M3 = (1000, 30_000)
STEEL_NOMINAL_M3 = 400
# A stored finding is read in either language, so it names a quantity by its symbol.
SYMBOLS = {
    "volume_pct": "δV",
    "level_mm": "ΔH",
    "length_mm": "ΔL",
    "temperature_c": "Δt",
    "pressure_pct": "δp",
    "pressure_kpa": "Δp",
    "density_kg_m3": "Δρ",
    "flow_pct": "δQ",
}


@dataclass(frozen=True)
class Record:
    method: str
    general: General


@dataclass(frozen=True)
class AnsweredNo:
    check: str

    def __call__(self, record: Record) -> Breaches:
        return breach_if(record.general.checks.get(self.check) is False)


@dataclass(frozen=True)
class Unanswered:
    check: str

    def __call__(self, record: Record) -> Breaches:
        # РМГ 108 table 2 asks for no inspection at a periodic verification.
        waived = (record.method, self.check) == ("rmg108", "inspection") and not record.general.primary
        return breach_if(self.check not in record.general.checks and not waived)


def concrete_size_outside_scope(record: Record) -> Breaches:
    nominal_m3 = record.general.nominal_m3
    low_m3, high_m3 = CONCRETE_NOMINAL_M3
    return breach_if(nominal_m3 is not None and not low_m3 <= nominal_m3 <= high_m3, nominal_m3=nominal_m3)


def steel_size_differs(record: Record) -> Breaches:
    nominal_m3 = record.general.nominal_m3
    return breach_if(nominal_m3 not in (None, STEEL_NOMINAL_M3), nominal_m3=nominal_m3)


def size_missing(record: Record) -> Breaches:
    return breach_if(record.general.nominal_m3 is None)


def air_outside_range(record: Record) -> Breaches:
    air_c = record.general.air_temperature_c
    low_c, high_c = AIR_RANGE_C[record.method]
    return breach_if(air_c is not None and not low_c <= air_c <= high_c, air_c=air_c, low_c=low_c, high_c=high_c)


def air_missing(record: Record) -> Breaches:
    return breach_if(record.general.air_temperature_c is None)


def gas_over_limit(record: Record) -> Breaches:
    gas = record.general.gas_mg_m3
    limit = record.general.gas_limit_mg_m3
    return breach_if(gas is not None and gas > limit, gas_mg_m3=gas, limit_mg_m3=limit)


def gas_missing(record: Record) -> Breaches:
    return breach_if(record.general.gas_mg_m3 is None)


def few_people(record: Record) -> Breaches:
    fewest = FEWEST_PEOPLE[record.method]
    return breach_if(record.general.people < fewest, count=record.general.people, fewest=fewest)


def means_unnamed(record: Record) -> Breaches:
    return breach_if(not record.general.means_named)


def means_expired(record: Record) -> Breaches:
    return breach_if(record.general.means_verified is False)


def means_verification_missing(record: Record) -> Breaches:
    return breach_if(record.general.means_verified is None)


def means_too_coarse(record: Record) -> Breaches:
    for key, error in record.general.means_errors.items():
        limit = MEANS_ERRORS[record.method][key]
        yield from breach_if(error > limit, symbol=SYMBOLS[key], error=error, limit=limit)


def means_errors_missing(record: Record) -> Breaches:
    symbols = [SYMBOLS[key] for key in MEANS_ERRORS[record.method] if key not in record.general.means_errors]
    return breach_if(symbols, symbols=symbols)
