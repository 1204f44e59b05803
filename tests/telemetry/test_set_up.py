import pytest
from django.core.exceptions import ValidationError

from telemetry import services
from telemetry.live.state import live_of
from telemetry.models import Channel, Device, Reading
from tests.support.instruments import add_instrument
from tests.support.telemetry import add_channel, add_device, fit_gauge, hold_still, send

API = "/api/v1/telemetry/"
# Saved, and never connected to.
ADDRESS = {"host": "gauge.invalid", "port": 502}


def refused_fields(work, *args, **kwargs):
    with pytest.raises(ValidationError) as refusal:
        work(*args, **kwargs)
    return sorted(refusal.value.message_dict)


def test_a_device_needs_a_sound_address_and_has_none_by_default(depot):
    for link, values, fields in [
        ("tcp", {}, ["host", "port"]),
        ("rtu", {}, ["serial_port"]),
        ("rtu", {"serial_port": "loop://"}, ["serial_port"]),
        ("rtu", {"serial_port": "COM3", "unit_id": 0}, ["unit_id"]),
        ("tcp", ADDRESS | {"host": "gauge.invalid:502"}, ["host"]),
        ("tcp", ADDRESS | {"poll_every_s": 60}, ["greatest_age_s"]),
        ("push", ADDRESS, ["host", "port"]),
        ("simulated", {}, ["link"]),
    ]:
        assert refused_fields(add_device, depot, link, **values) == fields
    add_device(depot, "rtu", serial_port="COM3")
    assert refused_fields(add_device, depot, "rtu", serial_port="COM3", baud_rate=19200) == ["baud_rate"]


def test_a_channel_that_cannot_work_is_refused(depot, other_depot, tank):
    device, other_tank = add_device(depot, "tcp", **ADDRESS), depot.add_tank("Р-2")
    add_channel(depot, device, tank, "water", address=0)
    add_channel(depot, device, tank, "temperature", address=2, height_mm=500)
    for quantity, values, field in [
        ("level", {"address": None}, "address"),
        ("level", {"address_base": 40001}, "address"),
        ("level", {"address": 65535}, "address"),
        ("level", {"unit": "c"}, "unit"),
        ("level", {"scale": 0}, "scale"),
        ("level", {"name": "water"}, "name"),
        ("level", {"height_mm": 5}, "height_mm"),
        ("level", {"status_mask": 1, "status_good": 2}, "status_good"),
        ("level", {"instrument": add_instrument(depot, "gauge", tank=other_tank)}, "instrument"),
        ("ullage", {}, "instrument"),
        ("water", {}, "quantity"),
        ("temperature", {}, "quantity"),
        ("temperature", {"height_mm": 500}, "height_mm"),
    ]:
        assert refused_fields(add_channel, depot, device, tank, quantity, **{"address": 9} | values) == [field]
    assert refused_fields(add_channel, depot, device, other_depot.add_tank(), address=9) == ["tank"]


def test_a_probe_is_described_once_and_a_profile_is_copied(depot, tank, api):
    device, second = add_device(depot, "tcp", **ADDRESS), depot.add_tank("Р-2")
    lowest = {"device": device, "tank": tank, "quantity": "temperature", "height_mm": 300, "address": 10}
    services.add_sensors(depot.admin, lowest, 3, 2000)
    body = {"from_tank": tank.pk, "tank": second.pk, "register_shift": 100}
    copies = api(depot.admin).post(f"{API}devices/{device.pk}/copy-channels/", body).json()
    described = [(each["name"], each["height_mm"], each["address"]) for each in copies]
    assert described == [("t1", 300, 110), ("t2", 2300, 112), ("t3", 4300, 114)]


def test_a_changed_channel_forgets_what_the_old_profile_gave(depot, tank, clock):
    device = fit_gauge(depot, tank)
    send(device, tank, 5, level=500)
    channel = services.save_channel(depot.admin, Channel.objects.get(), {"unit": "cm"})
    assert live_of(tank).level_mm is None
    send(Device.objects.get(), tank, level=500)
    assert live_of(tank).level_mm == 5000
    services.remove_channel(depot.admin, channel)
    assert live_of(tank) is None and not Reading.objects.exists()


