"""A re-test, a cancelled sample and a back-dated table each ask for a recalculation."""

from typing import Any

from django.dispatch import receiver

from calibration.tables.signals import table_approved
from farm.models import User
from inventory.corrections import scopes, services
from inventory.corrections.models import Recalculation
from labs.models import Analysis, Sample
from labs.signals import analysis_approved, sample_changed

Cause = Recalculation.Cause


@receiver(analysis_approved)
def after_analysis(analysis: Analysis, user: User, **kwargs: Any) -> None:
    if analysis.supersedes_id:
        services.raise_if_needed(user, analysis.sample.tank, Cause.RETEST, sample=analysis.sample)


@receiver(sample_changed)
def after_sample(sample: Sample, user: User, **kwargs: Any) -> None:
    if sample.cancelled_at and sample.current_id:
        services.raise_if_needed(user, sample.tank, Cause.CANCELLED_SAMPLE, sample=sample)


@receiver(table_approved)
def after_table(table: Any, user: User, **kwargs: Any) -> None:
    Recalculation.objects.filter(table=table, cause=Cause.DRAFT_TABLE).delete()
    since = scopes.first_day_of(table, table.valid_from)
    services.raise_if_needed(user, table.tank, Cause.TABLE, table=table, since=since)
