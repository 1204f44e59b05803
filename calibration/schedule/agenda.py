"""What is due, and when. Nothing here is stored: it all follows from verifications, tables, repairs and checks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import chain
from typing import NamedTuple

from django.db import models
from django.db.models import BooleanField, DateField, Max, Q, Value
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
from calibration.tables.selectors import approved_of
from common.memo import request_cached
from common.types import Text
from farm.models import Site, Tank
from farm.selectors import tanks_of

BASE_HEIGHT_INTERVAL_MONTHS = 12  # РМГ 86 11.1.1.3, РМГ 108 10.2.4
DUE_WITHIN_DAYS = 90


class _Due(NamedTuple):
    job: str
    subject: Tank | Instrument
    cause: str
    due_on: date | None
    last_on: date | None


class _Recorded(NamedTuple):
    """A tank's table, verification, unfit protocol or repair. These sort in the order in which they were recorded."""

    recorded_at: datetime
    # These two order what was recorded at one moment.
    source: int
    position: int
    tank_id: int
    day: date
    passed: bool | None
    valid_until: date | None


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
    def status_label(self) -> Text:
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
    def cause_label(self) -> Text:
        return Cause(self.cause).label

    @property
    def is_planned_late(self) -> bool:
        return bool(self.plan and self.due_on and self.plan.planned_on > self.due_on and self.status != Status.OVERDUE)


def verified_on(table: CalibrationTable, site: Site) -> date:
    """Where the table does not hold the day of its verification, that was no later than either of these."""
    return table.verified_on or min(table.valid_from or date.max, site.local_date(table.approved_at))


def _of(site: Site, tank: Tank | None) -> Q:
    return Q(tank=tank) if tank else Q(site=site)


@request_cached
def _recorded(site: Site, tank: Tank | None) -> list[_Recorded]:
    """All that judges a tank except its tables, in one query."""
    whose = _of(site, tank)
    no_date = Value(None, DateField())
    verifications = TankVerification.objects.filter(whose, withdrawn_at=None).order_by()
    unfit = Protocol.objects.filter(whose, status=Protocol.Status.UNFIT, correction__finished_at=None).order_by()
    repairs = Repair.objects.filter(whose, instrument=None, withdrawn_at=None).order_by()
    rows = verifications.values_list(
        "recorded_at", Value(1), "id", "tank", "verified_on", "passed", "valid_until"
    ).union(
        unfit.values_list("finished_at", Value(2), "id", "tank", "verified_on", Value(False), no_date),
        repairs.values_list("recorded_at", Value(3), "id", "tank", "finished_on", Value(None, BooleanField()), no_date),
        all=True,
    )
    return [_Recorded(*row) for row in rows]


def has_recorded_pass(site: Site) -> bool:
    """Whether any tank's passed verification was recorded by hand. It adds no query to a page with the agenda."""
    return any(each.passed for each in _recorded(site, None))


def tank_histories(site: Site, only: Tank | None = None) -> dict[int, list[Verdict]]:
    """By tank id, in two queries. An approved table counts as a passed verification, for five years at most."""
    tables = [
        _Recorded(table.approved_at, 0, position, table.tank_id, verified_on(table, site), True, table.verified_until)
        for position, table in enumerate(approved_of(site, only))
        if table.approved_at
    ]
    found = defaultdict(list)
    for each in sorted([*tables, *_recorded(site, only)]):
        found[each.tank_id].append(Verdict(each.day, each.passed, each.valid_until))
    return defaultdict(list, {pk: instruments.in_order(verdicts) for pk, verdicts in found.items()})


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
def _tank_dues(site: Site, only: Tank | None) -> list[_Due]:
    histories = tank_histories(site, only)
    checks = selectors.standing_checks().filter(_of(site, only)).order_by()
    measured = dict(checks.values_list("tank").annotate(Max("measured_at"))) if histories else {}
    dues = []
    for tank in [only] if only else tanks_of(site):
        dues.append(_Due(Job.TANK, tank, *_next_due(histories[tank.pk])))
        # Every verification measures the base height too.
        if days := [verdict.day for verdict in histories[tank.pk] if verdict.passed]:
            last_on = max(*days, site.local_date(measured[tank.pk]) if tank.pk in measured else date.min)
            due_on = last_valid_day(last_on, BASE_HEIGHT_INTERVAL_MONTHS)
            dues.append(_Due(Job.BASE_HEIGHT, tank, Cause.INTERVAL, due_on, last_on))
    return dues


def _instrument_dues(site: Site) -> Iterator[_Due]:
    for instrument, history in instruments.in_use_with_histories(site, site.local_date()):
        yield _Due(Job.INSTRUMENT, instrument, *_next_due(history, instrument.registered_on))


@request_cached
def agenda(site: Site, *, with_instruments: bool = True) -> list[Item]:
    """Earliest first, in a fixed number of queries. A tank out of service is left out until work on it is planned."""
    return _items(site, chain(_tank_dues(site, None), _instrument_dues(site) if with_instruments else ()))


def _items(site: Site, dues: Iterable[_Due]) -> list[Item]:
    today = site.local_date()
    plans = {(plan.job, plan.tank_id or plan.instrument_id): plan for plan in selectors.open_plans(site)}
    items = []
    for job, subject, cause, due_on, last_on in dues:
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
    site = subject.site
    if isinstance(subject, Tank):
        return _items(site, _tank_dues(site, subject))
    return _items(site, (due for due in _instrument_dues(site) if due.subject == subject))


def item_of(job: str, subject: Tank | Instrument) -> Item | None:
    return next((item for item in items_of(subject) if item.job == job), None)
