"""A recorded verification closes its plan."""

from calibration.instruments.models import InstrumentVerification
from calibration.schedule import agenda, services
from calibration.schedule.models import Job
from calibration.tables.models import CalibrationTable
from farm.models import User


def close_instruments_plan(verification: InstrumentVerification, user: User) -> None:
    services.fulfil_plan(user, Job.INSTRUMENT, verification.instrument, verification.verified_on)


def close_tanks_plan(table: CalibrationTable, user: User) -> None:
    if not table.corrects_id:
        services.fulfil_plan(user, Job.TANK, table.tank, agenda.verified_on(table, table.site))
