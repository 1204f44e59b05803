from django.apps import AppConfig


class PlanningConfig(AppConfig):
    name = "inventory.planning"
