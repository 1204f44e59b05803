from datetime import date

from playwright.sync_api import expect

from inventory.acts.selectors import disagreements
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement
from tests.support.acts import issue
from tests.support.browser import fill, log_in, submit
from tests.support.ledger import move


def test_a_mistake_a_back_dated_table_and_an_old_journal(page, depot, tmp_path):
    tank = depot.add_tank()
    receipt = move(depot, tank, 2000, 10000)
    act = issue(depot, receipt)

    log_in(page, depot.operator)
    page.goto(receipt.closing.get_absolute_url())
    page.get_by_role("link", name="Correct the gauging").click()
    fill(page, level_1=10100, level_2=10100, reason="Misread the tape")
    expect(page.locator("#effect")).to_contain_text("+85.000")
    submit(page)
    expect(page.locator("main")).to_contain_text(str(act))
    assert not disagreements(depot.site)
    submit(page)
    assert [each.gross_difference_t for each in disagreements(depot.site)] == [85]

    depot.add_table(tank, [[0, 0], [12000, 12120]], valid_from=date(2025, 3, 1))
    log_in(page, depot.accountant)
    page.locator("main").get_by_role("link", name="Recalculation of Р-1").click()
    expect(page.locator("main")).to_contain_text("+68.850")
    submit(page)
    expect(page.get_by_role("link", name="Issue a corrective act")).to_be_visible()
    assert float(Movement.objects.get().gross_t) == 6953.85

    old = tmp_path / "old.csv"
    old.write_text("Дата;Время;Взлив;Температура;Плотность\n01.02.2025;08:00;2000;20;850,0", encoding="cp1251")
    page.goto("/journal-imports/add/")
    submit(page, file=old, tank=tank.pk)
    submit(page)
    expect(page.locator("h1")).to_contain_text("Imported")
    assert Gauging.objects.get(source="imported").result.gross_t == 1700
