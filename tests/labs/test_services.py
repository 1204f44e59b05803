from datetime import UTC, datetime, timedelta
from decimal import Decimal
from unittest import mock

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from common.edits import StaleEdit
from common.models import Notification
from farm.models import Site
from labs import hooks, services
from labs.models import Indicator, Limit, Method, Sample
from tests.support.farm import make_depot
from tests.support.labs import approved_sample, retest


def test_numbers_run_by_site_and_local_year_with_no_gap(depot, sample):
    east = make_depot("East", "east_", time_zone="Asia/Yekaterinburg")
    tank = east.add_tank(rows=None)
    times = [datetime(2024, 12, 31, hour, tzinfo=UTC) for hour in (18, 19, 20)]

    # The number has been taken by the time that the audit trail is written.
    with mock.patch("common.audit.record", side_effect=ValidationError("no")), pytest.raises(ValidationError):
        services.register_sample(east.laboratory, tank, times[1])
    numbers = [services.register_sample(east.operator, tank, each).number for each in times]
    assert [sample.number, *numbers] == ["1/2025", "1/2024", "1/2025", "2/2025"]


def test_a_twin_or_future_sample_is_refused(depot, sample, tank):
    for moment in (sample.taken_at, timezone.now() + timedelta(hours=1)):
        with pytest.raises(ValidationError, match="taken_at"):
            services.register_sample(depot.laboratory, tank, moment)


def test_only_the_sites_laboratory_enters_results(depot, other_depot, sample):
    for user in (depot.operator, depot.manager, depot.admin, other_depot.laboratory):
        with pytest.raises(PermissionDenied):
            services.record_results(user, sample, {"water": 0.1})


def test_a_retest_needs_a_reason_and_keeps_the_first_passport(record, sample):
    first = record(water=0.6, impurities=0.01, salts=30, approve=True)
    with pytest.raises(ValidationError, match="reason"):
        record(water=0.4, approve=True)
    with pytest.raises(ValidationError, match="same as the approved"):
        record(water="0,60", approve=True)
    with pytest.raises(ValidationError, match="only be replaced"):
        record(water=None)
    second = record(water=0.4, approve=True, reason="Retained sample")
    first.refresh_from_db()
    assert (sample.current, second.supersedes, second.is_retest) == (second, first, True)
    assert [(each.ballast["water_mass_pct"], each.within_limits) for each in (first, second)] == [
        (0.6, False),
        (0.4, True),
    ]
    assert [each.passport_number.partition("/")[0] for each in (first, second)] == ["1", "2"]
    assert second.results["salts"] == first.results["salts"]


def test_a_closed_period_keeps_its_figures(depot, record, sample):
    record(water=0.3, sulphur=1, approve=True)
    Site.objects.update(closed_until=sample.taken_at)
    with pytest.raises(ValidationError, match="closed"):
        record(water=0.2, approve=True, reason="Late")
    with pytest.raises(ValidationError, match="closed"):
        services.cancel_sample(depot.laboratory, sample, "Late")
    assert record(sulphur=1.1, approve=True, reason="Late").is_retest


def test_a_stale_edit_shows_both_versions(depot, record, sample):
    seen = sample.results_version
    draft = record(water=0.3)
    with pytest.raises(StaleEdit) as stale:
        services.record_results(depot.laboratory, sample, {"water": 0.2}, version=seen)
    assert [(each.stored, each.yours) for each in stale.value.differences] == [("0.3", "0.2")]
    with pytest.raises(StaleEdit):
        services.approve_analysis(depot.laboratory, draft, version=seen)


def test_the_way_through_the_queue(depot, record, sample):
    def state():
        return Sample.objects.get().state

    services.discard_draft(depot.laboratory, record(water=0.1))
    assert state() == "waiting"
    draft = record(density={"determinations": 850, "at_c": 20, "by": "meter"})
    services.approve_analysis(depot.laboratory, draft)
    assert state() == "partial"
    with pytest.raises(ValidationError, match="no longer a draft"):
        services.approve_analysis(depot.laboratory, draft)
    services.finish_sample(depot.laboratory, sample)
    assert state() == "complete"
    services.cancel_sample(depot.laboratory, sample, "Wrong tank")
    assert state() == "cancelled"
    with pytest.raises(ValidationError, match="cancelled"):
        record(water=0.1)


def test_an_edit_needs_confirming_again_and_leaves_passports_alone(depot, record):
    limit = Limit.objects.get(grade="crude_1", indicator__code="water")
    assert not limit.confirmed_at
    with pytest.raises(PermissionDenied):
        services.confirm_rules(depot.admin, depot.site, [limit])
    services.confirm_rules(depot.laboratory, depot.site, [limit])
    analysis = record(water=0.4, approve=True)
    assert not services.save_rule(depot.admin, depot.site, limit, {"maximum": Decimal("0.3")}).confirmed_at
    analysis.refresh_from_db()
    assert analysis.results["water"]["limit"] == {
        "minimum": None,
        "maximum": 0.5,
        "source": "ГОСТ Р 51858",
        "confirmed": True,
    }


def test_rules_that_would_break_the_calculation_are_refused(depot, record):
    method = Method.objects.get(indicator__code="water")
    band = {"up_to": 1, "r": 0.1, "R": 0.2}
    for precision in (
        [],
        "x",
        [band | {"R": 0.05}],
        [band, band],
        [band | {"up_to": None}, band],
        [band | {"r": True}],
    ):
        with pytest.raises(ValidationError, match="precision"):
            services.save_rule(depot.laboratory, depot.site, method, {"precision": precision})
    record(sulphur=1)
    for code, values in [("water", {"in_use": False}), ("water", {"code": "h2o"}), ("sulphur", {"unit": "ppm"})]:
        with pytest.raises(ValidationError, match=next(iter(values))):
            services.save_indicator(depot.laboratory, depot.site, Indicator.objects.get(code=code), values)


def test_bad_quality_alerts_until_a_retest_clears_it(depot, tank):
    sample = approved_sample(depot, tank, timezone.now(), water_mass_pct=0.7, salts_mg_dm3=30)
    assert [tank_id for tank_id, _link in hooks.off_limits(depot.site)] == [tank.pk]
    assert list(hooks.off_limits(depot.site, tank)) == list(hooks.off_limits(depot.site))
    assert not list(hooks.off_limits(depot.site, depot.add_tank("Р-2")))
    assert {each.user for each in Notification.objects.all()} == {depot.manager, depot.accountant}
    retest(depot, sample, water_mass_pct=0.4)
    assert not list(hooks.off_limits(depot.site)) and not list(hooks.off_limits(depot.site, tank))
