"""What the printed forms read: a protocol and its table, as plain values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date

from calibration.protocols.layout.values import Value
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


@dataclass(frozen=True)
class PrintedProtocol:
    # Of its method: the standard's full designation, the values of its form, and the codes of its notes.
    designation: str
    values: Sequence[Value]
    note_codes: frozenset[str]

    # The tank's name and type, and its owner.
    names: dict[str, str]
    shown_number: str
    kind: str
    kind_label: str
    verified_on: date
    valid_until: date | None
    document_code: str
    place: str
    liquid: str
    gas_mg_m3: float | None
    instruments: str
    instruments_valid_until: date | None
    verifier: str
    verifier_position: str
    participants: str
    measurements: Json
    status: str
    conclusion: str
    corrects_number: str
    correction_reason: str
    # The table in force, with its mended rows and its own particulars.
    table: PrintedTable | None


# Lays out one form from the protocol and its result. A protocol that does not compute has an empty result.
Composer = Callable[[PrintedProtocol, Json], list[Json]]


def printed_table(protocol: PrintedProtocol, result: Json) -> PrintedTable:
    """A protocol with no table, such as a draft, prints its own result."""
    return protocol.table or PrintedTable(
        rows=result["table"],
        error_pct=result["table_error_pct"],
        base_height_mm=result["base_height_mm"],
        origin_mm=result["table_origin_mm"],
        dead_mm=result["dead_height_mm"],
        limit_mm=result["limit_level_mm"],
        verified_until=protocol.valid_until,
    )
