from django.apps import AppConfig


class AboutConfig(AppConfig):
    name = "config.about"
