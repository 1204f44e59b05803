from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction

from calibration.schedule.services import record_tank_verification
from common import files
from common.models import StoredFile
from farm.models import Contract, Product, Site
from inventory.acts import selectors, services
from inventory.acts.drafts import draft_act
from inventory.acts.models import Act, Claim
from inventory.acts.verifying import verify_act, verify_numbering
from inventory.gaugings.services import correct_gauging
from inventory.operations import results
from inventory.operations import services as operations
from inventory.operations.models import Movement
from tests.support.acts import correct, issue
from tests.support.labs import retest
from tests.support.ledger import dip, hour, move


def state(act):
    return selectors.with_state(Act.objects.all()).get(pk=act.pk).state


def test_an_act_is_frozen_with_its_input_result_and_pdf(depot, tank, receipt):
    act = issue(depot, receipt, move(depot, depot.add_tank("Р-2"), 1000, 5000))
    assert (act.number, act.gross_t, act.net_t) == ("1/2025", 10200, Decimal("10164.3"))
    assert (act.head["consignor"], act.head["consignee"]) == ("Depot customer", "Depot Ltd")
    assert bytes(act.pdf.content).startswith(b"%PDF") and verify_act(Act.objects.get()) == []
    assert not selectors.awaiting_act(depot.site).exists()
    for rows in (Act.objects.all(), act.lines.all()):
        with pytest.raises(IntegrityError, match="cannot be changed"), transaction.atomic():
            rows.update(net_t=1)


