"""What is due, and when. Nothing here is stored: it all follows from verifications, tables, repairs and checks."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import Any

from django.db import models
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from calibration.instruments import selectors as instruments
from calibration.instruments.dates import TANK_INTERVAL_MONTHS, last_valid_day
from calibration.instruments.models import Instrument, Repair
from calibration.instruments.selectors import Verdict
from calibration.protocols.models import Protocol
from calibration.schedule import selectors
from calibration.schedule.models import Job, Plan, TankVerification
from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import approved, shared_approved_of
from common.memo import request_cached
from common.prepared import prepared
from farm.models import Site, Tank
from farm.selectors import tanks_of

BASE_HEIGHT_INTERVAL_MONTHS = 12  # РМГ 86 11.1.1.3, РМГ 108 10.2.4
DUE_WITHIN_DAYS = 90

# The job, its subject, the cause, the last day, and when it was last done.
_Due = tuple[str, Any, str, date | None, date | None]


class Status(models.TextChoices):
    OVERDUE = "overdue", pgettext_lazy("schedule", "Overdue")
    DUE = "due", pgettext_lazy("schedule", "Due")
    PLANNED = "planned", pgettext_lazy("schedule", "Planned")
    LATER = "later", pgettext_lazy("schedule", "Not due yet")
    DONE = "done", pgettext_lazy("schedule", "Done")
    FAILED = "failed", pgettext_lazy("schedule", "Done: unfit")


class Cause(models.TextChoices):
    INTERVAL = "interval", _("The interval ends")
    FIRST = "first", _("Never verified")
    REPAIR = "repair", _("After a repair or a change of construction")
    FAILURE = "failure", _("Failed its verification")


TONES = {Status.OVERDUE: "danger", Status.FAILED: "danger", Status.DUE: "warning", Status.DONE: "good"}


@dataclass(frozen=True)
class Work:
    job: str
    subject: Tank | Instrument
    status: str

    def __str__(self) -> str:
        texts = {
            Job.TANK: gettext("Verification of tank %(name)s"),
            Job.INSTRUMENT: gettext("Verification: %(name)s"),
            Job.BASE_HEIGHT: gettext("Base height of tank %(name)s"),
        }
        return texts[Job(self.job)] % {"name": self.subject}

    @property
    def key(self) -> str:
        return f"{self.job}-{self.subject.pk}"

    @property
    def name(self) -> str:
        return str(self.subject)

    @property
    def tank(self) -> Tank | None:
        return self.subject if isinstance(self.subject, Tank) else None

    @property
    def instrument(self) -> Instrument | None:
        return self.subject if isinstance(self.subject, Instrument) else None

    @property
    def interval_months(self) -> int:
        if self.instrument:
            return self.instrument.interval_months
        return TANK_INTERVAL_MONTHS if self.job == Job.TANK else BASE_HEIGHT_INTERVAL_MONTHS

    @property
    def status_label(self) -> Any:
        return Status(self.status).label

    @property
    def tone(self) -> str:
        return TONES.get(Status(self.status), "plain")

    def get_absolute_url(self) -> str:
        if self.instrument:
            return self.instrument.get_absolute_url()
        return reverse(f"schedule:{self.job}", args=[self.subject.pk])

    @property
    def plan_url(self) -> str:
        return reverse(f"schedule:plan_{self.job}", args=[self.subject.pk])

    @property
    def outcome_url(self) -> str:
        names = {Job.TANK: "schedule:verify", Job.INSTRUMENT: "instruments:verify", Job.BASE_HEIGHT: "schedule:measure"}
        return reverse(names[Job(self.job)], args=[self.subject.pk])


@dataclass(frozen=True)
class Item(Work):
    """The next time that a job is due. `due_on` is the last day on which it is not overdue."""

    cause: str
    due_on: date | None
    last_on: date | None
    plan: Plan | None

    @property
    def cause_label(self) -> Any:
        return Cause(self.cause).label

    @property
    def is_planned_late(self) -> bool:
        return bool(self.plan and self.due_on and self.plan.planned_on > self.due_on and self.status != Status.OVERDUE)


def verified_on(table: CalibrationTable, site: Site) -> date:
    """Where the table does not hold the day of its verification, that was no later than either of these."""
    return table.verified_on or min(table.valid_from or date.max, site.local_date(table.approved_at))


@prepared
def _verifications(where: str, record: Site | Tank) -> QuerySet[TankVerification]:
    return TankVerification.objects.filter(**{where: record}, withdrawn_at=None).order_by("id")


@prepared
def _found_unfit(where: str, record: Site | Tank) -> QuerySet[Protocol, Any]:
    unfit = Protocol.objects.filter(**{where: record}, status=Protocol.Status.UNFIT, correction__finished_at=None)
    return unfit.values_list("tank", "finished_at", "verified_on")


@prepared
def _repairs(where: str, record: Site | Tank) -> QuerySet[Repair]:
    return Repair.objects.filter(**{where: record}, instrument=None, withdrawn_at=None)


@prepared
def _measurements(site: Site) -> QuerySet[Any, Any]:
    return selectors.standing_checks().filter(site=site).reverse().values_list("tank", "measured_at")


def tank_histories(site: Site, only: Tank | None = None) -> dict[int, list[Verdict]]:
    """By tank id. An approved table counts as a passed verification, for five years at most."""
    found, where = defaultdict(list), ("tank", only) if only else ("site", site)
    for table in approved().filter(tank=only).reverse() if only else shared_approved_of(site):
        found[table.tank_id].append((table.approved_at, Verdict(verified_on(table, site), True, table.verified_until)))
    for each in _verifications(*where):
        found[each.tank_id].append((each.recorded_at, Verdict(each.verified_on, each.passed, each.valid_until)))
    for tank_id, finished_at, day in _found_unfit(*where):
        found[tank_id].append((finished_at, Verdict(day, False)))
    for repair in _repairs(*where):
        found[repair.tank_id or 0].append((repair.recorded_at, Verdict(repair.finished_on, None)))
    as_recorded: Any = {pk: sorted(pairs, key=lambda pair: pair[0] or 0) for pk, pairs in found.items()}
    return defaultdict(list, {pk: instruments.in_order(v for _at, v in pairs) for pk, pairs in as_recorded.items()})


def tank_lapse(tank: Tank, day: date) -> str:
    """`repair` or `failure` while the tank awaits a verification for that cause on that day; otherwise empty."""
    return lapse_on(tank_histories(tank.site, tank)[tank.pk], day)


def lapse_on(history: list[Verdict], day: date) -> str:
    """`tank_lapse` for a history from `tank_histories`, with no query."""
    cause, _due_on, _last_on = _next_due([each for each in history if each.day <= day])
    return cause if cause in (Cause.REPAIR, Cause.FAILURE) else ""


def _next_due(history: list[Verdict], since: date | None = None) -> tuple[str, date | None, date | None]:
    """The cause, the last day, and the day of the last verification."""
    last_on = next((verdict.day for verdict in reversed(history) if verdict.passed is not None), None)
    if not history:
        return Cause.FIRST, since, None
    latest = history[-1]
    if latest.passed:
        return Cause.INTERVAL, latest.valid_until, last_on
    return (Cause.REPAIR if latest.passed is None else Cause.FAILURE), latest.day, last_on


@request_cached
def _tank_dues(site: Site) -> list[_Due]:
    histories, dues = tank_histories(site), list[_Due]()
    measured = dict(_measurements(site))
    for tank in tanks_of(site):
        dues.append((Job.TANK, tank, *_next_due(histories[tank.pk])))
        # Every verification measures the base height too.
        if days := [verdict.day for verdict in histories[tank.pk] if verdict.passed]:
            last_on = max(*days, site.local_date(measured[tank.pk]) if tank.pk in measured else date.min)
            due_on = last_valid_day(last_on, BASE_HEIGHT_INTERVAL_MONTHS)
            dues.append((Job.BASE_HEIGHT, tank, Cause.INTERVAL, due_on, last_on))
    return dues


def _instrument_dues(site: Site, today: date) -> Iterator[_Due]:
    for instrument, history in instruments.in_use_with_histories(site, today):
        yield Job.INSTRUMENT, instrument, *_next_due(history, instrument.registered_on)


@request_cached
def agenda(site: Site, *, with_instruments: bool = True) -> list[Item]:
    """Earliest first, in a fixed number of queries. A tank out of service is left out until work on it is planned."""
    today, items = site.local_date(), []
    plans = {(plan.job, plan.tank_id or plan.instrument_id): plan for plan in selectors.open_plans(site)}
    for job, subject, cause, due_on, last_on in chain(
        _tank_dues(site), _instrument_dues(site, today) if with_instruments else ()
    ):
        plan = plans.get((job, subject.pk))
        if isinstance(subject, Tank) and not (subject.in_service or plan or cause == Cause.REPAIR):
            continue
        # What has failed cannot be used even on that day.
        if cause == Cause.FAILURE or (due_on and due_on < today):
            status = Status.OVERDUE
        elif plan:
            status = Status.PLANNED
        else:
            status = Status.LATER if due_on and (due_on - today).days > DUE_WITHIN_DAYS else Status.DUE
        items.append(Item(job, subject, status, cause, due_on, last_on, plan))
    return sorted(items, key=lambda item: item.due_on or today)


def items_of(subject: Tank | Instrument) -> list[Item]:
    return [
        item
        for item in agenda(subject.site, with_instruments=isinstance(subject, Instrument))
        if item.subject == subject
    ]


def item_of(job: str, subject: Tank | Instrument) -> Item | None:
    return next((item for item in items_of(subject) if item.job == job), None)
