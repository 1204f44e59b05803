from django.apps import AppConfig


class ActsConfig(AppConfig):
    name = "inventory.acts"
