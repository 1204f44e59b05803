from django.apps import AppConfig


class ActsConfig(AppConfig):
    name = "inventory.acts"

    def ready(self) -> None:
        from inventory.acts import receivers  # noqa: F401
