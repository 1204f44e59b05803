"""What a protocol fixes in its table, and where a table says otherwise."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS
from django.utils.formats import localize
from django.utils.translation import gettext as _

from calibration.protocols.models import Protocol
from calibration.tables.models import CalibrationTable
from calibration.tables.particulars import FLOATING, PONTOON
from calibration.tables.warnings import origin_warning
from common.numbers import show
from common.quoting import quoted
from metrology.messages import Json
from metrology.verification.result import ROW_STEP_MM

ROOF_CLAUSE = "РМГ 86 11.1.2.2"
_ROOF_FIELDS = (*PONTOON, *FLOATING)


def _result(protocol: Protocol) -> Json:
    assert protocol.result, "Only a protocol with a result has a table"
    result: Json = protocol.result
    return result


def fixed_particulars(protocol: Protocol) -> dict[str, Any]:
    """Those that the table must have exactly, by the names of its fields."""
    result = _result(protocol)
    fixed = {
        "verified_on": protocol.verified_on,
        "error_pct": Decimal(str(result["table_error_pct"])),
        "base_height_mm": result["base_height_mm"],
        "origin_mm": result["table_origin_mm"],
    }
    if result["dead_height_mm"] is not None:
        fixed["dead_cavity_mm"] = result["dead_height_mm"]
    if protocol.tank.has_floating_roof and (afloat_mm := protocol.measurements.get("afloat_from_mm")) is not None:
        fixed["afloat_from_mm"] = round(afloat_mm)
    if roof := result.get("roof"):
        fixed |= {name: round(roof[name]) for name in ("rests_below_mm", "afloat_from_mm")}
        if protocol.tank.has_pontoon:
            fixed["pontoon_mass_kg"] = round(roof["mass_kg"])
            fixed["calibration_density_kg_m3"] = Decimal(str(roof["calibration_density_kg_m3"]))
    return fixed


def highest_limit_mm(protocol: Protocol) -> int:
    """From the dip point. Where the doses ended below the limit level, it is the table's last row."""
    result = _result(protocol)
    last_row_mm = result["table"][-1][0]
    limit_mm = result["limit_level_mm"]
    return int(result["table_origin_mm"] + (limit_mm if limit_mm < last_row_mm + ROW_STEP_MM else last_row_mm))


def lacks_roof(table: CalibrationTable, protocol: Protocol) -> bool:
    has_roof = table.pontoon_mass_kg or table.roof_diameter_mm
    # A draft has no particulars of its roof yet.
    will_have_roof = not table.approved_at and (table.tank.has_pontoon or table.tank.has_floating_roof)
    return (
        bool(has_roof or will_have_roof)
        and protocol.verification_method.deducts_roof
        and not _result(protocol).get("roof")
    )


def missing_roof_message() -> str:
    return _(
        "This table does not deduct the pontoon or floating roof, so it overstates the volume above the level where "
        "that floats (РМГ 86 11.1.2.2). Correct its protocol, enter the pontoon or roof there, "
        "and approve the new table."
    )


def contradictions(table: CalibrationTable, protocol: Protocol) -> dict[str, str]:
    """A message for each field at fault. A table may start later, end sooner, or allow a lower filling."""
    return dict(_contradictions(table, protocol))


def _contradictions(table: CalibrationTable, protocol: Protocol) -> Iterator[tuple[str, str]]:
    method = protocol.verification_method

    def fault(name: str, message: str, value: object = None) -> tuple[str, str]:
        label = CalibrationTable.label_of(name)
        clause = method.table_clauses.get(name, ROOF_CLAUSE if name in _ROOF_FIELDS else method.standard.title)
        shown = show(float(value)) if isinstance(value, int | Decimal) else localize(value)
        return name, message % {"field": quoted(label), "value": shown, "clause": clause}

    if lacks_roof(table, protocol):
        yield NON_FIELD_ERRORS, missing_roof_message()
    fixed = fixed_particulars(protocol)
    for name, value in fixed.items():
        if getattr(table, name) not in (None, value):
            yield fault(name, _("By the protocol, %(field)s is %(value)s (%(clause)s)."), value)
    if table.valid_from and table.valid_from < protocol.verified_on:
        message = _("%(field)s cannot be before the verification of %(value)s (%(clause)s).")
        yield fault("valid_from", message, protocol.verified_on)
    at_most = _("By the protocol, %(field)s is %(value)s at most (%(clause)s).")
    if table.valid_until and protocol.valid_until and table.valid_until > protocol.valid_until:
        yield fault("valid_until", at_most, protocol.valid_until)
    if (table.limit_level_mm or 0) > (limit_mm := highest_limit_mm(protocol)):
        yield fault("limit_level_mm", at_most, limit_mm)
    if "dead_cavity_mm" not in fixed and table.dead_cavity_mm > fixed["origin_mm"]:
        yield fault("dead_cavity_mm", at_most, fixed["origin_mm"])
    if table.error_by_level:
        yield fault("error_by_level", _("The protocol gives one error for all levels: clear %(field)s (%(clause)s)."))
    if "afloat_from_mm" not in fixed and (warning := origin_warning(table)):
        way_on = _("If both are right, correct the protocol and enter this level there.")
        yield "afloat_from_mm", f"{warning} {way_on}"
    if _result(protocol).get("roof") and not (table.tank.has_pontoon or table.tank.has_floating_roof):
        yield NON_FIELD_ERRORS, _("The protocol deducts a pontoon or floating roof, but this tank has neither.")
