"""What the modules that write a calculation's steps share. They compute nothing: they show the figures computed."""

from collections.abc import Mapping
from typing import Any

from metrology.messages import N_, Step
from metrology.methods import RMG86, citation
from metrology.results import Outcome

MM = N_("mm")
M3 = N_("m³")
KG_M3 = N_("kg/m³")
T = N_("t")
CELSIUS = N_("°C")
PER_C = N_("1/°C")
PCT = "%"


def shown(value: object) -> Any:
    """A working value to 11 significant digits, enough for a calculator to reach the same litre."""
    return [shown(item) for item in value] if isinstance(value, list) else float(f"{value:.11g}")


class Worksheet:
    """Collects the steps of one gauging, or with `gauging` None of a transfer. Indexing gives a figure."""

    def __init__(self, outcome: Outcome, gauging: int | None) -> None:
        self.outcome = outcome
        self.setup = outcome.setup
        self.gaugings = outcome.gaugings
        self.gauging = gauging
        self.steps: list[Step] = []

    def __getitem__(self, figure: str) -> float:
        return float(self.outcome.figures[figure][0])

    def cite(self, step: str) -> str:
        """`step` is a key of `Method.clauses`."""
        return citation(self.setup.method, step)

    def clause(self, rmg86: str, gost8786: str) -> str:
        """For a program that adds a step of its own under the two standards."""
        if rmg86 and (self.setup.method is RMG86 or not gost8786):
            return f"РМГ 86 {rmg86}"
        return f"ГОСТ Р 8.786 {gost8786}"

    def add(
        self, clause: str, title: str, formula: str, inputs: Mapping[str, Any], value: object, unit: str = ""
    ) -> None:
        """Adds a step, unless it waits for something and has no value."""
        if value is None or value != value:
            return
        numbers = {symbol: shown(number) for symbol, number in inputs.items()}
        self.steps.append(Step(clause, title, formula, numbers, shown(value), unit, gauging=self.gauging))
