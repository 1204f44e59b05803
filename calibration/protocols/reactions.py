"""A table that came from a protocol is approved only as the protocol gives it."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibration.protocols import approval, lineage
from calibration.tables.models import CalibrationTable


def hold_table_to_its_protocol(table: CalibrationTable) -> None:
    if not (protocol := lineage.protocol_of(table)):
        return
    if protocol.is_superseded:
        raise ValidationError(_("This table's protocol has been corrected. Use the table of the corrected protocol."))
    if faults := approval.contradictions(table, protocol):
        raise ValidationError(faults)
    table.verified_on = protocol.verified_on
