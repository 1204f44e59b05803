from calibration.schedule.models.base_height import BaseHeightCheck, BaseHeightEvent
from calibration.schedule.models.planning import CalendarFeed, Job, Plan, ScheduleSettings, TankVerification

__all__ = [
    "BaseHeightCheck",
    "BaseHeightEvent",
    "CalendarFeed",
    "Job",
    "Plan",
    "ScheduleSettings",
    "TankVerification",
]
