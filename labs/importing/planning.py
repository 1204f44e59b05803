"""What importing a file would do, row by row. Nothing here writes."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import TextChoices
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from common.spreadsheets import Record, Skipped, SpreadsheetError
from common.spreadsheets.headings import words
from common.spreadsheets.names import Named, Names
from common.spreadsheets.refusals import RowRefused, row_error
from farm.models import Product, Site, Tank
from farm.selectors import product_at
from labs import indicators
from labs.density import conditions
from labs.importing.columns import Options
from labs.importing.conditions import InstrumentNames, given_conditions
from labs.importing.kinds import stated_kind
from labs.importing.rows import given_results
from labs.importing.sheets import ParsedFile, read_results
from labs.models import Analysis, Sample, Upload
from labs.models.samples import CLOCK_SLACK, FIRST_YEAR
from labs.results import display, evaluation
from labs.results.calculation import Circumstances
from labs.results.rulebook import Rulebook
from labs.results.stored import Result, Results

NEW = "new"
ADDED = "added"
KNOWN = "known"


@dataclass
class Line:
    record: Record
    tank: Tank
    taken_at: datetime
    tested_on: date
    about: dict[str, Any]
    source: str
    given: dict[str, object]
    results: Results
    outcome: str = NEW
    sample: Sample | None = None
    # The instrument, pressure and humidity, as `record_results` takes them.
    measured: dict[str, Any] = field(default_factory=dict)
    # By a column's key, why its cell is not imported.
    left_out: dict[str, str] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return str(self.sample.kind if self.sample else self.about["kind"])

    @property
    def kind_label(self) -> str:
        return str(Sample.Kind(self.kind).label)

    @property
    def conditions(self) -> list[tuple[str, str]]:
        return [(conditions.label(name), conditions.as_text(value)) for name, value in self.measured.items()]

    @property
    def rows(self) -> list[display.Shown]:
        return display.rows(self.results)


@dataclass
class Plan:
    lines: list[Line] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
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


def _named(text: str, names: Names[Named], key: str, message: str) -> Named:
    if not (found := names.find(text)):
        raise RowRefused(message % {"name": text[:60]}, key)
    return found


def _choices_by_wording(choices: type[TextChoices]) -> dict[tuple[str, ...], str]:
    found = {words(value): value for value in choices.values}
    for language in ("ru", "en"):
        with translation.override(language):
            found |= {words(str(label)): value for value, label in choices.choices}
    return found


def _same(one: Result, other: Result) -> bool:
    return (one["value"], one["unit"], one["kind"]) == (other["value"], other["unit"], other["kind"])


class _Planner:
    def __init__(self, site: Site, book: Rulebook, parsed: ParsedFile, options: Options) -> None:
        self.site = site
        self.book = book
        self.parsed = parsed
        self.options = options
        self.tanks = Names(Tank.objects.filter(site=site).select_related("product", "site"))
        self.products = Names(Product.objects.filter(site=site))
        self.instruments = InstrumentNames(site)
        self.states = _choices_by_wording(Sample.State)
        self.samples: dict[tuple[int, datetime], Sample] = {}
        self.passports: dict[int, list[Results]] = defaultdict(list)
        self.once_named: set[tuple[int, str]] = set()
        self.seen: dict[tuple[int, datetime], int] = {}
        days = [each["taken_at"].date() for each in parsed.records if FIRST_YEAR <= each["taken_at"].year < 3000]
        if days:
            span = [datetime.combine(day, time(), UTC) for day in (min(days) - timedelta(2), max(days) + timedelta(2))]
            there = Sample.objects.filter(site=site, taken_at__range=span, cancelled_at=None)
            loaded = there.select_related("product", "current__instrument")
            self.samples = {(each.tank_id, _minute(each.taken_at)): each for each in loaded}
            approved = Analysis.objects.filter(sample__in=there, approved_at__isnull=False).order_by("pk")
            for each in approved.values("sample_id", "results", *conditions.FIELDS):
                self.passports[each["sample_id"]].append(each["results"])
                self.once_named |= {(each["sample_id"], name) for name in conditions.FIELDS if each[name] is not None}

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

    def _about(self, record: Record, tank: Tank, taken_at: datetime) -> dict[str, Any]:
        about = {"label": record["label"] or record["number"], "taken_by": record["taken_by"], "note": record["note"]}
        for name, text in about.items():
            if len(text) > (longest := Sample._meta.get_field(name).max_length):  # type: ignore[union-attr,operator]
                raise RowRefused(_("a text is longer than %(limit)s characters") % {"limit": longest}, name)
        if record["product"]:
            product = _named(record["product"], self.products, "product", _("the site has no product “%(name)s”"))
        else:
            product = product_at(tank, taken_at)
        return about | {"product": product, "kind": stated_kind(record) or Sample.Kind.COMPOSITE}

    def _read_conditions(self, line: Line, sample: Sample | None) -> None:
        """Those that no passport of the sample has had, if the row's density is the one in force."""
        current = sample.current if sample else None
        in_row = line.results.get(indicators.DENSITY)
        density = (current.results if current else {}).get(indicators.DENSITY, in_row)
        if not density or (in_row and not _same(in_row, density)):
            return
        given, line.left_out = given_conditions(line.record, self.parsed.slots, self.instruments, density["by"])
        approved = conditions.of(current)
        pk = sample.pk if sample else 0
        line.measured = {name: value for name, value in given.items() if (pk, name) not in self.once_named}
        for key, slot in self.parsed.slots.items():
            if slot.part in conditions.replaced(approved | given, approved):
                message = _("The passport has %(value)s, and only a re-test changes that.")
                line.left_out[key] = message % {"value": conditions.as_text(approved[slot.part])}

    def _check_kind(self, line: Line, sample: Sample) -> None:
        if sample.kind != Sample.Kind.COMPOSITE or line.about["kind"] == sample.kind:
            return
        message = _(
            "Sample № %(number)s is registered as composite, but the row says “%(kind)s” (РМГ 86 5.5). "
            "If the row is right, cancel that sample and import again."
        ) % {"number": sample.number, "kind": Sample.Kind(line.about["kind"]).label}
        if line.given:
            raise RowRefused(message, "kind")
        line.left_out["kind"] = message

    def _compare(self, line: Line, sample: Sample, sources: dict[str, str]) -> None:
        """A result that any of the sample's passports has had is known: an old file does not undo a re-test."""
        passports = self.passports[sample.pk]
        for code, result in line.results.items():
            if any(code in each and _same(each[code], result) for each in passports):
                del line.given[code]
            elif passports and code in passports[-1]:
                message = _("sample № %(number)s has another approved result; enter a re-test on its page")
                raise RowRefused(message % {"number": sample.number}, sources[code])
        self._check_kind(line, sample)
        has_news = line.given or line.measured
        if has_news and sample.state == Sample.State.DRAFT:
            message = _("sample № %(number)s has a draft of results; approve or discard it first")
            raise RowRefused(message % {"number": sample.number})
        line.sample = sample
        line.outcome = ADDED if has_news else KNOWN

    def line(self, record: Record) -> Line | str:
        """The row's line, or why it is passed over."""
        if self.states.get(words(record["state"])) == Sample.State.CANCELLED:
            return _("a cancelled sample")
        tank = _named(record["tank"], self.tanks, "tank", _("the site has no tank “%(name)s”"))
        taken_at = self._moment(record)
        taken_on = self.site.local_date(taken_at)
        key = (tank.pk, _minute(taken_at))
        tested_on = record["tested_on"] or taken_on
        if not taken_on <= tested_on <= max(taken_on, self.site.local_date()):
            raise RowRefused(_("The test must be between the day of sampling and today."), "tested_on")
        given, sources = given_results(record, self.parsed.slots, self.book, tested_on, self.options)
        if not given:
            return _("no results")
        if key in self.seen:
            raise RowRefused(_("row %(row)s has the same tank and time") % {"row": self.seen[key]}, "taken_at")
        self.seen[key] = record.row
        about = self._about(record, tank, taken_at)
        sample = self.samples.get(key)
        around = Circumstances(self.book, sample.product if sample else about["product"], taken_on, tested_on)
        approved: Results = next(reversed(self.passports[sample.pk]), {}) if sample else {}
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
        self._read_conditions(line, sample)
        if sample:
            self._compare(line, sample, sources)
        return line


