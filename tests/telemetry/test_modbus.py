import os
from contextlib import closing

import pytest
from pymodbus import FramerType
from pymodbus.constants import ExcCodes

from telemetry.live.state import live_of
from telemetry.polling import leases
from telemetry.polling.modbus import Connection
from telemetry.polling.poller import Poller
from telemetry.polling.probe import probe
from tests.support.modbus import null_modem, serving
from tests.support.telemetry import add_channel, add_device

LEVEL = (0x4609, 0x8300)  # 8800.75


@pytest.fixture
def device(depot, tank, gauge):
    gauge.put(10, *LEVEL)
    device = add_device(depot, "tcp", **gauge.address, timeout_ms=5000, frozen_after_s=600)
    add_channel(depot, device, tank, address=10)
    return device


def poll_once(device, connection=None):
    channels = list(device.channels.all())
    with closing(Connection(device)) as fresh:
        poll = (connection or fresh).poll(device, channels)
    Poller().record(device, channels, poll)
    return poll


def faults(tank):
    return {value.channel.name: value.fault for value in live_of(tank).values}


def test_a_profile_is_read_in_few_requests_and_only_read(depot, tank, gauge, device):
    gauge.put(12, 0xDA77, 0xFB41)
    gauge.inputs[4] = 1234
    add_channel(depot, device, tank, "temperature", address=40013, address_base=40001, byte_order="DCBA")
    add_channel(depot, device, tank, "water", function=4, address=5, address_base=1, data_type="uint16", scale="0.1")
    poll_once(device)
    live = live_of(tank)
    assert (live.level_mm, live.temperature_c, live.water_mm) == (8801, 31.4, 123)
    assert gauge.requests == [(3, 10, 4), (4, 4, 1)]


def test_a_long_run_of_registers_is_split(depot, tank, gauge, device):
    for index in range(32):
        add_channel(depot, device, tank, "heartbeat", address=12 + 4 * index, data_type="float64")
    assert not poll_once(device).trouble
    assert gauge.requests == [(3, 10, 122), (3, 132, 8)]


def test_an_exception_reply_spoils_only_its_own_channel(depot, tank, gauge, device):
    add_channel(depot, device, tank, "water", address=12)
    gauge.exceptions[13] = ExcCodes.ILLEGAL_ADDRESS
    poll_once(device)
    assert faults(tank) == {"level": "", "water": "refused"}
    assert probe(depot.admin, device)["channels"][1]["problem"] == "exception 2: it does not have this register"


def test_nan_replaces_the_last_good_value(tank, gauge, device, clock):
    poll_once(device)
    clock.shift(5)
    gauge.put(10, 0x7FC0, 0)
    poll_once(device)
    assert (faults(tank), live_of(tank).level_mm) == ({"level": "invalid"}, None)


def test_only_the_masked_status_bits_count(depot, tank, gauge, device, clock):
    add_channel(depot, device, tank, "water", address=20, status_address=30, status_mask=0b0110, status_good=0b0100)
    for status, fault in ((0b1101, ""), (0b0110, "status"), (0, "status")):
        clock.shift(5)
        gauge.put(30, status)
        poll_once(device)
        assert faults(tank)["water"] == fault


def test_a_device_that_repeats_itself_freezes_until_anything_changes(depot, tank, gauge, device, clock):
    add_channel(depot, device, tank, "heartbeat", address=20, data_type="uint16")
    for step_s, fault in ((0, ""), (599, ""), (1, "frozen")):
        clock.shift(step_s)
        poll_once(device)
        assert faults(tank)["level"] == fault
    assert live_of(tank).level_mm is None
    clock.shift(5)
    gauge.put(20, 1)
    poll_once(device)
    assert live_of(tank).level_mm == 8801


def test_a_dropped_connection_is_opened_again_within_the_poll(gauge, device):
    with closing(Connection(device)) as connection:
        assert not poll_once(device, connection).trouble
        gauge.drop_connections()
        assert [each.words for each in poll_once(device, connection).answers.values()] == [list(LEVEL)]


def test_a_dead_device_leaves_its_value_to_go_stale(tank, gauge, device, clock):
    with closing(Connection(device)) as connection:
        poll_once(device, connection)
        gauge.is_mute, device.timeout_ms = True, 50
        clock.shift(61)
        assert poll_once(device, connection).trouble == "no_answer"
        gauge.stop()
        assert poll_once(device, connection).trouble == "no_connection"
    assert (faults(tank), live_of(tank).level_mm) == ({"level": "stale"}, None)


def test_testing_the_connection_shows_raw_and_decoded_values_and_stores_none(depot, tank, gauge, device, web, api):
    gauge.put(10, 0x8300, 0x4609)
    page = web(depot.admin).post(f"/telemetry/devices/{device.pk}/test/").text
    assert "0x8300 0x4609" in page and "CDAB 8800.75" in page
    gauge.put(10, *LEVEL)
    (channel,) = api(depot.admin).post(f"/api/v1/telemetry/devices/{device.pk}/test/").json()["channels"]
    assert (channel["registers"], channel["value"]) == (["0x4609", "0x8300"], 8800.75)
    assert faults(tank) == {"level": "missing"}


def test_only_an_administrators_post_connects(depot, gauge, device, web, api):
    assert web(depot.admin).get(f"/telemetry/devices/{device.pk}/test/").status_code == 200
    assert web(depot.manager).post(f"/telemetry/devices/{device.pk}/test/").status_code == 403
    assert api(depot.metrologist).post(f"/api/v1/telemetry/devices/{device.pk}/test/").status_code == 403
    assert gauge.requests == []


def test_rtu_over_tcp(depot, tank):
    with serving(framer=FramerType.RTU) as gauge:
        gauge.put(0, *LEVEL)
        device = add_device(depot, "rtu_over_tcp", **gauge.address, timeout_ms=5000)
        add_channel(depot, device, tank, address=0)
        poll_once(device)
    assert live_of(tank).level_mm == 8801


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs pseudo-terminals")
def test_rtu_and_testing_a_line_that_a_poller_has(depot, tank):
    with null_modem() as (theirs, ours), serving(theirs) as gauge:
        gauge.put(0, *LEVEL)
        device = add_device(depot, "rtu", serial_port=ours, parity="N", timeout_ms=5000)
        add_channel(depot, device, tank, address=0)
        poll_once(device)
        assert live_of(tank).level_mm == 8801
        leases.claim("a poller", [device.line])
        device.refresh_from_db()
        answer = probe(depot.admin, device)
        assert (answer["from_poller"], answer["channels"][0]["value"], len(gauge.requests)) == (True, 8800.75, 1)
