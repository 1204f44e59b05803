"""A recorded verification closes its plan."""

from typing import Any

from django.dispatch import receiver

from calibration.instruments.models import InstrumentVerification
from calibration.instruments.signals import instrument_verified
from calibration.schedule import agenda, services
from calibration.schedule.models import Job
from calibration.tables.models import CalibrationTable
from calibration.tables.signals import table_approved
from farm.models import User


@receiver(instrument_verified)
def close_instruments_plan(verification: InstrumentVerification, user: User, **kwargs: Any) -> None:
    services.fulfil_plan(user, Job.INSTRUMENT, verification.instrument, verification.verified_on)


@receiver(table_approved)
def close_tanks_plan(table: CalibrationTable, user: User, **kwargs: Any) -> None:
    if not table.corrects_id:
        services.fulfil_plan(user, Job.TANK, table.tank, agenda.verified_on(table, table.site))
