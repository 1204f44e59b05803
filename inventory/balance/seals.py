"""Reading a closed period as it was closed. A sample, a table or a cancellation that came later changes nothing."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import F, Q, QuerySet

from common.prepared import prepared
from farm.models import Site
from inventory.balance.entries import Side, running_at, sides_of
from inventory.balance.measured import Reading
from inventory.balance.models import Closing, Seal
from inventory.operations.models import Movement
from inventory.tonnes import Mass, from_text


class Booked(NamedTuple):
    """A movement in a seal. Masses are text; the third is that of `Transfer`, for a transfer's target."""

    gross_t: str | None
    net_t: str | None
    advance_net_t: str | None = None


@prepared
def _around(site: Site, start: datetime, end: datetime) -> QuerySet[Any]:
    """Those within, the one on either side, and the last that was made under the first rules."""
    live = Closing.objects.live().filter(site=site).order_by("moment")
    outer = (
        live.filter(moment__lte=start).reverse(),
        live.filter(moment__gte=end),
        live.filter(rules=Closing.Rules.WHOLE_TRANSFERS).reverse(),
    )
    wanted = Q(moment__range=(start, end))
    for each in outer:
        wanted |= Q(pk=each.values("pk")[:1])
    return live.filter(wanted).annotate(running=F("seal__running"))


class Seals:
    """The closings that bear on (start, end], and what they sealed."""

    def __init__(self, site: Site, start: datetime, end: datetime) -> None:
        self.site, self.end = site, end
        around = _around(site, start, end)
        self.anchor = next((each for each in reversed(around) if each.moment <= start), None)
        # From the anchor on.
        self.closings = [each for each in around if each is self.anchor or start < each.moment <= end]
        self._cover = next((each for each in around if each.moment >= end), None)
        self._whole_until = [each.moment for each in around if each.rules == Closing.Rules.WHOLE_TRANSFERS][-1:]
        # By a transfer's target's id; `as_booked` fills it.
        self.advances_t: dict[int, Mass] = {}

    @property
    def is_closed(self) -> bool:
        return self._cover is not None

    def books_whole(self, moment: datetime) -> bool:
        return any(moment <= each for each in self._whole_until)

    def _since(self, moment: datetime) -> QuerySet[Seal]:
        last = self._cover or self.closings[-1]
        live = Closing.objects.live().filter(site=self.site, moment__range=(moment, last.moment))
        return Seal.objects.filter(closing__in=live)

    def _is_sealed(self, moment: datetime) -> bool:
        return any(moment <= each.moment for each in (self._cover, *self.closings[-1:]) if each)

    def as_booked(self, sides: Sequence[Side]) -> list[Side]:
        if not sides or not self._is_sealed(first := min(side.ended_at for side in sides)):
            return list(sides)
        stored: dict[str, Any] = {}
        for movements in self._since(first).values_list("movements", flat=True):
            stored |= movements
        found = []
        for side in sides:
            if masses := stored.get(str(side.id)):
                gross_t, net_t, advance_net_t = map(from_text, Booked(*masses))
                if side.direction == Movement.Direction.IN:
                    self.advances_t[side.id] = advance_net_t
                if (gross_t, net_t) != (side.gross_t, side.net_t):
                    side = side._replace(gross_t=gross_t, net_t=net_t)
            found.append(side)
        return found

    def running_at_end(self) -> dict[int, Side]:
        """By tank id. One that ran across the closing still does so if it has been cancelled since."""
        running = running_at(self.site, self.end)
        if not self._cover or (ids := self._cover.running) is None:
            return running
        sides = [side for side in running.values() if side.ended_at and side.ended_at <= self._cover.moment]
        sides += [side for side in sides_of(Movement.objects.filter(pk__in=ids)) if side.started_at < self.end]
        return {side.tank_id: side for side in sides}

    def across_anchor(self) -> list[Side]:
        ids = self.anchor.running if self.anchor else None
        return sides_of(Movement.objects.filter(pk__in=ids)) if ids else []

    def unweighed_since(self, moment: datetime) -> set[int]:
        """The gaugings from then on that had no mass when their period was closed."""
        if not self._is_sealed(moment):
            return set()
        return {pk for ids in self._since(moment).values_list("unweighed", flat=True) for pk in ids}

    @cached_property
    def _unweighed(self) -> set[int]:
        # A gauging of an earlier period that is still a tank's last was counted in it, and so had its mass.
        return self.unweighed_since(self._cover.moment) if self._cover else set()

    def as_read(self, reading: Reading) -> Reading:
        return reading._replace(gross_t=None) if reading.gauging_id in self._unweighed else reading
