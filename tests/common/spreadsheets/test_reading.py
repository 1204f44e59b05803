import io
import zipfile
from itertools import permutations

import pytest
import xlsxwriter

from common.spreadsheets import MAX_ROWS, MAX_UPLOAD_BYTES, SpreadsheetError, limits, read_grids

ROWS = [["Уровень, см", "Объём"], ["1", "36,261"], ["2", "1 046,3"]]


def workbook(fill):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        fill(book, book.add_worksheet())
    return output.getvalue()


def ods(rows_xml):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<x><table:table table:name="A">{rows_xml}</table:table></x>')
    return output.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251", "cp866"])
@pytest.mark.parametrize("separator", [";", "\t", "|", "   "])
def test_encodings_and_separators(encoding, separator):
    assert read_grids("\r\n".join(map(separator.join, ROWS)).encode(encoding))[0].rows == ROWS


def test_quotes_keep_commas_and_line_breaks():
    assert read_grids('a,"b\nc"\n"1,5",ООО "Нефть"\n')[0].rows == [["a", "b\nc"], ["1,5", 'ООО "Нефть"']]


def test_a_workbook_reads_as_excel_shows_it():
    def fill(book, sheet):
        sheet.write(1, 1, 0.0005, book.add_format({"num_format": "0.00%"}))
        sheet.write(1, 2, 123, book.add_format({"num_format": "00000"}))
        sheet.write_formula(1, 3, "=NA()", None, "#N/A")
        sheet.write(1, 4, 2.5)

    assert read_grids(workbook(fill))[0].rows == [[], [None, "0.0500000000%", "00123", "#ERROR", 2.5]]


ODS_CELL = '<table:table-cell office:value-type="float" office:value="7" table:number-columns-repeated="%s"/>'


def test_ods():
    assert read_grids(ods(f"<table:table-row>{ODS_CELL % 2}</table:table-row>"))[0].rows == [[7, 7]]


@pytest.mark.parametrize("corner", [(1_048_575, 16_383), (99_000, 900), (200_000, 0)])
def test_one_far_away_cell_is_refused(corner):
    with pytest.raises(SpreadsheetError, match="stray cells"):
        read_grids(workbook(lambda book, sheet: (sheet.write(0, 0, 1), sheet.write(*corner, 1))))


def test_an_ods_that_repeats_one_cell_is_refused():
    with pytest.raises(SpreadsheetError, match="too large"):
        read_grids(ods(f'<table:table-row table:number-rows-repeated="90000">{ODS_CELL % 900}</table:table-row>'))


def test_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(SpreadsheetError, match="unpacks to more"):
        read_grids(workbook(lambda book, sheet: sheet.write(0, 0, 1)))


REFUSED = {
    "empty": b" \n;;\n",
    "not a spreadsheet": b"%PDF-1.7 1;2",
    "damaged, or": b"\xd0\xcf\x11\xe0 cut short",
    "Line 2: a quotation mark": b'a;b\n1;"2\n3;4\n',
    "mixes encodings near line 2": "Уровень;Вместимость\n".encode() + "м3".encode("cp1251"),
    "larger than 20 MB": b"1" * (MAX_UPLOAD_BYTES + 1),
    "100000 rows": b"1;2\n" * (MAX_ROWS + 1),
    "1000 columns": b"1;" * 1001,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_the_cause(cause):
    with pytest.raises(SpreadsheetError, match=cause):
        read_grids(io.BytesIO(REFUSED[cause]))


@pytest.mark.parametrize(("separator", "stray"), [*permutations(",;\t|", 2), (", ", ";"), (", ", "\t")])
@pytest.mark.parametrize("stray_in", [{0}, {1}, {2}, {1, 2}])
@pytest.mark.parametrize("title", [[], [["Журнал за 2025 год"]]])
def test_another_separator_inside_a_cell_is_text(separator, stray, stray_in, title):
    rows = [["Резервуар", "Дата", "При 20 °C", "Примечание"]]
    rows += [["Р-1", "14.03.2025", "830.5", "утро"], ["Р-2", "15.03.2025", "831", "вечер"]]
    for index in stray_in:
        rows[index][-1] += f"{stray}повтор"
    for table in (title + rows, title + rows[:2]):
        assert read_grids("\n".join(map(separator.join, table)))[0].rows == table


@pytest.mark.parametrize("title", ["", "Резервуар,РВС\n"])
def test_decimal_commas_and_units_do_not_outvote_semicolons(title):
    rows = read_grids(f"{title}Уровень,см;Объём,м3\n1,5;36,2\n2,5;72,4")[0].rows
    assert rows[-3:] == [["Уровень,см", "Объём,м3"], ["1,5", "36,2"], ["2,5", "72,4"]]


def test_punctuation_in_a_title_and_in_notes_does_not_outvote_semicolons():
    text = "Журнал, март, 2025, склад\nРезервуар;Уровень;Примечание\nР-1;1500;утро, дождь, ветер\nР-2;900;ночь, снег"
    assert read_grids(text)[0].rows[-1] == ["Р-2", "900", "ночь, снег"]
