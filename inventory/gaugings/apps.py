from django.apps import AppConfig


class GaugingsConfig(AppConfig):
    name = "inventory.gaugings"
