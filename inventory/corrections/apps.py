from django.apps import AppConfig


class CorrectionsConfig(AppConfig):
    name = "inventory.corrections"

    def ready(self) -> None:
        from inventory.corrections import upgrading  # noqa: F401
