from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from calibration.instruments import accuracy, arshin, selectors, services
from calibration.instruments.dates import last_valid_day
from calibration.instruments.models import Instrument
from calibration.instruments.services import outcomes
from common.models import Notification
from tests.support.farm import make_depot
from tests.support.instruments import add_instrument, fail_verification


def verify(depot, instrument, day, **values):
    return services.record_verification(depot.metrologist, instrument, verified_on=day, **values)


def valid_on(instrument, *days):
    return [not selectors.unverified([instrument], date.fromisoformat(day)) for day in days]


@pytest.mark.parametrize(
    ("start", "months", "last"),
    [
        ("2026-02-05", 12, "2027-02-04"),
        ("2024-02-29", 12, "2025-02-28"),
        ("2024-02-29", 48, "2028-02-28"),
        ("2023-03-01", 12, "2024-02-29"),
        ("2025-01-01", 60, "2029-12-31"),
        ("2025-08-31", 6, "2026-02-28"),
    ],
)
def test_the_last_valid_day_is_the_eve_of_the_anniversary(start, months, last):
    assert last_valid_day(date.fromisoformat(start), months) == date.fromisoformat(last)


def test_validity_ends_at_the_sites_own_midnight(db):
    depot = make_depot(time_zone="Asia/Kamchatka")
    tape = add_instrument(depot, verified_on=date(2024, 3, 1), valid_until=date(2025, 2, 28))
    assert list(selectors.valid_at(depot.site, datetime(2025, 2, 28, 11, 59, 59, tzinfo=UTC))) == [tape]
    assert not selectors.valid_at(depot.site, datetime(2025, 2, 28, 12, tzinfo=UTC))
    assert list(selectors.valid_at(depot.site, datetime(2024, 2, 29, 12, tzinfo=UTC))) == [tape]
    assert not selectors.valid_at(depot.site, datetime(2024, 2, 29, 11, 59, tzinfo=UTC))


def test_a_failure_casts_doubt_back_to_the_last_good_verification_and_a_later_pass_does_not_lift_it(depot):
    tape = add_instrument(depot, verified_on=date(2023, 3, 1), valid_until=date(2024, 2, 29))
    verify(depot, tape, date(2024, 2, 20))
    fail_verification(depot, tape, date(2025, 2, 10))
    assert valid_on(tape, "2024-02-19", "2024-02-20", "2025-02-10", "2025-02-11") == [True, False, False, False]
    assert selectors.doubtful_periods(tape) == [(date(2024, 2, 20), date(2025, 2, 10))]
    told = Notification.objects.filter(url=tape.get_absolute_url(), key__startswith="instrument-failed")
    assert {each.user for each in told} == {depot.metrologist, depot.accountant, depot.manager}

    verify(depot, tape, date(2025, 3, 1))
    assert valid_on(tape, "2024-06-01", "2025-02-28", "2025-03-01") == [False, False, True]
    assert selectors.doubtful_periods(tape) == [(date(2024, 2, 20), date(2025, 2, 10))]


def test_a_withdrawn_failure_casts_no_doubt(depot):
    tape = add_instrument(depot)
    failure = fail_verification(depot, tape, date(2024, 5, 1))
    outcomes.withdraw(depot.metrologist, failure, "It was another tape")
    assert valid_on(tape, "2024-04-01", "2024-06-01") == [True, True]
    with pytest.raises(ValidationError, match="was withdrawn"):
        outcomes.withdraw(depot.metrologist, failure, "Again")


def test_a_repair_ends_a_verification_and_retirement_takes_it_off_the_form(depot):
    tape = add_instrument(depot, retired_on=date(2024, 9, 1))
    services.record_repair(depot.manager, tape, finished_on=date(2024, 5, 1), description="New weight")
    verify(depot, tape, date(2024, 5, 10))
    assert valid_on(tape, "2024-04-30", "2024-05-01", "2024-05-09", "2024-05-10") == [True, False, False, True]
    assert selectors.valid_at(depot.site, datetime(2024, 8, 31, 23, tzinfo=UTC))
    assert not selectors.valid_at(depot.site, datetime(2024, 9, 1, tzinfo=UTC))


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"verified_on": date(2199, 1, 1)}, "verified_on"),
        ({"verified_on": date(2020, 1, 1)}, "verified_on"),
        ({"valid_until": date(2024, 4, 30)}, "valid_until"),
        ({"valid_until": date(2025, 5, 2)}, "valid_until"),
        ({"certificate": "И-ВЯ/01-05-2024/303716224"}, "certificate"),
        ({"passed": False, "valid_until": date(2025, 1, 1)}, "valid_until"),
    ],
)
def test_an_impossible_outcome_is_refused_by_field(depot, values, field):
    tape = add_instrument(depot)
    with pytest.raises(ValidationError) as refusal:
        services.record_verification(depot.metrologist, tape, **{"verified_on": date(2024, 5, 1), **values})
    assert list(refusal.value.message_dict) == [field]


def test_a_serial_is_text_and_unique_only_with_its_type(depot, other_depot):
    add_instrument(depot, serial="007")
    add_instrument(depot, serial="7")
    add_instrument(depot, serial="007", type_number="200-20")
    add_instrument(other_depot, serial="007")
    with pytest.raises(ValidationError, match="already has this serial"):
        add_instrument(depot, serial="007")
    with pytest.raises(PermissionDenied):
        verify(other_depot, Instrument.objects.filter(site=depot.site)[0], date(2024, 1, 1))


@pytest.mark.parametrize(
    ("certificate", "record"),
    [
        ("С-ВЯ/05-02-2026/503716224", "503716224"),
        ("№ C-ВЯ/05-02-2026/ 503716224", "503716224"),
        ("И-ДЮП/11-03-2024/322000111", "322000111"),
        ("1187/19", ""),
        ("С-ВЯ/05-02-2026/503716224/../x", ""),
    ],
)
def test_only_a_number_in_the_registers_form_links_to_it(certificate, record):
    assert arshin.record_url(certificate) == (record and f"https://fgis.gost.ru/fundmetrology/cm/results/1-{record}")


@pytest.mark.parametrize(
    ("kind", "name", "allowed", "too_much"),
    [
        ("tape", "level_error_mm", "3", "3.1"),
        ("rod", "level_error_mm", "2", "3"),
        ("electronic_tape", "temperature_error_c", "0.2", "0.25"),
        ("hydrometer", "density_error_kg_m3", "0.5", "1"),
        ("density_meter", "density_error_kg_m3", "0.5", "1.5"),
    ],
)
def test_an_error_past_the_standards_is_warned_of(kind, name, allowed, too_much):
    def warnings(error):
        return list(
            accuracy.warnings(Instrument(kind=kind, **{name: Instrument._meta.get_field(name).to_python(error)}))
        )

    assert warnings(allowed) == []
    [warning] = warnings(too_much)
    assert f"±{allowed} " in warning
    assert ("mazut" in warning) == (kind == "density_meter")
