from django.apps import AppConfig


class ProtocolsConfig(AppConfig):
    name = "calibration.protocols"
