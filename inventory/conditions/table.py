"""Every condition of an act, in one table. docs/conditions.md is made from it."""

from collections.abc import Callable
from dataclasses import dataclass

from inventory.conditions import checks
from inventory.conditions.facts import GaugingFacts, MovementFacts
from metrology.messages import N_
from metrology.methods import GOST8786, RMG86, Method

BLOCKS, NEEDS_REASON, NOTE = "blocks", "needs_reason", "note"
# In place of a clause: the condition holds under this method, but is our own.
OURS = "—"


@dataclass(frozen=True)
class Condition:
    """A condition applies under a method when it has a clause there.

    With no test, the calculation or the laboratory makes the finding and words it; `message` then only describes it.
    """

    code: str
    rmg86: str
    gost8786: str
    effect: str
    message: str
    of_gauging: Callable[[GaugingFacts], checks.Faults] | None = None
    of_movement: Callable[[MovementFacts], checks.Faults] | None = None
    # For a fact that was left out: its name in the act's list of such facts.
    omission: str = ""

    def clause_in(self, method: Method) -> str:
        """Empty if the condition does not apply. A method with no column here lists its own in `conditions`."""
        columns = {RMG86.name: self.rmg86, GOST8786.name: self.gost8786}
        ours = OURS if self.rmg86 == self.gost8786 == OURS else ""
        return columns.get(method.name, method.conditions.get(self.code, ours))

    def citation(self, method: Method) -> str:
        clause = self.clause_in(method)
        return "" if clause in ("", OURS) else f"{method.title} {clause}"


