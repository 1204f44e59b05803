"""A level of N mm is 0.85·N t."""

import re

import pytest

from common.models import AuditEntry
from farm.models import Site
from inventory.acts.selectors import disagreements
from inventory.gaugings.models import Gauging
from inventory.gaugings.services import correct_gauging
from inventory.operations.models import Movement
from tests.support.acts import issue
from tests.support.gauging_page import posted
from tests.support.ledger import dip, gauge, hour, move


@pytest.fixture
def tank(depot):
    return depot.add_tank()


def typed(gauging, level, **more):
    return posted(level=level, taken_at=f"{gauging.taken_at:%Y-%m-%dT%H:%M}") | {"reason": "Typo", **more}


def url_of(gauging, verb="correct"):
    return f"/gaugings/{gauging.pk}/{verb}/"


def seen_in(page):
    return re.search(r'name="seen" value="(\w+)"', page.text)[1]


def test_a_fresh_mistake_is_mended_in_one_step(depot, tank, web):
    gauging, client = gauge(depot, tank, hour(0), 5000), web(depot.operator)
    assert 'value="A typing mistake"' in client.get(url_of(gauging)).text
    assert client.post(url_of(gauging), typed(gauging, 5100)).status_code == 302
    assert Gauging.objects.live().get().result.gross_t == 4335
    assert "already been corrected" in client.get(url_of(gauging)).text


def test_an_unchanged_gauging_is_not_signed_again(depot, tank, web):
    gauging = gauge(depot, tank, hour(0), 5000)
    assert "Nothing differs" in web(depot.operator).post(url_of(gauging), typed(gauging, 5000)).text


def test_the_live_preview_stores_nothing_and_lets_one_click_sign(depot, tank, web):
    closing, client = move(depot, tank, 2000, 10000).closing, web(depot.operator)
    entries = AuditEntry.objects.count()
    live = client.post(url_of(closing), typed(closing, 10100, reason=""), headers={"HX-Request": "true"})
    assert "+85.000" in live.text and (Gauging.objects.count(), AuditEntry.objects.count()) == (2, entries)

    assert client.post(url_of(closing), typed(closing, 10100, seen=seen_in(live))).status_code == 302
    assert Movement.objects.get().gross_t == 6885


def test_an_act_is_shown_first_and_a_stale_confirmation_asks_again(depot, tank, web):
    receipt, client = move(depot, tank, 2000, 10000), web(depot.operator)
    act, closing = issue(depot, receipt), receipt.closing
    live = client.post(url_of(closing), typed(closing, 10100), headers={"HX-Request": "true"})
    assert 'name="seen"' not in live.text

    page = client.post(url_of(closing), typed(closing, 10100))
    assert str(act) in page.text and "+85.000" in page.text and not disagreements(depot.site)
    assert 'value="10100"' in client.post(url_of(closing), typed(closing, 10100, back="")).text
    correct_gauging(depot.operator, receipt.opening, dip(1900), "Typo")
    page = client.post(url_of(closing), typed(closing, 10100, seen=seen_in(page)))
    assert "Check them again" in page.text and "+170.000" in page.text and "from another change" in page.text

    assert client.post(url_of(closing), typed(closing, 10100, seen=seen_in(page))).status_code == 302
    assert [each.gross_difference_t for each in disagreements(depot.site)] == [170]


def test_a_correction_that_breaks_an_operation_is_refused_in_the_preview(depot, tank, web):
    closing = move(depot, tank, 2000, 10000).closing
    live = web(depot.operator).post(url_of(closing), typed(closing, 1000), headers={"HX-Request": "true"})
    assert "nothing came in" in live.text


def test_cancelling_shows_the_mass_first(depot, tank, web):
    gauge(depot, tank, hour(0), 4000)
    gauging, client = gauge(depot, tank, hour(1), 5000), web(depot.operator)
    assert "will not count" in client.get(url_of(gauging, "cancel")).text and Gauging.objects.live().count() == 2
    assert client.post(url_of(gauging, "cancel"), {"reason": ""}).status_code == 200
    assert client.post(url_of(gauging, "cancel"), {"reason": "Wrong tank"}).status_code == 302
    assert Gauging.objects.live().count() == 1


def test_obstacles_are_named_before_anything_is_typed(depot, other_depot, tank, web):
    closing, client = move(depot, tank, 2000, 10000).closing, web(depot.operator)
    assert "Cancel the operation first" in client.get(url_of(closing, "cancel")).text
    assert web(depot.auditor).get(url_of(closing)).status_code == 403
    assert web(other_depot.operator).get(url_of(closing)).status_code == 404
    Site.objects.update(closed_until=hour(12))
    assert "books are closed" in client.get(url_of(closing)).text


def test_the_api_tells_the_effect(depot, tank, api):
    receipt, client = move(depot, tank, 2000, 10000), api(depot.operator)
    issue(depot, receipt)
    sent = {"gauging": receipt.closing_id, "readings": dip(10100)}
    effect = client.post("/api/v1/effects/correct-gauging/", sent, format="json").json()
    assert [float(effect[part][0]["gross_difference_t"]) for part in ("acts", "movements", "gaugings")] == [85] * 3
    assert effect["movements"][0]["operation"] == receipt.operation_id and Gauging.objects.count() == 2
    assert client.post("/api/v1/effects/cancel-gauging/", {"gauging": receipt.closing_id}).status_code == 400
