"""Turning a settled reading into a signed gauging."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibration.instruments.models import Instrument
from common.numbering import next_number
from common.numbers import show
from farm.access import require
from farm.models import Role, Tank, User
from inventory.gaugings.models import Gauging
from inventory.gaugings.services import sign_gauging
from labs.models import Sample
from telemetry.live.state import Live, Value, live_of
from telemetry.models import MeasurementProtocol
from telemetry.models.records import ChannelRecord


def settled_spread_mm(live: Live) -> float:
    """The level's range over the settling time. Refuses, saying why, unless the reading may be signed."""
    level = live.level
    watch = live.watch
    if not level:
        raise ValidationError(_("No channel gives this tank's level."))
    if level.fault or not level.at or level.number is None:
        raise ValidationError(_("The gauge's level cannot be used: %(fault)s.") % {"fault": level.remark})
    start = level.at - timedelta(minutes=watch.settle_min)
    gap = timedelta(seconds=level.device.greatest_age_s)
    good = level.feed.readings.filter(taken_at__range=(start - gap, level.at), indicated_mm__isnull=False)
    rows = [(at, mm) for at, mm in good.order_by("taken_at").values_list("taken_at", "indicated_mm") if mm is not None]
    # From the last reading at or before the start.
    rows = rows[max(sum(at <= start for at, _mm in rows) - 1, 0) :]
    indications = [level.number, *(mm for _at, mm in rows)]
    spread_mm = round(max(indications) - min(indications), 3)
    facts = {"minutes": watch.settle_min, "spread": show(spread_mm, 1), "allowed": watch.still_mm}
    if spread_mm > watch.still_mm:
        text = _("The level has not settled: it moved by %(spread)s mm in %(minutes)s min; %(allowed)s mm is allowed.")
        raise ValidationError(text % facts)
    if not rows or rows[0][0] > start or any(later[0] - earlier[0] > gap for earlier, later in pairwise(rows)):
        raise ValidationError(_("The gauge has not yet given a good level for %(minutes)s min on end.") % facts)
    return spread_mm


def obstacle(live: Live) -> str:
    """Why the reading cannot be signed now, or nothing."""
    try:
        settled_spread_mm(live)
    except ValidationError as error:
        return error.messages[0]
    return ""


def lacking(live: Live) -> list[str]:
    """The readings that no channel gives now, and that the operator may add."""
    wanted = ["water_mm", "temperature_c", "density", *["roof_gap_mm"] * live.tank.has_floating_roof]
    wanted += ["air_temperature_c"] * live.tank.method_for(live.tank.product).records_air_temperature
    return [key for key in wanted if key not in live.readings()]


def _channel_record(value: Value, instrument: Instrument | None) -> ChannelRecord:
    channel = value.channel
    return {
        "device": value.device.name,
        "name": channel.name,
        "quantity": channel.quantity,
        "height_mm": channel.height_mm,
        "instrument": instrument.pk if instrument else None,
        "instrument_name": f"{instrument.model_name} № {instrument.serial}".strip() if instrument else None,
        "value": value.number,
        "taken_at": value.at.isoformat() if value.at else None,
        "left_out": str(value.fault or value.aside),
    }


def _hand_water_mm(by_hand: dict[str, Any]) -> float | None:
    """Near enough to tell which sensors are in the water. The calculation checks the readings."""
    typed = by_hand.get("water_mm")
    try:
        return float(max(typed) if isinstance(typed, list) else typed)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return None


def _check_by_hand(live: Live, by_hand: dict[str, Any]) -> None:
    if measured := sorted(by_hand.keys() & live.readings().keys()):
        text = _("A channel gives %(name)s now, so it is not taken by hand.")
        raise ValidationError({"by_hand": text % {"name": measured[0]}})
    needs_water = live.tank.method_for(live.tank.product).measures_free_water
    if live.water_mm is None and by_hand.get("water_mm") in (None, []) and needs_water:
        raise ValidationError(
            {"water_mm": _("No channel gives the free water. Give its level, or 0 if there is none.")}
        )


@transaction.atomic
def sign_reading(
    user: User,
    tank: Tank,
    by_hand: dict[str, Any] | None = None,
    *,
    instruments: Sequence[Instrument] = (),
    sample: Sample | None = None,
    note: str = "",
) -> MeasurementProtocol:
    """`by_hand` has, as a gauging's readings do, what no channel gives; `instruments` are those used for that."""
    require(user, tank.site, Role.OPERATOR)
    by_hand = {key: value for key, value in (by_hand or {}).items() if value is not None}
    if not (live := live_of(tank, water_mm=_hand_water_mm(by_hand))):
        raise ValidationError(_("No channel gives this tank's level."))
    spread_mm = settled_spread_mm(live)
    _check_by_hand(live, by_hand)
    assert live.level and live.level.at
    mounted = Instrument.objects.in_bulk({value.channel.instrument_id for value in live.values} - {None})
    pairs = [(value, mounted.get(value.channel.instrument_id)) for value in live.values]
    fixed = [instrument for value, instrument in pairs if value.counts and instrument]
    gauging = sign_gauging(
        user,
        tank,
        live.level.at,
        {**by_hand, **live.readings()},
        instruments=list(dict.fromkeys([*fixed, *instruments])),
        sample=sample,
        note=note,
        source=Gauging.Source.AUTOMATIC,
        open_shift=True,
    )
    year = tank.site.local_date(gauging.taken_at).year
    serial = next_number("measurement protocol", tank.site_id, year)
    return MeasurementProtocol.objects.create(
        site=tank.site,
        gauging=gauging,
        number=f"{serial}/{year}",
        channels=[_channel_record(*pair) for pair in pairs],
        by_hand=sorted(by_hand),
        still_min=live.watch.settle_min,
        spread_mm=spread_mm,
        simulated=live.simulated,
    )
