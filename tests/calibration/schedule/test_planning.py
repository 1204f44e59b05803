from datetime import UTC, date, datetime, timedelta

import icalendar
import pytest
import time_machine
from django.core.exceptions import ValidationError
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from calibration.instruments.services import record_repair, record_verification
from calibration.schedule import hooks, selectors, services, year
from calibration.schedule.agenda import agenda, item_of, tank_lapse
from calibration.schedule.crowding import crowdings
from calibration.schedule.models import CalendarFeed
from common.spreadsheets import read_grids
from farm.models import Membership, Product
from tests.support.instruments import add_instrument
from tests.support.needs import pdf_text

TODAY = date(2026, 3, 10)


@pytest.fixture(autouse=True)
def _clock():
    with time_machine.travel(datetime(2026, 3, 10, 9, tzinfo=UTC)):
        yield


@pytest.fixture
def tank(depot):
    return depot.add_tank(valid_from=date(2021, 5, 1))


@pytest.fixture
def tape(depot):
    return add_instrument(depot, serial="=007", verified_on=date(2025, 4, 2), valid_until=date(2026, 4, 1))


def plan(depot, subject, day, job="tank", **values):
    return services.create_plan(depot.metrologist, job, subject, planned_on=day, **values)


def test_a_tank_is_due_in_five_years_or_when_its_table_ends(depot, tank):
    short = depot.add_tank("Р-2", valid_from=date(2025, 6, 1), valid_until=date(2027, 1, 31))
    bare = depot.add_tank("Р-3", rows=None)
    assert [(item.job, item.subject, item.due_on, item.status) for item in agenda(depot.site)] == [
        ("base_height", tank, date(2022, 4, 30), "overdue"),
        ("tank", bare, None, "due"),
        ("tank", tank, date(2026, 4, 30), "due"),
        ("base_height", short, date(2026, 5, 31), "due"),
        ("tank", short, date(2027, 1, 31), "later"),
    ]


def test_a_repair_or_a_failure_calls_for_a_verification_until_a_new_table_is_approved(depot, tank):
    record_repair(depot.manager, tank, kind="construction", finished_on=date(2026, 3, 1), description="A pontoon")
    planned = plan(depot, tank, TODAY)
    item = item_of("tank", tank)
    assert (item.cause, item.due_on, item.status) == ("repair", date(2026, 3, 1), "overdue")
    assert "Needs verification" in [str(link.label) for _pk, link in hooks.tank_alerts(depot.site)]

    services.record_tank_verification(depot.metrologist, tank, verified_on=date(2026, 3, 5), passed=False)
    planned.refresh_from_db()
    assert (planned.state, item_of("tank", tank).cause) == ("done", "failure")

    again = plan(depot, tank, TODAY)
    depot.add_table(tank, valid_from=TODAY, certificate="С-2")
    again.refresh_from_db()
    assert (again.state, again.done_on) == ("done", TODAY)
    assert [item.due_on for item in agenda(depot.site)] == [date(2027, 3, 9), date(2031, 3, 9)]
    days = [date(2026, 2, 28), date(2026, 3, 1), date(2026, 3, 9), TODAY]
    assert [tank_lapse(tank, day) for day in days] == ["", "repair", "failure", ""]


def test_an_outcome_without_its_table_asks_for_it_and_is_done_once(depot, tank):
    def asks():
        return any("Upload the table" in str(link.label) for link in hooks.waiting_work(depot.metrologist, depot.site))

    services.record_tank_verification(depot.metrologist, tank, verified_on=date(2026, 3, 2), certificate="С-9")
    assert asks()
    depot.add_table(tank, valid_from=TODAY, valid_until=date(2031, 3, 1), certificate="С-9")
    assert not asks()
    assert [entry.day for entry in year.entries(depot.site, 2026) if entry.is_done] == [date(2026, 3, 2)]


def test_only_the_outcome_closes_a_plan_and_old_history_does_not(depot, tape):
    planned = plan(depot, tape, date(2026, 4, 5), "instrument")
    assert item_of("instrument", tape).is_planned_late
    with pytest.raises(ValidationError, match="planned already"):
        plan(depot, tape, date(2026, 3, 20), "instrument")
    record_verification(depot.metrologist, tape, verified_on=date(2024, 4, 1))
    assert item_of("instrument", tape).plan == planned
    record_verification(depot.metrologist, tape, verified_on=TODAY)
    item = item_of("instrument", tape)
    assert (item.plan, item.due_on, item.status) == (None, date(2027, 3, 9), "later")
    with pytest.raises(ValidationError, match="done or cancelled"):
        services.change_plan(depot.metrologist, planned, {"verifier": "Another"})


