from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine
from django.utils import timezone

from common.wiring import events
from inventory.balance import hooks, tasks
from inventory.balance.models import UnexplainedChange
from inventory.gaugings.services import correct_gauging
from inventory.operations import services as operations
from inventory.operations.models import Operation
from tests.support.ledger import dip, gauge, hour


@pytest.fixture
def tank(depot):
    return depot.add_tank()


def standing():
    return list(UnexplainedChange.objects.filter(state="open").order_by("ended_at").values_list("change_t", flat=True))


def announce():
    with time_machine.travel(timezone.now() + timedelta(minutes=6)):
        tasks.announce_changes()


def test_only_a_change_beyond_the_error_raises_an_alert(depot, tank):
    # At 5000 mm a gauging is good to 0.16 %, or 6.7 t, and the difference of two to 9.5 t, or 11 mm.
    for number, level_mm in enumerate((5000, 4991, 4977)):
        gauge(depot, tank, hour(number), level_mm)
    assert standing() == [Decimal("-11.9")]
    ((tank_id, alert),) = hooks.alerts(depot.site)
    assert (tank_id, alert.label) == (tank.pk, "Fell by 11.900 t with no operation")


def test_people_are_told_once_and_after_time_to_enter_the_operation(depot, tank):
    for number, level_mm in enumerate((5000, 4000, 3000)):
        gauge(depot, tank, hour(number), level_mm)
    tasks.announce_changes()
    assert not depot.manager.notifications.exists()
    announce()
    announce()
    assert [str(each) for each in depot.manager.notifications.all()] == ["Р-1: Fell by 850.000 t with no operation"]
    assert not depot.laboratory.notifications.exists()


def test_a_late_operation_clears_it_and_cancelling_that_brings_it_back(depot, tank):
    before, after = gauge(depot, tank, hour(0), 5000), gauge(depot, tank, hour(5), 4000)
    announce()
    operation = operations.open_operation(depot.operator, "delivery", [before], closings=[after])
    assert UnexplainedChange.objects.get().state == "cleared"
    operations.cancel_operation(depot.accountant, operation, "Never happened")
    assert standing() == [-850]


def test_an_operation_explains_only_what_happens_while_it_runs(depot, tank):
    operation = operations.open_operation(depot.operator, "receipt", [gauge(depot, tank, hour(0), 1000)])
    gaugings = [gauge(depot, tank, hour(number), 1000 + 1000 * number) for number in (1, 2, 3)]
    assert standing() == []
    operations.close_operation(depot.operator, operation, [gaugings[1]])
    assert standing() == [850]


def test_a_correction_clears_the_changes_on_both_sides_of_a_slip(depot, tank):
    gaugings = [gauge(depot, tank, hour(number), level_mm) for number, level_mm in enumerate((5000, 500, 5000))]
    assert standing() == [-3825, 3825]
    correct_gauging(depot.operator, gaugings[1], dip(5000), "Centimetres")
    assert not UnexplainedChange.objects.exists()


def test_a_write_off_accounts_for_a_fall(depot, tank):
    gauge(depot, tank, hour(0), 5000)
    gauge(depot, tank, hour(5), 4900)
    operations.write_off(depot.accountant, tank, hour(4), Decimal(35), "Leak")
    assert standing() == [-50]
    operations.write_off(depot.accountant, tank, hour(5), Decimal(48), "Leak")
    assert standing() == []


def test_a_journals_receipt_without_gaugings_accounts_for_its_mass(depot, tank):
    gauge(depot, tank, hour(0), 5000)
    gauge(depot, tank, hour(5), 5100)
    receipt = Operation.objects.create(site=depot.site, kind="receipt", number="1", opened_by=depot.operator)
    times = {"started_at": hour(5), "ended_at": hour(5)}
    receipt.movements.create(site=depot.site, tank=tank, product=depot.crude, direction="in", gross_t=60, **times)
    events.movements_entered(receipt.movements.all())
    assert standing() == [25]


def test_the_accountant_explains_it_on_the_page_or_by_the_api(depot, other_depot, tank, web, api):
    for number, level_mm in enumerate((5000, 4900, 4800)):
        gauge(depot, tank, hour(number), level_mm)
    first, second = UnexplainedChange.objects.order_by("pk")
    said = {"cause": "leak", "explanation": "A gasket"}
    assert "Fell by 85.000 t" in web(depot.operator).get("/").text
    assert web(depot.operator).post(f"{first.get_absolute_url()}explain/", said).status_code == 403
    assert "A gasket" in web(depot.accountant).post(f"{first.get_absolute_url()}explain/", said, follow=True).text
    assert "A gasket" in web(depot.auditor).get("/unexplained-changes/").text
    url = f"/api/v1/unexplained-changes/{second.pk}/explain/"
    assert api(other_depot.manager).post(url, said).status_code == 404
    assert api(depot.manager).post(url, said).json()["state"] == "explained"
    assert api(depot.manager).post(url, said).status_code == 400
    gauge(depot, tank, hour(3), 4800)
    assert standing() == []


def test_the_missing_operation_is_offered_on_the_two_gaugings(depot, web):
    tank, client = depot.add_tank(), web(depot.operator)
    before, after = gauge(depot, tank, hour(0), 5000), gauge(depot, tank, hour(6), 4000)
    gauge(depot, tank, hour(12), 4000)
    (link,) = client.get(UnexplainedChange.objects.get().get_absolute_url()).context["actions"]
    offered = client.get(link.url).context["form"].initial
    assert (offered["kind"], offered["opening"], offered["closing"]) == ("delivery", before, after)
