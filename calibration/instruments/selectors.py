"""Which instruments could be trusted on a day, and what a fixed gauge adds to a level."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import QuerySet

from calibration.instruments.models import GaugeSetting, Instrument, InstrumentVerification
from farm.models import Site


class Verdict(NamedTuple):
    verified_on: date
    passed: bool
    valid_until: date | None


def histories(instruments: Iterable[Instrument]) -> dict[int, list[Verdict]]:
    """The verifications that stand, oldest first, by instrument id. One query."""
    standing = InstrumentVerification.objects.filter(instrument__in=instruments, withdrawn_at=None)
    found = defaultdict(list)
    for instrument_id, *verdict in standing.order_by("verified_on", "id").values_list("instrument", *Verdict._fields):
        found[instrument_id].append(Verdict(*verdict))
    return found


def is_verified(history: Sequence[Verdict], day: date) -> bool:
    """The latest verification by that day covers it, and the next one did not find the instrument unfit."""
    count = sum(verdict.verified_on <= day for verdict in history)
    if not count or (count < len(history) and not history[count].passed):
        return False
    latest = history[count - 1]
    return latest.passed and latest.valid_until is not None and day <= latest.valid_until


def in_use(site: Site, day: date) -> QuerySet[Instrument]:
    return Instrument.objects.filter(site=site).exclude(retired_on__lte=day)


def valid_at(site: Site, moment: datetime | None = None) -> QuerySet[Instrument]:
    """In use and verified on the site's calendar day of `moment`."""
    day = site.local_date(moment)
    instruments = in_use(site, day)
    return instruments.filter(pk__in=[pk for pk, past in histories(instruments).items() if is_verified(past, day)])


def unverified(instruments: Iterable[Instrument], day: date) -> list[Instrument]:
    instruments = list(instruments)
    past = histories(instruments)
    return [instrument for instrument in instruments if not is_verified(past[instrument.pk], day)]


def _doubts(history: Sequence[Verdict]) -> list[tuple[date, date]]:
    periods, since = {}, date(1950, 1, 1)
    for verdict in history:
        if verdict.passed:
            since = verdict.verified_on
        else:
            periods[since] = verdict.verified_on
    return list(periods.items())


def doubtful_periods(instrument: Instrument) -> list[tuple[date, date]]:
    """From each last good verification to the failure after it, both days included. A repair clears none."""
    return _doubts(histories([instrument])[instrument.pk])


def doubtful_period(instrument: Instrument) -> tuple[date, date] | None:
    """The last of `doubtful_periods`, while the latest verification is a failure."""
    history = histories([instrument])[instrument.pk]
    return _doubts(history)[-1] if history and not history[-1].passed else None


def level_settings(instrument: Instrument, moment: datetime) -> dict[str, int]:
    """`offset_mm` and `gauge_reference_mm`, where they are set. A levelling voids the correction found before it."""
    found: dict[str, int] = {}
    if instrument.is_fixed_gauge:
        for setting in instrument.settings.filter(effective_at__lte=moment).reverse():
            if setting.kind == GaugeSetting.Kind.LEVELLING:
                found = {"gauge_reference_mm": setting.value_mm}
            else:
                found["offset_mm"] = setting.value_mm
    return found
