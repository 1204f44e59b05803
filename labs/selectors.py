from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from farm.models import Site, Tank
from labs import indicators
from labs.models import Sample
from labs.results.evaluation import in_order
from labs.results.quality import quality_findings as quality_findings

MOST_POINTS = 1000
# Older results, such as imported ones, are history: they raise no alert and notify nobody.
NEWS_FOR = timedelta(days=30)


def samples(site: Site) -> QuerySet[Sample]:
    return Sample.objects.filter(site=site).select_related("tank", "product", "current").order_by("-taken_at", "-pk")


def queue(site: Site) -> QuerySet[Sample]:
    """Picked out before they are ordered, or SQLite would walk through all of the site's in that order."""
    few = Sample.objects.filter(site=site, state__in=Sample.QUEUED).values("pk")
    return Sample.objects.filter(pk__in=few).select_related("tank", "product", "current").order_by("taken_at", "pk")


def tested(tank: Tank) -> QuerySet[Sample]:
    found = Sample.objects.filter(tank=tank, cancelled_at=None, current__isnull=False)
    return found.select_related("current").order_by("-taken_at")


def missing_codes(sample: Sample) -> list[str]:
    """What the calculation of mass could still take from this sample."""
    wanted = (indicators.DENSITY, *(() if sample.density_only else indicators.ballast_of(sample.product)))
    return [code for code in wanted if not sample.current or code not in sample.current.results]


def trends(newest_first: Iterable[Sample]) -> list[dict[str, Any]]:
    """A series for each indicator, in the unit of its limits. A result that cannot be converted has its own."""
    series: dict[tuple[int, str], dict[str, Any]] = {}
    for sample in reversed(list(newest_first)):
        for result in in_order(sample.current.results if sample.current else {}):
            converted = result["in_limit_unit"] is not None
            unit = result["limit_unit"] if converted else result["unit"]
            limit = (unit == result["limit_unit"] and result["limit"]) or {}
            name = indicators.local_name(result["name"], result["name_en"])
            blank = {"indicator": result["indicator"], "name": name, "unit": unit, "points": []}
            series.setdefault((result["order"], unit), blank)["points"].append(
                {
                    "sample": sample.pk,
                    "taken_at": sample.taken_at,
                    "value": result["in_limit_unit"] if converted else result["value"],
                    "minimum": limit.get("minimum"),
                    "maximum": limit.get("maximum"),
                    "verdict": result["verdict"],
                }
            )
    return [series[key] for key in sorted(series)]


def chart_of(trend: dict[str, Any], site: Site, height: int = 220) -> dict[str, Any]:
    points = trend["points"]
    lines = [{"label": _("Result"), "values": [each["value"] for each in points], "kind": "line"}]
    for end, label in (("minimum", _("Lower limit")), ("maximum", _("Upper limit"))):
        if any(each[end] is not None for each in points):
            lines.append({"label": label, "values": [each[end] for each in points], "kind": "limit"})
    return {
        "title": ", ".join(filter(None, [trend["name"], indicators.unit_label(trend["unit"])])),
        "time": True,
        "zone": site.time_zone,
        "height": height,
        "x": [each["taken_at"].timestamp() for each in points],
        "x_label": _("Sampled at"),
        "series": lines,
    }
