"""A re-test, a cancelled sample and a back-dated table each ask for a recalculation."""

from calibration.tables.models import CalibrationTable
from farm.models import User
from inventory.corrections import scopes, services
from inventory.corrections.models import Recalculation
from labs.models import Analysis, Sample

Cause = Recalculation.Cause


def offer_for_retest(analysis: Analysis, user: User) -> None:
    if analysis.supersedes_id:
        services.raise_if_needed(user, analysis.sample.tank, Cause.RETEST, sample=analysis.sample)


def offer_for_cancelled_sample(sample: Sample, user: User) -> None:
    if sample.current_id:
        services.raise_if_needed(user, sample.tank, Cause.CANCELLED_SAMPLE, sample=sample)


def offer_for_table(table: CalibrationTable, user: User) -> None:
    Recalculation.objects.filter(table=table, cause=Cause.DRAFT_TABLE).delete()
    assert table.valid_from  # Approval requires it.
    since = scopes.first_day_of(table, table.valid_from)
    services.raise_if_needed(user, table.tank, Cause.TABLE, table=table, since=since)
