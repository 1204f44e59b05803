import time

import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from inventory.operations import services as operations
from telemetry import hooks, services, tasks
from telemetry.models import Alarm, Watch
from telemetry.services import alarms
from tests.support import ledger
from tests.support.telemetry import fit_gauge, send


@pytest.fixture(autouse=True)
def _started_long_ago(monkeypatch):
    monkeypatch.setattr(tasks, "_started_at", time.monotonic() - 61)


@pytest.fixture
def device(depot, tank, clock):
    return fit_gauge(depot, tank)


@pytest.fixture
def after(device, tank, clock):
    """Ten seconds on, the gauge gives this level; returns the alarms that then stand."""

    def step(level):
        clock.shift(10)
        send(device, tank, level=level)
        return standing()

    return step


def standing():
    tasks.check_alarms()
    return "+".join(sorted(Alarm.objects.filter(cleared_at=None).values_list("kind", flat=True)))


def set_thresholds(depot, **values):
    services.save_watch(depot.manager, Watch.objects.get(), values)


def test_high_and_low_have_a_dead_band(depot, after):
    set_thresholds(depot, high_mm=9000, low_mm=1000, movement_mm=30_000)
    assert [after(level) for level in (8999, 9000, 8981, 9005, None, 8980)] == ["", "high", "high", "high", "high", ""]
    assert [after(level) for level in (1001, 1000, 1019, 1020)] == ["", "low", "low", ""]
    assert Alarm.objects.count() == depot.operator.notifications.count() == 2


def test_the_high_level_is_the_tables_limit_until_it_is_set(depot, clock):
    tank = depot.add_tank(limit_level_mm=11_000)
    send(fit_gauge(depot, tank), tank, level=11_000)
    assert standing() == "high"


def test_movement_with_no_operation(after, clock):
    assert [after(level) for level in (5000, 4981, 4980, 4989, 4990)] == ["", "", "movement", "movement", ""]
    assert after(4900) == "movement"
    clock.shift(3600)
    assert after(4901) == ""


def test_an_operation_explains_movement_until_it_is_closed(depot, tank, after):
    after(5000)
    opening = ledger.gauge(depot, tank, timezone.now(), 5000)
    operation = operations.open_operation(depot.operator, "receipt", [opening], contract=depot.contract)
    assert [after(level) for level in (5500, 6000)] == ["", ""]
    operations.close_operation(depot.operator, operation, [ledger.gauge(depot, tank, timezone.now(), 6000)])
    assert [after(level) for level in (6000, 6030)] == ["", "movement"]


def test_a_silent_gauge_must_answer_for_a_while_to_end_its_alarm(after, clock):
    after(5000)
    clock.shift(60)
    assert standing() == ""
    clock.shift(1)
    assert standing() == "silent"
    assert [after(5000) for _each in range(3)] == ["silent", "silent", ""]


def test_a_server_that_has_just_started_does_not_blame_the_gauge_for_its_own_stop(after, clock, monkeypatch):
    after(5000)
    clock.shift(3600)
    with monkeypatch.context() as restarted:
        restarted.setattr(tasks, "_started_at", time.monotonic())
        assert standing() == ""
    assert standing() == "silent"


def test_a_gauge_that_gives_only_bad_values_is_silent_too(after):
    after(5000)
    assert [after(None) for _each in range(7)] == [""] * 6 + ["silent"]


def test_switching_a_device_off_ends_its_alarms(depot, device, after):
    set_thresholds(depot, high_mm=9000)
    assert after(9500) == "high"
    services.save_device(depot.admin, depot.site, device, {"enabled": False})
    assert standing() == ""


def test_an_alarm_waits_for_its_acknowledgement_even_when_it_has_ended(depot, other_depot, after, web, api):
    set_thresholds(depot, high_mm=9000, movement_mm=30_000)
    assert [after(level) for level in (9500, 8000, 9500)] == ["high", "", "high"]
    alarm, operator = Alarm.objects.latest("pk"), web(depot.operator)
    url = f"/telemetry/alarms/{alarm.pk}/acknowledge/"
    assert url in operator.get("/").text and url in operator.get("/telemetry/alarms/").text
    with pytest.raises(PermissionDenied):
        alarms.acknowledge(depot.auditor, alarm)
    assert web(other_depot.operator).post(url).status_code == 404
    operator.post(url, {"note": "Pump stopped"})
    assert list(Alarm.objects.values_list("acknowledged_by", "note")) == [(depot.operator.pk, "Pump stopped")] * 2
    assert url not in operator.get("/").text and standing() == "high"
    again = api(depot.manager).post(f"/api/v1/telemetry/alarms/{alarm.pk}/acknowledge/").json()
    assert again["acknowledged_by"] == depot.operator.pk
    assert "Pump stopped" in operator.get("/telemetry/alarms/?export=csv").text


def test_alerts_can_be_asked_for_one_tank(depot, tank, after):
    set_thresholds(depot, high_mm=9000, movement_mm=30_000)
    assert [after(level) for level in (9500, 8000, 9500)] == ["high", "", "high"]
    of_site = list(hooks.gauge_alerts(depot.site))
    assert [tank_id for tank_id, _link in of_site] == [tank.pk]
    assert list(hooks.gauge_alerts(depot.site, tank)) == of_site
    assert not list(hooks.gauge_alerts(depot.site, depot.add_tank("Р-2")))
