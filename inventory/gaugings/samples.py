"""Which laboratory sample stands for a tank's contents at a gauging."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from common.prepared import prepared
from common.wiring import lookups
from inventory.gaugings.models import Gauging
from labs.models import Analysis, Sample

SAMPLE_REACH = timedelta(hours=4)
SAME_LEVEL_MM = 10

# Apps above know when a tank was last filled, and so which other samples are of the same oil: best first.
contents_sources: list[Callable[[Gauging], Iterable[Sample]]] = []


@prepared
def _samples_between(tank_id: int, first: datetime, last: datetime) -> QuerySet[Sample]:
    samples = Sample.objects.filter(tank_id=tank_id, cancelled_at=None, taken_at__range=(first, last))
    return samples.select_related("current").order_by("taken_at")


@prepared
def _levels_between(tank_id: int, first: datetime, last: datetime) -> QuerySet[Gauging, Any]:
    around = Gauging.objects.live().filter(tank_id=tank_id, taken_at__range=(first, last))
    return around.values_list("taken_at", "result__level_mm")


class SampleFinder:
    """A sample stands for the gauging nearest to it in time, and for others within reach at the same level.

    So a sample taken after a short receipt never lends its density to the gauging before it.
    """

    def __init__(self, tank_id: int, moments: Iterable[datetime]) -> None:
        moments = list(moments)
        first, last = min(moments) - SAMPLE_REACH, max(moments) + SAMPLE_REACH
        self.samples = _samples_between(tank_id, first, last)
        self.sample_times = [sample.taken_at for sample in self.samples]
        self.levels = dict(_levels_between(tank_id, first - SAMPLE_REACH, last + SAMPLE_REACH)) if self.samples else {}
        self.times = sorted(self.levels)

    def _stands_for(self, sample: Sample, moment: datetime, level_mm: float | None) -> bool:
        index = bisect_left(self.times, sample.taken_at)
        nearest = min(
            [moment, *self.times[max(index - 1, 0) : index + 1]], key=lambda time: abs(time - sample.taken_at)
        )
        if nearest == moment:
            return True
        other_mm = self.levels[nearest]
        return level_mm is not None and other_mm is not None and abs(other_mm - level_mm) <= SAME_LEVEL_MM

    def near(self, gauging: Gauging, level_mm: float | None) -> list[Sample]:
        """Nearest first, tested or not."""
        moment = gauging.taken_at
        start = bisect_left(self.sample_times, moment - SAMPLE_REACH)
        reach = self.samples[start : bisect_right(self.sample_times, moment + SAMPLE_REACH)]
        found = [
            each for each in reach if each.product_id == gauging.product_id and self._stands_for(each, moment, level_mm)
        ]
        return sorted(found, key=lambda sample: abs(sample.taken_at - moment))


def samples_of(gauging: Gauging, level_mm: float | None, finder: SampleFinder | None = None) -> list[Sample]:
    """The sample that the operator named, or else those taken with the gauging."""
    if gauging.sample and not gauging.sample.cancelled_at:
        return [gauging.sample]
    return (finder or SampleFinder(gauging.tank_id, [gauging.taken_at])).near(gauging, level_mm)


def analysis_of_contents(gauging: Gauging, level_mm: float | None) -> Analysis | None:
    """The approved ballast of what the tank held at this gauging."""
    candidates = samples_of(gauging, level_mm) + lookups.samples_of_same_oil(gauging)
    return next((each.current for each in candidates if each.current and each.current.ballast), None)
