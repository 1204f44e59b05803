from django.apps import AppConfig


class BalanceConfig(AppConfig):
    name = "inventory.balance"

    def ready(self) -> None:
        from inventory.balance import receivers  # noqa: F401
