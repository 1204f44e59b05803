"""A typing mistake that the operator mended, and a re-test that waits for the accountant."""

from copy import deepcopy
from datetime import timedelta

from config.demo.farm import Farm
from config.demo.words import say
from inventory.acts.models import Claim
from inventory.conditions.facts import numbers_in
from inventory.gaugings import selectors
from inventory.gaugings.services import correct_gauging, sign_gauging
from labs.services import record_results

# After the accounting, so that both fall in the open period.
ORDER = 75


def _mend_a_level(farm: Farm) -> None:
    operator = farm.people["operator"]
    tank = farm.tanks["Р-8"]
    last = selectors.latest_gauging(tank)
    assert last
    mistyped = deepcopy(last.readings)
    mistyped["level"]["readings_mm"] = [reading + 90 for reading in numbers_in(last.readings["level"]["readings_mm"])]
    moment = min(last.taken_at + timedelta(minutes=40), farm.now)
    wrong = sign_gauging(operator, tank, moment, mistyped, instruments=list(last.instruments.all()))
    correct_gauging(operator, wrong, last.readings, say("Опечатка в уровне", "A typing mistake in the level"))


def _retest(farm: Farm) -> None:
    claims = Claim.objects.filter(act__site=farm.site, movement__product=farm.products["crude"])
    for claim in claims.order_by("differs", "-movement__ended_at"):
        analysis = claim.movement.analysis
        if not analysis or analysis.sample.taken_at <= (farm.site.closed_until or farm.at(365, 0)):
            continue
        water = {"determinations": ["0.42", "0.45"], "unit": "mass_pct"}
        reason = say("Арбитражная проба по требованию контрагента", "The other party asked for an arbitration test")
        record_results(farm.people["laboratory"], analysis.sample, {"water": water}, approve=True, reason=reason)
        return


def build(farm: Farm) -> None:
    farm.site.refresh_from_db()
    _mend_a_level(farm)
    _retest(farm)
