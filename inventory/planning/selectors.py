"""The planner's and the calculator's answers. Each refuses with ValidationError."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import table_in_force
from common.templatetags.ui import message
from farm.models import Tank
from inventory.gaugings import cases, results
from inventory.gaugings.models import Gauging, Status
from inventory.operations.ballast import samples_of_contents
from metrology import planner
from metrology.calc import calculate
from metrology.messages import Refusal

Json = dict[str, Any]

# How far back the planner looks for a gauging that has its density.
RECENT_GAUGINGS = 20


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise ValidationError(message(refusal.as_json()), refusal.code) from None


def _table(tank: Tank) -> CalibrationTable:
    if table := table_in_force(tank):
        return table
    raise ValidationError({"tank": _("This tank has no calibration table in force.")})


def _case_now(tank: Tank) -> tuple[Gauging, Json]:
    """The last gauging with today's table. While it awaits its density, the one before lends its own."""
    table = _table(tank)
    recent = Gauging.objects.live().filter(tank=tank, product=tank.product).select_related("result", "site")
    pairs = [(each, results.current(each)) for each in recent.order_by("-taken_at")[:RECENT_GAUGINGS]]
    lender = next((pair for pair in pairs if pair[1].status == Status.READY), None)
    if not lender:
        raise ValidationError({"tank": _("This tank has no gauging with a density yet. Log one first.")})
    gauging, result = pairs[0]
    result.table = table
    tested = (each.current for each in samples_of_contents(gauging) if each.current and each.current.ballast)
    case = cases.case_of([(gauging, result)], next(tested, None))
    if "density" not in case["gaugings"][0]:
        density = {"by": "meter", "kg_m3": lender[1].figures["density15_kg_m3"], "at_c": 15}
        case["gaugings"][0]["density"] = density
    return gauging, case


def plan(tank: Tank, direction: str, gross_t: Decimal | None = None) -> Json:
    """How much fits, the smallest parcel within the limits, and for a parcel of `gross_t` the level to pump to."""
    gauging, case = _case_now(tank)
    with _refusals():
        ahead = planner.Planner(case)
        parcel = ahead.plan(direction, float(gross_t)) if gross_t else {"fits": None, "target": None}
        return {
            "gauging": gauging.pk,
            "now": ahead.now,
            "direction": direction,
            "most_t": ahead.most_t(direction),
            "smallest": ahead.smallest_parcel(direction),
            "smallest_keeping_level_ratio": ahead.smallest_parcel(direction, keep_level_ratio=True),
            "fits": parcel["fits"],
            "target": parcel["target"],
        }


def convert_level(
    tank: Tank,
    temperature_c: Decimal,
    density_kg_m3: Decimal,
    density_at_c: Decimal | None = None,
    *,
    level_mm: int | None = None,
    gross_t: Decimal | None = None,
    water_mm: int | None = None,
) -> Json:
    """The `calc` result of a dip at `level_mm`, or at the level where the tank holds `gross_t`."""
    if (level_mm is None) == (gross_t is None):
        raise ValidationError(_("Give either the level or the mass."))
    table = _table(tank)
    settings = cases.settings_at(tank, tank.product, timezone.now())

    def case_at(level: float) -> Json:
        at_c = temperature_c if density_at_c is None else density_at_c
        gauging = {
            "level": {"by": "dip", "readings_mm": [level, level]},
            "water_mm": [water_mm or 0] * 2,
            "temperature_c": float(temperature_c),
            "density": {"by": "meter", "kg_m3": float(density_kg_m3), "at_c": float(at_c)},
            "roof_gap_mm": table.calibration_gap_mm if table.roof_diameter_mm else None,
        }
        return {**settings["case"], "tank": cases.tank_input(settings, table), "gaugings": [gauging]}

    with _refusals():
        if gross_t is not None:
            full = planner.Planner(case_at(int(table.rows[-1][0] + table.origin_mm)))
            return calculate(case_at(full.level_for(float(gross_t))))
        return calculate(case_at(level_mm or 0))


def convert_density(kg_m3: Decimal, at_c: Decimal, to_c: Decimal, product_group: str, by: str) -> Json:
    with _refusals():
        return planner.convert_density(float(kg_m3), float(at_c), float(to_c), product_group, by)