# fmt: off
CONDITIONS = (
    # Scope
    Condition("outside_standard_scope", "1.1, 1.2", "1", NOTE,
              "The standard does not cover the product group or the tank's shape."),
    Condition("outside_standard_scope", "", "1", NOTE,
              N_("The product has no mazut grade, so %(standard)s does not cover it and is used by analogy."),
              of_movement=checks.product_outside_scope),
    Condition("capacity_outside_scope", "1.1", "1", NOTE,
              N_("The tank's nominal capacity, %(capacity_m3)s m³, is outside the standard's %(low)s to %(high)s m³."),
              of_movement=checks.capacity_outside_scope),

    # The tank and its table
    Condition("table_out_of_verification", "6.1, 14.3", "5.3", BLOCKS,
              N_("The tank's verification ran out on %(day)s, before this gauging."), checks.table_expired),
    Condition("table_out_of_verification", "6.1, 14.3", "5.3", BLOCKS,
              N_("On the day of the gauging the tank was awaiting verification after a repair."), checks.tank_repaired),
    Condition("table_out_of_verification", "6.1, 14.3", "5.3", BLOCKS,
              N_("On the day of the gauging the tank had failed its verification."), checks.tank_failed),
    Condition("table_lacks_roof", "11.1.2.2", "", BLOCKS,
              N_("The calibration table does not deduct the pontoon or the floating roof. It must be corrected."),
              checks.table_lacks_roof),
    Condition("table_contradicts_protocol", "6.1", "5.1.1", NEEDS_REASON,
              N_("The calibration table was approved with an error or dates that its protocol rules out."),
              checks.table_contradicts_protocol),
    Condition("table_error_outside_standard", "6.1, 9.1.1", "5.1.1", NOTE,
              N_("The table's error, %(error_pct)s %%, is outside the standard's %(low)s to %(high)s %%."),
              of_movement=checks.table_error_outside_standard),
    Condition("level_below_origin", OURS, OURS, BLOCKS, "The level is below the table's origin."),
    Condition("level_in_dead_cavity", OURS, OURS, BLOCKS, "The level is in the dead cavity."),
    Condition("roof_not_afloat", "11.1.2.2", OURS, BLOCKS, "The roof or pontoon neither rests nor floats."),

    # Instruments
    Condition("level_instrument_not_named", "6.2.1, 6.7.1", "5.1.2", NOTE,
              N_("No instrument is named for the level."), checks.level_instrument_not_named,
              omission=N_("the instrument for the level")),
    Condition("thermometer_not_named", "6.2.3, 6.7.2", "5.1.3", NOTE,
              N_("No thermometer is named."), checks.thermometer_not_named, omission=N_("the thermometer")),
    Condition("density_instrument_not_named", "6.6", "5.1.5", NOTE,
              N_("No instrument is named for the density."), checks.density_instrument_not_named,
              omission=N_("the instrument for the density")),
    Condition("instrument_out_of_verification", "6.10", "5.3", BLOCKS,
              N_("%(instrument)s had no valid verification on the day of the gauging."), checks.instrument_unverified),
    Condition("instrument_out_of_verification", "6.10", "5.3", NEEDS_REASON,
              N_("%(instrument)s failed its next verification, on %(day)s."), checks.instrument_failed_later),
    Condition("verified_over_a_year_ago", "14.2", "", NOTE,
              N_("%(instrument)s was last verified on %(day)s, more than a year before."),
              checks.verified_over_a_year_ago),
    Condition("instrument_too_coarse", "6.2–6.8", "5.1.2–5.1.5", NOTE,
              N_("%(instrument)s has an error of ±%(error)s %(unit)s, where ±%(limit)s is allowed."),
              checks.instrument_too_coarse),
    Condition("reading_outside_range", "6.7, 6.8", "5.1.2–5.1.5", NOTE,
              N_("The reading %(value)s %(unit)s is outside the range of %(instrument)s."),
              checks.reading_outside_range),
    Condition("instrument_not_described", "6.2–6.8", "5.1.2–5.1.5", NOTE,
              N_("The register lacks the error or the range of %(instrument)s."), checks.instrument_not_described),
    Condition("gauge_setting_not_applied", OURS, "5.1.2, 6.5", BLOCKS,
              N_("The level lacks the zero or the correction of %(instrument)s. Correct the gauging to add it."),
              checks.gauge_setting_not_applied),

    # What a correction took out
    Condition("instrument_removed", OURS, OURS, NEEDS_REASON,
              N_("%(instrument)s was named at first, and was then removed."), checks.instrument_removed),
    Condition("reading_removed", OURS, OURS, NEEDS_REASON,
              N_("The free water was entered at first, and was then removed."), checks.water_removed),
    Condition("reading_removed", OURS, OURS, NEEDS_REASON,
              N_("The base height was entered at first, and was then removed."), checks.base_height_removed),
    Condition("reading_removed", "", OURS, NEEDS_REASON,
              N_("The air temperature was entered at first, and was then removed."), checks.air_temperature_removed),

    # The gauging
    Condition("base_height_not_checked", "11.1.1.2", "8.1.1, 8.2.2", NOTE,
              N_("The base height was not checked before the dip."), checks.base_height_not_checked,
              omission=N_("the check of the base height")),
    Condition("base_height_read_once", "", "8.1.3", NOTE,
              N_("The base height was read once, where two readings are required."), checks.base_height_read_once),
    Condition("base_height_drift", "11.1.1.2, 11.1.1.3", "8.1.5, 8.2.3", BLOCKS,
              "The base height is more than 0.1 % off. A level that was not dipped gets only a note."),
    Condition("dip_not_allowed", "11.1.1.3", "8.2.3", BLOCKS,
              N_("The level was dipped while the tank was on ullage gauging because of its base height."),
              checks.dipped_on_doubtful_base_height),
    Condition("water_not_measured", "11.1.1.5", "", NOTE,
              N_("The free water was not measured, and counts as none."), checks.water_not_measured,
              omission=N_("the free water")),
    Condition("water_measured_at_one_end", "11.1.1.5", "6.3", NEEDS_REASON,
              N_("One gauging found free water and the other did not measure it, so that water counts as oil."),
              of_movement=checks.water_measured_at_one_end),
    Condition("water_across_table_step", "11.1.2.1", OURS, NEEDS_REASON,
              "Only one gauging has water, and the table's volume at the dip point is over 0.05 % of the mass."),
    Condition("single_spot", "11.1.4", "8.3.1.2", NOTE,
              "The temperature or the density is of the upper or the lower spot alone."),
    Condition("temperature_out_of_range", OURS, "6.1.2", NEEDS_REASON,
              "The mazut is outside the temperatures of its grade."),
    Condition("air_temperature_not_recorded", "", "6.1.1", NOTE,
              N_("The air temperature is not recorded."), checks.air_temperature_not_recorded,
              omission=N_("the air temperature")),
    Condition("air_temperature_out_of_range", "", "6.1.1", NOTE,
              N_("The air was at %(air_c)s °C, outside −40 to +50 °C."), checks.air_temperature_out_of_range),
    Condition("density_outside_meter_range", "", "5.1.5", NOTE,
              N_("The density, %(density_kg_m3)s kg/m³, is outside the 900 to 990 kg/m³ of a meter for mazut."),
              checks.density_outside_meter_range),

    # Settling
    Condition("short_settling", "10", "6.3, 7.2", NOTE,
              N_("The product settled for %(minutes)s min before the gauging, less than two hours."),
              checks.settled_too_briefly),
    Condition("short_settling", "10", "6.3, 7.2", NOTE,
              N_("The product settled for at most %(minutes)s min before the gauging, less than two hours."),
              checks.filled_too_recently),
    Condition("settling_not_recorded", "10", "6.3, 7.2", NOTE,
              N_("The time that filling stopped is not recorded, so two hours of settling are not shown."),
              checks.settling_not_recorded, omission=N_("the settling time")),
    Condition("sample_not_settled", "10", "6.3, 7.2", NOTE,
              N_("The sample was taken after no more than %(minutes)s min of settling, less than two hours."),
              of_movement=checks.sampled_too_soon),
    Condition("sample_not_settled", "5.5, 10", "6.3, 7.2", NOTE,
              N_("The sample was taken before filling stopped."), of_movement=checks.sampled_before_pumping_stopped),
    Condition("settling_not_recorded", "10", "6.3, 7.2", NOTE,
              N_("The time that filling stopped is not recorded, so the sample may not have settled for two hours."),
              of_movement=checks.sample_settling_not_recorded, omission=N_("the settling time before the sample")),

    # The sample and the laboratory
    Condition("sampled_after_refilling", "5.5", "10.2", NOTE,
              N_("The sample was taken after the tank's next filling began."),
              of_movement=checks.sampled_after_refilling),
    Condition("sample_not_composite", "5.5, 11.1.3", "8.4.1, 10.2", NOTE,
              N_("Sample № %(number)s is not a composite sample."), of_movement=checks.sample_not_composite),
    Condition("laboratory_conditions_not_recorded", "", "6.1.3", NOTE,
              N_("No passport records the laboratory's pressure and humidity for this density."),
              checks.laboratory_conditions_not_recorded, omission=N_("the laboratory's pressure and humidity")),
    Condition("laboratory_conditions_out_of_range", "", "6.1.3", NOTE,
              N_("The laboratory's pressure was %(pressure_kpa)s kPa, outside 97.3 to 105.3 kPa."),
              checks.pressure_out_of_range),
    Condition("laboratory_conditions_out_of_range", "", "6.1.3", NOTE,
              N_("The laboratory's humidity was %(humidity_pct)s %%, outside 30 to 80 %%."),
              checks.humidity_out_of_range),
    Condition("quality_outside_limits", "9.1.2", "6.2", NEEDS_REASON, "A result is outside its quality limit."),
    Condition("quality_not_judged", "9.1.2", "6.2", NOTE, "A part of the ballast has no quality limit."),

    # The result
    Condition("no_movement", OURS, OURS, BLOCKS, "The two masses are equal."),
    Condition("level_ratio", "9.1.1", "", NEEDS_REASON, "The two levels are too close."),
    Condition("error_over_limit", "4", "4.1.1", NEEDS_REASON, "The gross or the net error is over its limit."),
    Condition("rounding_too_coarse", "6.2.4", OURS, NOTE, "Whole tonnes may cost more than 0.05 % of the mass."),
)
# fmt: on
