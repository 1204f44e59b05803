from django.apps import AppConfig


class InstrumentsConfig(AppConfig):
    name = "calibration.instruments"
