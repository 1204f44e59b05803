"""Conditions on a filling by РМГ 108: its temperatures, flow and doses, and the levels that bound its table."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from metrology.messages import N_
from metrology.verification.conditions.condition import Breaches, Condition, Effect, breach_if, rounded
from metrology.verification.volumetric.doses import Filling
from metrology.verification.volumetric.protocol import VolumetricProtocol

FEWEST_FLOW_PULSES = 5000
FLOW_CHANGE_PCT = 2.0
FASTEST_RISE_MM_S = 0.3
STEADY_WITHIN_C = 0.5
LARGEST_STEP_MM = {"static": 100, "dynamic": 10}
# A step is the difference of two readings of a gauge that is good to 1 mm.
GAUGE_NOISE_MM = 2
OUT_OF_LINE_SHARE = 0.03
MOST_NAMED = 10


@dataclass(frozen=True)
class Pouring:
    protocol: VolumetricProtocol
    filling: Filling
    flows_m3_h: list[float]

    def liquid_range_c(self) -> tuple[float, float]:
        both_c = np.concatenate([self.filling.tank_c, self.protocol.doses.meter_c])
        return rounded(np.nanmin(both_c), 2), rounded(np.nanmax(both_c), 2)


@dataclass(frozen=True)
class Levels:
    """`limit_mm` counts from the origin, and the others from the dip point."""

    protocol: VolumetricProtocol
    origin_mm: int
    dead_mm: int | None
    limit_mm: int
    reaches_limit: bool


def liquid_outside_range(pouring: Pouring) -> Breaches:
    low_c, high_c = pouring.liquid_range_c()
    return breach_if(low_c < 0 or high_c > 35, low_c=low_c, high_c=high_c)


def liquid_unsteady(pouring: Pouring) -> Breaches:
    low_c, high_c = pouring.liquid_range_c()
    return breach_if(high_c - low_c > STEADY_WITHIN_C, change_c=rounded(high_c - low_c, 2))


def beta_computed(pouring: Pouring) -> Breaches:
    count = int(pouring.filling.beta_computed.sum())
    return breach_if(count, count=count)


def top_not_sampled(pouring: Pouring) -> Breaches:
    interpolated = pouring.filling.interpolated
    return breach_if(interpolated[-1], level_mm=pouring.protocol.doses.level_mm[~interpolated][-1])


def samples_far_apart(pouring: Pouring) -> Breaches:
    levels_mm = pouring.protocol.doses.level_mm
    interpolated = pouring.filling.interpolated
    gap_mm = np.diff(levels_mm[~interpolated]).max(initial=0)
    return breach_if(interpolated.any() and gap_mm > 1000 + np.diff(levels_mm).max() / 2, gap_mm=gap_mm)


def viscosity_outside_range(pouring: Pouring) -> Breaches:
    viscosity = pouring.protocol.viscosity_mm2_s
    if viscosity is not None and (allowed := pouring.protocol.viscosity_range_mm2_s):
        yield from breach_if(
            not allowed[0] <= viscosity <= allowed[1], value=viscosity, low=allowed[0], high=allowed[1]
        )


def viscosity_missing(pouring: Pouring) -> Breaches:
    return breach_if(pouring.protocol.viscosity_mm2_s is None or not pouring.protocol.viscosity_range_mm2_s)


def flow_missing(pouring: Pouring) -> Breaches:
    protocol = pouring.protocol
    return breach_if(not (protocol.flow_tests and protocol.nominal_flow_m3_h and protocol.flow_range_m3_h))


def flow_test_short(pouring: Pouring) -> Breaches:
    fewest = min((test.pulses for test in pouring.protocol.flow_tests), default=FEWEST_FLOW_PULSES)
    return breach_if(fewest < FEWEST_FLOW_PULSES, pulses=fewest)


def flow_unsteady(pouring: Pouring) -> Breaches:
    low = min(pouring.flows_m3_h, default=0)
    high = max(pouring.flows_m3_h, default=0)
    return breach_if(rounded(high - low * (1 + FLOW_CHANGE_PCT / 100), 6) > 0, low=low, high=high)


def flow_not_nominal(pouring: Pouring) -> Breaches:
    if pouring.flows_m3_h and (nominal := pouring.protocol.nominal_flow_m3_h):
        farthest = max(pouring.flows_m3_h, key=lambda flow: abs(flow - nominal))
        off_pct = rounded(abs(farthest / nominal - 1) * 100, 6)
        yield from breach_if(off_pct > FLOW_CHANGE_PCT, flow=farthest, nominal=nominal)


def flow_outside_range(pouring: Pouring) -> Breaches:
    if allowed := pouring.protocol.flow_range_m3_h:
        low, high = allowed
        yield from breach_if(any(not low <= flow <= high for flow in pouring.flows_m3_h), low=low, high=high)


def level_rises_fast(pouring: Pouring) -> Breaches:
    """From the flow over the tank's usual area and from the doses' times, whichever the protocol has."""
    doses = pouring.protocol.doses
    rates = [0.0]
    if flow := max(pouring.flows_m3_h, default=pouring.protocol.nominal_flow_m3_h):
        rates.append(flow / 3600 / float(np.median(pouring.filling.dose_m3[1:] / np.diff(doses.level_mm))))
    timed = ~np.isnan(doses.time_s)
    rates += ((np.diff(doses.level_mm[timed]) - GAUGE_NOISE_MM) / np.diff(doses.time_s[timed])).tolist()
    rate = rounded(max(rates))
    return breach_if(rate > FASTEST_RISE_MM_S, rate=rate)


def dose_too_large(pouring: Pouring) -> Breaches:
    levels_mm = pouring.protocol.doses.level_mm
    largest_mm = LARGEST_STEP_MM.get(pouring.protocol.mode or "", LARGEST_STEP_MM["static"])
    wide_mm = levels_mm[1:][np.diff(levels_mm) > largest_mm + GAUGE_NOISE_MM]
    return breach_if(wide_mm.size, step_mm=largest_mm, count=wide_mm.size, levels_mm=wide_mm[:MOST_NAMED])


def dose_out_of_line(pouring: Pouring) -> Breaches:
    levels_mm = pouring.protocol.doses.level_mm
    steps_mm = np.diff(levels_mm)
    if len(steps_mm) < 5:
        return
    # The median of five follows a curved bottom or a change of section, but not the up-and-down of one mistyped row.
    doses_m3 = pouring.filling.dose_m3[1:]
    per_mm = doses_m3 / steps_mm
    padded = np.concatenate([per_mm[[0, 0]], per_mm, per_mm[[-2, -3]]])
    expected_mm = doses_m3 / np.median(sliding_window_view(padded, 5), axis=1)
    odd_mm = levels_mm[1:][np.abs(expected_mm - steps_mm) > GAUGE_NOISE_MM + OUT_OF_LINE_SHARE * steps_mm]
    yield from breach_if(odd_mm.size, count=odd_mm.size, levels_mm=odd_mm[:MOST_NAMED])


def origin_in_dead_cavity(levels: Levels) -> Breaches:
    inside = levels.dead_mm is not None and levels.origin_mm < levels.dead_mm
    return breach_if(inside, origin_mm=levels.origin_mm, dead_mm=levels.dead_mm)


def dead_height_missing(levels: Levels) -> Breaches:
    return breach_if(levels.dead_mm is None)


def dead_height_carried_over(levels: Levels) -> Breaches:
    return breach_if(levels.dead_mm is not None and not levels.protocol.dead_height_mm, dead_mm=levels.dead_mm)


def origin_not_float_level(levels: Levels) -> Breaches:
    afloat_mm = levels.protocol.afloat_from_mm
    differs = afloat_mm is not None and abs(afloat_mm - levels.origin_mm) > GAUGE_NOISE_MM
    return breach_if(differs, origin_mm=levels.origin_mm, afloat_mm=afloat_mm)


def float_level_missing(levels: Levels) -> Breaches:
    return breach_if(levels.protocol.roof_top_mm is not None and levels.protocol.afloat_from_mm is None)


def initial_volume_missing(levels: Levels) -> Breaches:
    return breach_if(not levels.protocol.primary and levels.protocol.initial_volume_m3 is None)


def doses_end_below_limit(levels: Levels) -> Breaches:
    return breach_if(not levels.reaches_limit, top_mm=levels.protocol.doses.level_mm[-1], limit_mm=levels.limit_mm)


# fmt: off
ON_POURING: tuple[Condition[Pouring], ...] = (
    Condition(
        "liquid_temperature", liquid_outside_range, Effect.NEEDS_CONCLUSION,
        N_("The liquid was at %(low_c)s to %(high_c)s °C; РМГ 108 8.1.2 allows 0 to 35 °C."),
        {"rmg108": "8.1.2"},
    ),
    Condition(
        "temperature_corrected", liquid_unsteady, Effect.NOTE,
        N_("The liquid's temperature varied by %(change_c)s °C, so Г.8 and Г.10 correct for it (8.1.5)."),
        {"rmg108": "8.1.5"},
    ),
    Condition(
        "expansion_outside_table", beta_computed, Effect.NOTE,
        N_("Doses outside table Г.1 of РМГ 108: %(count)s. Their β is computed from the density at 15 °C."),
        {"rmg108": "Г.7.1"},
    ),
    Condition(
        "temperature_not_measured", top_not_sampled, Effect.NEEDS_CONCLUSION,
        N_("The tank's temperature was last measured at %(level_mm)s mm; the doses above it take that one."),
        {"rmg108": "10.7.9"},
    ),
    Condition(
        "samples_far_apart", samples_far_apart, Effect.NEEDS_CONCLUSION,
        N_("Temperature samples are up to %(gap_mm)s mm apart; РМГ 108 10.7.9 asks for every 1000 mm."),
        {"rmg108": "10.7.9"},
    ),
    Condition(
        "viscosity", viscosity_outside_range, Effect.NEEDS_CONCLUSION,
        N_("The viscosity, %(value)s mm²/s, is outside the rig's %(low)s to %(high)s (РМГ 108 8.1.6)."),
        {"rmg108": "8.1.6"},
    ),
    Condition(
        "viscosity_not_recorded", viscosity_missing, Effect.PRINTED,
        N_("The viscosity, or the rig's range for it, is not recorded (%(clause)s)."),
        {"rmg108": "8.1.6"},
    ),
    Condition(
        "flow_not_recorded", flow_missing, Effect.PRINTED,
        N_("A flow test, the nominal flow or the rig's range of flow is not recorded (%(clause)s)."),
        {"rmg108": "8.1.7, 10.6.4"},
    ),
    Condition(
        "flow_test_short", flow_test_short, Effect.NEEDS_CONCLUSION,
        N_("A flow test counted %(pulses)s pulses; РМГ 108 10.6.4 asks for at least 5000."),
        {"rmg108": "10.6.4"},
    ),
    Condition(
        "flow_unsteady", flow_unsteady, Effect.NEEDS_CONCLUSION,
        N_("The flow ran from %(low)s to %(high)s m³/h; РМГ 108 8.1.7 allows a change of 2 %%."),
        {"rmg108": "8.1.7"},
    ),
    Condition(
        "flow_not_nominal", flow_not_nominal, Effect.NEEDS_CONCLUSION,
        N_("The flow, %(flow)s m³/h, is more than 2 %% from the meter's nominal %(nominal)s m³/h."),
        {"rmg108": "10.6.4"},
    ),
    Condition(
        "flow_outside_range", flow_outside_range, Effect.NEEDS_CONCLUSION,
        N_("The flow left the rig's range of %(low)s to %(high)s m³/h (РМГ 108 8.1.7)."),
        {"rmg108": "8.1.7"},
    ),
    Condition(
        "level_rises_fast", level_rises_fast, Effect.NEEDS_CONCLUSION,
        N_("The level rose at %(rate)s mm/s; РМГ 108 8.1.10 allows 0.3 mm/s."),
        {"rmg108": "8.1.10"},
    ),
    Condition(
        "dose_too_large", dose_too_large, Effect.NEEDS_CONCLUSION,
        N_("Doses that raise the level by more than %(step_mm)s mm: %(count)s, ending at %(levels_mm)s mm."),
        {"rmg108": "10.7.5, 10.7.6"},
    ),
    Condition(
        "dose_out_of_line", dose_out_of_line, Effect.NEEDS_CONCLUSION,
        N_("Doses out of line with their neighbours: %(count)s. Check the rows at %(levels_mm)s mm."),
        {"rmg108": "10.7"},
    ),
)

ON_LEVELS: tuple[Condition[Levels], ...] = (
    Condition(
        "origin_in_dead_cavity", origin_in_dead_cavity, Effect.NEEDS_CONCLUSION,
        N_("The initial level, %(origin_mm)s mm, is inside the dead cavity of %(dead_mm)s mm (3.13)."),
        {"rmg108": "3.13, 10.3.2"},
    ),
    Condition(
        "dead_height_not_recorded", dead_height_missing, Effect.PRINTED,
        N_("The dead cavity's height is not known, so the initial level is not compared with it (%(clause)s)."),
        {"rmg108": "3.13, 10.3.2"},
    ),
    Condition(
        "dead_height_carried_over", dead_height_carried_over, Effect.NOTE,
        N_("The dead cavity's height, %(dead_mm)s mm, is the previous one (%(clause)s)."),
        {"rmg108": "9.2"},
    ),
    Condition(
        "origin_not_float_level", origin_not_float_level, Effect.NEEDS_CONCLUSION,
        N_(
            "The initial level is %(origin_mm)s mm, but the roof floats from %(afloat_mm)s mm; %(clause)s makes "
            "them one."
        ),
        {"rmg108": "3.13"},
    ),
    Condition(
        "float_level_not_recorded", float_level_missing, Effect.PRINTED,
        N_("The level from which the roof floats is not recorded; %(clause)s makes it the initial level."),
        {"rmg108": "3.13"},
    ),
    Condition(
        "initial_volume_unknown", initial_volume_missing, Effect.NEEDS_CONCLUSION,
        N_("No initial volume was carried over: the table starts at zero and omits the oil below it."),
        {"rmg108": "4.3"},
    ),
    Condition(
        "doses_end_below_limit", doses_end_below_limit, Effect.NEEDS_CONCLUSION,
        N_("The doses end at %(top_mm)s mm, below the limit level of %(limit_mm)s mm; so does the table."),
        {"rmg108": "8.1.9"},
    ),
)
# fmt: on