def test_too_many_tanks_of_one_product_out_together(depot, tank):
    second, third = depot.add_tank("Р-2"), depot.add_tank("Р-3")
    diesel = depot.add_tank("Д-1", product=depot.save(Product, name="Diesel", group="fuel_oil"))
    plan(depot, tank, date(2026, 4, 1), days_out=10)
    plan(depot, third, date(2026, 4, 13), days_out=5)
    plan(depot, diesel, date(2026, 4, 1), days_out=30)
    plan(depot, third, date(2026, 4, 2), "base_height")
    assert crowdings(depot.site) == []
    plan(depot, second, date(2026, 4, 9), days_out=4)
    [found] = crowdings(depot.site)
    assert (found.tanks, found.first_day, found.last_day) == ((tank, second), date(2026, 4, 9), date(2026, 4, 10))
    services.save_settings(depot.metrologist, depot.site, {"most_tanks_out": 2})
    assert crowdings(depot.site) == []


def test_a_year_holds_what_was_done_what_is_left_over_and_what_the_intervals_bring(depot, tank, tape):
    plan(depot, tape, date(2026, 3, 25), "instrument")

    def entries(number):
        return [(entry.job, entry.day.isoformat(), entry.status) for entry in year.entries(depot.site, number)]

    assert entries(2025) == [("instrument", "2025-04-02", "done")]
    assert entries(2026) == [
        ("base_height", "2022-04-30", "overdue"),
        ("instrument", "2026-03-25", "planned"),
        ("tank", "2026-04-30", "due"),
    ]
    assert entries(2027) == [("base_height", "2022-04-30", "overdue"), ("instrument", "2027-03-24", "later")]


@pytest.mark.parametrize("number", [2026, 2027])
@pytest.mark.parametrize("planned_on", [None, date(2026, 4, 1), date(2027, 2, 1)])
@pytest.mark.parametrize("lapse", ["expired", "failed today"])
def test_an_expired_or_failed_instrument_is_overdue_in_every_coming_year(depot, web, api, lapse, planned_on, number):
    last_day = date(2026, 1, 31) if lapse == "expired" else date(2026, 9, 30)
    tape = add_instrument(depot, verified_on=date(2025, 10, 1), valid_until=last_day)
    if lapse != "expired":
        record_verification(depot.metrologist, tape, verified_on=TODAY, passed=False)
    if planned_on:
        plan(depot, tape, planned_on, "instrument")
    client = web(depot.auditor)
    entries = api(depot.auditor).get("/api/v1/schedule/year/", {"year": number}).json()
    assert [each["status"] for each in entries if each["status"] != "failed"] == ["overdue"]
    assert client.get(f"/schedule/{number}/").text.count(">Overdue<") == 1
    sheet = str(read_grids(client.get(f"/schedule/{number}.xlsx").content)[0].rows)
    for text in (sheet, pdf_text(client.get(f"/schedule/{number}.pdf").content)):
        assert ("Просрочено" in text, "подошёл" in text) == (True, False)


def test_the_years_schedule_prints_in_russian_for_an_english_reader(depot, tank, tape, web):
    plan(depot, tape, date(2026, 3, 25), "instrument", verifier="ЦСМ #1")
    client = web(depot.auditor)
    printed = pdf_text(client.get("/schedule/2026.pdf").content)
    for text in ("на 2026 год", "РВС-12000", "Рулетка", "=007", "01.04.2026 25.03.2026 ЦСМ #1", "Просрочено"):
        assert text in printed
    [row] = [row for row in read_grids(client.get("/schedule/2026.xlsx").content)[0].rows if "Рулетка" in row]
    assert row[2:4] + row[6:9] == ["=007", "100-20", date(2025, 4, 2), date(2026, 4, 1), date(2026, 3, 25)]
    assert client.get("/schedule/9999/").status_code == 404


def test_the_list_filters_sorts_and_exports_in_a_fixed_number_of_queries(depot, tank, tape, web):
    client = web(depot.metrologist)

    def queries(path):
        with CaptureQueriesContext(connection) as made:
            assert client.get(path).status_code == 200
        return len(made)

    plan(depot, tank, date(2026, 4, 1))
    paths = ["/schedule/", "/schedule/2026/", "/base-heights/", "/instruments/"]
    queries(paths[0])
    before = list(map(queries, paths))
    for number in (2, 3):
        plan(depot, depot.add_tank(f"Р-{number}"), date(2026, 5, number))
        add_instrument(depot)
    queries(paths[0])  # Newly approved tables are read once.
    assert list(map(queries, paths)) == before
    for column in ("subject", "status", "-due_on", "planned_on", "last_on", "nonsense"):
        queries(f"/schedule/?sort={column}")
    rows = read_grids(client.get("/schedule/?status=due&export=xlsx").content)[0].rows
    assert rows[1:] == [["Tape № =007", "Verification of an instrument", "Due", date(2025, 4, 2), date(2026, 4, 1)]]
    assert "=007" in client.get("/schedule/?status=done&job=instrument").text


