import re

from django.db import connection
from django.test.utils import CaptureQueriesContext

from inventory.journal.views import overview
from inventory.operations.services import open_operation
from tests.support.ledger import START, gauge, hour


def test_each_tank_with_its_mass_room_age_and_operation(depot, api, web, time_machine):
    time_machine.move_to(hour(30))
    full, waiting = depot.add_tank(limit_level_mm=11000), depot.add_tank("Р-2")
    depot.add_tank("Р-3", rows=None)
    operation = open_operation(depot.operator, "delivery", [gauge(depot, full, START, 5000)], contract=depot.contract)
    gauge(depot, waiting, hour(29), 1000, density=None)

    answer = api(depot.auditor).get("/api/v1/overview/").json()
    keys = ("gross_t", "free_m3", "free_t", "is_stale", "operation", "waiting_for")
    assert [[tank[key] for key in keys] for tank in answer["tanks"]] == [
        [4250, 6000, 5100, True, operation.pk, []],
        [None, 11000, None, False, None, ["density"]],
        [None, None, None, False, None, []],
    ]
    assert "No calibration table in force" in [alert["text"] for alert in answer["tanks"][2]["alerts"]]
    assert [(each["gross_t"], each["tanks_without_mass"]) for each in answer["products"]] == [(4250, 2)]
    page = web(depot.auditor).get("/").text
    for words in ("gauged 30 h ago", f"Running: {operation}", "Waiting for a density", "Not gauged yet"):
        assert words in page


def test_a_half_full_lying_tank_is_drawn_so_in_russian_too(depot, web):
    gauge(depot, depot.add_tank(kind="rgs", rows=[[0, 0], [3000, 75]]), START, 1500, water_mm=[300, 300])
    page = web(depot.auditor).get("/overview/cards/", headers={"Accept-Language": "ru"}).text
    shell = re.search(r'class="shell" x="\d+" y="\d+" width="(\d+)" height="(\d+)" rx', page)
    oil, water = (float(re.search(rf'class="{name}"[^>]* height="([^"]+)"', page)[1]) for name in ("oil", "water"))
    assert int(shell[1]) > 2 * int(shell[2])
    assert (oil, water) == (int(shell[2]) / 2, int(shell[2]) / 10)


def test_queries_do_not_grow_with_the_tanks_and_many_can_be_narrowed(depot, web, monkeypatch):
    client, counts = web(depot.operator), set()
    client.get("/")
    for number in range(4):
        tank = depot.add_tank(f"Р-{number}")
        open_operation(depot.operator, "receipt", [gauge(depot, tank, START, 5000)], contract=depot.contract)
        with CaptureQueriesContext(connection) as queries:
            client.get("/overview/cards/")
        counts.add(len(queries))
    assert len(counts) == 1
    monkeypatch.setattr(overview, "FEW_TANKS", 3)
    page = client.get("/?find=р-2").text
    assert 'name="find"' in page
    assert re.findall(r'data-tank="(.*?)"', page) == ["Р-2"]
