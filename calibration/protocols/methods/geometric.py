"""МП 0074: a vertical steel tank is surveyed from inside with a total station."""

from django.utils.translation import gettext_lazy as _

from calibration.protocols import plots
from calibration.protocols.importing import nikon
from calibration.protocols.importing.found import Found
from calibration.protocols.layout import geometric as layout
from calibration.protocols.methods.base import VerificationMethod
from calibration.protocols.printing import geometric as printing
from calibration.protocols.printing.sketch import sketch
from calibration.types import Facts
from metrology.messages import Json
from metrology.verification.calibrate import by_mp0074
from metrology.verification.conditions.table import conditions_of
from metrology.verification.result import Calibration
from metrology.verification.standards import MP0074


class Geometric(VerificationMethod):
    standard = MP0074
    title = _("Geometric, МП 0074")
    designation = "МП 0074-2023"
    tank_kinds = ("rvs", "rvsp", "rvspk")
    conditions = conditions_of(MP0074)
    table_clauses = {
        "verified_on": "МП 0074 Б.1",
        "valid_from": "МП 0074 11.2.9",
        "valid_until": "РМГ 86 14.3",
        "error_pct": "МП 0074 11",
        "error_by_level": "МП 0074 11",
        "base_height_mm": "МП 0074 10.1",
        "origin_mm": "МП 0074 11.2.1",
        "dead_cavity_mm": "МП 0074 10.4.2",
        "limit_level_mm": "МП 0074 11.2.2",
    }
    deducts_roof = True

    parts = layout.PARTS
    main_table = layout.POINTS
    import_help = _(
        "Read in the protocol's workbook, a Nikon RAW file from the total station, or any sheet with columns for the "
        "course, the section, the slope distance and the two angles. A distance whose heading names no unit is taken "
        "in mm."
    )
    unused_fields = ("liquid", "document_code")
    result_template = "protocols/shape.html"
    printed_forms = {
        "protocol": printing.protocol_form,
        "journal": printing.journal,
        "table": printing.calibration_table,
        "sketch": sketch,
    }

    def calculate(self, case: object) -> Calibration:
        return by_mp0074(case)

    def read_instrument_file(self, source: bytes | str, angle_unit: str) -> Found | None:
        text = nikon.raw_text(source)
        return nikon.read_nikon_raw(text, angle_unit) if text else None

    def result_figures(self, result: Json) -> Facts:
        tilt = result["tilt"]
        figures: Facts = [
            (_("Capacity of the dead cavity, m³"), result["dead_volume_m3"]),
            (_("Tilt"), tilt["slope"]),
            (_("Direction of the tilt, °"), tilt["direction_deg"] if tilt["slope"] else None),
        ]
        if roof := result.get("roof"):
            figures.append((_("Deducted for the pontoon or roof, m³"), roof["volume_m3"]))
        return figures

    def result_context(self, measurements: Json, result: Json) -> Json:
        bottom = result["bottom"] and plots.bottom_plot(measurements["bottom"]["radii_mm"], result)
        return {"plots": plots.section_plots(result), "bottom": bottom}
