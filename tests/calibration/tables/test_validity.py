from datetime import UTC, date, datetime

import pytest

from calibration.tables.models import CalibrationTable


@pytest.mark.parametrize(
    ("dates", "last_day"),
    [
        ({"valid_from": date(2010, 1, 1), "valid_until": date(2040, 1, 1)}, date(2014, 12, 31)),
        ({"valid_from": date(2024, 3, 1), "valid_until": date(2026, 3, 1)}, date(2026, 3, 1)),
        ({"valid_from": date(2024, 2, 29)}, date(2029, 2, 28)),
        ({"valid_from": date(2023, 3, 1)}, date(2028, 2, 29)),
        ({"verified_on": date(2024, 6, 3), "valid_from": date(2025, 1, 1)}, date(2029, 6, 2)),
        ({"approved_at": datetime(2024, 6, 3, 9, tzinfo=UTC), "valid_from": date(2030, 1, 1)}, date(2029, 6, 2)),
        ({}, None),
    ],
)
def test_a_table_is_verified_for_five_years_at_most(dates, last_day):
    assert CalibrationTable(**dates).verified_until == last_day
