from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import PermissionDenied

from common.models import AuditEntry
from farm import services
from farm.models import Counterparty, Product, Site, Tank, User

FIRST_START = {
    "full_name": "Admin A.",
    "username": "boss",
    "password": "long-enough-1",
    "password_again": "long-enough-1",
    "name": "Depot",
    "organisation": "Depot Ltd",
    "time_zone": "Europe/Moscow",
}


def test_the_first_start_works_once(db, client):
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/welcome/"
    assert "On the way to the first act" in client.post("/welcome/", FIRST_START, follow=True).text
    client.post("/welcome/", {**FIRST_START, "username": "second", "name": "Second"})
    assert [user.username for user in User.objects.all()] == ["boss"]


def test_a_weak_password_creates_nothing(db, client):
    response = client.post("/welcome/", {**FIRST_START, "password": "123", "password_again": "123"})
    assert "password" in response.context["form"].errors
    assert not User.objects.exists() and not Site.objects.exists()


def test_a_double_click_makes_one_record(depot, web):
    typed = {
        "name": "Р-9",
        "kind": "rvs",
        "product": depot.crude.pk,
        "nominal_m3": "5 000",
        "wall_expansion_ppm": "12,5",
    }
    client = web(depot.admin)
    first, second = (client.post("/tanks/add/", {**typed, "_key": "k"}) for _ in range(2))
    assert first.url == second.url
    assert Tank.objects.get().nominal_m3 == 5000


def test_a_stale_edit_shows_both_versions(depot, web):
    client, url = web(depot.admin), f"/products/{depot.crude.pk}/edit/"
    client.post(url, {"name": "Theirs", "group": "crude", "_version": 1})
    refused = client.post(url, {"name": "Mine", "group": "crude", "_version": 1})
    assert [(each.stored, each.yours) for each in refused.context["stale"].differences] == [("Theirs", "Mine")]
    assert Product.objects.get().name == "Theirs"
    assert AuditEntry.objects.get(action="changed").changes == {"name": ["Crude", "Theirs"]}


def test_a_stale_edit_names_choices_in_words(depot, web):
    client, url = web(depot.admin), f"/products/{depot.crude.pk}/edit/"
    client.post(url, {"name": "Crude", "group": "crude", "grade": "crude_3", "_version": 1})
    refused = client.post(url, {"name": "Crude", "group": "crude", "grade": "crude_2", "_version": 1})
    assert "<td>Crude, group 3</td><td>Crude, group 2</td>" in refused.text


def test_a_counterparty_is_added_with_its_contract_or_without_but_never_half(depot, web):
    client, added = web(depot.admin), Counterparty.objects.filter(name="Refinery")
    whole = {"name": "Refinery", "number": "15", "signed_on": "2024-01-10"}
    for field, wrong in [("signed_on", ""), ("number", ""), ("valid_until", "2023-01-01")]:
        assert list(client.post("/counterparties/add/", whole | {field: wrong}).context["form"].errors) == [field]
        assert not added.exists()
    client.post("/counterparties/add/", whole)
    assert list(added.get().contracts.values_list("number", "signed_on")) == [("15", date(2024, 1, 10))]
    client.post("/counterparties/add/", {"name": "Later"})
    assert not Counterparty.objects.get(name="Later").contracts.exists()


def test_only_the_administrator_sets_up(depot, web):
    assert web(depot.manager).get("/tanks/add/").status_code == 403
    with pytest.raises(PermissionDenied):
        services.save_record(depot.manager, depot.site, Product(), {"name": "Diesel"})


def test_another_sites_records_are_out_of_reach(depot, other_depot, web, api):
    tank = depot.add_tank(rows=None)
    assert web(other_depot.auditor).get(tank.get_absolute_url()).status_code == 404
    assert api(other_depot.auditor).get("/api/v1/tanks/").json()["results"] == []
    body = {"site": depot.site.pk, "name": "Р-2", "product": other_depot.crude.pk, "nominal_m3": 10}
    assert list(api(depot.admin).post("/api/v1/tanks/", body).json()) == ["product"]


def test_the_api_answers_a_retry_once_and_a_stale_edit_with_409(depot, api):
    client, body = api(depot.admin), {"site": depot.site.pk, "name": "Diesel", "group": "fuel_oil"}
    first, again = (client.post("/api/v1/products/", body, headers={"Idempotency-Key": "k"}) for _ in range(2))
    assert (first.status_code, again.status_code, first.json()) == (201, 201, again.json())
    assert client.post("/api/v1/products/", {**body, "name": "X"}, headers={"Idempotency-Key": "k"}).status_code == 409
    url = f"/api/v1/products/{first.json()['id']}/"
    assert client.patch(url, {"name": "Summer", "version": 1}).json()["version"] == 2
    assert client.patch(url, {"name": "Winter", "version": 1}).status_code == 409
    assert client.patch(url, {"nmae": "Winter"}).json() == {"nmae": ["Unknown field."]}


def test_a_revoked_token_stops_working(depot, api):
    client = api(depot.operator)
    assert client.get("/api/v1/people/me/").json()["username"] == "operator"
    services.revoke_token(depot.operator, depot.operator.tokens.get())
    assert client.get("/api/v1/people/me/").status_code == 401


@pytest.mark.parametrize(
    "url", ["/tanks/", "/products/", "/counterparties/", "/contracts/", "/people/", "/sites/", "/audit/"]
)
def test_lists_show_and_export(depot, web, url):
    depot.add_tank(rows=None)
    client = web(depot.admin)
    rows = len(client.get(url + "?page=99").context["table"].page)
    assert rows and len(client.get(url + "?export=csv").content.splitlines()) == rows + 1
    assert client.get(url + "?export=xlsx").content.startswith(b"PK")


def test_a_night_shift_belongs_to_the_day_it_began():
    site = Site(time_zone="Asia/Yekaterinburg")
    assert site.shift_at(datetime(2026, 2, 28, 22, 0, tzinfo=UTC)) == (date(2026, 2, 28), 2)  # 03:00 on 1 March
    assert site.shift_at(datetime(2026, 3, 1, 3, 0, tzinfo=UTC)) == (date(2026, 3, 1), 1)


@pytest.mark.parametrize(
    ("hour", "zone", "local", "day"),
    [
        (24, "Europe/Moscow", "2026-03-01 01:30", "2026-02-28"),
        (24, "", "2026-03-01 01:30", "2026-03-01"),
        (24, "", "2026-03-01 00:00", "2026-02-28"),
        (6, "", "2026-03-01 05:59", "2026-02-28"),
        (20, "", "2026-02-28 20:01", "2026-03-01"),
    ],
)
def test_the_reporting_day(hour, zone, local, day):
    site = Site(time_zone="Asia/Yekaterinburg", day_ends_hour=hour, reporting_zone=zone)
    assert site.reporting_day(datetime.fromisoformat(local).replace(tzinfo=site.zone)) == date.fromisoformat(day)
