from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from calibration.schedule.agenda import item_of
from calibration.tables import hooks, selectors, services
from calibration.tables.models import CalibrationTable
from calibration.tables.warnings import error_warning
from tests.support.farm import UNIT_ROWS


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


def test_a_table_of_2010_valid_to_2040_is_overdue_everywhere(depot, web, api):
    tank = depot.add_tank(valid_from=date(2010, 1, 1), valid_until=date(2040, 1, 1))
    table, client = tank.tables.get(), web(depot.auditor)
    shown = api(depot.auditor).get(f"/api/v1/calibration-tables/{table.pk}/").json()
    assert (shown["status"], shown["verified_until"], shown["valid_until"]) == ("expired", "2014-12-31", "2040-01-01")
    assert "РМГ 86 14.3" in shown["warnings"][0]
    assert [link.label for _pk, link in hooks.table_alerts(depot.site)] == ["The table expired on 2014-12-31"]
    assert item_of("tank", tank).due_on == date(2014, 12, 31)
    for url in (table.get_absolute_url(), "/tables/?sort=valid_until", f"/schedule/tanks/{tank.pk}/"):
        assert "2014-12-31" in client.get(url).text, url


@pytest.mark.parametrize(
    "dates",
    [
        {"valid_from": date(2020, 2, 29)},
        {"valid_from": date(2019, 3, 1)},
        {"valid_from": date(2021, 1, 1), "verified_on": date(2020, 6, 3)},
        {"valid_from": date(2020, 1, 1), "valid_until": date(2022, 5, 5)},
        {"valid_from": datetime.now(UTC).date() + timedelta(days=400)},
    ],
)
def test_the_status_turns_on_the_day_after_the_last_verified_one(depot, dates):
    last_day = depot.add_tank(**dates).tables.get().verified_until
    statuses = [selectors.versions(day).get().status for day in (last_day, last_day + timedelta(days=1))]
    assert statuses == ["in_force", "expired"]


def test_the_list_sorts_by_the_last_verified_day(depot, web):
    depot.add_tank("Р-1", valid_from=date(2024, 1, 1), valid_until=date(2027, 1, 1))
    depot.add_tank("Р-2", valid_from=date(2010, 1, 1), valid_until=date(2040, 1, 1))
    depot.add_tank("Р-3", valid_from=date(2024, 1, 1), valid_until=date(2035, 1, 1))
    rows = web(depot.auditor).get("/tables/?sort=valid_until").context["table"].rows
    assert [row.record.tank.name for row in rows] == ["Р-2", "Р-1", "Р-3"]


@pytest.mark.parametrize(
    ("verified_on", "field"),
    [(date(2024, 1, 2), "valid_from"), (date(2019, 1, 1), "valid_from"), (date(2099, 1, 1), "verified_on")],
)
def test_a_table_starts_within_five_years_after_its_verification(depot, verified_on, field):
    with pytest.raises(ValidationError) as refused:
        depot.add_tank(valid_from=date(2024, 1, 1), verified_on=verified_on)
    assert list(refused.value.message_dict) == [field]


@pytest.mark.parametrize(
    ("kind", "error_pct", "by_level", "warned"),
    [
        ("rvs", "0.3", [], True),
        ("rvs", "0.05", [], True),
        ("rvs", "0.15", [], False),
        ("zhbr", "0.1", [], True),
        ("rgs", "0.25", [], False),
        ("rgs", "0.3", [], True),
        ("rgs", "0.3", [[500, 0.25]], False),
    ],
)
def test_an_error_that_no_verification_gives_is_warned_of(depot, kind, error_pct, by_level, warned):
    tank = depot.add_tank(kind=kind, error_pct=Decimal(error_pct), error_by_level=by_level)
    assert bool(error_warning(tank.tables.get())) == warned


def test_the_approval_page_asks_to_check_such_an_error(depot, web):
    draft = services.create_draft(depot.metrologist, depot.add_tank(rows=None), UNIT_ROWS)
    typed = {"certificate": "С", "valid_from": "2024-01-01", "valid_until": "2028-01-01", "error_pct": "0,3"}
    typed |= {"base_height_mm": 12500, "origin_mm": 0, "dead_cavity_mm": 0}
    client, url = web(depot.metrologist), f"{draft.get_absolute_url()}approve/"
    assert "gives 0.1–0.2 % (РМГ 86 6.1" in client.post(url, typed).text
    assert client.post(url, typed | {"error_checked": "on"}).status_code == 302
