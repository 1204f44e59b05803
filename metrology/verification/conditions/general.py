"""Conditions on what both protocols record: the checks, the air, the people and the means."""

from dataclasses import dataclass

from metrology.messages import N_
from metrology.verification.conditions.condition import Breaches, Condition, Effect, breach_if
from metrology.verification.general import General
from metrology.verification.standards import Standard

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
    standard: Standard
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
        waived = self.check in record.standard.checks_waived_if_periodic and not record.general.primary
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
    low_c, high_c = record.standard.air_range_c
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
    fewest = record.standard.fewest_people
    return breach_if(record.general.people < fewest, count=record.general.people, fewest=fewest)


def means_unnamed(record: Record) -> Breaches:
    return breach_if(not record.general.means_named)


def means_expired(record: Record) -> Breaches:
    return breach_if(record.general.means_verified is False)


def means_verification_missing(record: Record) -> Breaches:
    return breach_if(record.general.means_verified is None)


def means_too_coarse(record: Record) -> Breaches:
    for key, error in record.general.means_errors.items():
        limit = record.standard.means_errors[key]
        yield from breach_if(error > limit, symbol=SYMBOLS[key], error=error, limit=limit)


def means_errors_missing(record: Record) -> Breaches:
    symbols = [SYMBOLS[key] for key in record.standard.means_errors if key not in record.general.means_errors]
    return breach_if(symbols, symbols=symbols)


