from datetime import UTC, datetime

import pytest
from django.db import IntegrityError, transaction

from labs.models import Analysis
from metrology.calc import calculate
from metrology.examples import appendix_b_case
from tests.support.labs import approved_sample, retest

TAKEN = datetime(2025, 3, 4, 8, tzinfo=UTC)


def test_appendix_b_results_give_its_net_mass(depot):
    analysis = approved_sample(depot, depot.add_tank(rows=None), TAKEN).current
    assert analysis.ballast == {"water_mass_pct": 0.3, "impurities_pct": 0.03, "salts_pct": 0.023}
    # 0.023 % is about 196 mg/dm³.
    assert analysis.errors == {
        "water_pct": {"r": 0.1, "R": 0.2},
        "impurities_pct": {"r": 0.005, "R": 0.01},
        "salts_mg_dm3": {"r": 6, "R": 12},
    }
    transfer = calculate(appendix_b_case() | {"ballast": analysis.ballast, "errors": analysis.errors})["transfer"]
    assert transfer["net_t"] == 28903
    assert transfer["net_error_pct"] > transfer["gross_error_pct"]


def test_density_is_approved_ahead_of_ballast(depot):
    nothing = dict.fromkeys(["water_mass_pct", "impurities_pct", "salts_pct"])
    sample = approved_sample(depot, depot.add_tank(rows=None), TAKEN, density=(830.0, 12), **nothing)
    first = sample.current
    assert (first.density, first.ballast) == ({"by": "meter", "kg_m3": 830.0, "at_c": 12}, None)
    assert first.results["density"]["value"] == 824.1
    retest(depot, sample, reason="", water_mass_pct=0.1, impurities_pct=0.01, salts_mg_dm3=40)
    assert (sample.current.supersedes, sample.current.is_retest, sample.state) == (first, False, "complete")
    assert sample.current.density == first.density


def test_approval_is_announced_and_final(depot, monkeypatch):
    heard = []

    def listen(analysis, user):
        heard.append((analysis.sample.current_id == analysis.pk, user))

    monkeypatch.setattr("config.events.analysis_approved", listen)
    approved_sample(depot, depot.add_tank(rows=None), TAKEN)
    assert heard == [(True, depot.laboratory)]
    with pytest.raises(IntegrityError), transaction.atomic():
        Analysis.objects.update(results={})
