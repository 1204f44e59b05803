from datetime import UTC, datetime

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from calibration.instruments import services
from calibration.instruments.selectors import level_settings
from calibration.instruments.services import gauges
from calibration.schedule.services import base_height
from tests.support.instruments import add_instrument


def day(number):
    return datetime(2024, 5, number, tzinfo=UTC)


@pytest.fixture
def radar(depot):
    tank = depot.add_tank("М-1", "rgs", rows=[[0, 0], [3200, 100]], base_height_mm=3600)
    return add_instrument(depot, "radar", tank=tank)


def test_each_setting_holds_from_its_time_and_a_levelling_voids_the_correction(depot, radar):
    gauges.record_levelling(depot.metrologist, radar, [1412, 1412], [1294, 1294], day(2))
    gauges.record_comparison(depot.metrologist, radar, [1846, 1846], 1849, day(4))
    gauges.record_levelling(depot.metrologist, radar, [1400, 1400], [1410, 1410], day(6))
    assert [level_settings(radar, day(number)) for number in (1, 2, 5, 7)] == [
        {},
        {"gauge_reference_mm": 118},
        {"gauge_reference_mm": 118, "offset_mm": -3},
        {"gauge_reference_mm": -10},
    ]


def test_a_radar_is_compared_by_its_ullage_with_the_base_height_in_force(depot, radar, web):
    gauges.record_levelling(depot.metrologist, radar, [1412, 1412], [1294, 1294], day(2))
    typed = {"tape_readings_mm_0": "1 846", "tape_readings_mm_1": "1846", "ullage_mm": "1876", "temperature_c": "65,0"}
    web(depot.metrologist).post(f"/instruments/{radar.pk}/comparison/", typed | {"effective_at": "2024-05-03T10:00"})
    # 3600·(1 + 12.5e-6·45) + 118 − 1876 = 1844.025
    assert level_settings(radar, day(4))["offset_mm"] == 2

    check = base_height.record_check(depot.metrologist, radar.tank, measured_at=day(5), readings_mm=[3590, 3590])
    base_height.establish(depot.metrologist, check, "The hatch was lowered", day(6))
    web(depot.metrologist).post(f"/instruments/{radar.pk}/comparison/", typed)
    assert level_settings(radar, timezone.now())["offset_mm"] == 12


def test_a_gauge_moved_to_another_tank_leaves_its_settings_behind(depot, radar):
    gauges.record_levelling(depot.metrologist, radar, [1412, 1412], [1294, 1294], day(2))
    services.save_instrument(depot.metrologist, depot.site, radar, {"tank": depot.add_tank("М-2", "rgs")})
    assert level_settings(radar, day(3)) == {"gauge_reference_mm": 118}
    assert level_settings(radar, timezone.now()) == {"gauge_reference_mm": 0}


def test_readings_that_disagree_or_are_far_off_are_refused(depot, radar):
    with pytest.raises(ValidationError) as refusal:
        gauges.record_levelling(depot.metrologist, radar, [1412, 1412], [1294, 1297])
    assert "Take two more" in refusal.value.message_dict["staff_on_flange_mm"][0]
    with pytest.raises(ValidationError, match="Check the readings and their units"):
        gauges.record_comparison(depot.metrologist, radar, [2846, 2846], 285)
    with pytest.raises(ValidationError, match="Only a level gauge"):
        gauges.record_zero(depot.metrologist, add_instrument(depot), 10)
    assert not radar.settings.exists()