def plan_file(site: Site, content: bytes, options: Options) -> Plan:
    """Raises SpreadsheetError for a file that cannot be read as a whole."""
    book = Rulebook(site)
    parsed = read_results(content, list(book.indicators.values()), options)
    planner = _Planner(site, book, parsed, options)
    plan = Plan()
    errors = list(parsed.errors)
    for record in parsed.records:
        try:
            line = planner.line(record)
        except RowRefused as fault:
            errors.append(row_error(record, fault.cause, parsed.headings.get(fault.key)))
            continue
        if isinstance(line, str):
            parsed.skipped.append(Skipped(record.sheet, record.row, record["tank"], line))
        else:
            plan.lines.append(line)
            for key, cause in line.left_out.items():
                where = row_error(record, cause, parsed.headings.get(key))
                plan.warnings.append(_("%(fault)s This cell is not imported.") % {"fault": where})
            plan.untimed += record["time"] is None and record["taken_at"].time() == time()
    plan.errors = [str(each) for each in sorted(errors, key=lambda each: (each.sheet, each.row))]
    plan.skipped = [str(each) for each in parsed.skipped]
    plan.ignored_columns = parsed.ignored_columns
    return plan


def plan_upload(upload: Upload) -> Plan:
    try:
        return plan_file(upload.site, bytes(upload.content), Options(**upload.options))
    except SpreadsheetError as error:
        return Plan(errors=[str(error)])
