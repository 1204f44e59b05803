"""The flow rate (6), and a filling held to the conditions of РМГ 108."""

from metrology.messages import N_
from metrology.verification.conditions.condition import findings_on
from metrology.verification.conditions.general import ON_RECORD, Record
from metrology.verification.conditions.volumetric import (
    FASTEST_RISE_MM_S,
    FEWEST_FLOW_PULSES,
    FLOW_CHANGE_PCT,
    GAUGE_NOISE_MM,
    LARGEST_STEP_MM,
    MOST_NAMED,
    ON_POURING,
    OUT_OF_LINE_SHARE,
    Pouring,
)
from metrology.verification.result import Journal, shown
from metrology.verification.standards import RMG108
from metrology.verification.volumetric.doses import Filling
from metrology.verification.volumetric.protocol import VolumetricProtocol

__all__ = [
    "FASTEST_RISE_MM_S", "FEWEST_FLOW_PULSES", "FLOW_CHANGE_PCT", "GAUGE_NOISE_MM", "LARGEST_STEP_MM", "MOST_NAMED",
    "OUT_OF_LINE_SHARE", "flow_m3_h", "report_conditions",
]  # fmt: skip


def flow_m3_h(pulses: float, seconds: float, pulses_per_m3: float) -> float:
    """(6): Q = N·3600/(τ·K)."""
    return pulses * 3600 / (seconds * pulses_per_m3)


def report_conditions(journal: Journal, protocol: VolumetricProtocol, filling: Filling) -> list[float]:
    """Records every departure from the method, and returns the flow rate of each flow test."""
    flows = []
    for test in protocol.flow_tests:
        flow = shown(flow_m3_h(test.pulses, test.seconds, protocol.pulses_per_m3), 2)
        inputs = {"N": test.pulses, "τ": test.seconds, "K": protocol.pulses_per_m3}
        journal.step("РМГ 108 (6)", N_("Flow rate"), "Q = N·3600/(τ·K)", inputs, flow, N_("m³/h"))
        flows.append(flow)
    journal.findings += findings_on(Record(RMG108, protocol.general), ON_RECORD, RMG108)
    journal.findings += findings_on(Pouring(protocol, filling, flows), ON_POURING, RMG108)
    return flows
