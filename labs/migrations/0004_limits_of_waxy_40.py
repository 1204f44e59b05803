from datetime import date
from decimal import Decimal
from typing import Any

from django.db import migrations

# ГОСТ Р 8.786, table 2.
MAXIMA = {"water": "1.0", "impurities": "0.5", "pour_point": "25"}


def supply_limits(apps: Any, schema_editor: Any) -> None:
    indicators, limits = (apps.get_model("labs", name).objects for name in ("Indicator", "Limit"))
    rule = {"grade": "40_waxy", "source": "ГОСТ 10585", "valid_from": date(1950, 1, 1)}
    for indicator in indicators.filter(code__in=MAXIMA).order_by("pk"):
        if not limits.filter(indicator=indicator, grade="40_waxy").exists():
            limits.create(site_id=indicator.site_id, indicator=indicator, maximum=Decimal(MAXIMA[indicator.code]), **rule)


class Migration(migrations.Migration):
    dependencies = [("labs", "0003_density_conditions")]

    # Elidable: an empty database has no site to supply.
    operations = [migrations.RunPython(supply_limits, migrations.RunPython.noop, elidable=True)]