def test_setting_up_by_the_api_is_the_administrators(depot, other_depot, tank, api):
    admin, body = api(depot.admin), {"site": depot.site.pk, "name": "PLC", "link": "tcp", **ADDRESS}
    assert api(depot.manager).post(f"{API}devices/", body).status_code == 403
    device = admin.post(f"{API}devices/", body).json()["id"]
    assert api(depot.metrologist).patch(f"{API}devices/{device}/", {"port": 503}).status_code == 403
    channel = admin.post(
        f"{API}channels/", {"device": device, "tank": tank.pk, "quantity": "level", "address": 1}
    ).json()
    assert admin.patch(f"{API}channels/{channel['id']}/", {"quantity": "water"}).status_code == 400
    assert admin.patch(f"{API}channels/{channel['id']}/", {"byte_order": "CDAB"}).json()["version"] == 2
    thresholds = f"{API}thresholds/{tank.watch.pk}/"
    assert api(depot.operator).patch(thresholds, {"high_mm": 900}).status_code == 403
    assert api(depot.manager).patch(thresholds, {"high_mm": 900, "low_mm": 890}).status_code == 400
    outsider = api(other_depot.manager)
    assert [outsider.get(f"{API}{name}/").json()["count"] for name in ("devices", "channels", "tanks")] == [0] * 3
    assert admin.delete(f"{API}devices/{device}/").status_code == 204


def test_live_figures_and_raw_readings_by_the_api(depot, tank, api, clock):
    hold_still(fit_gauge(depot, tank, "temperature", "density"), tank, level=5000, temperature=20, density=850)
    auditor = api(depot.auditor)
    (live,) = auditor.get(f"{API}tanks/").json()["results"]
    assert (live["level_mm"], live["gross_t"], live["flow_m3_h"], live["borrowed_from"]) == (5000, 4250, 0, None)
    assert auditor.get(f"{API}tanks/{tank.pk}/").json() == live
    assert auditor.get(f"{API}tanks/{tank.pk}/readings/", {"since": "2025-03-10T12:29:30Z"}).json()["count"] == 3


def test_forms_name_the_field_at_fault(depot, tank, web):
    admin = web(depot.admin)
    form = admin.post("/telemetry/devices/add/?link=tcp", {"name": "PLC"}).context["form"]
    assert form.errors["host"] == ["This field is required."]
    device = add_device(depot, "tcp", **ADDRESS)
    usual = {"tank": tank.pk, "function": 3, "address": 1, "address_base": 0, "data_type": "int16", "unit": "c"}
    usual |= {"byte_order": "ABCD", "scale": "0,1", "offset": 0, "status_mask": "0x00F0", "status_good": 16}
    url = f"/telemetry/devices/{device.pk}/channels/add/?quantity=temperature"
    assert list(admin.post(url, usual | {"sensors": 2, "height_mm": 1}).context["form"].errors) == ["spacing_mm"]
    assert list(admin.post(url, usual | {"sensors": 1, "status_mask": "0xZ"}).context["form"].errors) == ["status_mask"]
    admin.post(url, usual | {"sensors": 1})
    assert Channel.objects.values_list("name", "status_mask").get() == ("t1", 240)


def test_every_page_opens_for_its_people_only(depot, other_depot, tank, web):
    device = fit_gauge(depot, tank)
    channel, on_device = device.channels.first(), f"devices/{device.pk}/"
    read = [on_device, *(f"tanks/{tank.pk}/{part}" for part in ("", "now/", "trends/"))]
    lists = ["", "alarms/", "comparisons/", "devices/", f"card-lines/?tank={tank.pk}"]
    set_up = [
        on_device + part for part in ("edit/", "remove/", "token/", "token/revoke/", "channels/add/", "channels/copy/")
    ]
    set_up += [f"channels/{channel.pk}/", f"channels/{channel.pk}/remove/", f"thresholds/{tank.watch.pk}/"]
    for user, paths, status in [
        (depot.admin, set_up, 200),
        (depot.operator, set_up, 403),
        (depot.operator, read + lists, 200),
        (other_depot.manager, read + set_up, 404),
    ]:
        client = web(user)
        assert {path: client.get(f"/telemetry/{path}").status_code for path in paths} == dict.fromkeys(paths, status)


def test_a_new_device_is_offered_the_usual_port_and_no_host(depot, web):
    form = web(depot.admin).get("/telemetry/devices/add/?host=plc&port=1").context["form"]
    assert form["port"].value() == 502 and not form["host"].value()
