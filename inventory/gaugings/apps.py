from django.apps import AppConfig


class GaugingsConfig(AppConfig):
    name = "inventory.gaugings"

    def ready(self) -> None:
        from inventory.gaugings import receivers  # noqa: F401
