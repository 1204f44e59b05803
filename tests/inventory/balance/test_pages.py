import html
import re
from decimal import Decimal

import pytest

from common.spreadsheets import read_grids
from inventory.operations import services as operations
from tests.support.books import march, work_through_march
from tests.support.ledger import gauge


def test_a_figure_leads_to_its_documents_and_exports_as_a_number(depot, web, api):
    a, _b = work_through_march(depot)
    client = web(depot.auditor)
    page = client.get("/balance/?day=2025-03-05").text
    assert "5\xa0869.300" in page
    documents = client.get(html.unescape(re.search(r'href="([^"]+column=losses)"', page)[1])).text
    assert re.findall(r">([\w -]+) № \d/2025<", documents) == ["Water draining", "Write-off"]
    assert "data-chart" in client.get(html.unescape(re.search(r'hx-get="([^"]+chart[^"]+)"', page)[1])).text

    sheets = read_grids(client.get("/balance/?day=2025-03-05&export=xlsx").content)
    assert len(sheets) == 4
    assert ["Total", 5100, 0, 5100, 4241.5, 85, 4.2, 0, 0, 5869.3, 5834.4, -34.9] in sheets[0].rows
    tanks = client.get("/balance/?day=2025-03-05&export=csv&table=tanks").content.decode("utf-8-sig")
    assert tanks.splitlines()[1].endswith(";3406,000;3374,500;-31,500")
    assert "5834,400" in client.get("/stock/?moment=2025-04-01T00:00&export=csv").content.decode("utf-8-sig")

    robot = api(depot.auditor)
    balance = robot.get("/api/v1/books/balance/", {"day": "2025-03-15", "period": "day", "tank": a.pk}).json()
    assert [(row["tank"], row["transferred_t"], row["book_t"]) for row in balance["tanks"]] == [(a.pk, -850, 3408.5)]
    assert balance["transfers"][0]["difference_t"] == -3.4
    entries = robot.get("/api/v1/books/documents/", {"day": "2025-03-15", "column": "delivered"}).json()
    assert [entry["change_t"] for entry in entries] == [-4241.5]
    total = robot.get("/api/v1/books/stock/", {"moment": "2025-04-01T00:00:00Z"}).json()["total"]
    assert (total["gross_t"], total["net_t"], total["book_t"]) == (5834.4, 5813.979, 5869.3)


def test_negative_book_stock_is_shown_and_names_stay_text(depot, web):
    tank = depot.add_tank("<b>=1")
    gauge(depot, tank, march(1, 1), 10)
    gauge(depot, tank, march(1, 2), 20)
    operations.write_off(depot.accountant, tank, march(2), Decimal(10), "Spill")
    page = web(depot.accountant).get("/balance/?day=2025-03-05").text
    assert '<span class="tag tag-danger">−1.500</span>' in page
    assert "<b>=1" not in page


@pytest.mark.parametrize("query", [{"day": "0001-01-01"}, {"period": "year"}, {"shift": "9"}, {"tank": "9" * 30}])
def test_a_bad_question_is_refused_by_field(depot, web, api, query):
    assert api(depot.auditor).get("/api/v1/books/balance/", query).json().keys() == query.keys()
    assert "field-error" in web(depot.auditor).get("/balance/", query).text


def test_another_sites_books_are_out_of_reach(depot, other_depot, api):
    tank, stranger = depot.add_tank(), api(other_depot.accountant)
    assert stranger.get("/api/v1/books/stock/", {"site": depot.site.pk}).status_code == 400
    assert stranger.get("/api/v1/books/balance/", {"tank": tank.pk}).status_code == 400
