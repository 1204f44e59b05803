from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.tables.models import CalibrationTable
from calibration.tables.signals import table_approved
from common import audit
from common.numbering import next_number
from farm.access import require
from farm.models import Role, Tank, User

NEEDED_FOR_APPROVAL = ("certificate", "valid_from", "valid_until", "error_pct", "base_height_mm")


@transaction.atomic
def create_draft(user: User, tank: Tank, rows: list[list[float]], **values: Any) -> CalibrationTable:
    require(user, tank.site, Role.METROLOGIST)
    table = CalibrationTable.objects.create(site=tank.site, tank=tank, rows=rows, created_by=user, **values)
    audit.record(user, gettext_noop("created"), table)
    return table


@transaction.atomic
def approve_table(user: User, table: CalibrationTable, **values: Any) -> CalibrationTable:
    require(user, table.site, Role.METROLOGIST)
    table = CalibrationTable.objects.select_for_update().get(pk=table.pk)
    if table.approved_at:
        raise ValidationError(_("This table is already approved."))
    for name, value in values.items():
        setattr(table, name, value)
    if missing := [name for name in NEEDED_FOR_APPROVAL if not getattr(table, name)]:
        raise ValidationError({name: _("This field is required.") for name in missing})
    table.number, table.approved_by, table.approved_at = next_number("table", table.tank_id), user, timezone.now()
    table.save()
    audit.record(user, gettext_noop("approved"), table)
    table_approved.send(CalibrationTable, table=table, user=user)
    return table
