"""Which instruments stood on which tank at a time."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from django.db.models import Q

from calibration.instruments.models import Instrument, PastMounting
from farm.models import Tank


class Mountings:
    """Every instrument that is or ever was on one of these tanks. One query, or two if there is any."""

    def __init__(self, tank_ids: Collection[int]) -> None:
        once_there = PastMounting.objects.filter(tank__in=tank_ids).values("instrument")
        self.instruments = list(Instrument.objects.filter(Q(tank__in=tank_ids) | Q(pk__in=once_there)))
        self._past: dict[int, list[PastMounting]] = defaultdict(list)
        for each in PastMounting.objects.filter(instrument__in=self.instruments).order_by("until", "pk"):
            self._past[each.instrument_id].append(each)

    def tank_id_of(self, instrument: Instrument, moment: datetime) -> int | None:
        return next((each.tank_id for each in self._past[instrument.pk] if each.until > moment), instrument.tank_id)

    def on(self, tank: Tank, moment: datetime) -> list[Instrument]:
        """In use or not, verified or not."""
        return [each for each in self.instruments if self.tank_id_of(each, moment) == tank.pk]

    def gauges(self, tank: Tank, kind: str, moment: datetime) -> list[Instrument]:
        """Those of this kind that may have given the tank's level then. There is seldom more than one."""
        if not (there := [each for each in self.on(tank, moment) if each.kind == kind]):
            return []
        day = tank.site.local_date(moment)
        in_use = [each for each in there if not each.retired_on or day < each.retired_on]
        # A register is often filled in after the first gaugings, so one entered later counts if none was there.
        return [each for each in in_use if each.registered_on <= day] or in_use
