from django.apps import AppConfig


class ScheduleConfig(AppConfig):
    name = "calibration.schedule"
