from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone, translation

from calibration.instruments.services import gauges
from telemetry.live import trends
from telemetry.live.displays import card_lines
from telemetry.live.estimates import estimates
from telemetry.live.state import live_of, lives
from telemetry.services import add_sensors, signing
from tests.support.instruments import add_instrument
from tests.support.ledger import gauge, hour
from tests.support.telemetry import add_channel, add_device, fit_gauge, hold_still, send

pytestmark = pytest.mark.usefixtures("clock")


def estimate_of(tank):
    return estimates([live_of(tank)])[0]


def test_only_good_sensors_in_the_product_count(depot, tank):
    device = fit_gauge(depot, tank, "water")
    add_sensors(depot.admin, {"device": device, "tank": tank, "quantity": "temperature", "height_mm": 100}, 6, 1000)
    # At 100 (in the water), 1100, 2100, 3100 (failed), 4100 (30 mm under the surface) and 5100 mm.
    send(device, tank, level=4130, water=150, t1=4, t2=12.0, t3=12.5, t4=None, t5=30, t6=-15)
    live = live_of(tank)
    assert live.temperature_c == 12.3
    assert [each.fault or each.aside for each in live.of("temperature")] == [
        "dry",
        "dry",
        "invalid",
        "",
        "",
        "in_water",
    ]
    assert [chart["series"][0]["values"] for chart in trends.trends(live, "hour")] == [[4130], [12.3], [150]]


def test_without_a_level_no_sensor_is_known_to_be_submerged(depot, tank):
    device = fit_gauge(depot, tank)
    add_channel(depot, device, tank, "temperature", height_mm=100)
    send(device, tank, level=None, t1=12)
    assert live_of(tank).temperature_c is None


def test_mass_from_the_channels(depot, tank):
    send(
        fit_gauge(depot, tank, "water", "temperature", "density"),
        tank,
        level=5100,
        water=100,
        temperature=20,
        density=850,
    )
    assert (estimate_of(tank).gross_t, estimate_of(tank).borrowed) == (4250, [])


def test_what_no_channel_gives_is_borrowed_from_the_last_gauging_or_waited_for(depot, tank):
    device = fit_gauge(depot, tank, "density")
    send(device, tank, 61, density=700)
    send(device, tank, level=6100)
    assert (estimate_of(tank).gross_t, estimate_of(tank).waiting_for) == (None, ["temperature", "density"])
    gauge(depot, tank, hour(0), 3000, water_mm=[100, 100])
    assert (estimate_of(tank).gross_t, estimate_of(tank).borrowed) == (5100, ["water_mm", "temperature_c", "density"])


def test_a_cards_line_follows_the_level_the_channels_and_the_table(depot, tank, clock):
    device = fit_gauge(depot, tank, "temperature", "density")

    def line(level, temperature=20, density=850):
        clock.shift(1)
        send(device, tank, level=level, temperature=temperature, density=density)
        with translation.override("en"):
            return card_lines(depot.site)[tank.pk]

    assert "850.0 t" in line(1000.4) and "850.0 t" in line(999.6)
    assert "1\u00a0001 mm · 850.9 t" in line(1000.6)
    assert "900.0 t" in line(1000, density=900)
    depot.add_table(tank, [[0, 0], [12000, 6000]], valid_from=date(2024, 2, 1))
    assert "425.0 t" in line(1000)
    add_channel(depot, device, tank, "water")
    assert "a channel is faulty" in line(1000)


def test_a_stale_level_gives_no_figure_and_looks_so(depot, tank, clock, web):
    send(fit_gauge(depot, tank, "temperature", "density"), tank, level=5432, temperature=20, density=850)
    clock.shift(60)
    assert estimate_of(tank).gross_t == pytest.approx(5432 * 0.85)
    clock.shift(1)
    assert (live_of(tank).level_mm, estimate_of(tank).gross_t) == (None, None)
    page = web(depot.auditor).get(tank.get_absolute_url()).text
    assert "level cannot be used: stale" in page and 'data-live="mass">—' in page


@pytest.mark.parametrize(("before_mm", "flow_m3_h", "hours_left"), [(4950, 600, 10), (5100, -1200, 4), (4998, 0, None)])
def test_flow_and_time_to_full_or_empty(depot, before_mm, flow_m3_h, hours_left):
    tank = depot.add_tank(limit_level_mm=11_000, dead_cavity_mm=200)
    device = fit_gauge(depot, tank, "temperature", "density")
    send(device, tank, 400, level=1)
    send(device, tank, 300, level=before_mm)
    send(device, tank, level=5000, temperature=20, density=850)
    estimate = estimate_of(tank)
    assert (estimate.flow_m3_h, estimate.flow_t_h, estimate.hours_left) == (flow_m3_h, flow_m3_h * 0.85, hours_left)


def test_a_radar_gives_the_level_and_mass_that_its_signed_gauging_has(depot):
    tank = depot.add_tank("М-1", "rgs", rows=[[0, 0], [3000, 90]], base_height_mm=3200)
    radar = add_instrument(depot, "radar", tank=tank)
    gauges.record_levelling(depot.metrologist, radar, [1400, 1400], [1300, 1300], hour(0))
    gauges.record_comparison(depot.metrologist, radar, [1003, 1003], 1000, hour(1))
    device = add_device(depot)
    add_channel(depot, device, tank, "ullage", instrument=radar)
    for quantity in ("temperature", "density"):
        add_channel(depot, device, tank, quantity, name=quantity)
    hold_still(device, tank, ullage=1300.4, temperature=70, density=900)
    # 3200·(1 + 12.5e-6·50) + 100 − 1300 + 3
    assert live_of(tank).level_mm == 2005
    protocol = signing.sign_reading(depot.operator, tank)
    protocol.refresh_from_db()
    assert (protocol.gauging.result.level_mm, float(protocol.gauging.result.gross_t)) == (
        2005,
        estimate_of(tank).gross_t,
    )


def test_a_trend_breaks_where_readings_were_bad_or_missing(depot, tank):
    device = fit_gauge(depot, tank)
    for ago_s, level in ((3000, 10), (60, 20), (30, None), (0, 30)):
        send(device, tank, ago_s, level=level)
    (chart,) = trends.trends(live_of(tank), "hour")
    assert chart["series"][0]["values"] == [10, None, 20, None, 30]
    assert chart["x"][-1] == timezone.now().timestamp()


def test_a_site_takes_the_same_queries_for_one_tank_or_many(depot):
    counts = []
    for names in ("1", "2345"):
        for name in names:
            tank = depot.add_tank(name)
            device = fit_gauge(depot, tank, instrument=add_instrument(depot, "gauge", tank=tank))
            hold_still(device, tank, 1, level=100)
        estimates(lives(depot.site))  # A process reads each table's rows once.
        with CaptureQueriesContext(connection) as queries:
            estimates(lives(depot.site))
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_limit_level_counts_from_the_dip_point_whatever_the_tables_origin(depot):
    tank = depot.add_tank(limit_level_mm=11_000, origin_mm=400)
    send(fit_gauge(depot, tank), tank, 0, level=5000)
    assert live_of(tank).geometry.limit_mm == 11_000


def test_a_tank_without_a_gauge_costs_its_pages_one_query(depot, tank, web):
    def telemetry_queries(url):
        client = web(depot.operator)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url).status_code == 200
        return sum("telemetry_" in each["sql"] for each in queries)

    assert telemetry_queries("/") == 1
    assert telemetry_queries(tank.get_absolute_url()) == 1
