"""A year of the schedule: what was done in it, what is next, and what the intervals bring after that."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from calibration.instruments.dates import last_valid_day
from calibration.instruments.models import Instrument, InstrumentVerification, Outcome
from calibration.schedule import selectors
from calibration.schedule.agenda import Item, Status, Work, agenda, verified_on
from calibration.schedule.models import Job, Plan, TankVerification
from calibration.tables.selectors import approved
from farm.models import Site, Tank

YEARS_AHEAD = 10


@dataclass(frozen=True)
class Entry(Work):
    """`day` is when it was done or is planned, or else its last day. An overdue one may date from an earlier year."""

    day: date
    last_on: date | None = None
    due_on: date | None = None
    planned_on: date | None = None
    verifier: str = ""
    certificate: str = ""
    # The job's next time, with no plan yet. Later times follow from it, and cannot be planned.
    awaits_plan: bool = False

    @property
    def is_done(self) -> bool:
        return self.status in (Status.DONE, Status.FAILED)


class _Done(NamedTuple):
    job: str
    subject: Tank | Instrument
    day: date
    passed: bool
    verifier: str
    certificate: str


def _outcomes(site: Site) -> Iterator[_Done]:
    def row(job: str, subject: Tank | Instrument, each: Outcome) -> _Done:
        return _Done(job, subject, each.verified_on, each.passed, each.verifier, each.certificate)

    standing = {"site": site, "withdrawn_at": None}
    for of_instrument in InstrumentVerification.objects.filter(**standing).select_related("instrument__tank"):
        yield row(Job.INSTRUMENT, of_instrument.instrument, of_instrument)
    # One verification may be here twice or more: as an outcome, as its table, and as a corrected copy of that.
    seen: set[tuple[int, object]] = set()
    for of_tank in TankVerification.objects.filter(**standing).select_related("tank"):
        if of_tank.passed:
            seen |= {(of_tank.tank_id, of_tank.verified_on), (of_tank.tank_id, of_tank.certificate)}
        yield row(Job.TANK, of_tank.tank, of_tank)
    for table in approved().filter(site=site).select_related("tank"):
        day = verified_on(table, site)
        if seen.isdisjoint(marks := {(table.tank_id, day), (table.tank_id, table.certificate)}):
            yield _Done(Job.TANK, table.tank, day, True, "", table.certificate)
        seen |= marks
    for check in selectors.standing_checks().filter(site=site).select_related("tank").defer("steps"):
        yield _Done(Job.BASE_HEIGHT, check.tank, site.local_date(check.measured_at), True, check.chair, "")


def _done(site: Site, year: int) -> Iterator[Entry]:
    fulfilled = Plan.objects.filter(site=site, state=Plan.State.DONE, done_on__year=year)
    plans = {(plan.job, plan.tank_id or plan.instrument_id, plan.done_on): plan for plan in fulfilled}
    previous: dict[tuple[str, object], date] = {}
    for job, subject, day, passed, verifier, certificate in sorted(_outcomes(site), key=lambda done: done.day):
        if day.year == year:
            plan = plans.get((job, subject.pk, day))
            yield Entry(
                job,
                subject,
                Status.DONE if passed else Status.FAILED,
                day,
                last_on=previous.get((job, subject)),
                planned_on=plan.planned_on if plan else None,
                verifier=verifier or (plan.verifier if plan else ""),
                certificate=certificate,
            )
        previous[job, subject] = day


def _coming(item: Item, year: int, today: date) -> Iterator[Entry]:
    plan = item.plan
    day = plan.planned_on if plan else item.due_on or today
    overdue = item.status == Status.OVERDUE
    if overdue and day.year != year:
        day = item.due_on or today
    # Overdue work stays so in every coming year, and no later date follows from it until it is done.
    if (year >= today.year) if overdue else (year == max(day.year, today.year)):
        yield Entry(
            item.job,
            item.subject,
            item.status,
            day,
            item.last_on,
            item.due_on,
            planned_on=plan.planned_on if plan else None,
            verifier=plan.verifier if plan else "",
            awaits_plan=not plan,
        )
    if overdue:
        return
    day = max(day, today)
    retired_on = (item.instrument and item.instrument.retired_on) or date.max
    while (day := last_valid_day(day, item.interval_months)).year <= year and day < retired_on:
        if day.year == year:
            yield Entry(item.job, item.subject, Status.LATER, day, item.last_on, day)


def entries(site: Site, year: int) -> list[Entry]:
    today = site.local_date()
    coming = [entry for item in agenda(site) for entry in _coming(item, year, today)]
    return sorted([*_done(site, year), *coming], key=lambda entry: entry.day)


def years(site: Site) -> range:
    return range(1990, site.local_date().year + YEARS_AHEAD + 1)
