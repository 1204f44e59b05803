from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import TypedDict

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone
from django.utils.translation import gettext as _

from common.memo import request_cached
from farm.models import Site, Tank
from labs import indicators
from labs.models import Sample
from labs.results.evaluation import in_order
from labs.results.quality import quality_findings as quality_findings

MOST_POINTS = 1000
LAST_TESTED = 30
# Older results, such as imported ones, are history: they raise no alert and notify nobody.
NEWS_FOR = timedelta(days=30)


class TrendPoint(TypedDict):
    sample: int
    taken_at: datetime
    value: float | None
    minimum: float | None
    maximum: float | None
    verdict: str | None


class Trend(TypedDict):
    indicator: str
    name: str
    unit: str
    points: list[TrendPoint]


def samples(site: Site) -> QuerySet[Sample]:
    return Sample.objects.filter(site=site).select_related("tank", "product", "current").order_by("-taken_at", "-pk")


def queue(site: Site) -> QuerySet[Sample]:
    """Picked out before they are ordered, or SQLite would walk through all of the site's in that order."""
    few = Sample.objects.filter(site=site, state__in=Sample.QUEUED).values("pk")
    return Sample.objects.filter(pk__in=few).select_related("tank", "product", "current").order_by("taken_at", "pk")


def tested(tank: Tank) -> QuerySet[Sample]:
    found = Sample.objects.filter(tank=tank, cancelled_at=None, current__isnull=False)
    return found.select_related("current").order_by("-taken_at")


@request_cached
def last_tested(tank: Tank) -> list[Sample]:
    """For the tank's page, with only the fields that it shows."""
    return list(
        tested(tank).only("number", "tank", "taken_at", "current__results", "current__within_limits")[:LAST_TESTED]
    )


def off_limits(site: Site, tank: Tank | None = None) -> list[Sample]:
    """Each tank's last judged sample, if it is recent and outside the limits."""
    since = timezone.now() - NEWS_FOR
    if tank:
        judged = (each for each in last_tested(tank) if each.current and each.current.within_limits is not None)
        last = next(judged, None)
        return [last] if last and last.current and not last.current.within_limits and last.taken_at >= since else []
    recent = Sample.objects.filter(site=site, taken_at__gte=since, cancelled_at=None)
    if not recent.filter(current__within_limits=False).exists():
        return []
    own = Sample.objects.filter(tank=OuterRef("pk"), taken_at__gte=since, cancelled_at=None)
    latest = own.filter(current__within_limits__isnull=False).order_by("-taken_at")
    ids = Tank.objects.filter(site=site).values(latest=Subquery(latest.values("pk")[:1]))
    return list(Sample.objects.filter(pk__in=ids, current__within_limits=False))


def missing_codes(sample: Sample) -> list[str]:
    """What the calculation of mass could still take from this sample."""
    wanted = (indicators.DENSITY, *(() if sample.density_only else indicators.ballast_of(sample.product)))
    return [code for code in wanted if not sample.current or code not in sample.current.results]


def trends(newest_first: Iterable[Sample]) -> list[Trend]:
    """A series for each indicator, in the unit of its limits. A result that cannot be converted has its own."""
    series: dict[tuple[int, str], Trend] = {}
    for sample in reversed(list(newest_first)):
        for result in in_order(sample.current.results if sample.current else {}):
            converted = result["in_limit_unit"] is not None
            unit = result["limit_unit"] if converted else result["unit"]
            limit = result["limit"] if unit == result["limit_unit"] else None
            name = indicators.local_name(result["name"], result["name_en"])
            blank: Trend = {"indicator": result["indicator"], "name": name, "unit": unit, "points": []}
            series.setdefault((result["order"], unit), blank)["points"].append(
                {
                    "sample": sample.pk,
                    "taken_at": sample.taken_at,
                    "value": result["in_limit_unit"] if converted else result["value"],
                    "minimum": limit["minimum"] if limit else None,
                    "maximum": limit["maximum"] if limit else None,
                    "verdict": result["verdict"],
                }
            )
    return [series[key] for key in sorted(series)]


def chart_of(trend: Trend, site: Site, height: int = 220) -> dict[str, object]:
    points = trend["points"]
    lines = [{"label": _("Result"), "values": [each["value"] for each in points], "kind": "line"}]
    limits = [
        (_("Lower limit"), [each["minimum"] for each in points]),
        (_("Upper limit"), [each["maximum"] for each in points]),
    ]
    for label, values in limits:
        if any(value is not None for value in values):
            lines.append({"label": label, "values": values, "kind": "limit"})
    return {
        "title": ", ".join(filter(None, [trend["name"], indicators.unit_label(trend["unit"])])),
        "time": True,
        "zone": site.time_zone,
        "height": height,
        "x": [each["taken_at"].timestamp() for each in points],
        "x_label": _("Sampled at"),
        "series": lines,
    }
