"""Leaving a fact out never gives a better act, and a fixed gauge counts whether or not it is named."""

from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from calibration.instruments.services import gauges, save_instrument
from inventory.acts import services as acts
from inventory.gaugings import services
from inventory.gaugings.findings import todays_findings
from inventory.gaugings.forms import GaugingForm
from inventory.gaugings.models import Gauging
from inventory.operations import services as operations
from tests.support.careful import CarefulMazutReceipt, CarefulReceipt
from tests.support.instruments import add_instrument, fail_verification
from tests.support.labs import retest
from tests.support.ledger import dip, hour


def codes(job):
    return {each["code"] for each in job.readiness.findings}


def by_gauge(depot, tank, at=None, **values):
    readings = dip(0) | {"level": {"by": "gauge", "readings_mm": [9600]}}
    signed = services.sign_gauging(depot.operator, tank, at or hour(0), readings, open_shift=True, **values)
    return Gauging.objects.get(pk=signed.pk)


def add_gauge(depot, tank, zero_mm, **values):
    gauge = add_instrument(depot, "gauge", tank=tank, **values)
    gauges.record_zero(depot.metrologist, gauge, zero_mm, hour(-100))
    return gauge


def test_a_failed_tape_and_its_removal_both_need_the_managers_reason(depot):
    job = CarefulReceipt(depot)
    fail_verification(depot, job.instruments.pop("tape"), date(2025, 4, 1))
    assert list(job.readiness.holdups) == ["reason"]
    acts.justify(depot.manager, job.movement, "Checked against the gauge")
    assert not job.readiness.holdups

    job.correct_closing(instruments=list(job.instruments.values()))
    job.correct_closing(note="A second correction does not bury the first")
    assert "instrument_removed" in codes(job) and list(job.readiness.holdups) == ["reason"]


def test_cancelling_a_gauging_and_signing_it_again_hides_nothing(depot):
    job = CarefulReceipt(depot, closing={"base_height_mm": [12480]})
    operations.cancel_operation(depot.operator, job.operation, "Again")
    services.cancel_gauging(depot.operator, job.closing, "Again")
    job.changes["again"] = {"base_height_mm": None, "without": "tape"}
    again = job.gauge(hour(6.1), 10000, "again")
    job.operation = operations.open_operation(depot.operator, "receipt", [job.opening], closings=[again])
    assert {"instrument_removed", "reading_removed"} <= codes(job)


def test_a_passport_that_drops_its_instrument_needs_a_reason(depot):
    job = CarefulMazutReceipt(depot, density_meter={"valid_until": date(2025, 3, 9)})
    retest(depot, job.sample, instrument=None)
    assert "instrument_removed" in codes(job)


def test_a_reason_holds_in_either_language(depot, api):
    job = CarefulReceipt(depot)
    fail_verification(depot, job.instruments["tape"], date(2025, 4, 1))
    body = {"operation": job.operation.pk, "reason": "Да"}
    assert (
        api(depot.manager).post("/api/v1/manager-reasons/", body, headers={"Accept-Language": "ru"}).status_code == 201
    )
    answer = api(depot.accountant).post(
        "/api/v1/acts/", {"operations": [job.operation.pk]}, headers={"Accept-Language": "en"}
    )
    assert answer.json()["lines"][0]["findings"][0]["params"]["instrument"].startswith("Рулетка")


def test_a_gauge_that_is_not_named_keeps_its_zero_and_its_verification(depot):
    tank = depot.add_tank()
    gauge = add_gauge(depot, tank, 400, valid_until=date(2025, 1, 1))
    gauging = by_gauge(depot, tank)
    assert (gauging.result.gross_t, list(gauging.instruments.all())) == (8500, [gauge])
    [found] = todays_findings(depot.site, [(gauging, gauging.result)])
    assert [each["code"] for each in found if each["effect"] == "blocks"] == ["instrument_out_of_verification"]
    assert [value for value, _label in GaugingForm(tank=tank).fields["gauge"].choices] == [str(gauge.pk)]


def test_the_gauge_is_the_one_that_was_mounted_at_the_time(depot):
    tank, other = depot.add_tank(), depot.add_tank("Р-2")
    old, new = add_gauge(depot, tank, 400), add_instrument(depot, "gauge")
    save_instrument(depot.metrologist, depot.site, old, {"tank": other})
    save_instrument(depot.metrologist, depot.site, new, {"tank": tank})
    earlier, today = by_gauge(depot, tank), by_gauge(depot, tank, timezone.now() + timedelta(minutes=1))
    assert (list(earlier.instruments.all()), earlier.result.gross_t) == ([old], 8500)
    assert (list(today.instruments.all()), today.result.gross_t) == ([new], 8160)
    new.refresh_from_db()
    with pytest.raises(ValidationError, match="was not on this tank at that time"):
        by_gauge(depot, tank, hour(1), instruments=[new])


def test_of_two_gauges_one_must_be_named(depot):
    tank = depot.add_tank()
    first, _second = add_gauge(depot, tank, 400), add_gauge(depot, tank, 0)
    with pytest.raises(ValidationError, match="Name the one gauge"):
        by_gauge(depot, tank)
    assert by_gauge(depot, tank, instruments=[first]).result.gross_t == 8500


@pytest.mark.parametrize(
    ("changes", "error_c"),
    [({}, None), ({"thermometer": {"is_electronic": True}}, 0.5), ({"closing": {"without": "thermometer"}}, 0.5)],
)
def test_only_a_glass_thermometer_gives_mazuts_mean_to_its_own_error(depot, changes, error_c):
    assert CarefulMazutReceipt(depot, **changes).closing.settings["errors"].get("mean_temperature_c") == error_c


def test_one_determination_has_the_larger_error(depot):
    job = CarefulReceipt(depot, sample={"water_mass_pct": 0.3})
    [line] = acts.issue_act(depot.accountant, [job.movement]).lines.all()
    # R/√2 with R = 0.2 %, by formula (48) with n = 1.
    assert [step["value"] for step in line.result["steps"] if step["formula"].startswith("ΔWw")] == [0.141421]


def test_the_time_that_pumping_stopped_can_be_supplied_afterwards(depot, web):
    job = CarefulReceipt(depot, operation={"pumping_ended_at": None})
    client, url = web(depot.operator), f"/movements/{job.movement.pk}/pumping-end/"
    assert (
        "between the two gaugings" in client.post(url, {"pumping_ended_at": "2025-03-10T15:00", "reason": "Log"}).text
    )
    assert codes(job) == {"settling_not_recorded"}
    client.post(url, {"pumping_ended_at": "2025-03-10T11:00", "reason": "Log"})
    assert codes(job) == set()


def test_lists_offer_an_act_only_when_one_can_be_issued(depot, web, api):
    job = CarefulReceipt(depot)
    client = web(depot.accountant)
    pages = ["/acts/awaiting/", job.operation.get_absolute_url()]
    assert all("Prepare the act" in client.get(url).text for url in pages)
    fail_verification(depot, job.instruments["tape"], date(2025, 4, 1))
    assert not any("Prepare the act" in client.get(url).text for url in pages)
    [waiting] = api(depot.accountant).get("/api/v1/acts/awaiting/").json()
    assert "site manager's reason is needed" in waiting["obstacles"][0]
