"""Which laboratory sample stands for a tank's contents at a gauging."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import datetime, timedelta

from common.wiring import lookups
from inventory.gaugings.models import Gauging
from labs.models import Analysis, Sample

SAMPLE_REACH = timedelta(hours=4)
SAME_LEVEL_MM = 10


class SampleFinder:
    """A sample stands for the gauging nearest to it in time, and for others within reach at the same level.

    So a sample taken after a short receipt never lends its density to the gauging before it.
    """

    def __init__(self, tank_id: int, moments: Sequence[datetime]) -> None:
        first = min(moments) - SAMPLE_REACH
        last = max(moments) + SAMPLE_REACH
        samples = Sample.objects.filter(tank_id=tank_id, cancelled_at=None, taken_at__range=(first, last))
        self.samples = list(samples.select_related("current").order_by("taken_at"))
        self.sample_times = [sample.taken_at for sample in self.samples]
        self.levels: dict[datetime, int | None] = {}
        if self.samples:
            span = first - SAMPLE_REACH, last + SAMPLE_REACH
            around = Gauging.objects.live().filter(tank_id=tank_id, taken_at__range=span)
            self.levels = dict(around.values_list("taken_at", "result__level_mm"))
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

    def near(self, moment: datetime, product_id: int, level_mm: float | None) -> list[Sample]:
        """Nearest first, tested or not."""
        start = bisect_left(self.sample_times, moment - SAMPLE_REACH)
        reach = self.samples[start : bisect_right(self.sample_times, moment + SAMPLE_REACH)]
        found = [each for each in reach if each.product_id == product_id and self._stands_for(each, moment, level_mm)]
        return sorted(found, key=lambda sample: abs(sample.taken_at - moment))


def named_sample(sample: Sample | None) -> list[Sample]:
    """The one that the operator named for a gauging, unless it has been cancelled."""
    return [sample] if sample and not sample.cancelled_at else []


def samples_of(gauging: Gauging, level_mm: float | None) -> list[Sample]:
    """The sample that the operator named, or else those taken with the gauging."""
    if named := named_sample(gauging.sample):
        return named
    return SampleFinder(gauging.tank_id, [gauging.taken_at]).near(gauging.taken_at, gauging.product_id, level_mm)


def analysis_of_contents(gauging: Gauging, level_mm: float | None) -> Analysis | None:
    """The approved ballast of what the tank held at this gauging."""
    candidates = samples_of(gauging, level_mm) + lookups.samples_of_same_oil(gauging)
    return next((each.current for each in candidates if each.current and each.current.ballast), None)
