"""Which instruments could be trusted on a day, and what a fixed gauge adds to a level."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from django.db.models import BooleanField, Case, DateField, Exists, OuterRef, Q, QuerySet, Subquery, Value, When
from django.utils.translation import pgettext_lazy

from calibration.instruments.models import GaugeSetting, Instrument, InstrumentVerification, Repair
from farm.models import Site

STANDINGS = {
    "valid": pgettext_lazy("instrument", "Verified"),
    "expired": pgettext_lazy("instrument", "Verification expired"),
    "failed": pgettext_lazy("instrument", "Failed verification"),
    "repaired": pgettext_lazy("instrument", "Not verified since repair"),
    "never": pgettext_lazy("instrument", "No verification"),
    "retired": pgettext_lazy("instrument", "Out of use"),
}


class Verdict(NamedTuple):
    """A verification, or a repair, which ends the one before it and has None for `passed`."""

    day: date
    passed: bool | None
    valid_until: date | None = None


def in_order(verdicts: Iterable[Verdict]) -> list[Verdict]:
    """Oldest first. A verification on the day of a repair is taken to follow it."""
    return sorted(verdicts, key=lambda verdict: (verdict.day, verdict.passed is not None))


def _histories(instrument_ids: Collection[int]) -> dict[int, list[Verdict]]:
    found: dict[int, list[Verdict]] = defaultdict(list)
    if not instrument_ids:
        return found
    standing = Q(instrument__in=instrument_ids, withdrawn_at=None)
    verifications = InstrumentVerification.objects.filter(standing).order_by()
    repairs = Repair.objects.filter(standing).order_by()
    rows = verifications.values_list("id", "instrument", "verified_on", "passed", "valid_until").union(
        repairs.values_list("id", "instrument", "finished_on", Value(None, BooleanField()), Value(None, DateField())),
        all=True,
    )
    for _id, instrument_id, day, passed, valid_until in sorted(rows, key=lambda row: row[0]):
        found[instrument_id].append(Verdict(day, passed, valid_until))
    return defaultdict(list, {pk: in_order(verdicts) for pk, verdicts in found.items()})


def histories(instruments: Iterable[Instrument]) -> dict[int, list[Verdict]]:
    """The verifications and repairs that stand, `in_order`, by instrument id. One query, if there is an instrument."""
    return _histories([instrument.pk for instrument in instruments])


def covering(history: Sequence[Verdict], day: date) -> Verdict | None:
    """The latest entry by that day, if it is a verification that was still valid then."""
    latest = next((verdict for verdict in reversed(history) if verdict.day <= day), None)
    return latest if latest and latest.valid_until and day <= latest.valid_until else None


def next_failure(history: Sequence[Verdict], day: date) -> Verdict | None:
    """The first verification after that day, if it found the instrument unfit."""
    following = next((verdict for verdict in history if verdict.day > day and verdict.passed is not None), None)
    return following if following and not following.passed else None


def is_verified(history: Sequence[Verdict], day: date) -> bool:
    return bool(covering(history, day)) and not next_failure(history, day)


def in_use(site: Site, day: date) -> QuerySet[Instrument]:
    return Instrument.objects.filter(site=site).exclude(retired_on__lte=day)


def in_use_with_histories(site: Site, day: date) -> list[tuple[Instrument, list[Verdict]]]:
    instruments = list(in_use(site, day).select_related("tank"))
    past = histories(instruments)
    return [(instrument, past[instrument.pk]) for instrument in instruments]


def verified_instruments(site: Site, day: date) -> list[Instrument]:
    return [instrument for instrument, history in in_use_with_histories(site, day) if is_verified(history, day)]


def valid_at(site: Site, moment: datetime | None = None) -> QuerySet[Instrument]:
    """In use and verified on the site's calendar day of `moment`."""
    day = site.local_date(moment)
    past = _histories(list(in_use(site, day).values_list("pk", flat=True)))
    return Instrument.objects.filter(pk__in=[pk for pk, history in past.items() if is_verified(history, day)])


def unverified(instruments: Iterable[Instrument], day: date) -> list[Instrument]:
    instruments = list(instruments)
    past = histories(instruments)
    return [instrument for instrument in instruments if not is_verified(past[instrument.pk], day)]


def doubtful_periods(instrument: Instrument) -> list[tuple[date, date]]:
    """From each last good verification to the failure after it, both days included. A repair clears none."""
    periods = {}
    since = date(1950, 1, 1)
    for verdict in histories([instrument])[instrument.pk]:
        if verdict.passed:
            since = verdict.day
        elif verdict.passed is False:
            periods[since] = verdict.day
    return list(periods.items())


def level_settings_of(gauge_ids: Sequence[int], moment: datetime) -> dict[int, dict[str, int]]:
    """`offset_mm` and `gauge_reference_mm`, where they are set. A levelling voids the correction found before it."""
    found: dict[int, dict[str, int]] = {pk: {} for pk in gauge_ids}
    in_time = GaugeSetting.objects.filter(instrument__in=gauge_ids, effective_at__lte=moment).reverse()
    for pk, kind, value_mm in in_time.values_list("instrument", "kind", "value_mm"):
        if kind == GaugeSetting.Kind.LEVELLING:
            found[pk] = {"gauge_reference_mm": value_mm}
        else:
            found[pk]["offset_mm"] = value_mm
    return found


def level_settings(instrument: Instrument, moment: datetime) -> dict[str, int]:
    return level_settings_of([instrument.pk], moment)[instrument.pk] if instrument.is_fixed_gauge else {}


def with_latest(instruments: QuerySet[Instrument], today: date) -> QuerySet[Any]:
    """Adds the fields of the latest verification, and `standing`, a key of `STANDINGS`."""
    latest = InstrumentVerification.objects.filter(instrument=OuterRef("pk"), withdrawn_at=None)
    names = ("verified_on", "passed", "valid_until", "certificate", "verifier")
    repaired = Repair.objects.filter(
        instrument=OuterRef("pk"), withdrawn_at=None, finished_on__gt=OuterRef("verified_on")
    )
    return instruments.annotate(**{name: Subquery(latest.values(name)[:1]) for name in names}).annotate(
        standing=Case(
            When(retired_on__lte=today, then=Value("retired")),
            When(verified_on__isnull=True, then=Value("never")),
            When(passed=False, then=Value("failed")),
            When(Exists(repaired), then=Value("repaired")),
            When(valid_until__lt=today, then=Value("expired")),
            default=Value("valid"),
        )
    )
