"""`tankfarm verify` on books that version 1.0.0 closed wrongly, and on books that someone has tampered with."""

import json
import sys
from datetime import timedelta
from decimal import Decimal

import pytest

from common import triggers
from inventory.acts.models import Claim
from inventory.balance.models import Holding, Posting, Revaluation, Seal
from inventory.gaugings.services import correct_gauging
from inventory.operations.models import Movement
from inventory.operations.services import write_off
from inventory.stocktaking.selectors import findings_of
from inventory.stocktaking.verifying import Verdict, verify_books
from tests.support.acts import issue
from tests.support.books import APRIL, close, draft, march
from tests.support.databases import environment, run, tankfarm
from tests.support.ledger import dip, gauge, move
from tests.support.needs import ROOT

MISSTATED = ROOT / "tests" / "fixtures" / "misstated" / "tankfarm-1.0.0.zip"
NAMED = [
    "losses: Stocktaking № 1/2025: Write-off № 2/2025 falls inside a measured operation, so its 17.000 t",
    "losses: Stocktaking № 1/2025: Write-off № 4/2025 takes 999\xa0999.000 t",
    "losses: Stocktaking № 1/2025: Water draining № 3/2025 books 841.500 t",
    "pipes: Stocktaking № 2/2025: Pipeline “Header”: 8.500 t were taken on the books a second time",
    "products: Stocktaking № 1/2025: The gauging “A, 2025-03-11 00:00” is booked as Blend",
    "tables: Stocktaking № 1/2025: Tank A: −85.000 t of the difference is a revaluation",
    "totals: Stocktaking № 1/2025: The printed totals",
    "transfers: Stocktaking № 1/2025: Tank A: the difference is out by 4\xa0250.000 t",
    "transfers: Stocktaking № 2/2025: Tank A: the difference is out by 4\xa0250.000 t",
]
MEND = """
import json, django
django.setup()
from datetime import UTC, datetime
from farm.models import Site, User
from inventory.balance.book import balance
from inventory.balance.models import UnexplainedChange
from inventory.stocktaking import services
from inventory.stocktaking.models import Stocktaking

def march(name, net=False):
    span = datetime(2025, 3, 1, tzinfo=UTC), datetime(2025, 4, 1, tzinfo=UTC)
    return balance(Site.objects.get(name=name), *span, net=net).total

found = {
    "as signed": float(march("transfers").flows["adjusted"]),
    "net": float(march("samples", net=True).measured_t),
    "revalued": float(march("tables").flows["revalued"]),
    "alerts": UnexplainedChange.objects.filter(site__name="tables", state="open", ended_at__day=30).count(),
}
for name in ("transfers", "tables", "pipes"):
    manager, signed = User.objects.get(username=f"{name}_manager"), Stocktaking.objects.filter(site__name=name)
    drafts = [services.reopen_stocktaking(manager, each, "False figures") for each in signed.order_by("-moment")]
    sheets = [services.approve_stocktaking(manager, each).sheet for each in reversed(drafts)]
    found[name] = [sheet["products"][0]["difference_t"] for sheet in sheets]
print(json.dumps(found))
"""


@pytest.mark.standalone
@pytest.mark.exhaustive
def test_it_names_what_the_first_release_got_wrong_and_reopening_mends_it(tmp_path):
    env = environment(tmp_path)
    tankfarm(env, "restore", MISSTATED)
    *warnings, summary = tankfarm(env, "verify").splitlines()
    assert [line.startswith(f"Warning. {text}") for line, text in zip(warnings, NAMED, strict=True)] == [True] * 9
    assert summary == "Acts checked: 0. No faults. Warnings: 9."

    assert json.loads(run([sys.executable, "-c", MEND], env)) == {
        "as signed": 4250,
        # Without the sample that came after the closing.
        "net": 8461.78,
        # Of the open period only.
        "revalued": -85,
        "alerts": 0,
        "transfers": [0, 0],
        "tables": [0],
        "pipes": [0, 0],
    }
    assert "Warnings: 5." in tankfarm(env, "verify", "--strict", status=1)


@pytest.fixture
def receipt(depot):
    tank = depot.add_tank()
    receipt = move(depot, tank, 1000, 9000, march(30, 20))
    close(depot, march(31, 12))
    depot.add_table(tank, [[0, 0], [12000, 11880]], valid_from=APRIL.date())
    gauge(depot, tank, APRIL + timedelta(hours=1), 9000)
    assert verify_books(depot.site) == Verdict()
    return receipt


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda: Posting.objects.update(gross_t=7000), "was found as 7650.000 t, and its book closes with 7000.000 t"),
        (lambda: Movement.objects.update(is_cancelled=True), "adjusted by 0.000 t, and the ledger now needs 6800.000"),
        (lambda: Holding.objects.update(gross_t=800), "adjusted by 0.000 t, and the ledger now needs 50.000 t"),
        (lambda: Revaluation.objects.all().delete(), "revaluations of tank Р-1 are not those"),
        (lambda: Seal.objects.all().delete(), "is not sealed"),
    ],
)
def test_books_that_were_tampered_with_are_a_fault(depot, receipt, tamper, fault):
    with triggers.lifted():
        tamper()
    assert any(fault in each for each in verify_books(depot.site).faults)


def test_an_act_that_differs_unmarked_is_a_fault(depot):
    receipt = move(depot, depot.add_tank(), 1000, 9000)
    issue(depot, receipt)
    correct_gauging(depot.operator, receipt.closing, dip(9001), "Misread")
    assert verify_books(depot.site) == Verdict()
    Claim.objects.update(differs=False)
    assert verify_books(depot.site).faults == ["Act № 1/2025 differs from the ledger and is not marked."]


def test_a_write_off_stored_inside_an_operation_is_named_before_its_period_is_closed(depot):
    tank = depot.add_tank()
    move(depot, tank, 5000, 2000, march(10))
    spill = write_off(depot.accountant, tank, march(10, 7), Decimal(17), "Spill")
    spill.movements.update(started_at=march(10, 3), ended_at=march(10, 3))
    [warning] = verify_books(depot.site).warnings
    assert warning.startswith("The open period: Write-off № 2/2025 falls inside")
    assert "deducted twice" in findings_of(draft(depot, march(10, 8))).cautions[0].label
