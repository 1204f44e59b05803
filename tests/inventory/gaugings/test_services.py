from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone

from farm.models import Site
from inventory.gaugings import results, selectors, services, shifts, tasks
from inventory.gaugings.models import Gauging, GaugingResult
from tests.support.instruments import add_instrument
from tests.support.labs import retest
from tests.support.ledger import dip, gauge, hour, sample


@pytest.fixture
def tank(depot):
    return depot.add_tank()


def result_of(gauging):
    return GaugingResult.objects.get(pk=gauging.pk)


def test_a_signed_gauging_gets_its_mass_and_cannot_change(depot, tank):
    gauging = gauge(depot, tank, hour(0), 4000)
    assert (gauging.result.status, gauging.result.gross_t) == ("ready", 3400)
    with pytest.raises(IntegrityError), transaction.atomic():
        Gauging.objects.update(note="edited")


def test_it_waits_for_a_table_and_completes_by_itself(depot):
    tank = depot.add_tank(rows=None)
    gauging = gauge(depot, tank, hour(0), 4000)
    assert (gauging.result.waiting_for, gauging.result.gross_t, gauging.result.level_mm) == (["table"], None, 4000)
    depot.add_table(tank)
    assert result_of(gauging).gross_t == 3400


def test_it_waits_for_its_density_and_completes_by_itself(depot, tank):
    gauging = gauge(depot, tank, hour(0), 4000, density=None)
    assert gauging.result.waiting_for == ["density"]
    sample(depot, tank, hour(0.2), density=(860, 20))
    assert result_of(gauging).gross_t == 3440


def test_a_sample_after_a_short_receipt_does_not_serve_the_gauging_before_it(depot, tank):
    before, after, again = (
        gauge(depot, tank, hour(at), level, density=None) for at, level in [(0, 2000), (1, 4000), (2, 4001)]
    )
    sample(depot, tank, hour(1.1), density=(860, 20))
    assert [result_of(each).status for each in (before, after, again)] == ["waiting", "ready", "ready"]


def test_a_retest_changes_a_finished_figure_only_on_recalculation(depot, tank):
    taken = sample(depot, tank, hour(0), density=(860, 20))
    gauging = gauge(depot, tank, hour(0), 4000, density=None)
    retest(depot, taken, density=(870, 20))
    assert result_of(gauging).gross_t == 3440
    assert results.recalculate(depot.site, Gauging.objects.all()) == 1
    assert result_of(gauging).gross_t == 3480


def test_the_table_in_force_at_the_time_is_used(depot, tank):
    depot.add_table(tank, [[0, 0], [12000, 24000]], valid_from=date(2025, 3, 11))
    assert [gauge(depot, tank, hour(at), 1000).result.gross_t for at in (15.9, 16)] == [850, 1700]


def test_a_lost_task_is_made_up_by_the_sweep(depot, tank, monkeypatch):
    monkeypatch.setattr(services, "enqueue", lambda *arguments: None)
    gauging = gauge(depot, tank, hour(0), 4000)
    assert gauging.result.status == "pending"
    tasks.compute_pending()
    tasks.compute_pending()
    assert GaugingResult.objects.get().gross_t == 3400


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"level": {"by": "dip", "readings_mm": [4000, 4003]}}, "readings"),
        ({"water_mm": [5000, 5000]}, "water"),
        ({"temperature_c": None}, "temperature is missing"),
        ({"tank": {"base_height_mm": 1}}, "Unknown reading"),
    ],
)
def test_impossible_readings_save_nothing(depot, tank, changes, words):
    shifts.open_shift(depot.operator, depot.site)
    with pytest.raises(ValidationError, match=words):
        services.sign_gauging(depot.operator, tank, hour(0), dip(4000) | changes)
    assert not Gauging.objects.exists()


def test_signing_needs_the_role_a_shift_and_a_free_past_time(depot, tank):
    with pytest.raises(PermissionDenied):
        services.sign_gauging(depot.accountant, tank, hour(0), dip(1))
    with pytest.raises(ValidationError, match="No shift is open"):
        services.sign_gauging(depot.operator, tank, hour(0), dip(1))
    gauge(depot, tank, hour(0), 1)
    Site.objects.update(closed_until=hour(-1))
    for moment, words in [
        (hour(0), "already has"),
        (timezone.now() + timedelta(hours=1), "future"),
        (hour(-1), "closed"),
    ]:
        with pytest.raises(ValidationError, match=words):
            gauge(depot, tank, moment, 1)


def test_a_correction_supersedes_and_both_stay(depot, tank):
    wrong = gauge(depot, tank, hour(0), 400)
    right = services.correct_gauging(depot.operator, wrong, dip(4000), "centimetres typed")
    assert list(Gauging.objects.live()) == [right]
    assert (result_of(wrong).gross_t, result_of(right).gross_t) == (340, 3400)
    with pytest.raises(ValidationError, match="already been corrected"):
        services.correct_gauging(depot.operator, wrong, dip(4001), "again")
    services.cancel_gauging(depot.operator, right, "wrong tank")
    assert selectors.latest_gaugings(depot.site) == {}


def test_an_instruments_error_goes_into_the_result(depot, tank):
    tape = add_instrument(depot, "tape", level_error_mm=Decimal(1))
    plain, measured = gauge(depot, tank, hour(0), 1000), gauge(depot, tank, hour(1), 1000, instruments=[tape])
    # δH is 0.3 % by default and 0.1 % with this tape; each enters as (1.1·δH)².
    squares = [each.result.figures["gross_error_pct"] ** 2 for each in (plain, measured)]
    assert squares[0] - squares[1] == pytest.approx(1.21 * (0.09 - 0.01), abs=0.001)


def test_a_hand_over_freezes_each_tanks_state(depot, tank):
    depot.add_tank("Р-2")
    gauge(depot, tank, hour(0), 4000)
    with pytest.raises(ValidationError, match="still open"):
        shifts.open_shift(depot.operator, depot.site)
    shift = shifts.hand_over(depot.operator, selectors.open_shift_of(depot.site), at=hour(12))
    assert [(state["name"], state["gross_t"]) for state in shift.tank_states] == [("Р-1", 3400), ("Р-2", None)]
