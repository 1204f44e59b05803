import shutil
import subprocess
from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import DatabaseError, transaction

from inventory.gaugings.services import correct_gauging
from inventory.operations import services as operations
from inventory.stocktaking import hooks, services
from inventory.stocktaking.models import Stocktaking
from inventory.stocktaking.selectors import findings_of
from labs.services import record_results, register_sample
from tests.support.acts import issue
from tests.support.books import APRIL, COMMISSION, close, draft, figures, march, month
from tests.support.labs import results_of
from tests.support.ledger import dip, gauge, move


@pytest.fixture
def tank(depot):
    return depot.add_tank()


def obstacles(stocktaking):
    return " ".join(link.label for link in findings_of(stocktaking).obstacles)


def test_only_the_manager_reopens_with_a_reason_and_the_latest_first(depot, tank):
    gauge(depot, tank, march(10), 2000)
    first = close(depot, march(10, 1))
    slip = gauge(depot, tank, march(20), 1900)
    second = close(depot, march(20, 1))
    assert (first.number, second.number, figures(month(depot).total)["adjusted"]) == ("1/2025", "2/2025", "-85")
    with pytest.raises(ValidationError, match="books are closed"):
        correct_gauging(depot.operator, slip, dip(2000), "Misread")
    with pytest.raises(PermissionDenied):
        services.reopen_stocktaking(depot.accountant, second, "A slip")
    with pytest.raises(ValidationError, match="Give the reason"):
        services.reopen_stocktaking(depot.manager, second, " ")
    with pytest.raises(ValidationError, match="2/2025 stands on this one"):
        services.reopen_stocktaking(depot.manager, first, "A slip")
    with pytest.raises(DatabaseError), transaction.atomic():
        Stocktaking.objects.filter(pk=second.pk).update(note="Changed")

    again = services.reopen_stocktaking(depot.manager, second, "A slip")
    depot.site.refresh_from_db()
    assert depot.site.closed_until == first.moment
    correct_gauging(depot.operator, slip, dip(2000), "Misread")
    assert services.approve_stocktaking(depot.accountant, again).number == "3/2025"
    assert figures(month(depot).total) == {"taken_on": "1700", "book": "1700", "measured": "1700"}
    annulled = Stocktaking.objects.get(pk=second.pk)
    assert (annulled.state, annulled.sheet) == ("reopened", second.sheet)


def test_it_does_not_close_over_figures_that_wait(depot, tank):
    opening, closing = gauge(depot, tank, march(10), 1000), gauge(depot, tank, march(10, 6), 3000, density=None)
    operations.open_operation(depot.operator, "receipt", [opening], closings=[closing])
    sample = register_sample(depot.laboratory, tank, march(10, 6))
    stocktaking = draft(depot, march(10, 7))
    with pytest.raises(ValidationError, match="Receipt № 1/2025 has no mass yet"):
        services.approve_stocktaking(depot.accountant, stocktaking)
    correct_gauging(depot.operator, closing, dip(3000), "Density measured")
    assert obstacles(stocktaking) == "Receipt № 1/2025 waits for the results of its sample."
    results = results_of(water_mass_pct=0.3, impurities_pct=0.03, salts_pct=0.02)
    record_results(depot.laboratory, sample, results, approve=True)
    assert obstacles(stocktaking) == ""
    assert "more than a day before" in obstacles(draft(depot, march(12)))
    with time_machine.travel(march(10, 6, 30)):
        assert "has not come yet" in obstacles(stocktaking)


def test_a_running_operation_falls_wholly_in_the_next_period(depot, tank):
    operation = operations.open_operation(depot.operator, "receipt", [gauge(depot, tank, march(29), 1000)])
    gauge(depot, tank, march(31, 23), 4000)
    (account,) = close(depot, APRIL).sheet["accounts"]
    assert (account["gross_t"], account["difference_t"], account["running_number"]) == (850, 0, "1/2025")
    operations.close_operation(depot.operator, operation, [gauge(depot, tank, APRIL + timedelta(hours=5), 5000)])
    assert figures(month(depot, 4).total) == {"opening": "850", "received": "3400", "book": "4250", "measured": "4250"}


def test_what_was_counted_cannot_be_received_again(depot, tank):
    before, counted = gauge(depot, tank, march(31, 10), 1000), gauge(depot, tank, march(31, 23), 4000)
    close(depot, APRIL)
    after = gauge(depot, tank, APRIL + timedelta(hours=5), 5000)
    with pytest.raises(ValidationError, match="after this operation began"):
        operations.open_operation(depot.operator, "receipt", [before], closings=[after])
    operations.open_operation(depot.operator, "receipt", [counted], closings=[after])
    assert month(depot, 4).total.difference_t == 0


