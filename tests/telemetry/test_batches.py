import random
from collections import Counter

import pytest
from rest_framework.test import APIClient

from telemetry import services
from telemetry.live.state import live_of
from telemetry.models import Device, Reading
from telemetry.readings import retention
from telemetry.readings.batches import take_batch
from tests.support.telemetry import add_channel, fit_gauge, row, send

URL = "/api/v1/telemetry/batches/"
pytestmark = pytest.mark.usefixtures("clock")


@pytest.fixture
def device(depot, tank):
    return fit_gauge(depot, tank, "water")


def holder_of(token):
    return APIClient(headers={"Authorization": f"Bearer {token}"})


@pytest.fixture
def sender(depot, device):
    return holder_of(services.issue_token(depot.admin, device))


def test_a_batch_sent_twice_is_stored_once(tank, sender):
    body = {"readings": [row(tank, 10, level=5000), row(tank, 0, level=5001) | {"tank": "Р-1"}]}
    assert sender.post(URL, body).json() == {"stored": 2, "repeated": 0, "rejected": []}
    assert sender.post(URL, body).json() == {"stored": 0, "repeated": 2, "rejected": []}
    assert (Reading.objects.count(), live_of(tank).level_mm) == (2, 5001)


def test_a_late_reading_is_kept_and_replaces_only_older_values(tank, device):
    send(device, tank, 0, level=5000)
    send(device, tank, 20, level=4000, water=70)
    send(device, tank, 30, level=3000, water=60)
    live = live_of(tank)
    assert (live.level_mm, live.water_mm, Reading.objects.count()) == (5000, 70, 3)


def test_bad_rows_are_named_and_the_rest_are_stored(depot, tank, sender):
    good = row(tank, level=5000)
    bad = [
        ("tank", good | {"tank": depot.add_tank("Р-2").pk}),
        ("tank", good | {"tank": [1]}),
        ("tank", good | {"tank": True}),
        ("taken_at", good | {"taken_at": "2025-03-10T12:30:00"}),
        ("taken_at", good | {"taken_at": "0001-01-01T00:00:00+14:00"}),
        ("taken_at", good | {"taken_at": 5}),
        ("taken_at", row(tank, -120, level=1)),
        ("taken_at", row(tank, level=5001)),
        ("values", good | {"values": {}}),
        ("values.levle", row(tank, 1, levle=1)),
        ("values.level", row(tank, 1, level="5000")),
        ("values.level", row(tank, 1, level=True)),
        ("time", good | {"time": 1}),
        ("", 7),
    ]
    answer = sender.post(URL, {"readings": [good, *(each for _field, each in bad)]}).json()
    assert [(each["index"], each["field"]) for each in answer["rejected"]] == list(enumerate((f for f, _ in bad), 1))
    assert (answer["stored"], live_of(tank).level_mm) == (1, 5000)


@pytest.mark.parametrize(
    "body", ["[]", '{"readings": {}}', '{"readings": [NaN]}', f'{{"readings": {[0] * 5001}}}'], ids=len
)
def test_a_body_that_is_no_batch_is_refused(sender, body):
    assert sender.post(URL, body, content_type="application/json").status_code == 400


def test_a_token_is_hashed_replaceable_revocable_and_opens_nothing_else(depot, tank, device, api):
    admin, body = api(depot.admin), {"readings": [row(tank, level=5000)]}
    token_url = f"/api/v1/telemetry/devices/{device.pk}/token/"
    assert api(depot.manager).post(token_url).status_code == 403
    old, new = (admin.post(token_url, headers={"Idempotency-Key": "k"}).json()["token"] for _each in range(2))
    assert new not in str(Device.objects.values().get())
    assert [each.post(URL, body).status_code for each in (holder_of(old), admin, APIClient())] == [401] * 3
    assert holder_of(new).post(URL, body).status_code == 200
    assert holder_of(new).get("/api/v1/tanks/").status_code == 401
    admin.delete(token_url)
    assert holder_of(new).post(URL, body).status_code == 401


def test_a_device_that_is_switched_off_is_refused(depot, tank, device, sender):
    services.save_device(depot.admin, depot.site, device, {"enabled": False})
    assert sender.post(URL, {"readings": [row(tank, level=5000)]}).status_code == 403


def test_a_batch_takes_a_fixed_number_of_queries(depot, tank, device, django_assert_max_num_queries):
    tanks = [depot.add_tank(f"Р-{number}", rows=None) for number in range(2, 12)]
    for each in tanks:
        add_channel(depot, device, each)
    with django_assert_max_num_queries(8):
        take_batch(device, {"readings": [row(each, ago_s, level=10) for each in tanks for ago_s in range(5)]})


def test_retention_leaves_one_a_minute_then_one_an_hour_whatever_the_order(tank, device, clock):
    # Every 20 s from 10:00:10 to 12:30:30: 151 minutes, in 3 hours.
    rows = [row(tank, ago_s, level=5000 + ago_s % 7) for ago_s in range(0, 9021, 20)]
    random.Random(8).shuffle(rows)
    for start in range(0, len(rows), 100):
        take_batch(device, {"readings": rows[start : start + 100]})
    assert (retention.delete_expired(), Reading.objects.count()) == (0, 452)
    for days, stamp, left in ((1, "%H:%M", 151), (7, "%H", 3), (400, "", 0)):
        clock.shift(days * 86_400)
        retention.delete_expired()
        spans = Counter(each.taken_at.strftime(stamp) for each in Reading.objects.all())
        assert list(spans.values()) == [1] * left
