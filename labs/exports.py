"""The register of samples, in the layout that the import reads."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal

from django.http import HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from common import files
from common.numbers import exact
from common.spreadsheets import Sheet, write_csv, write_xlsx
from farm.models import Site
from labs import indicators
from labs.density import conditions
from labs.models import Analysis, Indicator, Sample
from labs.results import notation
from labs.results.stored import CORRECTION, Result, Results

# A heading, and how its cell comes from a sample's results by code.
ResultColumn = tuple[str, Callable[[Results], object]]


def _cell(value: str | float | None) -> str | Decimal | None:
    if isinstance(value, str):
        return Decimal(value) if notation.is_number(value) else value
    return None if value is None else exact(value)


def _column(heading: str, code: str, unit: str | None, key: str, index: int | None = None) -> ResultColumn:
    def cell(results: Results) -> object:
        result = results.get(code)
        if not result or unit not in (None, result["unit"]):
            return None
        if key == "by":
            return str(indicators.DENSITY_BY[result["by"]])
        if index is None:
            return _cell(result["method"] if key == "method" else result["written"])
        values: Sequence[str | float] = result["at_c"] if key == "at_c" else result["determinations"]
        return _cell(values[index]) if index < len(values) else None

    return heading, cell


def _columns_of(indicator: Indicator, units: Iterable[str], *, summary: bool) -> Iterator[ResultColumn]:
    code = indicator.code
    is_density = indicator.code == indicators.DENSITY
    # A renamed indicator must still be known by its heading.
    usual = {"water": _("Water content"), "impurities": _("Mechanical impurities"), "salts": _("Chloride salts")}
    name = _("Density") if is_density else usual.get(code, str(indicator))
    for unit in units:
        label = indicators.unit_label(unit)
        named = f"{name}, {label}" if label else name
        if summary:
            yield _column(_("Density at 20 °C, kg/m³") if is_density else named, code, unit, "written")
        for index in (0, 1):
            number = _("determination %(number)s") % {"number": index + 1}
            yield _column(f"{named}, {number}", code, unit, "determinations", index)
            if is_density:
                yield _column(_("Test temperature %(number)s, °C") % {"number": index + 1}, code, unit, "at_c", index)
    if is_density:
        yield _column(_("Density measured with"), code, None, "by")
    if summary:
        yield _column(_("%(name)s, method") % {"name": name}, code, None, "method")


def _density_headings() -> list[str]:
    return [_("Instrument's correction, kg/m³"), *map(conditions.label, conditions.FIELDS)]


def _about_density(analysis: Analysis | None) -> list[object]:
    if not analysis:
        return [None] * len(_density_headings())
    instrument = indicators.local_name(
        analysis.heading.get("instrument", ""), analysis.heading.get("instrument_en", "")
    )
    numbers = [(analysis.density or {}).get(CORRECTION), analysis.pressure_kpa, analysis.humidity_pct]
    correction, *air = (None if each is None else exact(float(each)) for each in numbers)
    return [correction, instrument or None, *air]


def _facts(sample: Sample) -> list[object]:
    current = sample.current
    first = [sample.number, sample.tank.name, sample.taken_at, sample.product.name, sample.get_state_display()]
    passport = [current.passport_number, current.tested_on, current.source] if current else [None] * 3
    return [*first, *passport, sample.get_kind_display(), sample.label, sample.taken_by, sample.note]


def download(site: Site, samples: Iterable[Sample], kind: str) -> HttpResponse:
    samples = list(samples)
    results: list[dict[str, Result]] = [sample.current.results if sample.current else {} for sample in samples]
    used = {(code, result["unit"]) for each in results for code, result in each.items()}
    columns: list[ResultColumn] = []
    for indicator in Indicator.objects.filter(site=site):
        if units := sorted(unit for code, unit in used if code == indicator.code):
            columns += _columns_of(indicator, units, summary=True)
    about = [_("sample number"), _("tank"), _("sampled at"), _("product"), _("state"), _("passport number")]
    about += [_("tested on"), _("outside laboratory and its document"), _("kind of sample"), _("label or seal")]
    header = [*map(capfirst, [*about, _("sampled by"), _("note")]), *(heading for heading, _cell_of in columns)]
    header += _density_headings()
    rows = [
        [*_facts(sample), *(cell_of(each) for _heading, cell_of in columns), *_about_density(sample.current)]
        for sample, each in zip(samples, results, strict=True)
    ]
    title = _("Samples")
    if kind == "csv":
        return files.download(f"{title}.csv", write_csv(header, rows), files.CSV)
    return files.download(f"{title}.xlsx", write_xlsx([Sheet(title, header, rows, landscape=True)]), files.XLSX)


def blank(site: Site) -> HttpResponse:
    header = [capfirst(each) for each in (_("tank"), _("sampled at"), _("tested on"), _("passport number"))]
    for indicator in Indicator.objects.filter(site=site, in_use=True):
        header += [heading for heading, _cell_of in _columns_of(indicator, [indicator.unit], summary=False)]
    header += [*_density_headings(), capfirst(_("kind of sample"))]
    sheet = Sheet(_("Samples"), header, [], widths=[18] * len(header))
    return files.download(f"{_('Samples')}.xlsx", write_xlsx([sheet]), files.XLSX)
