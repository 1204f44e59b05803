"""What an act says on paper, and what becomes of it when the ledger moves."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from calibration.instruments.models import InstrumentVerification
from inventory.acts import discrepancy, selectors, services
from inventory.acts.models import Act, DiscrepancyAct
from inventory.acts.verifying import verify_act, verify_discrepancy_acts
from inventory.corrections import previews
from inventory.corrections.models import Recalculation
from inventory.corrections.services import confirm
from inventory.gaugings.services import correct_gauging
from inventory.operations import services as operations
from tests.support.acts import correct, issue, squeezed
from tests.support.careful import CarefulReceipt
from tests.support.labs import retest
from tests.support.ledger import dip, hour, move
from tests.support.needs import pdf_text


def printed(act):
    return squeezed(pdf_text(bytes(act.pdf.content)))


def state(act):
    return selectors.with_state(Act.objects.all()).get(pk=act.pk).state


def test_an_act_names_its_instruments_its_settling_and_the_tables_origin(depot):
    job = CarefulReceipt(depot, table={"origin_mm": 396}, tape={"model_name": "Р20У3Г", "serial": "77"})
    InstrumentVerification.objects.filter(instrument=job.instruments["tape"]).update(certificate="С-ВЯ/1")
    text = printed(issue(depot, job.movement))
    for expected in [
        "Рулетка Р20У3Г № 77, свидетельство С-ВЯ/1, поверка до 09.01.2026",
        "Исходная точка таблицы, мм 396",
        "Отстой после заполнения 3 ч 00 мин",
        "Уровень подтоварной воды, мм 0 0",
    ]:
        assert squeezed(expected) in text
    assert "Замечания" not in text


def test_the_same_omissions_of_many_operations_make_one_note(depot):
    movements = [move(depot, depot.add_tank(f"Р-{number}"), 2000, 10000) for number in range(3)]
    text = printed(issue(depot, *movements))
    assert text.count(squeezed("Не записано:")) == text.count(squeezed("проверка базовой высоты (оба замера")) == 1


def test_a_withdrawn_act_says_so_in_every_download_and_its_original_stays(depot, receipt, web, api):
    act = issue(depot, receipt)
    frozen, client, url = bytes(act.pdf.content), web(depot.auditor), act.get_absolute_url()
    assert client.get(f"{url}act.pdf").content == frozen

    correct_gauging(depot.operator, receipt.closing, dip(10010), "Misread")
    corrective = correct(depot, act)
    assert squeezed(f"заменен корректировочным актом № {corrective.number}") in squeezed(
        pdf_text(client.get(f"{url}act.pdf").content)
    )
    services.annul_act(depot.accountant, corrective, "A mistake")
    assert client.get(f"{url}act.pdf").content == frozen

    services.annul_act(depot.accountant, act, "A mistake")
    marked = api(depot.auditor).get(f"/api/v1/acts/{act.pk}/pdf/")
    assert "аннулирован" in pdf_text(marked.content) and "6776,200" in squeezed(pdf_text(marked.content))
    assert "annulled.pdf" in marked["Content-Disposition"]
    assert "аннулирован" in client.get(f"{url}act.csv").content.decode()
    assert client.get(f"{url}act.pdf?original=1").content == frozen and not verify_act(act)


def test_a_corrected_time_marks_the_act_and_allows_a_corrective_one(depot, tank, web):
    receipt = move(depot, tank, 2000, 10000, datetime(2025, 10, 1, 8, tzinfo=UTC))
    act, later = issue(depot, receipt), datetime(2025, 11, 2, 8, tzinfo=UTC)
    values = {"readings": dip(10000), "taken_at": later}
    assert [each.act for each in previews.of_correction(depot.operator, receipt.closing, **values).acts] == [act]
    correct_gauging(depot.operator, receipt.closing, reason="The wrong day", **values)
    assert state(act) == "differs" and "02.11 08:00" in web(depot.auditor).get(act.get_absolute_url()).text

    corrective = correct(depot, act)
    assert (state(corrective), corrective.net_difference_t) == ("live", 0)
    assert squeezed("01.10 08:00 / 01.10 14:00 01.10 08:00 / 02.11 08:00") in printed(corrective)
    services.annul_act(depot.accountant, corrective, "A mistake")
    assert state(act) == "differs"


def test_what_an_act_does_not_print_leaves_it_alone(depot, receipt):
    act = issue(depot, receipt)
    correct_gauging(depot.operator, receipt.closing, dip(10000), "A note", note="Windy")
    assert state(act) == "live"
    with pytest.raises(ValidationError, match="nothing to correct"):
        correct(depot, act)


def test_a_correction_that_keeps_the_mass_and_moves_both_levels_marks_the_act(depot, receipt):
    act = issue(depot, receipt)
    correct_gauging(depot.operator, receipt.opening, dip(2100), "Misread")
    correct_gauging(depot.operator, receipt.closing, dip(10100), "Misread")
    receipt.refresh_from_db()
    assert (receipt.gross_t, state(act)) == (act.gross_t, "differs")


def test_an_earlier_fillings_time_marks_the_delivery_that_prints_its_settling(depot):
    job = CarefulReceipt(depot)
    received = job.movement
    job.deliver(hour(9))
    act = issue(depot, job.movement)
    operations.record_pumping_end(depot.operator, received, hour(2), "From the pump's log")
    assert state(act) == "differs"


def test_a_waybill_cannot_change_under_a_live_act(depot, receipt):
    act = issue(depot, receipt)
    with pytest.raises(ValidationError, match="Annul the act first"):
        operations.change_papers(depot.accountant, receipt.operation, waybill_number="15")
    operations.change_papers(depot.accountant, receipt.operation, note="A note is on no act")
    services.annul_act(depot.accountant, act, "The waybill came")
    assert operations.change_papers(depot.accountant, receipt.operation, waybill_number="15").waybill_number == "15"


@pytest.fixture
def short(depot, tank):
    """6776.2 t net against a waybill of 6900 t."""
    return move(depot, tank, 2000, 10000, waybill_number="15", waybill_t=Decimal(6900), waybill_is_net=True)


def test_a_discrepancy_act_prints_no_figure_that_waits_for_a_recalculation(depot, short, api):
    retest(depot, short.analysis.sample, water_mass_pct="0.2")
    client, url = api(depot.accountant), f"/api/v1/operations/{short.operation_id}/discrepancy/"
    body = {"operation": short.operation_id}
    for answer in (client.get(url), client.post("/api/v1/discrepancy-acts/", body)):
        assert answer.status_code == 400 and "Recalculate it first" in answer.text

    waiting = Recalculation.objects.get()
    confirm(depot.accountant, waiting, waiting.preview)
    assert "ПРОЕКТ" in squeezed(pdf_text(client.get(url).content))
    issued = client.post("/api/v1/discrepancy-acts/", body).json()
    assert (issued["number"], issued["received_t"], issued["difference_t"]) == (
        f"1/{depot.site.local_date().year}",
        6783,
        -117,
    )
    assert client.get(url).content == bytes(DiscrepancyAct.objects.get().pdf.content)


def test_a_discrepancy_act_is_frozen_marked_and_replaced_as_an_act_is(depot, short, web):
    def issue_one():
        return discrepancy.issue_discrepancy_act(depot.accountant, short.operation, issued_on=date(2025, 3, 10))

    first = issue_one()
    for refused in (
        issue_one,
        lambda: operations.change_papers(depot.accountant, short.operation, waybill_t=Decimal(6800)),
        lambda: operations.cancel_operation(depot.accountant, short.operation, "Wrong"),
    ):
        with pytest.raises(ValidationError, match="Annul the act first"):
            refused()
    with pytest.raises(IntegrityError), transaction.atomic():
        DiscrepancyAct.objects.update(sent_t=1)

    correct_gauging(depot.operator, short.closing, dip(10010), "Misread")
    client = web(depot.accountant)
    assert DiscrepancyAct.objects.get().state == "differs" and str(first) in client.get("/").text
    client.post(f"/discrepancy-acts/{first.pk}/annul/", {"reason": "Misread"})
    assert "аннулирован" in pdf_text(client.get(f"/discrepancy-acts/{first.pk}/act.pdf").content)
    second = issue_one()
    assert (first.number, second.number, second.received_t) == ("1/2025", "2/2025", Decimal("6784.670"))
    assert verify_discrepancy_acts(depot.site) == []


def test_a_discrepancy_act_needs_the_reason_that_an_act_would(depot, tank):
    small = move(depot, tank, 9000, 10000, waybill_t=Decimal(1000))
    with pytest.raises(ValidationError, match="site manager's reason is needed"):
        discrepancy.issue_discrepancy_act(depot.accountant, small.operation)
