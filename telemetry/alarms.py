from telemetry.services.alarms import *  # noqa: F403
