from calibration.schedule.services.base_height import *  # noqa: F403
