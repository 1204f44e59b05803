"""What people open and type on a generated farm."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import count
from typing import Any

from django.urls import reverse
from django.utils import timezone

from farm.models import Tank
from inventory.acts.models import Act
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement


def pages(tank: Tank) -> dict[str, tuple[str, str]]:
    """By name: the role that opens it, and its address."""
    gauging = Gauging.objects.filter(tank=tank).latest("taken_at")
    movement = Movement.objects.filter(tank=tank, claim__isnull=False).latest("ended_at")
    act = Act.objects.get(claims__movement=movement)
    last_month = tank.site.local_date(gauging.taken_at).replace(day=1) - timedelta(days=1)
    return {
        "Journal": ("operator", f"{reverse('journal:journal')}?tank={tank.pk}"),
        "Month's balance": ("accountant", f"{reverse('balance:balance')}?day={last_month}"),
        "Tank": ("operator", tank.get_absolute_url()),
        "Gauging form": ("operator", f"{reverse('gaugings:add')}?tank={tank.pk}"),
        "Gauging": ("operator", gauging.get_absolute_url()),
        "Gaugings": ("operator", reverse("gaugings:list")),
        "Operation": ("operator", movement.get_absolute_url()),
        "Operations": ("accountant", reverse("operations:list")),
        "Act": ("accountant", act.get_absolute_url()),
        "Acts": ("accountant", reverse("acts:list")),
        "Stock": ("manager", reverse("balance:stock")),
        "Samples": ("laboratory", reverse("labs:samples")),
        "Audit trail": ("auditor", reverse("farm:audit")),
        "Search": ("manager", f"{reverse('farm:search')}?q=9/{act.year}"),
        "Search that finds nothing": ("manager", f"{reverse('farm:search')}?q=ЭА-17"),
    }


def gauging_forms(tank: Tank) -> Iterator[dict[str, Any]]:
    """The tank's last readings typed again, each time a minute later, for as long as that is in the past."""
    last = Gauging.objects.filter(tank=tank, readings__has_key="density").latest("taken_at")
    readings: dict[str, Any] = dict(last.readings)
    form = {"level_by": "dip", "temperature_by": "one", "density_by": "meter", "confirmed": "on"}
    form |= {"temperature": readings["temperature_c"], "roof_gap": readings.get("roof_gap_mm", "")}
    form |= {"density": readings["density"]["kg_m3"], "density_at": readings["density"]["at_c"]}
    form |= {"thermometer" if each.kind == "thermometer" else "tape": str(each.pk) for each in last.instruments.all()}
    repeated = {"level": readings["level"]["readings_mm"], "water": readings.get("water_mm", [])}
    for name, values in (repeated | {"base_height": readings["base_height_mm"]}).items():
        form |= {f"{name}_{number}": value for number, value in enumerate(values, 1)}
    latest = Gauging.objects.filter(tank=tank).latest("taken_at").taken_at.astimezone(tank.site.zone)
    for minutes in count(1):
        if (moment := latest + timedelta(minutes=minutes)) > timezone.now():
            return
        yield form | {"taken_at": f"{moment:%Y-%m-%dT%H:%M}"}
