import signal
import time
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from common import background
from telemetry import services
from telemetry.live.state import live_of
from telemetry.models import Lease
from telemetry.polling import leases
from telemetry.polling.poller import Line, Poller, keep_polling
from tests.support.modbus import serving
from tests.support.telemetry import add_channel, add_device


@pytest.fixture
def pollers():
    made = [Poller(), Poller()]
    yield made
    for poller in made:
        poller.close()


def modbus_gauge(depot, tank, gauge, link="tcp", **values):
    gauge.put(0, 5000)
    device = add_device(depot, link, **gauge.address, **{"timeout_ms": 10_000} | values)
    add_channel(depot, device, tank, address=0, data_type="uint16")
    return device


def take(poller):
    result = poller.results.get(timeout=20)
    poller.record(*result)
    return result[0]


def test_serve_starts_the_poller():
    assert keep_polling in background.services


def test_it_follows_devices_that_are_added_changed_and_switched_off(depot, tank, gauge, pollers):
    poller = pollers[0]
    poller.review()
    assert not poller.lines and not Lease.objects.exists()
    device = modbus_gauge(depot, tank, gauge)
    poller.review()
    take(poller)
    assert live_of(tank).level_mm == 5000
    first = poller.lines[device.line]
    add_channel(depot, device, tank, "water", address=7)
    poller.review()
    first.join(20)
    poller.review()
    take(poller)
    assert (3, 7, 2) in gauge.requests
    services.save_device(depot.admin, depot.site, device, {"enabled": False})
    second = poller.lines[device.line]
    poller.review()
    second.join(20)
    poller.review()
    assert not poller.lines


def test_a_device_that_never_answers_does_not_hold_up_another(depot, tank, gauge, pollers):
    with serving() as dead:
        dead.is_mute = True
        modbus_gauge(depot, depot.add_tank("Р-2"), dead)
        alive = modbus_gauge(depot, tank, gauge, poll_every_s=1)
        pollers[0].review()
        # Two polls of the one come in while the first question to the other is still unanswered.
        assert [take(pollers[0]), take(pollers[0])] == [alive, alive]
        assert len(dead.requests) == 1


def test_two_pollers_never_share_a_device_and_one_takes_over(depot, tank, gauge, pollers):
    device = modbus_gauge(depot, tank, gauge, poll_every_s=30)
    for poller in pollers * 2:
        poller.review()
    assert [list(poller.lines) for poller in pollers] == [[device.line], []]
    take(pollers[0])
    assert len(gauge.requests) == 1
    pollers[0].close()
    pollers[1].review()
    assert take(pollers[1]) == device


def test_the_lease_of_a_poller_that_died_runs_out(db, clock):
    assert leases.claim("first", ["a"]) == {"a"}
    assert leases.claim("second", ["a", "b"]) == {"b"}
    clock.shift(21)
    assert leases.claim("second", ["a", "b"]) == {"a", "b"}
    assert leases.claim("first", ["a"]) == set()


def test_a_line_whose_lease_was_not_renewed_stops_asking(depot, tank, gauge, pollers):
    line = Line([modbus_gauge(depot, tank, gauge)], pollers[0].results)
    line.leased_until = time.monotonic() - 1
    line.run()
    assert gauge.requests == []


def test_devices_of_one_bus_share_a_line_where_a_silent_one_is_asked_less_often(depot, tank, gauge, pollers):
    first = modbus_gauge(depot, tank, gauge, "rtu_over_tcp")
    second = modbus_gauge(depot, depot.add_tank("Р-2"), gauge, "rtu_over_tcp", unit_id=2)
    assert list(Poller([second.pk]).wanted().values()) == [[first, second]]
    line = Line([first, second], pollers[0].results)
    assert [line.interval_s(second, failures) for failures in range(6)] == [5, 10, 20, 40, 60, 60]


def test_the_command_polls_until_it_is_interrupted(depot, tank, gauge, monkeypatch):
    device, record = modbus_gauge(depot, tank, gauge), Poller.record

    def record_and_interrupt(*args):
        record(*args)
        raise KeyboardInterrupt

    monkeypatch.setattr(Poller, "record", record_and_interrupt)
    monkeypatch.setattr(signal, "signal", lambda *args: None)
    # It would close the connection that holds the test's transaction.
    monkeypatch.setattr("telemetry.polling.poller.close_old_connections", lambda: None)
    call_command("poll", stdout=StringIO())
    assert live_of(tank).level_mm == 5000 and not Lease.objects.exists()
    with pytest.raises(CommandError, match="no Modbus device"):
        call_command("poll", device=[device.pk + 1])