def test_a_stocktaking_by_the_api_refuses_figures_that_changed(depot, other_depot, tank, api):
    move(depot, tank, 1000, 3000, march(10))
    client = api(depot.accountant)
    body = {"site": depot.site.pk, "moment": march(10, 12), **COMMISSION}
    assert api(depot.operator).post("/api/v1/stocktakings/", body).status_code == 403
    assert api(other_depot.accountant).post("/api/v1/stocktakings/", body).status_code == 400
    pk = client.post("/api/v1/stocktakings/", body).json()["id"]
    url = f"/api/v1/stocktakings/{pk}/"
    pipe = {"stocktaking": pk, "name": "Line", "product": depot.crude.pk, "capacity_m3": 2, "density_kg_m3": 850}
    assert client.post("/api/v1/stocktaking-pipes/", pipe | {"product": other_depot.crude.pk}).status_code == 400
    pipe_id = client.post("/api/v1/stocktaking-pipes/", pipe).json()["id"]
    seen = {"fingerprint": client.get(f"{url}sheet/").json()["fingerprint"]}
    operations.write_off(depot.accountant, tank, march(10, 7), Decimal(1), "Spill")
    assert "figures have changed" in client.post(f"{url}approve/", seen).json()["non_field_errors"][0]
    assert client.post(f"{url}approve/", {}).json()["state"] == "approved"
    assert client.get(f"{url}sheet/").json()["sheet"]["products"][0]["surplus_t"] == 2.7
    refused = [client.delete(url), client.patch(url, {"note": "x"}), client.post(f"{url}approve/", {})]
    refused.append(client.delete(f"/api/v1/stocktaking-pipes/{pipe_id}/"))
    assert {each.status_code for each in refused} == {400}
    assert client.post(f"{url}reopen/", {"reason": "A slip"}).status_code == 403
    replacement = api(depot.manager).post(f"{url}reopen/", {"reason": "A slip"}).json()
    assert client.delete(f"/api/v1/stocktakings/{replacement['id']}/").status_code == 204


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_both_forms_print_in_russian_with_the_users_text_as_text(depot, tank, web):
    gauge(depot, tank, march(9), 2010)
    gauge(depot, tank, march(10), 2000)
    stocktaking = services.change_stocktaking(depot.accountant, draft(depot, march(10, 1)), {"note": "#panic() *x*"})
    services.approve_stocktaking(depot.accountant, stocktaking)

    def printed(form):
        content = web(depot.auditor).get(f"{stocktaking.get_absolute_url()}{form}.pdf").content
        text = subprocess.run(["pdftotext", "-", "-"], input=content, capture_output=True, check=True).stdout.decode()
        return " ".join(text.split())

    inventory, comparison = printed("inventory"), printed("comparison")
    assert all(text in inventory for text in ("Инвентаризационная опись № 1/2025", "1 700,000", "семьсот тонн"))
    assert all(text in comparison for text in ("Сличительная ведомость", "Недостача", "8,500", "#panic() *x*"))


def test_an_unclosed_month_and_then_its_draft_wait_for_the_accountant(depot, tank):
    def waiting():
        depot.site.refresh_from_db()
        return [str(link.label) for link in hooks.stocktakings_due(depot.accountant, depot.site)]

    gauge(depot, tank, march(1, 1), 2000)
    gauge(depot, tank, march(31, 22), 2000)
    with time_machine.travel(APRIL + timedelta(days=1)):
        assert waiting() == ["Take stock and close the month"]
        stocktaking = draft(depot, APRIL)
        assert waiting() == [str(stocktaking)]
        services.approve_stocktaking(depot.accountant, stocktaking)
        assert waiting() == []


def test_the_accountant_may_open_what_an_obstacle_links_to(depot, tank, web):
    gauge(depot, tank, march(10), 1000)
    [link] = findings_of(draft(depot, march(12))).obstacles
    assert web(depot.accountant).get(link.url).status_code == 200


def test_an_act_that_differs_from_the_ledger_is_a_caution(depot, tank):
    receipt = move(depot, tank, 1000, 9000, march(10))
    issue(depot, receipt)
    gauge(depot, tank, march(31, 22), 9000)
    stocktaking = draft(depot, APRIL)
    assert findings_of(stocktaking).cautions == []
    correct_gauging(depot.operator, receipt.closing, dip(9001), "Misread")
    assert "Act № 1/2025 differs from the ledger" in findings_of(stocktaking).cautions[0].label


def test_a_spill_that_no_gauging_has_seen_does_not_become_a_surplus(depot, tank):
    gauge(depot, tank, march(10), 2000)
    operations.write_off(depot.accountant, tank, march(10, 2), Decimal(85), "Spill")
    assert "gauge the tank again" in obstacles(stocktaking := draft(depot, march(10, 4)))
    gauge(depot, tank, march(10, 3), 1900)
    assert services.approve_stocktaking(depot.accountant, stocktaking).sheet["products"][0]["difference_t"] == 0

    # One that follows the gauging that showed the loss is in order.
    gauge(depot, tank, march(20), 1800)
    operations.write_off(depot.accountant, tank, march(20, 2), Decimal(85), "Found at the count")
    assert close(depot, march(20, 4)).sheet["products"][0]["difference_t"] == 0
