"""Guessing at passwords, tokens, and what is kept of secrets."""

import re
from datetime import timedelta

import pytest
import time_machine
from axes.models import AccessAttempt
from django.core import serializers
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from common.models import AuditEntry, Submission
from farm.models import ApiToken, Tank, User
from telemetry.models import Device
from tests.support.farm import PASSWORD

pytestmark = pytest.mark.exhaustive

GUESSER, CONTROL_ROOM = "192.0.2.66", "192.0.2.10"


def log_in(login, password, address, **headers):
    typed = {"username": login, "password": password}
    return Client().post("/login/", typed, REMOTE_ADDR=address, headers=headers).status_code


def stored(*models):
    return "".join(serializers.serialize("json", model.objects.all()) for model in models)


def test_guessing_locks_one_login_at_one_address_for_a_quarter_of_an_hour(world):
    # Neither a forged header nor another spelling of the login gives further guesses.
    guesses = [
        log_in("operator" + " " * (n % 2), f"guess-{n}", GUESSER, x_forwarded_for=f"192.0.2.{n}") for n in range(10)
    ]
    assert guesses == [200] * 9 + [429]
    assert log_in("operator", PASSWORD, CONTROL_ROOM) == 302
    assert log_in("accountant", PASSWORD, GUESSER) == 302
    assert "guess-" not in stored(AccessAttempt)
    start = timezone.now()
    for minutes, status in ((14, 429), (16, 302)):
        with time_machine.travel(start + timedelta(minutes=minutes)):
            assert log_in("operator", PASSWORD, GUESSER) == status


def test_a_token_is_shown_once_kept_as_a_hash_and_revoked_at_once(world, web):
    browser = web(world.farm.depot.operator)
    answer = browser.post("/account/tokens/", {"name": "Script", "_key": "k"})
    secret = re.search(r"tf_[\w-]{43}", answer.text)[0]
    assert answer["Cache-Control"] == "no-store"
    assert secret not in browser.get("/account/tokens/").text + stored(ApiToken, Submission, AuditEntry)
    program = APIClient(headers={"Authorization": f"Bearer {secret}"})
    assert program.get("/api/v1/people/me/").json()["username"] == "operator"
    assert program.get("/tanks/").status_code == 302
    browser.post(f"/account/tokens/{ApiToken.objects.latest('pk').pk}/revoke/")
    assert program.get("/api/v1/people/me/").status_code == 401


def test_someone_who_has_left_loses_token_session_and_calendar(world):
    User.objects.filter(username="metrologist").update(is_active=False)
    urls = ["/api/v1/tanks/", "/tanks/", world.farm.url("schedule:feed")]
    assert [world.visitors["metrologist"].send("get", url).status_code for url in urls] == [401, 302, 404]


def test_a_devices_token_opens_only_its_endpoint(world):
    device = APIClient(headers={"Authorization": f"Bearer {world.farm.device_token}"})
    assert device.post("/api/v1/telemetry/batches/", {"readings": []}).status_code == 200
    assert device.get("/api/v1/telemetry/tanks/").status_code == 401


def test_a_session_needs_the_csrf_token_on_pages_and_in_the_api(world):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(world.farm.depot.admin, "django.contrib.auth.backends.ModelBackend")
    for url in ("/products/add/", "/api/v1/products/"):
        assert browser.post(url, {"site": world.farm.depot.site.pk, "name": "New"}).status_code == 403


def test_an_idempotency_key_keeps_no_secret(world, api):
    farm, client = world.farm, api(world.farm.depot.admin)

    def post(key, name, /, **body):
        return client.post(farm.url(name), body, headers={"Idempotency-Key": key})

    feed = {"site": farm.depot.site.pk, "name": "Mine"}
    first, again = post("a", "api:calendarfeed-list", **feed), post("a", "api:calendarfeed-list", **feed)
    assert (first.status_code, first["Cache-Control"], again.status_code) == (201, "no-store", 409)
    token = post("b", "api:telemetry-device-token").json()["token"]
    assert post("c", "api:user-list", full_name="N", username="new", password="tape-and-bob-1").status_code == 201
    kept = stored(Submission, AuditEntry, Device)
    for secret in (re.search(r"([\w-]+)\.ics", first.json()["address"])[1], token, "tape-and-bob-1"):
        assert secret not in kept


def test_a_file_with_other_content_is_not_taken_for_a_repeat(world, api, web):
    user, tank = world.farm.depot.metrologist, world.farm.record(Tank)

    def table(volume):
        return {"tank": tank.pk, "file": SimpleUploadedFile("t.csv", f"mm;m3\n0;0\n10;{volume}".encode())}

    client, url = api(user), world.farm.url("api:calibration-table-upload")
    answers = [client.post(url, table(m3), "multipart", headers={"Idempotency-Key": "k"}) for m3 in (11, 11, 12)]
    assert [answer.status_code for answer in answers] == [201, 201, 409]
    assert answers[0].json() == answers[1].json()
    browser = web(user)
    first, again, mended = (browser.post("/tables/add/", table(m3) | {"_key": "k"}).url for m3 in (13, 13, 14))
    assert first == again != mended
