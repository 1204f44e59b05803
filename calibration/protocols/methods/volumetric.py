"""РМГ 108: a concrete tank is filled through a meter, dose by dose."""

from functools import partial

from django.utils.translation import gettext_lazy as _

from calibration.protocols import plots
from calibration.protocols.layout import volumetric as layout
from calibration.protocols.methods.base import VerificationMethod
from calibration.protocols.printing import volumetric as printing
from calibration.protocols.printing.sketch import sketch
from calibration.types import Facts
from metrology.messages import Json
from metrology.verification.calibrate import by_rmg108
from metrology.verification.conditions.table import conditions_of
from metrology.verification.result import Calibration
from metrology.verification.standards import RMG108


class Volumetric(VerificationMethod):
    standard = RMG108
    title = _("Volumetric, РМГ 108")
    designation = "РМГ 108—2011"
    tank_kinds = ("zhbr", "zhbrp", "zhbrpk")
    conditions = conditions_of(RMG108)
    table_clauses = {
        "verified_on": "РМГ 108 Б.1",
        "valid_from": "РМГ 108 3.2",
        "valid_until": "РМГ 108 Ж.14",
        "error_pct": "РМГ 108 5.1.2",
        "error_by_level": "РМГ 108 5.1.2",
        "base_height_mm": "РМГ 108 10.2",
        "origin_mm": "РМГ 108 3.14",
        "dead_cavity_mm": "РМГ 108 10.3",
        "limit_level_mm": "РМГ 108 11.5",
        "afloat_from_mm": "РМГ 108 3.13",
    }
    floating_roof_keys = ("roof_top_mm",)

    parts = layout.PARTS
    main_table = layout.DOSES
    import_help = _(
        "Read in the protocol's workbook, or any sheet of doses with columns for the level and the counter's pulses. "
        "A column whose heading names no unit is taken in mm, °C or MPa."
    )
    result_template = "protocols/doses.html"
    printed_forms = {
        "protocol": printing.protocol_form,
        "journal": printing.journal,
        "table": printing.calibration_table,
        "sketch": partial(sketch, concrete=True),
    }

    def calculate(self, case: object) -> Calibration:
        return by_rmg108(case)

    def result_figures(self, result: Json) -> Facts:
        return [
            (_("Origin above the dip point, mm"), result["table_origin_mm"]),
            (_("Volume below the origin, m³"), result["table"][0][1]),
        ]

    def result_context(self, measurements: Json, result: Json) -> Json:
        return {"chart": plots.doses_chart(result)}
