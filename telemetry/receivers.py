from typing import Any

from django.dispatch import receiver

from common.bulk import among
from inventory.gaugings.signals import gaugings_computed
from telemetry import comparisons


@receiver(gaugings_computed)
def compare_with_the_gauge(gauging_ids: list[int], **kwargs: Any) -> None:
    comparisons.compare(comparisons.recent().filter(pk__in=among(gauging_ids)))
