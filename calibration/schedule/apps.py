from django.apps import AppConfig


class ScheduleConfig(AppConfig):
    name = "calibration.schedule"

    def ready(self) -> None:
        from calibration.schedule import receivers  # noqa: F401