# fmt: off
ON_RECORD: tuple[Condition[Record], ...] = (
    Condition(
        "capacity_outside_scope", concrete_size_outside_scope, Effect.PRINTED,
        N_("The tank's nominal capacity is %(nominal_m3)s m³; РМГ 108 covers 1000 to 30 000 m³ (section 1)."),
        {"rmg108": "1, Ж.3"},
    ),
    Condition(
        "capacity_not_recorded", size_missing, Effect.PRINTED,
        N_("The tank's nominal capacity is not recorded (%(clause)s)."),
        {"rmg108": "1", "mp0074": "1"},
    ),
    Condition(
        "method_extended", steel_size_differs, Effect.NOTE,
        N_(
            "МП 0074 is written for one РВС-400 (section 1). Its formulas are applied here to a tank of "
            "%(nominal_m3)s m³."
        ),
        {"mp0074": "1"},
    ),
    Condition(
        "inspection_failed", AnsweredNo("inspection"), Effect.STOPS,
        N_("The inspection found residue or foreign objects (РМГ 108 10.1)."),
        {"rmg108": "10.1"},
    ),
    Condition(
        "inspection_failed", AnsweredNo("inspection"), Effect.STOPS,
        N_("The inspection found defects that were not removed (МП 0074 8.2)."),
        {"mp0074": "8.2"},
    ),
    Condition(
        "inspection_not_recorded", Unanswered("inspection"), Effect.PRINTED,
        N_("The result of the inspection is not recorded, and it does not count as passed (%(clause)s)."),
        {"rmg108": "9.2, 10.1", "mp0074": "3.1, 8"},
    ),
    Condition(
        "system_leaks", AnsweredNo("leak_free"), Effect.STOPS,
        N_("The measuring system leaked (РМГ 108 10.5)."),
        {"rmg108": "10.5"},
    ),
    Condition(
        "leak_test_not_recorded", Unanswered("leak_free"), Effect.PRINTED,
        N_("The result of the leak test is not recorded, and it does not count as passed (%(clause)s)."),
        {"rmg108": "9.2, 10.5"},
    ),
    Condition(
        "precipitation", AnsweredNo("dry_weather"), Effect.NEEDS_CONCLUSION,
        N_("There was rain or snow (РМГ 108 8.1.3)."),
        {"rmg108": "8.1.3"},
    ),
    Condition(
        "weather_not_recorded", Unanswered("dry_weather"), Effect.PRINTED,
        N_("It is not recorded whether there was rain or snow (%(clause)s)."),
        {"rmg108": "8.1.3"},
    ),
    Condition(
        "air_in_system", AnsweredNo("air_free"), Effect.NEEDS_CONCLUSION,
        N_("Air could enter the measuring system (РМГ 108 8.1.8)."),
        {"rmg108": "8.1.8"},
    ),
    Condition(
        "air_in_system_not_recorded", Unanswered("air_free"), Effect.PRINTED,
        N_("It is not recorded whether air could enter the measuring system (%(clause)s)."),
        {"rmg108": "8.1.8"},
    ),
    Condition(
        "filling_interrupted", AnsweredNo("continuous"), Effect.NEEDS_CONCLUSION,
        N_("The filling had a long break (РМГ 108 8.1.9)."),
        {"rmg108": "8.1.9"},
    ),
    Condition(
        "continuity_not_recorded", Unanswered("continuous"), Effect.PRINTED,
        N_("It is not recorded whether the filling had a long break (%(clause)s)."),
        {"rmg108": "8.1.9"},
    ),
    Condition(
        "tank_not_emptied", AnsweredNo("emptied"), Effect.NEEDS_CONCLUSION,
        N_("The tank was not emptied as far as required (РМГ 108 8.1.11)."),
        {"rmg108": "8.1.11"},
    ),
    Condition(
        "emptying_not_recorded", Unanswered("emptied"), Effect.PRINTED,
        N_("It is not recorded whether the tank was emptied (%(clause)s)."),
        {"rmg108": "8.1.11"},
    ),
    Condition(
        "tank_not_cleaned", AnsweredNo("cleaned"), Effect.NEEDS_CONCLUSION,
        N_("The tank was not cleaned and ventilated (МП 0074 4.3)."),
        {"mp0074": "4.3"},
    ),
    Condition(
        "cleaning_not_recorded", Unanswered("cleaned"), Effect.PRINTED,
        N_("It is not recorded whether the tank was cleaned and ventilated (%(clause)s)."),
        {"mp0074": "4.3, 9.1.2"},
    ),
    Condition(
        "air_temperature", air_outside_range, Effect.NEEDS_CONCLUSION,
        N_("The air was at %(air_c)s °C; %(clause)s allows %(low_c)s to %(high_c)s °C."),
        {"rmg108": "8.1.1", "mp0074": "4.1"},
    ),
    Condition(
        "air_temperature_not_recorded", air_missing, Effect.PRINTED,
        N_("The air's temperature is not recorded (%(clause)s)."),
        {"rmg108": "8.1.1", "mp0074": "4.1, 9.1.2"},
    ),
    Condition(
        "gas_over_limit", gas_over_limit, Effect.PRINTED,
        N_("The air held %(gas_mg_m3)s mg/m³ of gas; the limit is %(limit_mg_m3)s mg/m³ (%(clause)s)."),
        {"rmg108": "7.8", "mp0074": "4.5, 7.3"},
    ),
    Condition(
        "gas_not_recorded", gas_missing, Effect.PRINTED,
        N_("The gas in the air is not recorded (%(clause)s)."),
        {"rmg108": "7.8", "mp0074": "4.5, 9.1.2"},
    ),
    Condition(
        "few_people", few_people, Effect.PRINTED,
        N_("People named, with the verifier: %(count)s. %(clause)s asks for at least %(fewest)s."),
        {"rmg108": "7.2", "mp0074": "5.1"},
    ),
    Condition(
        "means_not_named", means_unnamed, Effect.PRINTED,
        N_("The means of verification are not named (%(clause)s)."),
        {"rmg108": "5.2.1", "mp0074": "6"},
    ),
    Condition(
        "means_not_verified", means_expired, Effect.PRINTED,
        N_("The verification of the means had run out by the day of this one (%(clause)s)."),
        {"rmg108": "5.2.2", "mp0074": "6"},
    ),
    Condition(
        "means_verification_not_recorded", means_verification_missing, Effect.PRINTED,
        N_("It is not recorded until when the means are verified (%(clause)s)."),
        {"rmg108": "5.2.2", "mp0074": "6"},
    ),
    Condition(
        "means_too_coarse", means_too_coarse, Effect.PRINTED,
        N_("The means have an error %(symbol)s of ±%(error)s; %(clause)s allows ±%(limit)s."),
        {"rmg108": "5.1.1", "mp0074": "6"},
    ),
    Condition(
        "means_errors_not_recorded", means_errors_missing, Effect.PRINTED,
        N_("These errors of the means are not recorded: %(symbols)s (%(clause)s)."),
        {"rmg108": "5.1.1", "mp0074": "6"},
    ),
)
# fmt: on


def checklist(standard: Standard) -> dict[str, tuple[str, str]]:
    """For each check of the method, the code and the message of the finding that a no gives."""
    return {
        condition.test.check: (condition.code, condition.message)
        for condition in ON_RECORD
        if isinstance(condition.test, AnsweredNo) and standard.name in condition.clauses
    }
