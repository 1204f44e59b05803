import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction

from calibration.tables.models import CalibrationTable
from common import triggers
from common.models import AuditEntry


def refused(statement):
    with pytest.raises(IntegrityError, match="signed records"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)


def test_the_audit_trail_refuses_update_and_delete(depot):
    count = AuditEntry.objects.count()
    refused("UPDATE common_auditentry SET action = 'x'")
    refused("DELETE FROM common_auditentry")
    assert AuditEntry.objects.exclude(action="x").count() == count > 0


def test_a_table_freezes_when_it_is_approved(depot):
    from calibration.tables.services import create_draft

    tank = depot.add_tank()
    draft = create_draft(depot.metrologist, tank, [[0, 0], [10, 1]])
    assert CalibrationTable.objects.filter(pk=draft.pk).update(base_height_mm=1) == 1
    refused("UPDATE tables_calibrationtable SET base_height_mm = 2")


def test_migrating_puts_back_the_triggers_of_a_rebuilt_table(transactional_db):
    if connection.vendor == "sqlite":
        with connection.schema_editor() as editor:
            editor._remake_table(AuditEntry)
    else:
        triggers.remove()
    assert "frozen_common_auditentry_update" in triggers.missing()
    call_command("migrate", verbosity=0)
    assert triggers.missing() == []
