import math
import random
from decimal import Decimal
from itertools import accumulate

import pytest
from django.utils import translation

from calibration.tables.importing import check_rows, read_table


@pytest.fixture(autouse=True)
def english():
    with translation.override("en"):
        yield


def lying_cylinder(diameter_m=2.76, length_m=8.4, step_cm=1):
    def volume(h):
        r = diameter_m / 2
        return length_m * (r * r * math.acos((r - h) / r) - (r - h) * math.sqrt(max(2 * r * h - h * h, 0)))

    return {cm: volume(cm / 100) for cm in range(0, round(diameter_m * 100) + 1, step_cm)}


def by_gain(gain):
    return dict(enumerate(accumulate(gain(cm) for cm in range(600))))


def rough(seed):
    chance = random.Random(seed)
    return {cm: 10 * cm + 30 + chance.gauss(0, 0.3) for cm in range(600)}


SHAPES = {
    "lying cylinder": lying_cylinder(),
    "lying cylinder by 10 cm": lying_cylinder(3.0, step_cm=10),
    "small lying cylinder": lying_cylinder(1.4, 2),
    "cone bottom": by_gain(lambda cm: 4.08 * min(cm / 25, 1) ** 2),
    "domed bottom": by_gain(lambda cm: 4.08 * (1 - max(1 - cm / 12, 0) ** 2)),
    "empty zero, then the bottom's volume": {0: 0} | {cm: 26 + 10.075 * cm for cm in range(1, 300)},
    "pontoon": by_gain(lambda cm: 1.903 if 150 <= cm < 162 else 4.081),
    "pontoon within 1 cm": by_gain(lambda cm: 0.4 if cm == 150 else 4.08),
    "pontoon within 3 cm": by_gain(lambda cm: {150: 3.1, 151: 0.2, 152: 2.6}.get(cm, 4.08)),
    "courses and a manhole": by_gain(lambda cm: 4.08 + 0.003 * (cm // 149) + 0.002 * (40 < cm < 100)),
    "rounded to 0.1": {cm: round(0.853 * cm + 2, 1) for cm in range(600)},
    "measured by doses": rough(1),
}


def issues_of(shape, typed=None):
    cells = {cm: f"{cm};{volume:.3f}" for cm, volume in shape.items()} | (typed or {})
    return check_rows(read_table("Уровень, см;Вместимость, м3\n" + "\n".join(cells.values())).rows)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_tanks_shape_is_not_an_error(shape):
    assert issues_of(SHAPES[shape]) == []


@pytest.mark.parametrize("shape", ["lying cylinder", "cone bottom", "pontoon", "courses and a manhole"])
@pytest.mark.parametrize("error_m3", [0.02, -0.07, 1, -10, 300])
def test_a_mistyped_volume_is_named_alone_with_its_value(shape, error_m3):
    volumes = SHAPES[shape]
    for cm in (70, 148, 155, 260):
        typed = volumes[cm] + error_m3
        (issue,) = issues_of(volumes, {cm: f"{cm};{typed:.3f}"})
        assert issue.message.startswith(f"{cm} cm")
        assert issue.blocking == (not volumes[cm - 1] <= typed <= volumes[cm + 1])
        assert float(issue.likely_volume_m3) == pytest.approx(volumes[cm], abs=0.003)


WALL = {cm: 5 + 4.081 * cm for cm in range(200)}


@pytest.mark.parametrize(
    ("typed", "code", "level_mm", "volume_m3"),
    [
        ({50: "50;209.005"}, "out_of_line", None, "209.050"),
        ({50: "50;209050"}, "falls", None, "209.050"),
        ({50: "50;2O9.050"}, "no_volume", None, "209.050"),
        ({50: "50;n/a"}, "no_volume", None, "209.050"),
        ({50: "#ERROR;209.050"}, "no_level", 500, None),
        ({50: "50;NaN"}, "no_volume", None, "209.050"),
        ({50: "50;1e99"}, "no_volume", None, "209.050"),
        ({50: "50;"}, "no_volume", None, "209.050"),
        ({50: "50;-209.050"}, "volume_out_of_range", None, "209.050"),
        ({50: "50;209.950\n50;209.050"}, "conflict", None, "209.050"),
        ({50: "5O;209.050"}, "no_level", 500, None),
        ({50: "60;209.050"}, "wrong_level", 500, None),
        ({50: "5000;209.050"}, "wrong_level", 500, None),
        ({50: ""}, "gap", None, None),
        ({199: "199;871.119"}, "out_of_line", None, "817.119"),
        ({199: "199;717.119"}, "falls", None, "817.119"),
        ({198: "198;818.038"}, "falls", None, "813.038"),
        ({0: "0;50.000"}, "falls", None, "5.000"),
        ({0: "0;0.500"}, "out_of_line", None, "5.000"),
        ({cm: f"{cm};{WALL[cm] + 4.081:.3f}" for cm in range(50, 200)}, "jump", None, "209.050"),
    ],
)
def test_kinds_of_slip(typed, code, level_mm, volume_m3):
    (issue,) = issues_of(WALL, typed)
    assert (issue.code, issue.likely_level_mm) == (code, level_mm)
    assert issue.likely_volume_m3 == (volume_m3 and Decimal(volume_m3))


@pytest.mark.parametrize("errors", [{50: 1, 51: 1}, {50: 1, 51: -1}, {50: 1, 52: 2}, {50: 100, 51: 100, 52: 100}])
def test_neighbouring_slips(errors):
    issues = issues_of(WALL, {cm: f"{cm};{WALL[cm] + error:.3f}" for cm, error in errors.items()})
    assert {issue.index: float(issue.likely_volume_m3) for issue in issues} == pytest.approx(
        {cm: WALL[cm] for cm in errors}
    )


def test_any_table_without_a_blocking_issue_rises():
    chance = random.Random(7)
    for _attempt in range(150):
        count = chance.randint(2, 30)
        volumes = [cm + chance.choice([0] * 12 + [0.4, -2, 3, 50]) + 2 for cm in range(count)]
        rows = read_table("см;м3\n" + "\n".join(f"{cm + 5};{v}" for cm, v in enumerate(volumes))).rows
        assert any(issue.blocking for issue in check_rows(rows)) == (volumes != sorted(volumes))
