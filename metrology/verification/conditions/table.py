"""Every condition of РМГ 108 and МП 0074 that a protocol is held to. docs/verification.md lists the same rows.

A stored finding is translated by its message, so a message that was released keeps its wording.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from metrology.messages import N_, Finding
from metrology.verification.conditions import general, geometric, readings, volumetric
from metrology.verification.conditions.breaches import Breaches

STANDARDS = {"rmg108": "РМГ 108", "mp0074": "МП 0074"}


class Effect(StrEnum):
    """What a finding does to a protocol. All four are printed in it."""

    STOPS = "stops"
    NEEDS_CONCLUSION = "needs conclusion"
    PRINTED = "printed"
    # Only tells how the table was computed.
    NOTE = "note"


@dataclass(frozen=True)
class Condition:
    """`rmg108` and `mp0074` are its clauses; a method with none lacks it. The message may name `%(clause)s`."""

    code: str
    test: Callable[[Any], Breaches]
    effect: Effect
    message: str
    rmg108: str = ""
    mp0074: str = ""

    def clause(self, method: str) -> str:
        return self.rmg108 if method == "rmg108" else self.mp0074


# Grouped by the facts that their tests take.
# fmt: off
_BY_FACTS: dict[type, tuple[Condition, ...]] = {
    general.Record: (
        Condition(
            "capacity_outside_scope", general.concrete_size_outside_scope, Effect.PRINTED,
            N_("The tank's nominal capacity is %(nominal_m3)s m³; РМГ 108 covers 1000 to 30 000 m³ (section 1)."),
            rmg108="1, Ж.3",
        ),
        Condition(
            "capacity_not_recorded", general.size_missing, Effect.PRINTED,
            N_("The tank's nominal capacity is not recorded (%(clause)s)."),
            rmg108="1", mp0074="1",
        ),
        Condition(
            "method_extended", general.steel_size_differs, Effect.NOTE,
            N_(
                "МП 0074 is written for one РВС-400 (section 1). Its formulas are applied here to a tank of "
                "%(nominal_m3)s m³."
            ),
            mp0074="1",
        ),
        Condition(
            "inspection_failed", general.AnsweredNo("inspection"), Effect.STOPS,
            N_("The inspection found residue or foreign objects (РМГ 108 10.1)."),
            rmg108="10.1",
        ),
        Condition(
            "inspection_failed", general.AnsweredNo("inspection"), Effect.STOPS,
            N_("The inspection found defects that were not removed (МП 0074 8.2)."),
            mp0074="8.2",
        ),
        Condition(
            "inspection_not_recorded", general.Unanswered("inspection"), Effect.PRINTED,
            N_("The result of the inspection is not recorded, and it does not count as passed (%(clause)s)."),
            rmg108="9.2, 10.1", mp0074="3.1, 8",
        ),
        Condition(
            "system_leaks", general.AnsweredNo("leak_free"), Effect.STOPS,
            N_("The measuring system leaked (РМГ 108 10.5)."),
            rmg108="10.5",
        ),
        Condition(
            "leak_test_not_recorded", general.Unanswered("leak_free"), Effect.PRINTED,
            N_("The result of the leak test is not recorded, and it does not count as passed (%(clause)s)."),
            rmg108="9.2, 10.5",
        ),
        Condition(
            "precipitation", general.AnsweredNo("dry_weather"), Effect.NEEDS_CONCLUSION,
            N_("There was rain or snow (РМГ 108 8.1.3)."),
            rmg108="8.1.3",
        ),
        Condition(
            "weather_not_recorded", general.Unanswered("dry_weather"), Effect.PRINTED,
            N_("It is not recorded whether there was rain or snow (%(clause)s)."),
            rmg108="8.1.3",
        ),
        Condition(
            "air_in_system", general.AnsweredNo("air_free"), Effect.NEEDS_CONCLUSION,
            N_("Air could enter the measuring system (РМГ 108 8.1.8)."),
            rmg108="8.1.8",
        ),
        Condition(
            "air_in_system_not_recorded", general.Unanswered("air_free"), Effect.PRINTED,
            N_("It is not recorded whether air could enter the measuring system (%(clause)s)."),
            rmg108="8.1.8",
        ),
        Condition(
            "filling_interrupted", general.AnsweredNo("continuous"), Effect.NEEDS_CONCLUSION,
            N_("The filling had a long break (РМГ 108 8.1.9)."),
            rmg108="8.1.9",
        ),
        Condition(
            "continuity_not_recorded", general.Unanswered("continuous"), Effect.PRINTED,
            N_("It is not recorded whether the filling had a long break (%(clause)s)."),
            rmg108="8.1.9",
        ),
        Condition(
            "tank_not_emptied", general.AnsweredNo("emptied"), Effect.NEEDS_CONCLUSION,
            N_("The tank was not emptied as far as required (РМГ 108 8.1.11)."),
            rmg108="8.1.11",
        ),
        Condition(
            "emptying_not_recorded", general.Unanswered("emptied"), Effect.PRINTED,
            N_("It is not recorded whether the tank was emptied (%(clause)s)."),
            rmg108="8.1.11",
        ),
        Condition(
            "tank_not_cleaned", general.AnsweredNo("cleaned"), Effect.NEEDS_CONCLUSION,
            N_("The tank was not cleaned and ventilated (МП 0074 4.3)."),
            mp0074="4.3",
        ),
        Condition(
            "cleaning_not_recorded", general.Unanswered("cleaned"), Effect.PRINTED,
            N_("It is not recorded whether the tank was cleaned and ventilated (%(clause)s)."),
            mp0074="4.3, 9.1.2",
        ),
        Condition(
            "air_temperature", general.air_outside_range, Effect.NEEDS_CONCLUSION,
            N_("The air was at %(air_c)s °C; %(clause)s allows %(low_c)s to %(high_c)s °C."),
            rmg108="8.1.1", mp0074="4.1",
        ),
        Condition(
            "air_temperature_not_recorded", general.air_missing, Effect.PRINTED,
            N_("The air's temperature is not recorded (%(clause)s)."),
            rmg108="8.1.1", mp0074="4.1, 9.1.2",
        ),
        Condition(
            "gas_over_limit", general.gas_over_limit, Effect.PRINTED,
            N_("The air held %(gas_mg_m3)s mg/m³ of gas; the limit is %(limit_mg_m3)s mg/m³ (%(clause)s)."),
            rmg108="7.8", mp0074="4.5, 7.3",
        ),
        Condition(
            "gas_not_recorded", general.gas_missing, Effect.PRINTED,
            N_("The gas in the air is not recorded (%(clause)s)."),
            rmg108="7.8", mp0074="4.5, 9.1.2",
        ),
        Condition(
            "few_people", general.few_people, Effect.PRINTED,
            N_("People named, with the verifier: %(count)s. %(clause)s asks for at least %(fewest)s."),
            rmg108="7.2", mp0074="5.1",
        ),
        Condition(
            "means_not_named", general.means_unnamed, Effect.PRINTED,
            N_("The means of verification are not named (%(clause)s)."),
            rmg108="5.2.1", mp0074="6",
        ),
        Condition(
            "means_not_verified", general.means_expired, Effect.PRINTED,
            N_("The verification of the means had run out by the day of this one (%(clause)s)."),
            rmg108="5.2.2", mp0074="6",
        ),
        Condition(
            "means_verification_not_recorded", general.means_verification_missing, Effect.PRINTED,
            N_("It is not recorded until when the means are verified (%(clause)s)."),
            rmg108="5.2.2", mp0074="6",
        ),
        Condition(
            "means_too_coarse", general.means_too_coarse, Effect.PRINTED,
            N_("The means have an error %(symbol)s of ±%(error)s; %(clause)s allows ±%(limit)s."),
            rmg108="5.1.1", mp0074="6",
        ),
        Condition(
            "means_errors_not_recorded", general.means_errors_missing, Effect.PRINTED,
            N_("These errors of the means are not recorded: %(symbols)s (%(clause)s)."),
            rmg108="5.1.1", mp0074="6",
        ),
    ),
    readings.Series: (
        Condition(
            "few_readings", readings.series_is_short, Effect.NEEDS_CONCLUSION,
            N_("%(symbol)s needs at least five readings; the protocol has %(count)s."),
            rmg108="10.2.1, 10.4.1, 10.6.5",
        ),
        Condition(
            "outlier_dropped", readings.outlier_dropped, Effect.NOTE,
            N_("Dropped from the readings of %(symbol)s by the outlier test: %(dropped_mm)s mm."),
            rmg108="10.2.1",
        ),
    ),
    readings.Pair: (
        Condition(
            "few_readings", readings.one_reading, Effect.NEEDS_CONCLUSION,
            N_("%(symbol)s needs two readings; the protocol has one."),
            rmg108="10.3.1", mp0074="10.1.1, 10.4.2",
        ),
        Condition(
            "readings_disagree", readings.pair_disagrees, Effect.NEEDS_CONCLUSION,
            N_("The readings of %(symbol)s differ by %(spread_mm)s mm; at most %(limit_mm)s mm is allowed."),
            rmg108="10.3.2", mp0074="10.1.1, 10.4.2",
        ),
    ),
    volumetric.Pouring: (
        Condition(
            "liquid_temperature", volumetric.liquid_outside_range, Effect.NEEDS_CONCLUSION,
            N_("The liquid was at %(low_c)s to %(high_c)s °C; РМГ 108 8.1.2 allows 0 to 35 °C."),
            rmg108="8.1.2",
        ),
        Condition(
            "temperature_corrected", volumetric.liquid_unsteady, Effect.NOTE,
            N_("The liquid's temperature varied by %(change_c)s °C, so Г.8 and Г.10 correct for it (8.1.5)."),
            rmg108="8.1.5",
        ),
        Condition(
            "expansion_outside_table", volumetric.beta_computed, Effect.NOTE,
            N_("Doses outside table Г.1 of РМГ 108: %(count)s. Their β is computed from the density at 15 °C."),
            rmg108="Г.7.1",
        ),
        Condition(
            "temperature_not_measured", volumetric.top_not_sampled, Effect.NEEDS_CONCLUSION,
            N_("The tank's temperature was last measured at %(level_mm)s mm; the doses above it take that one."),
            rmg108="10.7.9",
        ),
        Condition(
            "samples_far_apart", volumetric.samples_far_apart, Effect.NEEDS_CONCLUSION,
            N_("Temperature samples are up to %(gap_mm)s mm apart; РМГ 108 10.7.9 asks for every 1000 mm."),
            rmg108="10.7.9",
        ),
        Condition(
            "viscosity", volumetric.viscosity_outside_range, Effect.NEEDS_CONCLUSION,
            N_("The viscosity, %(value)s mm²/s, is outside the rig's %(low)s to %(high)s (РМГ 108 8.1.6)."),
            rmg108="8.1.6",
        ),
        Condition(
            "viscosity_not_recorded", volumetric.viscosity_missing, Effect.PRINTED,
            N_("The viscosity, or the rig's range for it, is not recorded (%(clause)s)."),
            rmg108="8.1.6",
        ),
        Condition(
            "flow_not_recorded", volumetric.flow_missing, Effect.PRINTED,
            N_("A flow test, the nominal flow or the rig's range of flow is not recorded (%(clause)s)."),
            rmg108="8.1.7, 10.6.4",
        ),
        Condition(
            "flow_test_short", volumetric.flow_test_short, Effect.NEEDS_CONCLUSION,
            N_("A flow test counted %(pulses)s pulses; РМГ 108 10.6.4 asks for at least 5000."),
            rmg108="10.6.4",
        ),
        Condition(
            "flow_unsteady", volumetric.flow_unsteady, Effect.NEEDS_CONCLUSION,
            N_("The flow ran from %(low)s to %(high)s m³/h; РМГ 108 8.1.7 allows a change of 2 %%."),
            rmg108="8.1.7",
        ),
        Condition(
            "flow_not_nominal", volumetric.flow_not_nominal, Effect.NEEDS_CONCLUSION,
            N_("The flow, %(flow)s m³/h, is more than 2 %% from the meter's nominal %(nominal)s m³/h."),
            rmg108="10.6.4",
        ),
        Condition(
            "flow_outside_range", volumetric.flow_outside_range, Effect.NEEDS_CONCLUSION,
            N_("The flow left the rig's range of %(low)s to %(high)s m³/h (РМГ 108 8.1.7)."),
            rmg108="8.1.7",
        ),
        Condition(
            "level_rises_fast", volumetric.level_rises_fast, Effect.NEEDS_CONCLUSION,
            N_("The level rose at %(rate)s mm/s; РМГ 108 8.1.10 allows 0.3 mm/s."),
            rmg108="8.1.10",
        ),
        Condition(
            "dose_too_large", volumetric.dose_too_large, Effect.NEEDS_CONCLUSION,
            N_("Doses that raise the level by more than %(step_mm)s mm: %(count)s, ending at %(levels_mm)s mm."),
            rmg108="10.7.5, 10.7.6",
        ),
        Condition(
            "dose_out_of_line", volumetric.dose_out_of_line, Effect.NEEDS_CONCLUSION,
            N_("Doses out of line with their neighbours: %(count)s. Check the rows at %(levels_mm)s mm."),
            rmg108="10.7",
        ),
    ),
    volumetric.Levels: (
        Condition(
            "origin_in_dead_cavity", volumetric.origin_in_dead_cavity, Effect.NEEDS_CONCLUSION,
            N_("The initial level, %(origin_mm)s mm, is inside the dead cavity of %(dead_mm)s mm (3.13)."),
            rmg108="3.13, 10.3.2",
        ),
        Condition(
            "dead_height_not_recorded", volumetric.dead_height_missing, Effect.PRINTED,
            N_("The dead cavity's height is not known, so the initial level is not compared with it (%(clause)s)."),
            rmg108="3.13, 10.3.2",
        ),
        Condition(
            "dead_height_carried_over", volumetric.dead_height_carried_over, Effect.NOTE,
            N_("The dead cavity's height, %(dead_mm)s mm, is the previous one (%(clause)s)."),
            rmg108="9.2",
        ),
        Condition(
            "origin_not_float_level", volumetric.origin_not_float_level, Effect.NEEDS_CONCLUSION,
            N_(
                "The initial level is %(origin_mm)s mm, but the roof floats from %(afloat_mm)s mm; %(clause)s makes "
                "them one."
            ),
            rmg108="3.13",
        ),
        Condition(
            "float_level_not_recorded", volumetric.float_level_missing, Effect.PRINTED,
            N_("The level from which the roof floats is not recorded; %(clause)s makes it the initial level."),
            rmg108="3.13",
        ),
        Condition(
            "initial_volume_unknown", volumetric.initial_volume_missing, Effect.NEEDS_CONCLUSION,
            N_("No initial volume was carried over: the table starts at zero and omits the oil below it."),
            rmg108="4.3",
        ),
        Condition(
            "doses_end_below_limit", volumetric.doses_end_below_limit, Effect.NEEDS_CONCLUSION,
            N_("The doses end at %(top_mm)s mm, below the limit level of %(limit_mm)s mm; so does the table."),
            rmg108="8.1.9",
        ),
    ),
    geometric.Survey: (
        Condition(
            "roof_outside_scope", geometric.has_roof, Effect.PRINTED,
            N_(
                "МП 0074 is written for a fixed roof (section 1). The pontoon or floating roof is deducted by its mass."
            ),
            mp0074="1",
        ),
        Condition(
            "air_pressure", geometric.pressure_outside_range, Effect.NEEDS_CONCLUSION,
            N_("The air pressure was %(pressure_kpa)s kPa; МП 0074 4.2 allows 84 to 106.7 kPa."),
            mp0074="4.2",
        ),
        Condition(
            "air_pressure_not_recorded", geometric.pressure_missing, Effect.PRINTED,
            N_("The air pressure is not recorded (%(clause)s)."),
            mp0074="4.2, 9.1.2",
        ),
        Condition(
            "reduced_by_air", geometric.reduced_by_air, Effect.PRINTED,
            N_(
                "The wall's temperature is not recorded, so the air's %(air_c)s °C reduces the table to 20 °C "
                "(%(clause)s)."
            ),
            mp0074="11.2.7",
        ),
        Condition(
            "not_reduced", geometric.not_reduced, Effect.PRINTED,
            N_("The wall's temperature is not known, so the table is not reduced to 20 °C (%(clause)s)."),
            mp0074="11.2.7",
        ),
        Condition(
            "course_heights_disagree", geometric.course_heights_disagree, Effect.NEEDS_CONCLUSION,
            N_("The height of course %(number)s differs by %(spread_mm)s mm between the two generatrices."),
            mp0074="6, 10.3",
        ),
        Condition(
            "dip_point_not_recorded", geometric.dip_point_missing, Effect.PRINTED,
            N_("The dip point's place and height are not recorded (%(clause)s)."),
            mp0074="3.1, 10.4.3",
        ),
        Condition(
            "station_zero_moved", geometric.station_zero_moved, Effect.NEEDS_CONCLUSION,
            N_("The dip point reads %(height_mm)s mm instead of 0: the station's zero has moved (10.4.3)."),
            mp0074="10.4.3",
        ),
        Condition(
            "internals_not_recorded", geometric.internals_missing, Effect.PRINTED,
            N_("No internal part is recorded, nor that the tank has none (%(clause)s)."),
            mp0074="3.1, 10.5",
        ),
        Condition(
            "dead_cavity_carried_over", geometric.dead_cavity_carried_over, Effect.NOTE,
            N_("The dead cavity's capacity is the previous one (МП 0074 4.4); rows inside it take a flat bottom."),
            mp0074="4.4",
        ),
        Condition(
            "bottom_point_suspect", geometric.bottom_point_suspect, Effect.NEEDS_CONCLUSION,
            N_("The bottom at radius %(radius)s, ring %(ring)s is %(off_mm)s mm from its nearest neighbour."),
            mp0074="10.4.1",
        ),
    ),
    geometric.Sections: (
        Condition(
            "section_not_used", geometric.section_not_used, Effect.NOTE,
            N_("The first course takes its diameter from its upper section alone."),
            mp0074="10.2.1",
        ),
        Condition(
            "few_points", geometric.few_points, Effect.NEEDS_CONCLUSION,
            N_("Section %(section)s has %(count)s points; МП 0074 10.2.1 asks for 12."),
            mp0074="10.2.1",
        ),
        Condition(
            "generatrices_far_apart", geometric.generatrices_far_apart, Effect.PRINTED,
            N_(
                "Generatrices are up to %(step_deg)s° apart in sections %(sections)s; %(clause)s asks for steps of 30°."
            ),
            mp0074="10.2.2",
        ),
        Condition(
            "circle_not_closed", geometric.circle_not_closed, Effect.NEEDS_CONCLUSION,
            N_("The closing shot of section %(section)s is %(off_mm)s mm from the first."),
            mp0074="6, 10.2.2",
        ),
        Condition(
            "point_off_circle", geometric.point_off_circle, Effect.NEEDS_CONCLUSION,
            N_("Section %(section)s, generatrix %(number)s is %(off_mm)s mm off the circle: a bad shot?"),
            mp0074="10.2.2",
        ),
        Condition(
            "radius_suspect", geometric.radius_suspect, Effect.NEEDS_CONCLUSION,
            N_("The radius of section %(section)s is %(radius_mm)s mm; the others are near %(usual_mm)s mm."),
            mp0074="10.2.2",
        ),
        Condition(
            "sections_out_of_order", geometric.sections_out_of_order, Effect.NEEDS_CONCLUSION,
            N_("Section %(section)s was shot no higher than section %(below)s: are they swapped?"),
            mp0074="10.2.2",
        ),
        Condition(
            "tilt_suspect", geometric.tilt_suspect, Effect.NEEDS_CONCLUSION,
            N_("The tilt is %(slope)s. Check that the station was levelled and stayed in one place."),
            mp0074="9.1.4",
        ),
    ),
    geometric.Shell: (
        Condition(
            "sections_misplaced", geometric.sections_misplaced, Effect.PRINTED,
            N_(
                "Sections %(sections)s are up to %(off_mm)s mm from their places, a fifth of a course from a seam "
                "(%(clause)s)."
            ),
            mp0074="10.2.1",
        ),
        Condition(
            "limit_above_base_height", geometric.limit_above_base_height, Effect.NEEDS_CONCLUSION,
            N_("The limit level, %(limit_mm)s mm, is above the base height of %(base_mm)s mm."),
            mp0074="11.2.2",
        ),
    ),
}
# fmt: on
CONDITIONS = tuple(condition for group in _BY_FACTS.values() for condition in group)


def findings_on(facts: object, method: str) -> list[Finding]:
    """The breaches of the method's conditions that these facts show."""
    found = []
    for condition in _BY_FACTS[type(facts)]:
        if clause := condition.clause(method):
            named = {"clause": f"{STANDARDS[method]} {clause}"} if "%(clause)s" in condition.message else {}
            found += [Finding(condition.code, condition.message, params | named) for params in condition.test(facts)]
    return found


def codes_with(effect: Effect) -> frozenset[str]:
    return frozenset(condition.code for condition in CONDITIONS if condition.effect == effect)


def checklist(method: str) -> dict[str, tuple[str, str]]:
    """For each check of the method, the code and the message of the finding that a no gives."""
    return {
        condition.test.check: (condition.code, condition.message)
        for condition in CONDITIONS
        if isinstance(condition.test, general.AnsweredNo) and condition.clause(method)
    }
