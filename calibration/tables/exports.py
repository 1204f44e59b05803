"""A table as a spreadsheet, in the columns of РМГ 108 form Е.1. It reads back as the same table."""

from decimal import Decimal
from itertools import pairwise

from django.http import HttpResponse
from django.utils.translation import gettext as _

from calibration.tables.importing.rows import digits
from calibration.tables.models import CalibrationTable
from common import files
from common.numbers import exact
from common.spreadsheets import Sheet, write_csv, write_xlsx

FORMATS = ("xlsx", "csv")


def printed_rows(table: CalibrationTable) -> list[tuple[Decimal, Decimal, Decimal | None]]:
    """Level in cm, volume in m³, and the capacity coefficient in m³/mm of the interval above the row."""
    rows = [(exact(level), exact(volume)) for level, volume in table.rows]
    coefficients = [round((after[1] - row[1]) / (after[0] - row[0]), 4) for row, after in pairwise(rows)]
    return [
        (Decimal(digits(level / 10)), Decimal(digits(volume, 3)), coefficient)
        for (level, volume), coefficient in zip(rows, [*coefficients, None], strict=False)
    ]


def download(table: CalibrationTable, kind: str) -> HttpResponse:
    header = [_("Filling level, cm"), _("Capacity, m³"), _("Capacity coefficient, m³/mm")]
    if kind == "csv":
        return files.download(f"{table}.csv", write_csv(header, printed_rows(table)), files.CSV)
    title = [f"{_('Calibration table')}: {table}", table.site.organisation]
    if table.approved_at:
        title.append(f"{_('Certificate')} {table.certificate}, {table.verified_period}")
    sheet = Sheet(_("Calibration table"), header, printed_rows(table), title="\n".join(title), widths=[24, 24, 24])
    return files.download(f"{table}.xlsx", write_xlsx([sheet]), files.XLSX)