def test_a_secret_address_serves_the_calendar_until_it_is_revoked_or_its_owner_leaves(depot, tank, tape, web):
    def events(address):
        found = icalendar.Calendar.from_ical(Client().get(address).content).events
        return {str(event["uid"]): (event.start, event.end, str(event["description"])) for event in found}

    planned = plan(depot, tank, date(2026, 4, 1), days_out=3, verifier="ЦСМ; a,b\r\nEND:VEVENT")
    address = web(depot.auditor).post("/schedule/feeds/", {"name": "Phone"}).context["secret"]
    before = events(address)
    [uid] = [uid for uid in before if "-plan@" in uid]
    assert len(before) == 4 and before[uid][:2] == (date(2026, 4, 1), date(2026, 4, 4))
    assert before[uid][2].startswith("ЦСМ; a,b\nEND:VEVENT")
    services.change_plan(depot.metrologist, planned, {"planned_on": date(2026, 4, 20)})
    assert events(address)[uid][0] == date(2026, 4, 20)

    revoke = f"/schedule/feeds/{CalendarFeed.objects.get().pk}/revoke/"
    assert web(depot.operator).post(revoke).status_code == 404
    web(depot.auditor).post(revoke)
    assert Client().get(address).status_code == 404
    _feed, secret = services.create_feed(depot.operator, depot.site, "Tablet")
    assert selectors.live_feed(secret)
    Membership.objects.filter(user=depot.operator).delete()
    assert not selectors.live_feed(secret)


def test_the_api_plans_and_completes(depot, other_depot, tank, tape, api):
    client, plans = api(depot.metrologist), "/api/v1/verification-plans/"
    sent = {"job": "tank", "tank": tank.pk, "planned_on": "2026-04-01"}
    for wrong in ({"planned_on": "2026-03-09"}, {"planned_on": "9999-12-31"}, {"job": "instrument"}, {"days_out": 0}):
        assert list(client.post(plans, sent | wrong).json()) == list(wrong)
    assert client.post(plans, sent | {"instrument": tape.pk}).status_code == 400
    assert api(depot.manager).post(plans, sent).status_code == 403
    url = f"{plans}{client.post(plans, sent).json()['id']}/"
    assert client.patch(url, {"planned_on": "2026-05-05"}).json()["version"] == 2
    [item] = client.get("/api/v1/schedule/", {"job": "tank"}).json()
    assert (item["status"], item["planned_on"], item["is_planned_late"]) == ("planned", "2026-05-05", True)
    client.post("/api/v1/tank-verifications/", {"tank": tank.pk, "verified_on": "2026-03-10", "passed": True})
    assert client.get(url).json()["state"] == "done"
    [later] = [each for each in client.get("/api/v1/schedule/year/", {"year": 2031}).json() if each["job"] == "tank"]
    assert later["day"] == "2031-03-09"

    other = client.post(plans, {"job": "instrument", "instrument": tape.pk, "planned_on": "2026-03-20"}).json()
    assert client.post(f"{plans}{other['id']}/cancel/", {"reason": "Lost"}).json()["state"] == "cancelled"
    assert client.patch("/api/v1/schedule/settings/", {"most_tanks_out": 2}).json()["remind_days_ahead"] == "90, 30, 7"
    for name, start in {"pdf": b"%PDF", "xlsx": b"PK", "ics": b"BEGIN:VCALENDAR", "crowding": b"[]"}.items():
        assert client.get(f"/api/v1/schedule/{name}/").content.startswith(start)
    created = client.post("/api/v1/calendar-feeds/", {"site": depot.site.pk, "name": "Phone"}).json()
    assert Client().get(created["address"]).status_code == 200
    assert api(depot.operator).get("/api/v1/calendar-feeds/").json()["count"] == 0
    assert api(other_depot.metrologist).get("/api/v1/schedule/", {"site": depot.site.pk}).status_code == 400


def test_the_years_calendar_offers_a_plan_only_for_what_comes_next_and_has_none(depot, web):
    today = depot.site.local_date()
    tape = add_instrument(depot, verified_on=today - timedelta(days=300), valid_until=today + timedelta(days=60))
    due_on, link = today + timedelta(days=60), f"/schedule/instruments/{tape.pk}/plan/"

    def offered(user, year):
        return link in web(user).get(f"/schedule/{year}/").text

    assert offered(depot.metrologist, due_on.year)
    assert not offered(depot.auditor, due_on.year) and not offered(depot.metrologist, due_on.year + 1)
    services.create_plan(depot.metrologist, "instrument", tape, planned_on=due_on)
    assert not offered(depot.metrologist, due_on.year)
