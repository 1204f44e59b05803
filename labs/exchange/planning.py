"""What importing a file would do, row by row. Nothing here writes."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from common.spreadsheets import Record, Skipped, SpreadsheetError
from common.spreadsheets.headings import words
from common.spreadsheets.names import Names
from common.spreadsheets.refusals import RowRefused, row_error
from farm.models import Product, Site, Tank
from labs import display, evaluation, indicators
from labs.exchange.columns import Options
from labs.exchange.reading import Reading, read_results
from labs.exchange.rows import given_results
from labs.models import Analysis, Sample, Upload
from labs.models.samples import CLOCK_SLACK, FIRST_YEAR
from labs.results import Circumstances
from labs.rulebook import Rulebook

NEW, ADDED, KNOWN = "new", "added", "known"


@dataclass
class Line:
    record: Record
    tank: Tank
    taken_at: datetime
    tested_on: date
    about: dict[str, Any]
    source: str
    given: dict[str, Any]
    results: dict[str, Any]
    outcome: str = NEW
    sample: Sample | None = None

    @property
    def rows(self) -> list[display.Shown]:
        return display.rows(self.results)


@dataclass
class Plan:
    lines: list[Line] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)
    # Rows with a date and no time, which are taken at midnight.
    untimed: int = 0

    @property
    def has_news(self) -> bool:
        return any(line.outcome != KNOWN for line in self.lines)

    @property
    def counts(self) -> dict[str, int]:
        return {outcome: sum(line.outcome == outcome for line in self.lines) for outcome in (NEW, ADDED, KNOWN)}


def _minute(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(second=0, microsecond=0)


def _named(text: str, names: Names, key: str, message: str) -> Any:
    if not (found := names.find(text)):
        raise RowRefused(message % {"name": text[:60]}, key)
    return found


def _choices_by_wording(choices: Any) -> dict[tuple[str, ...], str]:
    found = {words(value): value for value in choices.values}
    for language in ("ru", "en"):
        with translation.override(language):
            found |= {words(str(label)): value for value, label in choices.choices}
    return found


def _same(one: dict[str, Any], other: dict[str, Any]) -> bool:
    return all(one[key] == other[key] for key in ("value", "unit", "kind"))


class _Planner:
    def __init__(self, site: Site, book: Rulebook, reading: Reading, options: Options) -> None:
        self.site, self.book, self.reading, self.options = site, book, reading, options
        self.tanks = Names(Tank.objects.filter(site=site).select_related("product", "site"))
        self.products = Names(Product.objects.filter(site=site))
        self.kinds, self.states = _choices_by_wording(Sample.Kind), _choices_by_wording(Sample.State)
        self.samples: dict[tuple[int, datetime], Sample] = {}
        self.passports: dict[int, list[dict[str, Any]]] = defaultdict(list)
        self.seen: dict[tuple[int, datetime], int] = {}
        days = [each["taken_at"].date() for each in reading.records if FIRST_YEAR <= each["taken_at"].year < 3000]
        if days:
            span = [datetime.combine(day, time(), UTC) for day in (min(days) - timedelta(2), max(days) + timedelta(2))]
            there = Sample.objects.filter(site=site, taken_at__range=span, cancelled_at=None).select_related("product")
            self.samples = {(each.tank_id, _minute(each.taken_at)): each for each in there}
            approved = Analysis.objects.filter(sample__in=there, approved_at__isnull=False).order_by("pk")
            for sample_id, results in approved.values_list("sample_id", "results"):
                self.passports[sample_id].append(results)

    def _moment(self, record: Record) -> datetime:
        moment = record["taken_at"]
        if record["time"] is not None:
            if moment.time() not in (time(), record["time"]):
                raise RowRefused(_("the row gives two different times of sampling"), "time")
            moment = datetime.combine(moment.date(), record["time"], moment.tzinfo)
        moment = moment if moment.tzinfo else moment.replace(tzinfo=self.site.zone)
        if moment.year < FIRST_YEAR or moment > timezone.now() + CLOCK_SLACK:
            raise RowRefused(_("the time of sampling is in the future or before 1950"), "taken_at")
        return moment

    def _about(self, record: Record, tank: Tank) -> dict[str, Any]:
        about = {"label": record["label"] or record["number"], "taken_by": record["taken_by"], "note": record["note"]}
        for name, text in about.items():
            if len(text) > (longest := Sample._meta.get_field(name).max_length):  # type: ignore[union-attr,operator]
                raise RowRefused(_("a text is longer than %(limit)s characters") % {"limit": longest}, name)
        product = tank.product
        if record["product"]:
            product = _named(record["product"], self.products, "product", _("the site has no product “%(name)s”"))
        if not (kind := self.kinds.get(words(record["kind"] or Sample.Kind.COMPOSITE))):
            raise RowRefused(
                _("the kind must be one of: %(kinds)s") % {"kinds": ", ".join(map(str, Sample.Kind.labels))}, "kind"
            )
        return about | {"product": product, "kind": kind}

    def _compare(self, line: Line, sample: Sample, sources: dict[str, str]) -> None:
        """A result that any of the sample's passports has had is known: an old file does not undo a re-test."""
        passports = self.passports[sample.pk]
        for code, result in line.results.items():
            if any(code in each and _same(each[code], result) for each in passports):
                del line.given[code]
            elif passports and code in passports[-1]:
                message = _("sample № %(number)s has another approved result; enter a re-test on its page")
                raise RowRefused(message % {"number": sample.number}, sources[code])
        if line.given and sample.state == Sample.State.DRAFT:
            message = _("sample № %(number)s has a draft of results; approve or discard it first")
            raise RowRefused(message % {"number": sample.number})
        line.sample, line.outcome = sample, ADDED if line.given else KNOWN

    def line(self, record: Record) -> Line | str:
        """The row's line, or why it is passed over."""
        if self.states.get(words(record["state"])) == Sample.State.CANCELLED:
            return _("a cancelled sample")
        tank = _named(record["tank"], self.tanks, "tank", _("the site has no tank “%(name)s”"))
        taken_at = self._moment(record)
        taken_on, key = self.site.local_date(taken_at), (tank.pk, _minute(taken_at))
        tested_on = record["tested_on"] or taken_on
        if not taken_on <= tested_on <= max(taken_on, self.site.local_date()):
            raise RowRefused(_("The test must be between the day of sampling and today."), "tested_on")
        given, sources = given_results(record, self.reading.slots, self.book, tested_on, self.options)
        if not given:
            return _("no results")
        if key in self.seen:
            raise RowRefused(_("row %(row)s has the same tank and time") % {"row": self.seen[key]}, "taken_at")
        self.seen[key] = record.row
        about, sample = self._about(record, tank), self.samples.get(key)
        around = Circumstances(self.book, sample.product if sample else about["product"], taken_on, tested_on)
        approved: dict[str, Any] = next(reversed(self.passports[sample.pk]), {}) if sample else {}
        try:
            results = evaluation.merge({}, given, approved, around)
            if faults := evaluation.unrepeatable(results):
                raise ValidationError(faults)
        except ValidationError as error:
            where, messages = next(iter(error.message_dict.items()))
            raise RowRefused(messages[0], sources[where.partition(".")[0]]) from None
        # Years of imported history must not fill the queue.
        about["density_only"] = not results.keys() >= set(indicators.ballast_of(around.product))
        source = ", ".join(filter(None, [record["source"], record["passport"] and f"паспорт № {record['passport']}"]))
        line = Line(record, tank, taken_at, tested_on, about, source[:200], given, results)
        if sample:
            self._compare(line, sample, sources)
        return line


def plan_file(site: Site, content: bytes, options: Options) -> Plan:
    """Raises SpreadsheetError for a file that cannot be read as a whole."""
    book = Rulebook(site)
    reading = read_results(content, list(book.indicators.values()), options)
    planner, plan, errors = _Planner(site, book, reading, options), Plan(), list(reading.errors)
    for record in reading.records:
        try:
            line = planner.line(record)
        except RowRefused as fault:
            errors.append(row_error(record, fault.cause, reading.headings.get(fault.key)))
            continue
        if isinstance(line, str):
            reading.skipped.append(Skipped(record.sheet, record.row, record["tank"], line))
        else:
            plan.lines.append(line)
            plan.untimed += record["time"] is None and record["taken_at"].time() == time()
    plan.errors = [str(each) for each in sorted(errors, key=lambda each: (each.sheet, each.row))]
    plan.skipped, plan.ignored_columns = [str(each) for each in reading.skipped], reading.ignored_columns
    return plan


def plan_upload(upload: Upload) -> Plan:
    try:
        return plan_file(upload.site, bytes(upload.content), Options(**upload.options))
    except SpreadsheetError as error:
        return Plan(errors=[str(error)])
