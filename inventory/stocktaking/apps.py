from django.apps import AppConfig


class StocktakingConfig(AppConfig):
    name = "inventory.stocktaking"
