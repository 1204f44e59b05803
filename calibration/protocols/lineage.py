"""Which protocol a table came from, and which table stands for a protocol. A corrected copy keeps its protocol."""

from collections.abc import Iterator

from django.db.models import Exists, OuterRef, QuerySet

from calibration.protocols.models import Protocol
from calibration.tables.models import CalibrationTable


def protocol_ids(tables: QuerySet[CalibrationTable]) -> dict[int, int]:
    """By table id, for those that came from a protocol. One query."""
    same_tanks = CalibrationTable.objects.filter(tank__in=tables.values("tank")).order_by("pk")
    kin = same_tanks.annotate(asked=Exists(tables.filter(pk=OuterRef("pk"))))
    asked_ids = set()
    found: dict[int, int] = {}
    # A copy is made after its original, so the original has been seen.
    for pk, asked, corrects_id, own_id in kin.values_list("pk", "asked", "corrects", "protocol_link__protocol"):
        if protocol_id := own_id or found.get(corrects_id):
            found[pk] = protocol_id
            if asked:
                asked_ids.add(pk)
    return {pk: found[pk] for pk in asked_ids}


def protocol_of(table: CalibrationTable) -> Protocol | None:
    protocol_id = protocol_ids(CalibrationTable.objects.filter(pk=table.pk)).get(table.pk)
    return Protocol.objects.get(pk=protocol_id) if protocol_id else None


def _with_corrections(table: CalibrationTable | None, **only: object) -> Iterator[CalibrationTable]:
    while table:
        yield table
        table = CalibrationTable.objects.filter(corrects=table, approved_at__isnull=False, **only).first()


def current_table(protocol: Protocol) -> CalibrationTable | None:
    """The protocol's own table, or the latest approved copy that corrects it."""
    own = CalibrationTable.objects.filter(protocol_link__protocol=protocol).first()
    return [None, *_with_corrections(own, protocol_link=None)][-1]


def table_to_replace(protocol: Protocol) -> CalibrationTable | None:
    """The approved table that still stands for the protocols which this one corrects."""
    earlier = protocol.corrects
    while earlier:
        if (table := current_table(earlier)) and table.approved_at:
            return list(_with_corrections(table))[-1]
        earlier = earlier.corrects
    return None
