"""Reading a closed period as it was closed. A sample, a table or a cancellation that came later changes nothing."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.db.models import Max, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce

from farm.models import Site
from inventory.balance.entries import Side, running_at, running_within, sides_of
from inventory.balance.measured import Reading
from inventory.balance.models import Closing, Seal
from inventory.operations.models import Movement
from inventory.tonnes import Mass, from_text


class Booked(NamedTuple):
    """A movement in a seal. Masses are text; the third is that of `Transfer`, for a transfer's target."""

    gross_t: str | None
    net_t: str | None
    advance_net_t: str | None = None


def _from_anchor_on(site: Site, start: datetime) -> list[Closing]:
    """The last one at or before `start`, and all the later ones."""
    live = Closing.objects.live().filter(site=site)
    anchor = live.filter(moment__lte=start).order_by("-moment").values("moment")[:1]
    found = live.filter(moment__gte=Coalesce(Subquery(anchor), Value(start))).order_by("moment")
    return list(found.select_related("seal").defer("seal__movements", "seal__unweighed", "seal__contents"))


def _unfinished_ids(closing: Closing | None) -> list[int] | None:
    return closing.seal.running if closing and hasattr(closing, "seal") else None


class Seals:
    """The closings that bear on (start, end], and what they sealed."""

    def __init__(self, site: Site, start: datetime, end: datetime) -> None:
        self.site = site
        self.end = end
        around = _from_anchor_on(site, start)
        self.anchor = next((each for each in reversed(around) if each.moment <= start), None)
        # From the anchor on.
        self.closings = [each for each in around if each is self.anchor or start < each.moment <= end]
        self._cover = next((each for each in around if each.moment >= end), None)
        self._around = around
        # By a transfer's target's id; `as_booked` fills it.
        self.advances_t: dict[int, Mass] = {}

    @property
    def is_closed(self) -> bool:
        return self._cover is not None

    @cached_property
    def _first_rules_until(self) -> datetime | None:
        closings = Closing.objects.live().filter(site=self.site, rules=Closing.Rules.WHOLE_TRANSFERS)
        return closings.aggregate(last=Max("moment"))["last"]

    def books_whole(self, moment: datetime) -> bool:
        """Whether a transfer first gauged then was closed under the first rules. Those closings are the earliest."""
        if self.anchor and moment <= self.anchor.moment:
            return self._first_rules_until is not None and moment <= self._first_rules_until
        return any(moment <= each.moment and each.rules == Closing.Rules.WHOLE_TRANSFERS for each in self._around)

    def _since(self, moment: datetime) -> QuerySet[Seal]:
        last = self._cover or self.closings[-1]
        live = Closing.objects.live().filter(site=self.site, moment__range=(moment, last.moment))
        return Seal.objects.filter(closing__in=live)

    def _is_sealed(self, moment: datetime) -> bool:
        return any(moment <= each.moment for each in (self._cover, *self.closings[-1:]) if each)

    def as_booked(self, sides: Sequence[Side]) -> list[Side]:
        if not sides or not self._is_sealed(first := min(side.ended_at for side in sides)):
            return list(sides)
        stored: dict[str, list[str | None]] = {}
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
        if not self._cover or (ids := _unfinished_ids(self._cover)) is None:
            return running_at(self.site, self.end)
        sides = running_within(self.site, self.end, self._cover.moment) if self.end < self._cover.moment else []
        if ids:
            sides += [side for side in sides_of(Movement.objects.filter(pk__in=ids)) if side.started_at < self.end]
        return {side.tank_id: side for side in sides}

    def across_anchor(self) -> list[Side]:
        ids = _unfinished_ids(self.anchor)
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
