"""The flow rate (6), and the conditions of РМГ 108 section 8 as findings."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from metrology.messages import N_
from metrology.verification.checks import report_air, report_checks
from metrology.verification.result import Journal, shown
from metrology.verification.volumetric.doses import NEGLIGIBLE_C, Filling
from metrology.verification.volumetric.protocol import CHECKLIST, VolumetricProtocol

FEWEST_FLOW_PULSES = 5000
FLOW_CHANGE_PCT = 2.0
FASTEST_RISE_MM_S = 0.3
LARGEST_STEP_MM = {"static": 100, "dynamic": 10}
# A step is the difference of two readings of a gauge that is good to 1 mm.
GAUGE_NOISE_MM = 2
OUT_OF_LINE_SHARE = 0.03
MOST_NAMED = 10


def flow_m3_h(pulses: float, seconds: float, pulses_per_m3: float) -> float:
    """(6): Q = N·3600/(τ·K)."""
    return pulses * 3600 / (seconds * pulses_per_m3)


def report_conditions(journal: Journal, protocol: VolumetricProtocol, filling: Filling) -> list[float]:
    """Records every departure from the method, and returns the flow rate of each flow test."""
    report_checks(journal, protocol.failed_checks, CHECKLIST)
    report_air(journal, protocol.air_temperature_c, -10, 35, "РМГ 108 8.1.1")
    _report_temperatures(journal, protocol, filling)
    viscosity, allowed = protocol.viscosity_mm2_s, protocol.viscosity_range_mm2_s
    if viscosity is not None and allowed and not allowed[0] <= viscosity <= allowed[1]:
        template = N_("The viscosity, %(value)s mm²/s, is outside the rig's %(low)s to %(high)s (РМГ 108 8.1.6).")
        journal.find("viscosity", template, value=viscosity, low=allowed[0], high=allowed[1])
    flows = _report_flow(journal, protocol)
    _report_rise(journal, protocol, filling, max(flows, default=protocol.nominal_flow_m3_h))
    _report_steps(journal, protocol, filling)
    return flows


def _report_temperatures(journal: Journal, protocol: VolumetricProtocol, filling: Filling) -> None:
    both_c = np.concatenate([filling.tank_c, protocol.doses.meter_c])
    low_c, high_c = shown(np.nanmin(both_c), 2), shown(np.nanmax(both_c), 2)
    if low_c < 0 or high_c > 35:
        template = N_("The liquid was at %(low_c)s to %(high_c)s °C; РМГ 108 8.1.2 allows 0 to 35 °C.")
        journal.find("liquid_temperature", template, low_c=low_c, high_c=high_c)
    if high_c - low_c > NEGLIGIBLE_C:
        template = N_("The liquid's temperature varied by %(change_c)s °C, so Г.8 and Г.10 correct for it (8.1.5).")
        journal.find("temperature_corrected", template, change_c=shown(high_c - low_c, 2))
    if filling.beta_computed.any():
        template = N_("Doses outside table Г.1 of РМГ 108: %(count)s. Their β is computed from the density at 15 °C.")
        journal.find("expansion_outside_table", template, count=int(filling.beta_computed.sum()))
    levels_mm = protocol.doses.level_mm
    sampled_mm = levels_mm[~filling.interpolated]
    if filling.interpolated[-1]:
        template = N_("The tank's temperature was last measured at %(level_mm)s mm; the doses above it take that one.")
        journal.find("temperature_not_measured", template, level_mm=sampled_mm[-1])
    gap_mm = np.diff(sampled_mm).max(initial=0)
    if filling.interpolated.any() and gap_mm > 1000 + np.diff(levels_mm).max() / 2:
        template = N_("Temperature samples are up to %(gap_mm)s mm apart; РМГ 108 10.7.9 asks for every 1000 mm.")
        journal.find("samples_far_apart", template, gap_mm=gap_mm)


def _report_flow(journal: Journal, protocol: VolumetricProtocol) -> list[float]:
    flows = []
    for test in protocol.flow_tests:
        flow = shown(flow_m3_h(test.pulses, test.seconds, protocol.pulses_per_m3), 2)
        inputs = {"N": test.pulses, "τ": test.seconds, "K": protocol.pulses_per_m3}
        journal.step("РМГ 108 (6)", N_("Flow rate"), "Q = N·3600/(τ·K)", inputs, flow, N_("m³/h"))
        flows.append(flow)
    if not flows:
        return flows
    if (fewest := min(test.pulses for test in protocol.flow_tests)) < FEWEST_FLOW_PULSES:
        template = N_("A flow test counted %(pulses)s pulses; РМГ 108 10.6.4 asks for at least 5000.")
        journal.find("flow_test_short", template, pulses=fewest)
    low, high = min(flows), max(flows)
    if shown(high - low * (1 + FLOW_CHANGE_PCT / 100), 6) > 0:
        template = N_("The flow ran from %(low)s to %(high)s m³/h; РМГ 108 8.1.7 allows a change of 2 %%.")
        journal.find("flow_unsteady", template, low=low, high=high)
    if nominal := protocol.nominal_flow_m3_h:
        farthest = max(flows, key=lambda flow: abs(flow - nominal))
        if shown(abs(farthest / nominal - 1) * 100, 6) > FLOW_CHANGE_PCT:
            template = N_("The flow, %(flow)s m³/h, is more than 2 %% from the meter's nominal %(nominal)s m³/h.")
            journal.find("flow_not_nominal", template, flow=farthest, nominal=nominal)
    if (allowed := protocol.flow_range_m3_h) and not allowed[0] <= low <= high <= allowed[1]:
        template = N_("The flow left the rig's range of %(low)s to %(high)s m³/h (РМГ 108 8.1.7).")
        journal.find("flow_outside_range", template, low=allowed[0], high=allowed[1])
    return flows


def _report_rise(journal: Journal, protocol: VolumetricProtocol, filling: Filling, flow: float | None) -> None:
    """8.1.10, from the flow over the tank's usual area and from the doses' times, whichever the protocol has."""
    doses = protocol.doses
    rates = [0.0]
    if flow:
        rates.append(flow / 3600 / float(np.median(filling.dose_m3[1:] / np.diff(doses.level_mm))))
    timed = ~np.isnan(doses.time_s)
    rates += ((np.diff(doses.level_mm[timed]) - GAUGE_NOISE_MM) / np.diff(doses.time_s[timed])).tolist()
    if shown(max(rates)) > FASTEST_RISE_MM_S:
        template = N_("The level rose at %(rate)s mm/s; РМГ 108 8.1.10 allows 0.3 mm/s.")
        journal.find("level_rises_fast", template, rate=shown(max(rates)))


def _report_steps(journal: Journal, protocol: VolumetricProtocol, filling: Filling) -> None:
    levels_mm = protocol.doses.level_mm
    steps_mm = np.diff(levels_mm)
    largest_mm = LARGEST_STEP_MM.get(protocol.mode or "", LARGEST_STEP_MM["static"])
    wide_mm = levels_mm[1:][steps_mm > largest_mm + GAUGE_NOISE_MM]
    if wide_mm.size:
        template = N_("Doses that raise the level by more than %(step_mm)s mm: %(count)s, ending at %(levels_mm)s mm.")
        journal.find("dose_too_large", template, step_mm=largest_mm, count=wide_mm.size, levels_mm=wide_mm[:MOST_NAMED])
    if len(steps_mm) < 5:
        return
    # The median of five follows a curved bottom or a change of section, but not the up-and-down of one mistyped row.
    per_mm = filling.dose_m3[1:] / steps_mm
    padded = np.concatenate([per_mm[[0, 0]], per_mm, per_mm[[-2, -3]]])
    expected_mm = filling.dose_m3[1:] / np.median(sliding_window_view(padded, 5), axis=1)
    odd_mm = levels_mm[1:][np.abs(expected_mm - steps_mm) > GAUGE_NOISE_MM + OUT_OF_LINE_SHARE * steps_mm]
    if odd_mm.size:
        template = N_("Doses out of line with their neighbours: %(count)s. Check the rows at %(levels_mm)s mm.")
        journal.find("dose_out_of_line", template, count=odd_mm.size, levels_mm=odd_mm[:MOST_NAMED])
