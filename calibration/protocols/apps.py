from django.apps import AppConfig


class ProtocolsConfig(AppConfig):
    name = "calibration.protocols"

    def ready(self) -> None:
        from calibration.protocols import receivers  # noqa: F401
