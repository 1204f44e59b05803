"""What an act must say of the quality in a passport, whenever that was approved."""

from collections import defaultdict
from collections.abc import Iterable

from common.bulk import id_list
from labs import indicators
from labs.models import Analysis, Limit
from labs.results import evaluation
from labs.results.calculation import judge
from labs.results.rulebook import limit_among
from labs.results.stored import Result
from metrology.messages import N_, Finding, FindingJson

NOT_JUDGED = "quality_not_judged"
_NO_LIMIT = N_("Quality is not judged, as no limit is set for: %(names)s (%(clause)s).")


def _judged_today(analysis: Analysis, limits: dict[tuple[int, str], list[Limit]]) -> list[Result]:
    """The results that were approved with no limit, each with the one that applies to it today."""
    product = analysis.sample.product
    day = analysis.site.local_date(analysis.sample.taken_at)
    density20 = evaluation.density20_of(analysis.results)
    return [
        judge(result, limit_among(limits[analysis.site_id, result["indicator"]], product, day), density20, product)
        for result in evaluation.in_order(analysis.results)
        if not result["limit"]
    ]


def _not_judged(analysis: Analysis, results: list[Result]) -> list[FindingJson]:
    product = analysis.sample.product
    ballast = indicators.ballast_of(product) if product.within_standards else ()
    names = [f"«{each['name']}»" for each in results if each["indicator"] in ballast and not each["limit"]]
    clause = "ГОСТ Р 8.786 6.2" if product.is_mazut else "РМГ 86 9.1.2"
    return [Finding(NOT_JUDGED, _NO_LIMIT, {"names": ", ".join(names), "clause": clause}).as_json()] if names else []


def quality_findings(analyses: Iterable[Analysis]) -> dict[int, list[FindingJson]]:
    """By the id of each approved analysis. Two queries, and only the ids are read from `analyses`."""
    approved = Analysis.objects.filter(pk__in=id_list({each.pk for each in analyses}), approved_at__isnull=False)
    loaded = list(approved.select_related("site", "sample__product"))
    limits = defaultdict(list)
    at_sites = Limit.objects.filter(site__in={each.site_id for each in loaded}).select_related("indicator")
    for limit in at_sites.order_by("-valid_from", "pk"):
        limits[limit.site_id, limit.indicator.code].append(limit)
    found = {}
    for analysis in loaded:
        today = _judged_today(analysis, limits)
        found[analysis.pk] = [*analysis.findings, *evaluation.findings_of(today), *_not_judged(analysis, today)]
    return found
