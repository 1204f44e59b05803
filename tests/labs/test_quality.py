from datetime import UTC, date, datetime, timedelta
from importlib import import_module

from django.apps import apps

from farm.models import Product
from labs import printing, selectors, services
from labs.hooks import unconfirmed_rules
from labs.models import Limit
from tests.support.labs import approved_sample
from tests.support.needs import pdf_text

TAKEN = datetime(2025, 3, 4, 8, tzinfo=UTC)
ENDED = date(2020, 1, 1)


def said(findings):
    return [(each["code"], each["params"].get("limit")) for each in findings]


def test_crude_with_no_grade_is_held_to_the_widest_group(depot, tank):
    ungraded = depot.add_tank("Р-2", rows=None)
    wet = approved_sample(depot, ungraded, TAKEN, water_mass_pct=2).current
    assert said(wet.findings) == [("quality_outside_limits", 1.0)]
    assert "применены нормы группы 3" in pdf_text(printing.passport_pdf(wet))
    assert approved_sample(
        depot, ungraded, TAKEN + timedelta(1), water_mass_pct=1, salts_mg_dm3=900
    ).current.within_limits
    assert "группы 3" not in pdf_text(printing.passport_pdf(approved_sample(depot, tank, TAKEN).current))


def test_the_widest_groups_limits_are_offered_for_checking(depot):
    depot.add_tank(rows=None)
    links = unconfirmed_rules(depot.laboratory, depot.site)
    assert [link.note for link in links if "limits" in link.url] == [3]


def test_results_approved_with_no_limit_are_judged_by_todays(depot, other_depot, tank, django_assert_num_queries):
    widest = Limit.objects.filter(grade="crude_3")
    widest.update(valid_until=ENDED)
    unjudged = approved_sample(depot, depot.add_tank("Р-2", rows=None), TAKEN, water_mass_pct=2).current
    limitless = approved_sample(other_depot, other_depot.add_tank(rows=None), TAKEN).current
    widest.filter(site=depot.site).update(valid_until=None)
    graded = approved_sample(depot, tank, TAKEN, water_mass_pct=0.7, salts_mg_dm3=40)
    Limit.objects.filter(grade="crude_1").update(maximum=0)
    diesel = depot.add_tank("Д-1", product=depot.save(Product, name="Diesel", group="fuel_oil"), rows=None)
    outside_scope = approved_sample(depot, diesel, TAKEN).current
    draft = services.record_results(depot.laboratory, graded, {"water": 0.1})
    assert unjudged.findings == []
    with django_assert_num_queries(2):
        found = selectors.quality_findings([unjudged, limitless, graded.current, outside_scope, draft])
    assert {pk: said(findings) for pk, findings in found.items()} == {
        unjudged.pk: [("quality_outside_limits", 1.0)],
        limitless.pk: [("quality_not_judged", None)],
        graded.current.pk: [("quality_outside_limits", 0.5)],
        outside_scope.pk: [],
    }
    assert "«Хлористые соли» (РМГ 86 9.1.2)" in found[limitless.pk][0]["message"]


def test_new_and_older_sites_have_the_limits_of_waxy_40(depot, other_depot):
    waxy = Limit.objects.filter(grade="40_waxy")
    waxy.filter(site=other_depot.site).delete()
    import_module("labs.migrations.0004_limits_of_waxy_40").supply_limits(apps, None)
    for site in (depot.site, other_depot.site):
        limits = sorted(waxy.filter(site=site).values_list("indicator__code", "maximum"))
        assert limits == [("impurities", 0.5), ("pour_point", 25), ("water", 1)]
