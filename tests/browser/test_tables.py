from pathlib import Path

from playwright.sync_api import expect

from calibration.tables.selectors import table_in_force
from tests.support.browser import log_in, submit
from tests.support.farm import make_depot

FILES = Path(__file__).parents[1] / "calibration/tables/files"


def test_from_a_mistyped_file_to_a_table_in_force(page, tmp_path):
    depot = make_depot()
    tank = depot.add_tank(rows=None)
    text = (FILES / "side-by-side-cp1251.csv").read_text("cp1251").replace(", см", "")
    file = tmp_path / "Р-1.csv"
    file.write_text(text.replace("630,681", "530,681").replace("529,932", "529,392"), "cp1251")

    log_in(page, depot.metrologist)
    page.get_by_role("link", name="Upload the table of tank Р-1").click()
    submit(page, file=file)
    expect(page.get_by_text("The headings give no unit of level")).to_be_visible()
    submit(page, level_unit="cm")

    expect(page.locator("[data-chart] canvas")).to_have_count(2)
    expect(page.get_by_role("listitem").filter(has_text="Поверитель")).to_be_visible()
    expect(page.get_by_role("link", name="Go to approval")).to_have_count(0)
    page.locator("[data-issue=falls]").get_by_role("button", name="Mend").click()
    expect(page.locator("[data-issue]")).to_have_count(1)
    page.get_by_role("button", name="Keep as it is").click()
    page.get_by_role("link", name="Go to approval").click()
    submit(page, certificate="С-7", valid_until="2099-01-01", error_pct="0,2", base_height_mm="1 500")

    expect(page.get_by_text("In force", exact=True)).to_be_visible()
    rows = table_in_force(tank).rows
    assert (len(rows), rows[49], rows[59]) == (120, [500, 529.392], [600, 630.681])
