from django.apps import AppConfig
from django.db.models.signals import post_save


class LabsConfig(AppConfig):
    name = "labs"

    def ready(self) -> None:
        from labs.starting_values import supply_new_site

        post_save.connect(supply_new_site, "farm.Site")
