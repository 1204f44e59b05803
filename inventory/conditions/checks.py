"""The test of each condition. One that fails yields the values for its message, once for each thing at fault."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Any

from calibration.instruments import accuracy
from calibration.instruments.dates import last_valid_day
from calibration.instruments.models import ERROR_FIELDS, Instrument
from calibration.tables.warnings import standard_errors_pct
from common.numbers import exact
from inventory.conditions.facts import GaugingFacts, Measurement, MovementFacts, Settling, numbers_in
from labs.models import Sample

Faults = Iterator[dict[str, Any]]

SETTLING = timedelta(hours=2)
AIR_C = (-40, 50)
MAZUT_METER_KG_M3 = (900, 990)
PRESSURE_KPA = (Decimal("97.3"), Decimal("105.3"))
HUMIDITY_PCT = (30, 80)
# A finding is stored once for both languages.
_UNITS = {"level_error_mm": "мм", "temperature_error_c": "°C", "density_error_kg_m3": "кг/м³"}


def _when(is_broken: object, **values: Any) -> Faults:
    if is_broken:
        yield values


def _named(instrument: Instrument, **values: Any) -> dict[str, Any]:
    return {"instrument": str(instrument), "instrument_id": instrument.pk, **values}


def product_outside_scope(facts: MovementFacts) -> Faults:
    """The calculation reports any other product group by itself."""
    return _when(facts.product.group == "fuel_oil" and not facts.product.is_mazut, standard=facts.method.title)


def capacity_outside_scope(facts: MovementFacts) -> Faults:
    low, high = facts.method.capacity_m3
    return _when(not low <= facts.tank.nominal_m3 <= high, capacity_m3=facts.tank.nominal_m3, low=low, high=high)


def table_expired(facts: GaugingFacts) -> Faults:
    until = facts.table.verified_until if facts.table else None
    if until and facts.day > until:
        yield {"day": f"{until:%d.%m.%Y}"}


def tank_repaired(facts: GaugingFacts) -> Faults:
    return _when(facts.tank_lapse == "repair")


def tank_failed(facts: GaugingFacts) -> Faults:
    return _when(facts.tank_lapse == "failure")


def table_lacks_roof(facts: GaugingFacts) -> Faults:
    return _when(facts.table_lacks_roof)


def table_contradicts_protocol(facts: GaugingFacts) -> Faults:
    return _when(facts.table_contradicts_protocol)


def table_error_outside_standard(facts: MovementFacts) -> Faults:
    """A table by the geometric method states its error by level, and the standard takes it as stated."""
    table = facts.gaugings[0].table if facts.gaugings else None
    least, greatest, _clause = standard_errors_pct(facts.tank)
    if table and table.error_pct and not table.error_by_level and not least <= table.error_pct <= greatest:
        yield {"error_pct": float(table.error_pct), "low": float(least), "high": float(greatest)}


def level_instrument_not_named(facts: GaugingFacts) -> Faults:
    return _when(not facts.level_instruments)


def thermometer_not_named(facts: GaugingFacts) -> Faults:
    return _when("temperature_c" in facts.readings and not facts.thermometers)


def density_instrument_not_named(facts: GaugingFacts) -> Faults:
    return _when(facts.density and not facts.density_instruments)


def instrument_unverified(facts: GaugingFacts) -> Faults:
    return (_named(each.instrument) for each in facts.verified if not each.verification)


def instrument_failed_later(facts: GaugingFacts) -> Faults:
    for each in facts.verified:
        if each.verification and each.next_failure:
            yield _named(each.instrument, day=f"{each.next_failure.day:%d.%m.%Y}")


def verified_over_a_year_ago(facts: GaugingFacts) -> Faults:
    for each in facts.verified:
        # Older certificates run to the anniversary itself.
        if each.verification and (each.day - last_valid_day(each.verification.day, 12)).days > 1:
            yield _named(each.instrument, day=f"{each.verification.day:%d.%m.%Y}")


def _error_limit(facts: GaugingFacts, measured: Measurement) -> Decimal:
    if measured.instrument.kind == Instrument.Kind.ROD:
        return exact(facts.method.rod_error_mm)
    if (measured.error_field, facts.density_by) == ("density_error_kg_m3", "in_tank"):
        return exact(facts.method.in_tank_density_error_kg_m3)
    return accuracy.LIMITS[measured.error_field][0]


def instrument_too_coarse(facts: GaugingFacts) -> Faults:
    for each in facts.measurements:
        error = getattr(each.instrument, each.error_field)
        limit = _error_limit(facts, each)
        if error and error > limit:
            yield _named(each.instrument, error=float(error), limit=float(limit), unit=_UNITS[each.error_field])


def _of_own_quantity(facts: GaugingFacts) -> list[Measurement]:
    """The register holds the range of the one quantity that an instrument exists for."""
    return [each for each in facts.measurements if each.error_field == ERROR_FIELDS[each.instrument.kind][0]]


def reading_outside_range(facts: GaugingFacts) -> Faults:
    for each in _of_own_quantity(facts):
        low = each.instrument.range_from
        high = each.instrument.range_to
        outside = [
            value for value in each.values if (low is not None and value < low) or (high is not None and value > high)
        ]
        if outside:
            yield _named(each.instrument, value=outside[0], unit=_UNITS[each.error_field])


def instrument_not_described(facts: GaugingFacts) -> Faults:
    for each in _of_own_quantity(facts):
        if each.instrument.range_to is None or getattr(each.instrument, each.error_field) is None:
            yield _named(each.instrument)


def gauge_setting_not_applied(facts: GaugingFacts) -> Faults:
    if facts.unapplied_gauge:
        yield _named(facts.unapplied_gauge)


def instrument_removed(facts: GaugingFacts) -> Faults:
    return map(_named, facts.removed_instruments)


def water_removed(facts: GaugingFacts) -> Faults:
    return _when("water_mm" in facts.removed_readings)


def base_height_removed(facts: GaugingFacts) -> Faults:
    return _when("base_height_mm" in facts.removed_readings)


def air_temperature_removed(facts: GaugingFacts) -> Faults:
    return _when("air_temperature_c" in facts.removed_readings)


def dipped_on_doubtful_base_height(facts: GaugingFacts) -> Faults:
    return _when(facts.ullage_only and facts.level_by == "dip")


def base_height_not_checked(facts: GaugingFacts) -> Faults:
    return _when(facts.level_by == "dip" and "base_height_mm" not in facts.readings)


def base_height_read_once(facts: GaugingFacts) -> Faults:
    return _when(0 < len(numbers_in(facts.readings.get("base_height_mm"))) < facts.method.base_height_readings)


def water_not_measured(facts: GaugingFacts) -> Faults:
    return _when("water_mm" not in facts.readings)


def water_measured_at_one_end(facts: MovementFacts) -> Faults:
    waters_mm = [numbers_in(each.readings.get("water_mm")) for each in facts.gaugings]
    return _when([] in waters_mm and any(map(any, waters_mm)))


def air_temperature_not_recorded(facts: GaugingFacts) -> Faults:
    return _when("air_temperature_c" not in facts.readings)


def air_temperature_out_of_range(facts: GaugingFacts) -> Faults:
    air_c = facts.readings.get("air_temperature_c")
    return _when(air_c is not None and not AIR_C[0] <= air_c <= AIR_C[1], air_c=air_c)


def density_outside_meter_range(facts: GaugingFacts) -> Faults:
    if facts.density and facts.density_by in ("meter", "in_tank"):
        low, high = MAZUT_METER_KG_M3
        if outside := [value for value in numbers_in(facts.density["kg_m3"]) if not low <= value <= high]:
            yield {"density_kg_m3": outside[0]}


def laboratory_conditions_not_recorded(facts: GaugingFacts) -> Faults:
    """A sample's density that the operator typed comes with none."""
    passport = facts.passport
    is_recorded = passport and passport.pressure_kpa is not None and passport.humidity_pct is not None
    return _when(facts.density and facts.density_by != "in_tank" and not is_recorded)


