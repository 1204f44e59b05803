"""Every row of the table of conditions, broken alone in a receipt that is otherwise clean."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from calibration.instruments import services as instruments
from calibration.instruments.services import gauges
from calibration.schedule.services import base_height, record_tank_verification
from farm.models import Site
from inventory.acts import services as acts
from inventory.conditions.findings import condition_of
from inventory.conditions.table import BLOCKS, CONDITIONS, NEEDS_REASON, NOTE
from inventory.operations import services as operations
from labs.models import Limit
from scripts.conditions_page import PAGE, page_text
from tests.support.careful import CarefulMazutReceipt as Mazut
from tests.support.careful import CarefulReceipt as Crude
from tests.support.careful import twice
from tests.support.instruments import add_instrument, fail_verification
from tests.support.ledger import hour

DAY_BEFORE = date(2025, 3, 9)
PONTOON = {"pontoon_mass_kg": 3000, "calibration_density_kg_m3": 850, "rests_below_mm": 1700, "afloat_from_mm": 2100}
IN_TANK = {"density": {"by": "in_tank", "kg_m3": 1000}}


def repaired(job):
    instruments.record_repair(job.depot.metrologist, job.tank, finished_on=DAY_BEFORE, description="A new course")


def found_unfit(job):
    record_tank_verification(job.depot.metrologist, job.tank, verified_on=DAY_BEFORE, passed=False)


def silted(job):
    base_height.record_check(job.depot.metrologist, job.tank, measured_at=hour(5), readings_mm=[12400, 12400])


def zero_entered_afterwards(job):
    """As the released version signed it: by a gauge, with none named."""
    gauge = add_instrument(
        job.depot, "gauge", tank=job.tank, verified_on=date(2025, 1, 10), valid_until=date(2026, 1, 9)
    )
    gauges.record_zero(job.depot.metrologist, gauge, 400, hour(-5))


def whole_tonnes(job):
    Site.objects.update(rounding="whole")
    job.tank.site.refresh_from_db()


def with_meter(job):
    job.instruments["in_tank"] = job.add("density_meter")


def delivered_at(start):
    return lambda job: job.deliver(hour(start))


def refilled_before_the_sample(job):
    operations.name_sample(job.depot.operator, job.movement, job.sample, "The only one")
    operations.open_operation(job.depot.operator, "receipt", [job.gauge(hour(8), 10000)])


def by_gauge(job):
    job.changes["closing"] = {"level": {"by": "gauge", "readings_mm": [10000]}}


# A few words of the row's message, the receipt and what is changed in it, and the effect on an act.
CASES = [
    (
        "does not cover the product group",
        Crude,
        {"product": {"group": "lubricant", "grade": ""}, "ballast": {"salts_mg_dm3": None}},
        NOTE,
    ),
    ("no mazut grade", Mazut, {"product": {"grade": ""}}, NOTE),
    ("nominal capacity", Crude, {"tank": {"nominal_m3": 50001}}, NOTE),
    ("nominal capacity", Mazut, {"tank": {"nominal_m3": 1000}}, NOTE),
    ("verification ran out", Crude, {"table": {"valid_until": DAY_BEFORE}}, BLOCKS),
    (
        "verification ran out",
        Crude,
        {"table": {"valid_from": date(2010, 1, 1), "valid_until": date(2040, 1, 1)}},
        BLOCKS,
    ),
    ("after a repair", Crude, {"after": repaired}, BLOCKS),
    ("had failed its verification", Crude, {"after": found_unfit}, BLOCKS),
    ("does not deduct", Crude, {"tank": {"kind": "rvsp"}, "table": PONTOON, "levels": (2200, 10000)}, BLOCKS),
    ("table's error", Crude, {"table": {"error_pct": Decimal("0.3")}}, NOTE),
    ("table's error", Crude, {"table": {"error_pct": Decimal("0.05")}}, NOTE),
    ("its protocol rules out", Crude, {}, NEEDS_REASON),
    ("table's error", Mazut, {"table": {"error_pct": Decimal("0.26")}}, NOTE),
    ("below the table's origin", Crude, {"table": {"origin_mm": 400}, "levels": (300, 10000)}, BLOCKS),
    ("dead cavity", Crude, {"table": {"dead_cavity_mm": 2100}}, BLOCKS),
    ("neither rests nor floats", Crude, {"tank": {"kind": "rvsp"}, "table": PONTOON}, BLOCKS),
    ("named for the level", Crude, {"closing": {"without": "tape"}}, NOTE),
    ("No thermometer", Crude, {"closing": {"without": "thermometer"}}, NOTE),
    ("named for the density", Crude, {"closing": {"without": "density_meter"}}, NOTE),
    ("named for the density", Mazut, {"sample": {"instrument": None}}, NOTE),
    ("no valid verification", Crude, {"tape": {"valid_until": DAY_BEFORE}}, BLOCKS),
    ("no valid verification", Mazut, {"density_meter": {"valid_until": DAY_BEFORE}}, BLOCKS),
    (
        "failed its next",
        Crude,
        {"after": lambda job: fail_verification(job.depot, job.instruments["tape"], date(2025, 4, 1))},
        NEEDS_REASON,
    ),
    ("more than a year", Crude, {"tape": {"verified_on": date(2018, 1, 1), "interval_months": 120}}, NOTE),
    ("has an error of", Crude, {"tape": {"level_error_mm": "10"}}, NOTE),
    ("has an error of", Crude, {"thermometer": {"temperature_error_c": "0.5"}}, NOTE),
    ("has an error of", Crude, {"density_meter": {"density_error_kg_m3": "1.5"}}, NOTE),
    ("outside the range", Crude, {"tape": {"range_to": 5000}}, NOTE),
    ("outside the range", Mazut, {"thermometer": {"range_to": 50}}, NOTE),
    ("register lacks", Crude, {"tape": {"range_to": None}}, NOTE),
    ("lacks the zero", Crude, {"before": by_gauge, "after": zero_entered_afterwards}, BLOCKS),
    (
        "was named at first",
        Crude,
        {"after": lambda job: job.correct_closing(instruments=[job.add("tape"), *list(job.instruments.values())[1:]])},
        NEEDS_REASON,
    ),
    (
        "free water was entered at first",
        Mazut,
        {"closing": {"water_mm": [0]}, "after": lambda job: job.correct_closing("water_mm")},
        NEEDS_REASON,
    ),
    (
        "base height was entered at first",
        Crude,
        {
            "closing": {"level": {"by": "ullage", "readings_mm": twice([3000, 500])}},
            "after": lambda job: job.correct_closing("base_height_mm"),
        },
        NEEDS_REASON,
    ),
    (
        "air temperature was entered at first",
        Mazut,
        {"after": lambda job: job.correct_closing("air_temperature_c")},
        NEEDS_REASON,
    ),
    ("not checked before the dip", Crude, {"closing": {"base_height_mm": None}}, NOTE),
    ("read once", Mazut, {"closing": {"base_height_mm": [3500]}}, NOTE),
    ("more than 0.1 % off", Crude, {"closing": {"base_height_mm": [12480]}}, BLOCKS),
    ("on ullage gauging", Crude, {"before": silted}, BLOCKS),
    ("was not measured", Crude, {"closing": {"water_mm": None}}, NOTE),
    ("did not measure it", Mazut, {"opening": {"water_mm": [20, 20]}}, NEEDS_REASON),
    (
        "Only one gauging has water",
        Crude,
        {"table": {"rows": [[0, 50], [12000, 12050]]}, "closing": {"water_mm": [1, 1]}},
        NEEDS_REASON,
    ),
    ("spot alone", Mazut, {"closing": {"temperature_c": {"upper": 70}}}, NOTE),
    ("temperatures of its grade", Mazut, {"closing": {"temperature_c": 35}}, NEEDS_REASON),
    ("air temperature is not recorded", Mazut, {"closing": {"air_temperature_c": None}}, NOTE),
    ("The air was at", Mazut, {"closing": {"air_temperature_c": -41}}, NOTE),
    ("900 to 990", Mazut, {"before": with_meter, "closing": IN_TANK}, NOTE),
    ("settled for %", Crude, {"operation": {"pumping_ended_at": hour(4.5)}, "sample": {"taken_at": hour(7)}}, NOTE),
    (
        "settled for %",
        Crude,
        {"operation": {"pumping_ended_at": hour(5.9)}, "sample": {"taken_at": hour(8)}, "after": delivered_at(6.5)},
        NOTE,
    ),
    (
        "settled for at most",
        Crude,
        {"hours": 1, "operation": {"pumping_ended_at": None}, "sample": {"taken_at": hour(4)}},
        NOTE,
    ),
    ("two hours of settling are not shown", Crude, {"operation": {"pumping_ended_at": None}}, NOTE),
    ("taken after no more than", Crude, {"sample": {"taken_at": hour(4)}}, NOTE),
    (
        "before filling stopped",
        Crude,
        {"operation": {"pumping_ended_at": hour(4)}, "sample": {"taken_at": hour(3.5)}},
        NOTE,
    ),
    ("sample may not have settled", Crude, {"operation": {"pumping_ended_at": None}, "after": delivered_at(9)}, NOTE),
    ("next filling began", Crude, {"sample": {"taken_at": hour(10)}, "after": refilled_before_the_sample}, NOTE),
    ("not a composite", Crude, {"sample": {"kind": "spot"}}, NOTE),
    ("not a composite", Mazut, {"sample": {"kind": "spot"}}, NOTE),
    ("No passport records", Mazut, {"sample": {"humidity_pct": None}}, NOTE),
    ("laboratory's pressure was", Mazut, {"sample": {"pressure_kpa": 96}}, NOTE),
    ("laboratory's humidity was", Mazut, {"sample": {"humidity_pct": 85}}, NOTE),
    (
        "outside its quality limit",
        Crude,
        {"product": {"grade": ""}, "sample": {"water_mass_pct": twice(2)}},
        NEEDS_REASON,
    ),
    (
        "has no quality limit",
        Crude,
        {"before": lambda job: Limit.objects.filter(indicator__code="water").delete()},
        NOTE,
    ),
    ("levels are too close", Crude, {"levels": (7000, 11100)}, NEEDS_REASON),
    ("error is over its limit", Crude, {"levels": (100, 200)}, NEEDS_REASON),
    ("Whole tonnes", Crude, {"before": whole_tonnes, "levels": (1000, 3000)}, NOTE),
]
# Taking the fact out also leaves it unrecorded; a gauge that is not named is also not named.
COMPANIONS = {
    "air temperature was entered at first": "air temperature is not recorded",
    "lacks the zero": "named for the level",
}
# Only an older version could approve such a table. The protocols' tests hold the selectors that find one.
NO_LONGER_APPROVED = {
    "does not deduct": "tables_missing_their_roof",
    "its protocol rules out": "tables_contradicting_their_protocol",
}
# An operation whose mass did not change is refused when it is closed, so only the calculation can be given one.
TESTED_IN_METROLOGY = "The two masses are equal."


def row_of(words):
    [row] = [each for each in CONDITIONS if words in each.message]
    return row


@pytest.mark.parametrize("job", [Crude, Mazut])
def test_careful_work_gives_a_clean_act_even_at_a_strict_site(depot, job):
    Site.objects.update(strict_acts=True)
    done = job(depot)
    assert acts.issue_act(depot.accountant, [done.movement]).lines.get().findings == []


def test_a_careful_delivery_after_the_receipt_is_clean_too(depot):
    assert Crude(depot, after=delivered_at(9)).readiness.findings == []


@pytest.mark.parametrize(("words", "job", "changes", "effect"), CASES, ids=[case[0] for case in CASES])
def test_a_condition_broken_alone(depot, monkeypatch, words, job, changes, effect):
    if selector := NO_LONGER_APPROVED.get(words):
        monkeypatch.setattr(f"inventory.gaugings.evidence.{selector}", lambda ids: ids)
    done = job(depot, **changes)
    ready, row = done.readiness, row_of(words)
    assert {condition_of(each) for each in ready.findings} == {row, row_of(COMPANIONS.get(words, words))}
    assert {each["effect"] for each in ready.findings if condition_of(each) == row} == {effect} == {row.effect}
    assert list(ready.holdups) == {BLOCKS: ["blocked"], NEEDS_REASON: ["reason"], NOTE: []}[effect]

    Site.objects.update(strict_acts=True)
    with pytest.raises(ValidationError):
        acts.issue_act(depot.accountant, [done.movement])
    if effect != BLOCKS:
        acts.justify(depot.manager, done.movement, "Agreed")
        [line] = acts.issue_act(depot.accountant, [done.movement]).lines.all()
        assert row in map(condition_of, line.findings) and line.justification["reason"] == "Agreed"


def test_every_row_has_a_case():
    untested = set(CONDITIONS) - {row_of(words) for words, *_rest in CASES}
    assert [each.message for each in untested] == [TESTED_IN_METROLOGY]


def test_the_docs_list_the_table_as_it_is():
    assert PAGE.read_text(encoding="utf-8") == page_text(), "Run `python -m scripts.conditions_page`."
