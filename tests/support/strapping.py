"""A made-up method of verification, whole in one module: a prism's capacity from its girth and its height."""

import math

from calibration.protocols.layout.tables import Part, Table
from calibration.protocols.layout.values import Value
from calibration.protocols.methods.base import VerificationMethod
from calibration.protocols.printing import blocks, shared
from metrology.reading import Fields
from metrology.verification.conditions.condition import Condition, Effect, breach_if, findings_on
from metrology.verification.result import Calibration, Journal, row_levels
from metrology.verification.standards import Standard

STANDARD = Standard("strapping", "СТО 1", air_range_c=(0, 30), fewest_people=1, means_errors={})
GIRTHS = Table("girths", "Girths", "Girth", (Value("girth_mm", "Girth, mm"),), telling=("girth_mm",), most_rows=5)


def protocol_form(protocol, result):
    rows = [[row["girth_mm"]] for row in protocol.measurements["girths"]]
    return [
        blocks.headline("ПРОТОКОЛ ОБМЕРА", shared.reference(protocol)),
        blocks.table("Длины окружности", ["Длина, мм"], rows),
        *shared.findings(protocol, result),
    ]


class Strapping(VerificationMethod):
    standard = STANDARD
    title = "Strapping, СТО 1"
    designation = "СТО 1—2030"
    tank_kinds = ("rgs",)
    conditions = (
        Condition(
            "one_girth",
            lambda girths: breach_if(len(girths) == 1),
            Effect.NOTE,
            "One girth was measured (%(clause)s).",
            {"strapping": "4.2"},
        ),
    )
    parts = (Part("shell", "Shell", (("Heights", (Value("height_mm", "Height of the shell, mm"),)),), GIRTHS),)
    main_table = GIRTHS
    printed_forms = {"protocol": protocol_form}

    def calculate(self, case):
        fields = Fields(case, "", ("method", "kind", "general", "height_mm", "girths"))
        height_mm = round(fields.number("height_mm", 10, 20_000))
        girths_mm = [row.number("girth_mm", 1) for row in fields.objects("girths", ("girth_mm",), 1, 5)]
        girth_m = sum(girths_mm) / len(girths_mm) / 1000
        area_m2 = girth_m**2 / (4 * math.pi)
        journal = Journal(findings_on(girths_mm, self.conditions, STANDARD))
        levels_mm = row_levels(height_mm)
        volumes_m3 = area_m2 * levels_mm / 1000
        return Calibration(
            STANDARD.name, height_mm, 0, height_mm, 0, levels_mm, volumes_m3, journal, {"area_m2": area_m2}
        )

    def result_figures(self, result):
        return [("Area of the section, m²", round(result["area_m2"]))]
