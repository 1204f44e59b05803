from django.apps import AppConfig


class CorrectionsConfig(AppConfig):
    name = "inventory.corrections"

    def ready(self) -> None:
        from inventory.corrections import receivers, upgrading  # noqa: F401
