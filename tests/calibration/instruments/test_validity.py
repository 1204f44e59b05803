from datetime import UTC, date, datetime

from calibration.instruments import selectors
from calibration.schedule.selectors import base_height_state
from tests.support.instruments import add_instrument, fail_verification


def test_a_failure_casts_doubt_back_to_the_last_good_verification(depot):
    tape = add_instrument(depot, verified_on=date(2024, 3, 1), valid_until=date(2025, 2, 28))
    assert list(selectors.valid_at(depot.site, datetime(2024, 6, 1, tzinfo=UTC))) == [tape]
    fail_verification(depot, tape, date(2025, 2, 20))
    assert selectors.unverified([tape], date(2024, 6, 1)) == [tape]
    assert selectors.doubtful_period(tape) == (date(2024, 3, 1), date(2025, 2, 20))
    assert not base_height_state(depot.add_tank()).ullage_only
