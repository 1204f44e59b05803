from calibration.instruments.services.gauges import *  # noqa: F403
