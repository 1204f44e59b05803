from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from inventory.operations.services import write_off
from tests.support import ledger
from tests.support.acts import issue


def found(client, text):
    """Where the search leads, or the links that it lists."""
    answer = client.get("/search/", {"q": text})
    return [answer.url] if answer.status_code == 302 else [hit.url for hit in answer.context["hits"]]


def test_a_tank_is_found_however_its_number_is_typed(depot, web):
    tank, twelfth = depot.add_tank("Р-1", rows=None), depot.add_tank("Р-12", rows=None)
    client = web(depot.operator)
    for text in ("Р-1", "р-1", "р1", "Р 1", "P-1", "p1", "Р–1", "резервуар Р-1", "Tank P1", " № Р-1 "):
        assert found(client, text) == [tank.get_absolute_url()], text
    assert found(client, "резервуар № 12") == [twelfth.get_absolute_url()]
    assert found(client, "-") == found(client, "Р-3") == []


def test_an_act_a_sample_and_a_passport_are_found_by_number(depot, web):
    tank, start = depot.add_tank(), timezone.now() - timedelta(hours=30)
    movement = ledger.move(depot, tank, 2000, 10000, start)
    act, passport = issue(depot, movement), movement.analysis
    sample, client = passport.sample, web(depot.auditor)
    for record, texts in (
        (act, ["акт 1", "Акт №1", f"акт № {act.number}", "act 1"]),
        (sample, ["проба 1", "Проба №1", f"Проба № {sample.number}", "sample 1"]),
        (passport, ["паспорт 1", f"Паспорт качества № {passport.passport_number}"]),
    ):
        for text in texts:
            assert found(client, text) == [record.get_absolute_url()], text
    for text in ("1", "№ 1", act.number):
        assert {act.get_absolute_url(), sample.get_absolute_url()} <= set(found(client, text)), text


def test_an_operation_is_found_as_pages_name_it(depot, web):
    operation = ledger.move(depot, depot.add_tank(), 2000, 10000).operation
    assert found(web(depot.auditor), f"Receipt № {operation.number}") == [operation.get_absolute_url()]


def test_a_number_finds_its_own_operation_and_not_those_that_end_like_it(depot, web):
    tank = depot.add_tank()
    ledger.gauge(depot, tank, ledger.hour(0), 5000)
    first, *_others = [write_off(depot.accountant, tank, ledger.hour(at), Decimal(1), "Spill") for at in range(1, 12)]
    assert found(web(depot.auditor), first.number) == [first.get_absolute_url()]
