from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import DatabaseError, transaction

from calibration.protocols import selectors, services
from calibration.protocols.models import Protocol
from calibration.schedule.agenda import tank_lapse
from calibration.tables import services as tables
from common import audit
from common.edits import StaleEdit
from tests.support.protocols import STEEL_AREA_M2, add_protocol, poured, shot


def test_a_fit_concrete_tank_gets_a_draft_table_that_counts_from_its_origin(depot):
    table = services.finish_as_fit(depot.metrologist, add_protocol(depot, poured()))
    assert (table.approved_at, table.base_height_mm, table.origin_mm, table.valid_until) == (
        None,
        2000,
        400,
        date(2029, 6, 2),
    )
    assert (table.rows[0][1], table.rows[-1][1]) == pytest.approx((40, 160), abs=0.005)
    assert tables.approve_table(depot.metrologist, table, certificate="С-1").number == 1


@pytest.mark.parametrize("bottom_mm", [0, 25])
def test_a_steel_tanks_table_passes_the_review_even_with_a_dry_bottom(depot, bottom_mm):
    protocol = add_protocol(depot, shot(bottom={"radii_mm": [[bottom_mm] * 8] * 8}))
    table = tables.approve_table(
        depot.metrologist, services.finish_as_fit(depot.metrologist, protocol), certificate="С"
    )
    assert dict(table.rows)[1000] == pytest.approx(STEEL_AREA_M2 * (1 - bottom_mm / 1000), abs=0.003)


def test_a_finished_protocol_is_frozen_in_the_database_too(depot):
    protocol = add_protocol(depot, poured())
    services.finish_as_fit(depot.metrologist, protocol)
    with pytest.raises(ValidationError, match="cannot change"):
        services.edit_protocol(depot.metrologist, protocol, {"number": "2"})
    with pytest.raises(DatabaseError), transaction.atomic():
        Protocol.objects.update(number="2")


@pytest.mark.parametrize(
    ("measurements", "values", "finishing", "cause"),
    [
        (poured(density_kg_m3=None), {}, {}, "“Density at the initial dose, kg/m³” is required"),
        (poured(air_temperature_c=40), {}, {}, "say why the result stands"),
        (poured(checks={"leak_free": False}), {}, {"conclusion": "Small"}, "cannot be found fit"),
        (poured(), {"verifier": ""}, {}, "Name the verifier"),
        (poured(), {"verified_on": date(2199, 1, 1)}, {}, "still ahead"),
        (poured(), {}, {"valid_until": date(2029, 6, 3)}, "no later than"),
        (poured(), {}, {"version": 7}, "has changed since"),
    ],
)
def test_what_stands_in_the_way_of_finishing(depot, measurements, values, finishing, cause):
    protocol = add_protocol(depot, measurements, **values)
    with pytest.raises(ValidationError, match=cause):
        services.finish_as_fit(depot.metrologist, protocol, **finishing)
    assert Protocol.objects.get().is_draft


def test_a_floating_roof_needs_its_top_position(depot):
    protocol = add_protocol(depot, poured(), depot.add_tank("Р-7", "zhbrpk", rows=None))
    assert selectors.outcome_of(protocol).problem.place.field == "roof_top_mm"


@pytest.mark.parametrize(
    ("verified_on", "due"), [(date(2024, 2, 29), date(2029, 2, 28)), (date(2023, 3, 1), date(2028, 2, 29))]
)
def test_five_years_round_a_leap_day(verified_on, due):
    assert selectors.latest_due_date(verified_on) == due


@pytest.mark.parametrize(("old_origin_mm", "volume_m3"), [(400, 41), (402, 41), (300, 51), (450, 0)])
def test_a_periodic_verification_carries_the_initial_volume_over(depot, old_origin_mm, volume_m3):
    tank = depot.add_tank("Р-5", "zhbr", rows=[[0, 41], [1000, 141]], origin_mm=old_origin_mm)
    outcome = selectors.outcome_of(add_protocol(depot, poured(kind="periodic"), tank))
    assert outcome.result["table"][0] == [0, volume_m3]
    assert [finding["code"] for finding in outcome.departures] == ([] if volume_m3 else ["initial_volume_unknown"])


def test_an_unfit_tank_needs_no_measurements_and_is_flagged_until_a_new_table(depot):
    protocol = add_protocol(depot, {"method": "mp0074"})
    services.finish_as_unfit(depot.metrologist, protocol, "The wall is buckled")
    assert tank_lapse(protocol.tank, protocol.verified_on) == "failure"
    with pytest.raises(ValidationError):
        services.make_table(depot.metrologist, protocol)
    depot.add_table(protocol.tank, valid_from=date(2024, 7, 1))
    assert tank_lapse(protocol.tank, date(2024, 7, 1)) == ""


@pytest.mark.parametrize("approved", [False, True])
def test_a_correction_supersedes_the_protocol_and_its_table(depot, approved):
    user, original = depot.metrologist, add_protocol(depot, poured())
    first = services.finish_as_fit(user, original)
    if approved:
        tables.approve_table(user, first, certificate="С-1")
    copy = services.correct_protocol(user, original, "Wrong meter factor")
    services.edit_protocol(user, copy, {"measurements": poured(pulses_per_m3=1001)})
    second = services.finish_as_fit(user, copy)
    assert Protocol.objects.get(pk=original.pk).is_superseded
    assert second.corrects == selectors.table_of(original) == (first if approved else None)


def test_a_discarded_draft_table_can_be_made_again(depot):
    protocol = add_protocol(depot, poured())
    table = services.finish_as_fit(depot.metrologist, protocol)
    assert services.make_table(depot.metrologist, protocol) == table
    tables.discard_draft(depot.metrologist, table)
    assert services.make_table(depot.metrologist, protocol).rows == table.rows


def test_a_stale_edit_shows_both_values_and_the_trail_keeps_each_change(depot):
    protocol = add_protocol(depot, poured())
    services.edit_protocol(depot.metrologist, protocol, {"measurements": poured(density_kg_m3=860)}, 1)
    with pytest.raises(StaleEdit) as stale:
        services.edit_protocol(depot.metrologist, protocol, {"measurements": poured(density_kg_m3=861)}, 1)
    assert [(each.stored, each.yours) for each in stale.value.differences] == [(860, 861)]
    assert audit.history(protocol).first().changes == {"Density at the initial dose, kg/m³": [858, 860]}


def test_a_file_with_an_error_changes_nothing(depot):
    protocol = add_protocol(depot, poured())
    with pytest.raises(ValidationError, match="Row 3"):
        services.import_measurements(depot.metrologist, protocol, "Level;Pulses\n0;1\n10;x\n")
    assert Protocol.objects.get().measurements["doses"] == poured()["doses"]


def test_only_the_sites_metrologist_writes_and_no_method_covers_a_horizontal_tank(depot, other_depot):
    protocol = add_protocol(depot, poured())
    for user in (depot.manager, depot.admin, other_depot.metrologist):
        with pytest.raises(PermissionDenied):
            services.finish_as_fit(user, protocol)
    with pytest.raises(ValidationError, match="horizontal"):
        add_protocol(depot, shot(), depot.add_tank("М-1", "rgs", rows=None))
