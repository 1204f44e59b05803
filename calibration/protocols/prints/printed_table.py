"""The table that a protocol prints: the one in force, with its mended rows and its own particulars."""

from dataclasses import dataclass, field
from datetime import date

from calibration.protocols import approval, lineage
from calibration.protocols.models import Protocol
from calibration.protocols.prints import blocks
from calibration.tables.models import CalibrationTable
from common.numbers import show
from metrology.messages import Json


@dataclass(frozen=True)
class PrintedTable:
    """The levels of `rows`, and `limit_mm`, count from the origin. `remarks` say how it differs from the protocol."""

    rows: list[list[float]]
    error_pct: float
    base_height_mm: int | None
    origin_mm: int
    dead_mm: int | None
    limit_mm: int
    verified_until: date | None
    facts: list[tuple[str, str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def printed_table(protocol: Protocol, result: Json) -> PrintedTable:
    """A protocol with no table, such as a draft, prints its own result."""
    if not (table := lineage.current_table(protocol)):
        return PrintedTable(
            rows=result["table"],
            error_pct=result["table_error_pct"],
            base_height_mm=result["base_height_mm"],
            origin_mm=result["table_origin_mm"],
            dead_mm=result["dead_height_mm"],
            limit_mm=result["limit_level_mm"],
            verified_until=protocol.valid_until,
        )
    return PrintedTable(
        rows=table.rows,
        error_pct=float(table.error_pct or 0),
        base_height_mm=table.base_height_mm,
        origin_mm=table.origin_mm,
        dead_mm=table.dead_cavity_mm if table.dead_cavity_mm or result["dead_height_mm"] is not None else None,
        limit_mm=table.limit_level_mm - table.origin_mm if table.limit_level_mm else result["limit_level_mm"],
        verified_until=table.verified_until,
        facts=_approval_facts(table),
        remarks=[*approval.contradictions(table, protocol).values(), *_changed_rows(table, result)],
    )


def _approval_facts(table: CalibrationTable) -> list[tuple[str, str]]:
    if not table.approved_at:
        return []
    facts = [
        ("Свидетельство о поверке", table.certificate),
        ("Версия таблицы", f"{table.number}, действует с {blocks.day(table.valid_from)}"),
    ]
    if table.roof_diameter_mm:
        facts.append(("Диаметр плавающей крыши", f"{show(table.roof_diameter_mm)} мм"))
        facts.append(("Зазор крыши при градуировке", f"{show(table.calibration_gap_mm)} мм"))
    if table.reason:
        facts.append(("Причина исправления", table.reason))
    return facts


def _changed_rows(table: CalibrationTable, result: Json) -> list[str]:
    computed = dict(result["table"])
    in_force = dict(table.rows)
    return [
        f"Строка {show(level_mm / 10)} см изменена: по протоколу {_volume(computed.get(level_mm))}, "
        f"в таблице {_volume(in_force.get(level_mm))}."
        for level_mm in sorted(computed.keys() | in_force.keys())
        if computed.get(level_mm) != in_force.get(level_mm)
    ]


def _volume(volume_m3: float | None) -> str:
    return "её нет" if volume_m3 is None else f"{show(volume_m3, 3)} м³"
