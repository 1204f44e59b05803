from collections.abc import Sequence

from common.bulk import id_list
from telemetry import comparisons


def compare_with_the_gauge(gauging_ids: Sequence[int]) -> None:
    comparisons.compare(comparisons.recent().filter(pk__in=id_list(gauging_ids)))
