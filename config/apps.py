from django.apps import AppConfig
from django.conf import settings


class ConfigConfig(AppConfig):
    name = "config"

    def ready(self) -> None:
        if hasattr(settings, "CELERY_BROKER_URL"):
            import config.celery  # noqa: F401 - tasks bind to this app
