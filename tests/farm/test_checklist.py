from datetime import timedelta

from django.utils import timezone, translation

from farm import checklist, registry
from tests.support import ledger


def test_every_step_is_an_infinitive_in_russian():
    with translation.override("ru"):
        assert [
            str(step.label) for step in registry.checklist if not step.label.split()[0].endswith(("ть", "ти"))
        ] == []


def test_an_optional_step_comes_last_and_is_never_the_next(depot):
    depot.add_tank()
    assert checklist.steps_of(depot.site)[-1][0].url_name == "instruments:register"
    assert checklist.next_step(depot.site, {"metrologist"}) is None
    assert checklist.next_step(depot.site, {"metrologist", "operator"}).url_name == "gaugings:add"
    ledger.gauge(depot, depot.crude.tanks.get(), timezone.now() - timedelta(hours=1), 2000)
    assert checklist.next_step(depot.site, {"operator"}).url_name == "operations:open"


def test_saving_one_step_offers_the_next(depot, web):
    page = web(depot.admin).post("/products/add/", {"name": "Blend", "group": "crude"}, follow=True).text
    assert 'Next on the way to the first act: <a href="/tanks/add/">' in page
