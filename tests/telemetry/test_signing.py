from decimal import Decimal
from io import BytesIO

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import DatabaseError, transaction
from django.utils import timezone
from pypdf import PdfReader

from calibration.instruments.services import gauges
from inventory.gaugings.models import Gauging
from inventory.gaugings.services import cancel_gauging
from inventory.operations import services as operations
from telemetry import comparisons, hooks, services, tasks
from telemetry.models import Comparison, MeasurementProtocol
from telemetry.services.signing import sign_reading
from tests.support import acts, ledger
from tests.support.instruments import add_instrument
from tests.support.telemetry import fit_gauge, hold_still, send

pytestmark = pytest.mark.usefixtures("clock")
OTHERS = {"water": 100, "temperature": 20, "density": 850}


@pytest.fixture
def instrument(depot, tank):
    return add_instrument(depot, "gauge", tank=tank, level_error_mm="2")


@pytest.fixture
def device(depot, tank, instrument):
    return fit_gauge(depot, tank, *OTHERS, instrument=instrument)


def test_one_click_signs_a_settled_reading_once(depot, tank, device, instrument, web):
    gauges.record_zero(depot.metrologist, instrument, 100, ledger.hour(0))
    hold_still(device, tank, level=5000.3, **OTHERS)
    for _click in range(2):
        answer = web(depot.operator).post(f"/telemetry/tanks/{tank.pk}/sign/", {"_key": "k"})
    gauging = Gauging.objects.get()
    assert answer.url == gauging.get_absolute_url()
    assert (gauging.source, gauging.result.level_mm, gauging.result.gross_t) == ("automatic", 5100, 4250)
    assert (list(gauging.instruments.all()), gauging.settings["errors"]) == ([instrument], {"level_mm": 2})
    assert not Comparison.objects.exists()


def test_the_protocol_outlives_the_device_and_cannot_change(depot, other_depot, tank, device, web, api):
    hold_still(device, tank, level=5100.25, **OTHERS)
    protocol = sign_reading(depot.operator, tank, note="#[x] *y*")
    services.remove_device(depot.admin, device)
    with pytest.raises(DatabaseError), transaction.atomic():
        MeasurementProtocol.objects.update(channels=[])
    assert "5\u00a0100.25 mm" in web(depot.auditor).get(protocol.gauging.get_absolute_url()).text
    cancel_gauging(depot.operator, protocol.gauging, "Wrong tank")
    printed = api(depot.auditor).get(f"/api/v1/telemetry/protocols/{protocol.pk}/pdf/").content
    text = " ".join(PdfReader(BytesIO(printed)).pages[0].extract_text().split())
    for expected in ("Протокол измерений № 1/2025", "5 100,25 мм", "4 250,000", "#[x] *y*", "Замер отменён"):
        assert expected in text
    assert web(other_depot.auditor).get(protocol.get_absolute_url()).status_code == 404


@pytest.mark.parametrize(
    ("levels", "why"),
    [
        (dict.fromkeys(range(0, 601, 30), 5000) | {300: 5003.5}, "moved by 3.5 mm"),
        (dict.fromkeys(range(0, 571, 30), 5000), "10 min on end"),
        (dict.fromkeys(range(0, 601, 30), 5000) | {300: None, 330: None}, "10 min on end"),
        (dict.fromkeys(range(61, 700, 30), 5000), "stale"),
        (dict.fromkeys(range(0, 601, 30), 5000) | {0: None}, "not a number"),
    ],
)
def test_a_reading_that_is_not_settled_is_refused(depot, tank, device, levels, why):
    for ago_s, level in levels.items():
        send(device, tank, ago_s, level=level, **OTHERS)
    with pytest.raises(ValidationError, match=why):
        sign_reading(depot.operator, tank)
    assert not Gauging.objects.exists()


def test_movement_before_the_settling_time_does_not_matter(depot, tank, device):
    send(device, tank, 630, level=4000)
    hold_still(device, tank, 10, level=5000, **OTHERS)
    with pytest.raises(PermissionDenied):
        sign_reading(depot.manager, tank)
    assert sign_reading(depot.operator, tank).spread_mm == 0


