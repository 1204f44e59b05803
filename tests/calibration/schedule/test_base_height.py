from datetime import UTC, date, datetime, timedelta

import pytest
import time_machine
from django.core.exceptions import PermissionDenied, ValidationError

from calibration.schedule import hooks, plot, printing, tasks
from calibration.schedule.models import BaseHeightEvent
from calibration.schedule.selectors import base_height_state
from calibration.schedule.services import base_height
from common.models import Notification
from tests.support.instruments import add_instrument
from tests.support.needs import pdf_text

ROOF = {"roof_diameter_mm": 35000, "calibration_gap_mm": 300, "rests_below_mm": 1500, "afloat_from_mm": 1700}


def day(number):
    return datetime(2024, 5, number, 12, tzinfo=UTC)


def measure(depot, tank, readings, number=1, **values):
    return base_height.record_check(depot.metrologist, tank, measured_at=day(number), readings_mm=readings, **values)


def state(tank, number):
    found = base_height_state(tank, day(number))
    return found.established_mm, found.ullage_only


@pytest.fixture
def tank(depot):
    return depot.add_tank(base_height_mm=13000)


@pytest.fixture
def daily(monkeypatch):
    """Operators' checks, newest first."""
    checks = []
    monkeypatch.setattr("config.lookups.operators_base_heights", lambda tank: iter(checks))
    return checks


@pytest.mark.parametrize(("measured", "restricted"), [(13013, False), (12987, False), (13014, True), (12986, True)])
def test_the_limit_is_a_thousandth_either_way(depot, tank, measured, restricted):
    measure(depot, tank, [measured - 1, measured + 1], 2)
    assert (state(tank, 1), state(tank, 2)) == ((None, False), (None, restricted))


def test_a_floating_roof_divides_by_its_top_position(depot):
    tank = depot.add_tank(kind="zhbrpk", base_height_mm=13000, **ROOF)
    with pytest.raises(ValidationError) as refusal:
        measure(depot, tank, [12988] * 5)
    assert list(refusal.value.message_dict) == ["roof_top_mm"]
    # Over the base height, 12 mm would be 0.092 % and pass.
    check = measure(depot, tank, [12988, 12989, 12987, 12988, 12988, 13020], roof_top_mm=10000, chair="#Ivanov *A*")
    assert (check.measured_mm, check.dropped_mm, check.change_pct, check.within_limit) == (12988, [13020], -0.12, False)
    act = pdf_text(printing.act_pdf(check))
    for text in (
        "СОГЛАСОВАНО",
        "«01» мая 2024",
        "#Ivanov *A*",
        "(4)",
        "(12 988 − 13 000) / 10 000",
        "−0,120",
        "13 020",
    ):
        assert text in act
    assert "требуется определение нового значения" in act


@pytest.mark.parametrize(
    ("kind", "readings", "cause"),
    [
        ("zhbr", [13000] * 4, "at least 5"),
        ("rvs", [13000], "at least 2"),
        ("rvs", [13000, 13003], "2 mm"),
        ("rgs", [13000, 13002], "more than 1 mm"),
        ("rvs", [1300, 1300], "Check the tank and the units"),
    ],
)
def test_too_few_or_scattered_readings_are_refused(depot, kind, readings, cause):
    with pytest.raises(ValidationError) as refusal:
        measure(depot, depot.add_tank(kind=kind, base_height_mm=13000), readings)
    assert cause in refusal.value.message_dict["readings_mm"][0]


def test_an_unverified_tape_cannot_measure(depot, tank):
    with pytest.raises(ValidationError, match="verified at that time"):
        measure(depot, tank, [13000, 13000], instrument=add_instrument(depot, valid_until=date(2024, 4, 30)))


def test_a_tank_stays_on_ullage_until_the_cause_is_removed(depot, tank):
    measure(depot, tank, [12950, 12950], 1)
    measure(depot, tank, [13000, 13000], 2)
    assert [str(link.label) for _pk, link in hooks.tank_alerts(depot.site) if link.tone == "danger"] == [
        "Gauge by ullage only"
    ]
    assert Notification.objects.filter(user=depot.operator, key__startswith="base-height").count() == 1
    with pytest.raises(PermissionDenied):
        base_height.remove_cause(depot.operator, tank, "Cleaned")
    base_height.remove_cause(depot.metrologist, tank, "Cleaned", day(4))
    assert (state(tank, 3), state(tank, 4)) == ((None, True), (None, False))


