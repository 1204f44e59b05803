"""What a stored gauging would come to by another table, or with a density that it lacks."""

from django.db.models import Prefetch, QuerySet

from calibration.tables.models import CalibrationTable
from inventory.gaugings import cases
from inventory.gaugings.models import Gauging
from inventory.tonnes import Mass, to_kilogram
from metrology.calc import calculate
from metrology.messages import Refusal


def with_inputs(gaugings: QuerySet[Gauging]) -> QuerySet[Gauging]:
    tables = CalibrationTable.objects.defer("rows", "review")
    return gaugings.select_related("result__analysis").prefetch_related(Prefetch("result__table", tables))


def mass_by(gauging: Gauging, table: CalibrationTable | None, density: dict[str, object] | None = None) -> Mass:
    """None if the table gives no mass for these readings, as for a level above its last row."""
    readings = cases.gauging_input(gauging.readings, gauging.settings, gauging.result.analysis)
    if density and not readings.get("density"):
        readings["density"] = density
    case = {**gauging.settings["case"], "tank": cases.tank_input(gauging.settings, table), "gaugings": [readings]}
    try:
        gross_t = calculate(case, partial=True, steps=False)["gaugings"][0].get("gross_t")
    except Refusal:
        return None
    return None if gross_t is None else to_kilogram(gross_t)
