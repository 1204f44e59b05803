from django.apps import AppConfig


class OperationsConfig(AppConfig):
    name = "inventory.operations"

    def ready(self) -> None:
        from inventory.operations import receivers  # noqa: F401