def test_what_has_no_good_channel_is_added_by_hand(depot, tank, device, web):
    hold_still(device, tank, level=5100, water=None, temperature=20, density=65535)
    operator, url = web(depot.operator), f"/telemetry/tanks/{tank.pk}/sign/"
    fields = operator.get(url).context["form"].fields
    assert "water_1" in fields and "density" in fields and "temperature_middle" not in fields
    assert list(operator.post(url, {}).context["form"].errors) == ["water_1"]
    typed = {"water_1": "100", "water_2": "104", "density": "850,0", "density_at": "20"}
    assert list(operator.post(url, typed).context["form"].errors) == ["density_by"]
    typed["density_by"] = "meter"
    assert list(operator.post(url, typed).context["form"].errors) == ["water_3"]
    operator.post(url, typed | {"water_2": "100"})
    protocol = MeasurementProtocol.objects.get()
    assert (protocol.by_hand, protocol.gauging.result.gross_t) == (["density", "water_mm"], 4250)
    assert [each["left_out"] for each in protocol.channels] == ["", "invalid", "", "out_of_range"]


def test_by_the_api_a_channel_cannot_be_overridden(depot, tank, api):
    hold_still(fit_gauge(depot, tank, "temperature"), tank, level=5000, temperature=20)
    operator, url = api(depot.operator), f"/api/v1/telemetry/tanks/{tank.pk}/sign/"
    for wrong in ({"temperature_c": 5}, {"level": {}}, {"errors": {}}, {"water_mm": "x"}, {"water_mm": [{}]}):
        assert operator.post(url, {"by_hand": {"water_mm": [0]} | wrong}).status_code == 400
    assert operator.post(url, {"by_hand": {"water_mm": [0]}}).json()["by_hand"] == ["water_mm"]
    assert Gauging.objects.get().result.waiting_for == ["density"]


def test_two_signed_readings_stand_on_an_act(depot, tank, device, clock):
    gaugings = []
    for level in (2100, 9100):
        clock.shift(6 * 3600)
        hold_still(device, tank, level=level, **OTHERS)
        gaugings.append(Gauging.objects.get(pk=sign_reading(depot.operator, tank).gauging_id))
    ledger.sample(depot, tank, timezone.now())
    receipt = operations.open_operation(
        depot.operator, "receipt", gaugings[:1], closings=gaugings[1:], contract=depot.contract
    )
    movement = receipt.movements.get()
    assert (movement.gross_t, movement.net_t, movement.findings) == (5950, Decimal("5929.175"), [])
    assert acts.issue(depot, movement).net_t == Decimal("5929.175")


@pytest.mark.parametrize(("dip_mm", "found"), [(4995, False), (4994, True), (5006, True)])
def test_a_dip_may_differ_from_the_gauge_by_the_sum_of_their_errors(depot, tank, device, web, dip_mm, found):
    hold_still(device, tank, level=5000.2)
    gauging = ledger.gauge(depot, tank, timezone.now(), dip_mm)
    comparison = Comparison.objects.get()
    assert (comparison.difference_mm, comparison.allowed_mm) == (5000 - dip_mm, 5)
    assert ("gauge_disagrees" in web(depot.auditor).get(gauging.get_absolute_url()).text) == found
    assert web(depot.auditor).get("/overview/cards/").text.count("The gauge d") == found
    assert ("Check the gauge of tank" in web(depot.metrologist).get("/").text) == found
    cancel_gauging(depot.operator, gauging, "Wrong tank")
    assert not comparisons.disagreeing(depot.site)


def test_a_dip_is_not_compared_with_a_moving_level(depot, tank, device):
    send(device, tank, 60, level=4990)
    send(device, tank, 0, level=5000)
    ledger.gauge(depot, tank, timezone.now(), 4990)
    assert not Comparison.objects.exists()


def test_readings_that_come_after_the_dip_are_compared_with_it(depot, tank, device):
    ledger.gauge(depot, tank, timezone.now(), 5000)
    hold_still(device, tank, level=5002)
    tasks.compare_with_late_readings()
    assert Comparison.objects.get().difference_mm == 2


def test_a_gauge_that_disagrees_alerts_for_the_site_and_for_its_tank(depot, tank, device):
    hold_still(device, tank, level=5020)
    ledger.gauge(depot, tank, timezone.now(), 5000)
    of_site = list(hooks.gauge_alerts(depot.site))
    assert [tank_id for tank_id, _link in of_site] == [tank.pk]
    assert list(hooks.gauge_alerts(depot.site, tank)) == of_site
    services.save_device(depot.admin, depot.site, device, {"enabled": False})
    assert not list(hooks.gauge_alerts(depot.site)) and not list(hooks.gauge_alerts(depot.site, tank))
