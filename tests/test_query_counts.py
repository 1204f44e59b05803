"""The busiest pages take the same number of queries, however many tanks and records a site has."""

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from farm.models import Role
from inventory.gaugings import results
from inventory.gaugings.models import Gauging, GaugingResult
from tests.support.acts import issue
from tests.support.gauging_page import posted
from tests.support.ledger import gauge, hour, move

MOST_QUERIES = {"overview": 60, "journal": 20, "balance": 25, "tank": 50, "signing": 60}


def queries_of(work):
    with CaptureQueriesContext(connection) as captured:
        work()
    return len(captured)


def add_history(depot, tank, first_hour):
    """A receipt on an act, a delivery that waits for one, and a gauging after them."""
    issue(depot, move(depot, tank, 2000, 9000, hour(first_hour)))
    move(depot, tank, 9000, 2000, hour(first_hour + 12))
    gauge(depot, tank, hour(first_hour + 24), 2000)


def counts(depot, web, tank, signed_hour):
    def get(user, url):
        client = web(user)
        assert client.get(url).status_code == 200
        return queries_of(lambda: client.get(url))

    found = {("overview", role): get(getattr(depot, role), "/") for role in Role.values}
    found["journal", ""] = get(depot.operator, f"{reverse('journal:journal')}?tank={tank.pk}")
    found["balance", ""] = get(depot.accountant, f"{reverse('balance:balance')}?day=2025-03-15")
    found["tank", ""] = get(depot.operator, tank.get_absolute_url())
    operator, form = web(depot.operator), posted(level=2000, taken_at=hour(signed_hour).astimezone(depot.site.zone))
    before = Gauging.objects.count()
    found["signing", ""] = queries_of(lambda: operator.post(f"{reverse('gaugings:add')}?tank={tank.pk}", form))
    assert Gauging.objects.count() == before + 1
    return found


def test_more_tanks_and_more_history_take_no_more_queries(depot, web):
    tank = depot.add_tank("Р-1")
    add_history(depot, tank, 0)
    few = counts(depot, web, tank, 30)

    for number in range(2, 5):
        add_history(depot, depot.add_tank(f"Р-{number}"), 48)
    add_history(depot, tank, 48)

    assert counts(depot, web, tank, 80) == few
    assert {page: count for page, count in few.items() if count > MOST_QUERIES[page[0]]} == {}


def test_a_recalculation_takes_its_queries_by_the_batch(depot):
    tank = depot.add_tank("Р-1")
    for number in range(2):
        gauge(depot, tank, hour(number), 2000)
    few = queries_of(lambda: results.recalculate(depot.site, Gauging.objects.all()))
    for number in range(10):
        gauge(depot, tank, hour(number + 2), 2000)

    assert queries_of(lambda: results.recalculate(depot.site, Gauging.objects.all())) == few


def test_gaugings_whose_tasks_have_not_run_take_no_query_each(depot, web):
    client = web(depot.auditor)
    found = []
    for names in (["Р-1"], ["Р-2", "Р-3"]):
        for name in names:
            gauge(depot, depot.add_tank(name), hour(0), 2000)
        GaugingResult.objects.update(status="pending", gross_t=None)
        assert "700.000" in client.get("/").text
        found.append(queries_of(lambda: client.get("/")))
    assert found[0] == found[1]