def test_numbers_run_per_site_and_year_and_a_failure_takes_none(depot, other_depot, tank, receipt, monkeypatch):
    def full_disk(*args):
        raise OSError("No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError):
        patch.setattr(files, "store", full_disk)
        issue(depot, receipt)
    assert not Act.objects.exists() and not Claim.objects.exists() and not StoredFile.objects.exists()
    acts = [
        issue(depot, receipt),
        issue(other_depot, move(other_depot, other_depot.add_tank(), 2000, 9000)),
        issue(depot, move(depot, tank, 10000, 2000, hour(24)), issued_on=date(2026, 1, 1)),
        issue(depot, move(depot, tank, 2000, 10000, hour(48))),
    ]
    assert [act.number for act in acts] == ["1/2025", "1/2025", "1/2026", "2/2025"]
    assert verify_numbering(depot.site) == []


def test_one_movement_is_on_one_live_act_until_it_is_annulled(depot, receipt):
    first = issue(depot, receipt)
    with pytest.raises(ValidationError, match="already on a live act"):
        issue(depot, receipt)
    services.annul_act(depot.accountant, first, "Wrong representative")
    assert list(selectors.awaiting_act(depot.site)) == [receipt]
    second = issue(depot, receipt)
    assert (state(first), state(second), second.number) == ("annulled", "live", "2/2025")
    with pytest.raises(IntegrityError), transaction.atomic():
        Claim.objects.create(movement=receipt, act=first, line=first.lines.get())
    with pytest.raises(ValidationError, match="already annulled"):
        services.annul_act(depot.accountant, first, "Again")


def test_an_operation_on_a_live_act_keeps_its_contract_and_is_not_cancelled(depot, receipt):
    issue(depot, receipt)
    with pytest.raises(ValidationError, match="Annul the act first"):
        operations.cancel_operation(depot.operator, receipt.operation, "mistake")
    with pytest.raises(ValidationError, match="Annul the act first"):
        operations.change_papers(depot.operator, receipt.operation, contract=None)
    assert operations.change_papers(depot.operator, receipt.operation, note="Seals intact").contract == depot.contract


def test_a_correction_marks_the_act_and_a_corrective_act_takes_over(depot, receipt):
    act = issue(depot, receipt)
    with pytest.raises(ValidationError, match="nothing to correct"):
        correct(depot, act)
    correct_gauging(depot.operator, receipt.closing, dip(10100), "misread")
    [found] = selectors.disagreements(depot.site)
    assert (found.act, found.gross_difference_t, found.net_difference_t) == (act, 85, Decimal("84.703"))
    new = correct(depot, act)
    assert (new.was_gross_t, new.gross_t, new.lines.get().net_difference_t) == (6800, 6885, Decimal("84.703"))
    assert (state(act), state(new), selectors.disagreements(depot.site)) == ("corrected", "live", [])
    assert verify_act(act) == verify_act(new) == []
    services.annul_act(depot.accountant, new, "Not agreed")
    assert (state(act), state(new), verify_act(act)) == ("differs", "annulled", [])
    assert not selectors.awaiting_act(depot.site).exists()


def test_the_mark_goes_when_the_ledger_comes_back(depot, receipt):
    act = issue(depot, receipt)
    wrong = correct_gauging(depot.operator, receipt.closing, dip(10100), "misread")
    correct_gauging(depot.operator, wrong, dip(10000), "it was right")
    assert state(act) == "live"


def test_a_reason_is_needed_and_lapses_with_the_figures(depot, tank):
    small = move(depot, tank, 8000, 10000)
    with pytest.raises(ValidationError, match="site manager's reason is needed"):
        services.issue_act(depot.accountant, [small])
    with pytest.raises(PermissionDenied):
        services.justify(depot.accountant, small, "Mine")
    services.justify(depot.manager, small, "The line was stopped")
    assert draft_act(depot.accountant, [small]).lines[0].justification["reason"] == "The line was stopped"
    correct_gauging(depot.operator, small.closing, dip(10001), "misread")
    with pytest.raises(ValidationError, match="site manager's reason is needed"):
        services.issue_act(depot.accountant, [small])


def test_a_retest_must_be_taken_in_before_an_act(depot, receipt):
    seen = draft_act(depot.accountant, [receipt]).digest
    retest(depot, receipt.analysis.sample, water_mass_pct="0.45")
    with pytest.raises(ValidationError, match="Recalculate it first"):
        issue(depot, receipt)
    results.recalculate(depot.site, Movement.objects.all())
    with pytest.raises(ValidationError, match="changed since the preview"):
        issue(depot, receipt, previewed=seen)
    assert issue(depot, receipt).net_t == 6766


def test_a_passport_that_only_adds_an_indicator_is_the_one_printed(depot, receipt):
    tested = retest(depot, receipt.analysis.sample, sulphur="1.2")
    assert issue(depot, receipt).lines.get().analysis == tested.current != receipt.analysis


def test_what_cannot_share_an_act_or_go_onto_one(depot, tank, receipt):
    other = depot.save(Contract, counterparty=depot.contract.counterparty, number="8", signed_on=date(2025, 3, 12))
    sour = depot.add_tank("Р-3", product=depot.save(Product, name="Sour", group="crude"))
    refused = {
        "separate acts": [receipt, move(depot, tank, 10000, 2000, hour(24))],
        "one contract": [receipt, move(depot, tank, 2000, 9000, hour(72), contract=other)],
        "one product": [receipt, move(depot, sour, 2000, 9000)],
        "Only receipts and deliveries": [move(depot, tank, 9000, 2000, hour(96), kind="own_use")],
        "not known yet": [move(depot, tank, 2000, 9000, hour(120), tested=False)],
        "not in force": [move(depot, depot.add_tank("Р-4"), 2000, 9000, contract=other)],
        "Choose the contract": [move(depot, depot.add_tank("Р-5"), 2000, 9000, contract=None)],
        "from 1 to 100": [],
    }
    for cause, movements in refused.items():
        with pytest.raises(ValidationError, match=cause):
            services.issue_act(depot.accountant, movements)
    with pytest.raises(PermissionDenied):
        services.issue_act(depot.operator, [receipt])


def test_dates_and_closed_periods(depot, receipt):
    for cause, day in {"before its last operation": date(2025, 3, 9), "in the future": date(2199, 1, 1)}.items():
        with pytest.raises(ValidationError, match=cause):
            issue(depot, receipt, issued_on=day)
    act = issue(depot, receipt)
    late = move(depot, receipt.tank, 10000, 2000, hour(24))
    Site.objects.update(closed_until=depot.site.day_start(date(2025, 4, 1)))
    with pytest.raises(ValidationError, match="books are closed"):
        services.annul_act(depot.accountant, act, "Too late")
    with pytest.raises(ValidationError, match="books are closed"):
        issue(depot, late, issued_on=date(2025, 3, 31))
    assert issue(depot, late, issued_on=date(2025, 4, 1)).number == "2/2025"


def test_masses_stated_by_an_imported_journal_stay_and_go_onto_no_act(depot, receipt):
    Movement.objects.update(basis="imported", gross_t=6801, analysis=None, awaits_act=False)
    results.recalculate(depot.site, Movement.objects.all())
    assert Movement.objects.get().gross_t == 6801
    with pytest.raises(ValidationError, match="imported journal"):
        issue(depot, receipt)


def test_a_tank_that_failed_verification_blocks_acts_from_that_day(depot, tank, receipt):
    later = move(depot, tank, 10000, 2000, hour(24))
    record_tank_verification(depot.metrologist, tank, verified_on=date(2025, 3, 11), passed=False)
    with pytest.raises(ValidationError, match="had failed its verification"):
        issue(depot, later)
    assert issue(depot, receipt).number == "1/2025"
