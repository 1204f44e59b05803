from calibration.schedule.services.feeds import create_feed, revoke_feed
from calibration.schedule.services.planning import (
    SETTING_ROLES,
    cancel_plan,
    change_plan,
    create_plan,
    fulfil_plan,
    open_plan,
    record_tank_verification,
    save_settings,
)

__all__ = [
    "SETTING_ROLES",
    "cancel_plan",
    "change_plan",
    "create_feed",
    "create_plan",
    "fulfil_plan",
    "open_plan",
    "record_tank_verification",
    "revoke_feed",
    "save_settings",
]