def pressure_out_of_range(facts: GaugingFacts) -> Faults:
    kpa = facts.passport.pressure_kpa if facts.passport else None
    if kpa is not None and not PRESSURE_KPA[0] <= kpa <= PRESSURE_KPA[1]:
        yield {"pressure_kpa": float(kpa)}


def humidity_out_of_range(facts: GaugingFacts) -> Faults:
    pct = facts.passport.humidity_pct if facts.passport else None
    if pct is not None and not HUMIDITY_PCT[0] <= pct <= HUMIDITY_PCT[1]:
        yield {"humidity_pct": float(pct)}


def _minutes(span: timedelta) -> int:
    return span // timedelta(minutes=1)


def _may_be_short(settling: Settling | None) -> bool:
    return bool(settling and settling.least < SETTLING <= settling.most)


def settled_too_briefly(facts: GaugingFacts) -> Faults:
    if (settling := facts.settling) and settling.is_exact and settling.most < SETTLING:
        yield {"minutes": _minutes(settling.most)}


def filled_too_recently(facts: GaugingFacts) -> Faults:
    """Whenever pumping stopped, it was less than two hours before."""
    if (settling := facts.settling) and not settling.is_exact and settling.most < SETTLING:
        yield {"minutes": _minutes(settling.most)}


def settling_not_recorded(facts: GaugingFacts) -> Faults:
    return _when(_may_be_short(facts.settling))


def sampled_too_soon(facts: MovementFacts) -> Faults:
    if (settling := facts.sample_settling) and timedelta() <= settling.most < SETTLING:
        yield {"minutes": _minutes(settling.most)}


def sampled_before_pumping_stopped(facts: MovementFacts) -> Faults:
    return _when(facts.sample_settling and facts.sample_settling.most < timedelta())


def sample_settling_not_recorded(facts: MovementFacts) -> Faults:
    """Where a gauging lacks the same time, saying so once is enough."""
    return _when(
        _may_be_short(facts.sample_settling) and not any(_may_be_short(each.settling) for each in facts.gaugings)
    )


def sampled_after_refilling(facts: MovementFacts) -> Faults:
    return _when(facts.sampled_after_refilling)


def sample_not_composite(facts: MovementFacts) -> Faults:
    samples = [facts.sample, *(each.passport.sample for each in facts.gaugings if each.passport)]
    return ({"number": each.number} for each in dict.fromkeys(samples) if each and each.kind != Sample.Kind.COMPOSITE)
