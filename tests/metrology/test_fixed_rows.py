import json
from copy import deepcopy

import pytest

from metrology.calc import calculate, prepare_tank
from metrology.examples import appendix_b_case
from metrology.messages import Refusal
from metrology.tank import FixedRows


def tank_of(rows, origin_mm=0):
    return prepare_tank({"base_height_mm": 5000, "table_error_pct": 0.1, "table": rows, "table_origin_mm": origin_mm})


def test_fixed_rows_are_read_once_for_each_origin():
    rows = FixedRows([[0, 0], [1000, 100]])

    assert tank_of(rows).table is tank_of(rows).table
    assert [tank_of(rows, origin_mm).table.volume_m3(500) for origin_mm in (0, 200, 0)] == [50, 30, 50]


def test_fixed_rows_are_checked_like_any_others():
    with pytest.raises(Refusal, match="volume falls"):
        tank_of(FixedRows([[0, 5], [1000, 1]]))


def test_a_copy_of_fixed_rows_may_be_changed():
    rows = FixedRows([[0, 0], [1000, 100]])
    tank_of(rows)
    changed = deepcopy(rows)
    changed[1][1] = 200

    assert [tank_of(each).table.volume_m3(500) for each in (changed, rows)] == [100, 50]
    assert json.dumps(rows) == "[[0, 0], [1000, 100]]"


def test_leaving_out_the_steps_changes_nothing_else():
    whole = calculate(appendix_b_case())

    assert whole.pop("steps")
    assert calculate(appendix_b_case(), steps=False) == whole
