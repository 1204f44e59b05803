import datetime as dt
import io
import zipfile
from decimal import Decimal

from django.utils import timezone
from django.utils.functional import lazystr

from common.spreadsheets import Sheet, parse_text, read_grids, write_csv, write_xlsx

ROW = [dt.datetime(2025, 1, 31, 20, 30, tzinfo=dt.UTC), Decimal("-1000.050"), None, "=1+1", lazystr("007")]


def test_csv_is_as_russian_excel_expects():
    with timezone.override("Asia/Yekaterinburg"):
        data = write_csv(["Дата", ("Масса", "т")], [ROW])
    assert data.decode() == "\ufeffДата;Масса т\r\n01.02.2025 01:30;-1000,050;;'=1+1;007\r\n"
    assert parse_text(read_grids(data)[0].rows[1][3]) == "=1+1"


def test_xlsx_holds_real_values_and_no_formula():
    with timezone.override("Asia/Yekaterinburg"):
        data = write_xlsx([Sheet("a", ["=A1"], [ROW])])
    moment, *rest = read_grids(data)[0].rows[1]
    assert (moment.isoformat(), rest) == ("2025-02-01T01:30:00", [-1000.05, None, "=1+1", "007"])
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")
        assert b'formatCode="0.000"' in archive.read("xl/styles.xml")


def test_tiers_merge_and_sheet_names_are_made_valid():
    header = ["Date", ("Level", "before"), ("Level", "after")]
    first, second = read_grids(write_xlsx([Sheet("РВС 1/2", header, []), Sheet("РВС 1:2", header, [])]))
    assert (first.name, second.name) == ("РВС 1 2", "РВС 1 2 (2)")
    assert sorted(first.merged) == [((0, 0), (1, 0)), ((0, 1), (0, 2))]