def test_a_new_base_height_holds_until_the_next_verification(depot, tank):
    check = measure(depot, tank, [12950, 12950], 1)
    base_height.establish(depot.metrologist, check, "The bottom has risen", day(2))
    assert measure(depot, tank, [12951, 12951], 3).change_pct == 0.008
    with pytest.raises(ValidationError, match="became the base height"):
        measure(depot, tank, [12960, 12960], corrects=check, reason="Misread")
    depot.add_table(tank, valid_from=date(2024, 5, 10), base_height_mm=12949)
    assert [state(tank, number) for number in (1, 2, 9, 10)] == [
        (None, True),
        (12950, False),
        (12950, False),
        (None, False),
    ]


def test_correcting_a_mistyped_measurement_lifts_its_restriction(depot, tank, web):
    mistaken = measure(depot, tank, [13100, 13100])
    typed = {"measured_at": "2024-05-01T12:00", "readings_mm_0": "13 001", "readings_mm_1": "13001", "reason": "Typo"}
    page = web(depot.metrologist).post(f"/base-heights/checks/{mistaken.pk}/correct/", typed, follow=True)
    assert "within the limit" in page.text
    assert state(tank, 2) == (None, False)
    mistaken.refresh_from_db()
    assert "Не действует" in pdf_text(printing.act_pdf(mistaken))


def test_the_periodic_task_restricts_a_tank_once_on_the_operators_latest_check(depot, tank, daily):
    with time_machine.travel(day(3), tick=False) as clock:
        daily[:] = [(day(2), 13002), (day(1), 12900)]
        tasks.evaluate_base_heights()
        assert state(tank, 3) == (None, False)

        daily.insert(0, (day(3) - timedelta(hours=1), 12980))
        tasks.evaluate_base_heights()
        tasks.evaluate_base_heights()
        assert (state(tank, 2), state(tank, 3)) == ((None, False), (None, True))

        clock.move_to(day(4))
        base_height.remove_cause(depot.metrologist, tank, "Ice under the hatch has melted")
        tasks.evaluate_base_heights()
    assert list(BaseHeightEvent.objects.values_list("kind", "base_height_mm")) == [
        ("cause_removed", None),
        ("drift", 12980),
    ]


def test_the_plot_shows_daily_and_yearly_checks_inside_the_band_in_force(depot, tank, daily):
    daily[:] = [(day(9), 12951.0), (day(1), 13001.0)]
    base_height.establish(depot.metrologist, measure(depot, tank, [12950, 12950], 5), "Settled", day(6))
    chart = plot.chart(tank)

    def at(number):
        return [series["values"][chart["x"].index(day(number).timestamp())] for series in chart["series"]]

    assert at(1) == [13000, 13001, None, 13013, 12987]
    assert at(5) == [13000, None, 12950, 13013, 12987]
    assert at(9) == [12950, 12951, None, 12962.95, 12937.05]


def test_the_api_measures_establishes_and_prints(depot, other_depot, tank, api):
    client, checks = api(depot.metrologist), "/api/v1/base-height-checks/"
    sent = {"tank": tank.pk, "measured_at": "2024-05-01T12:00:00Z", "readings_mm": [12950, 12950]}
    for bad in ([], ["NaN", "NaN"], [1e300, 1e300]):
        assert list(client.post(checks, sent | {"readings_mm": bad}).json()) == ["readings_mm"]
    check = client.post(checks, sent).json()
    assert (check["change_pct"], check["correction"]) == (-0.385, None)
    assert client.get(f"/api/v1/base-heights/{tank.pk}/").json()["ullage_only"]
    assert client.post(f"{checks}{check['id']}/establish/", {"reason": "Settled"}).status_code == 201
    [now] = client.get("/api/v1/base-heights/").json()["results"]
    assert (now["base_height_mm"], now["ullage_only"]) == (12950, False)
    assert client.post(f"/api/v1/base-heights/{tank.pk}/cause-removed/", {"reason": "x"}).status_code == 400
    assert client.get(f"{checks}{check['id']}/pdf/").content.startswith(b"%PDF")
    assert api(other_depot.metrologist).get(f"{checks}{check['id']}/pdf/").status_code == 404


def test_the_list_says_when_a_change_was_from_a_former_base_height(depot, tank, web):
    measure(depot, tank, [13000, 13000], 1)
    assert "from the former" not in web(depot.auditor).get("/base-heights/").text
    depot.add_table(tank, valid_from=date(2024, 5, 10), base_height_mm=12949)
    assert "from the former 13\u00a0000 mm" in web(depot.auditor).get("/base-heights/").text
