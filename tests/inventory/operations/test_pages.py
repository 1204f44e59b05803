import re
from decimal import Decimal
from html import unescape
from urllib.parse import parse_qs, urlsplit

from django.db import connection
from django.test.utils import CaptureQueriesContext

from inventory.operations import services
from inventory.operations.models import Movement, Operation
from metrology.calc import calculate
from tests.support.acts import squeezed
from tests.support.labs import retest
from tests.support.ledger import gauge, hour, move, sample
from tests.support.needs import pdf_text


def text(response):
    assert response.status_code == 200
    return unescape(response.content.decode()).replace("\u00a0", "")


def test_open_log_a_gauging_come_back_and_close(depot, tank, web):
    older, opening = gauge(depot, tank, hour(-5), 2000), gauge(depot, tank, hour(0), 2000)
    client = web(depot.operator)
    shown = client.get(f"/operations/open/?tank={tank.pk}&kind=receipt")
    assert shown.context["form"]["opening"].value() == opening.pk
    [(_tank, [(_field, log_url)])] = shown.context["gauging_groups"]
    [back] = parse_qs(urlsplit(log_url).query)["next"]
    assert client.get(f"{back}&gauging={older.pk}").context["form"]["opening"].value() == older.pk

    sent = {"kind": "receipt", "tank": tank.pk, "opening": opening.pk, "waybill_t": "6 801,5", "_key": "a"}
    assert "Any loss since then goes into this operation" in text(client.post("/operations/open/", sent))
    sent["confirmed"] = "on"
    url = client.post("/operations/open/", sent).url
    assert client.post("/operations/open/", sent).url == url and Operation.objects.get().waybill_t == Decimal("6801.5")
    assert "Running since" in text(client.get("/")) and "No later gauging yet" in text(client.get(f"{url}close/"))

    fell, closing = gauge(depot, tank, hour(3), 1900), gauge(depot, tank, hour(6), 10000)
    assert "Close on this gauging" in text(client.get(closing.get_absolute_url()))
    assert "nothing came in" in text(client.post(f"{url}close/", {"closing": fell.pk}))
    page = text(client.post(f"{url}close/", {"closing": closing.pk}, follow=True))
    assert "6800.000" in page and "no sample of the filled tank" in page and "within the allowance" in page
    assert "Waiting for ballast" in text(web(depot.laboratory).get("/"))
    sample(depot, tank, hour(6))
    page = text(client.get(url))
    assert "6776.200" in page and "Error of net mass" in page and "Steps: closing gauging" in page
    case = client.get(f"/movements/{Movement.objects.get().pk}/calc.json").json()
    assert calculate(case)["transfer"]["net_t"] == 6776.2


def test_a_finished_transfer_shows_what_left_against_what_arrived(depot, tank, web):
    other = depot.add_tank("Р-2")
    sent = {"kind": "transfer", "finished": "1", "tank": tank.pk, "target": other.pk}
    for name, each, at, level_mm in [
        ("opening", tank, 0, 9000),
        ("closing", tank, 5, 4000),
        ("target_opening", other, 0, 1000),
        ("target_closing", other, 5, 5900),
    ]:
        sent[name] = gauge(depot, each, hour(at), level_mm).pk
    client = web(depot.operator)
    form = client.get("/operations/open/", {name: sent[name] for name in list(sent)[:4]}).context["form"]
    assert {name: form[name].value() for name in list(sent)[4:]} == dict(list(sent.items())[4:])
    page = text(client.post("/operations/open/", sent, follow=True))
    assert "4250.000" in page and "4165.000" in page and "−85.000" in page and "A shortage of" in page


def test_bad_choices_come_back_on_the_form(depot, other_depot, tank, web):
    theirs = gauge(other_depot, other_depot.add_tank(), hour(0), 5000)
    client = web(depot.operator)
    for sent in (
        {"kind": "receipt", "tank": tank.pk, "opening": theirs.pk},
        {"kind": "receipt", "tank": theirs.tank_id, "opening": theirs.pk},
        {"kind": "write_off", "tank": "x"},
        {"kind": "transfer", "tank": tank.pk, "target": "9" * 30},
    ):
        assert client.post("/operations/open/", sent).context["form"].errors
    assert not Operation.objects.exists() and web(depot.auditor).get("/operations/open/").status_code == 403


def test_the_discrepancy_act_prints_only_past_the_allowance(depot, tank, web):
    operation = move(depot, tank, 2000, 10000, waybill_number="ЭА-17", waybill_t=Decimal(6805)).operation
    client, url = web(depot.accountant), operation.get_absolute_url()
    assert "printed only when" in text(client.get(f"{url}discrepancy.pdf", follow=True))
    papers = {"contract": depot.contract.pk, "waybill_number": "ЭА-17", "waybill_t": "6900", "_version": 1}
    assert "Issue the discrepancy act" in text(client.post(f"{url}papers/", papers, follow=True))
    assert "Saved by someone else" in text(client.post(f"{url}papers/", papers | {"waybill_t": "6901"}))
    printed = squeezed(pdf_text(client.get(f"{url}discrepancy.pdf").content))
    assert all(each in printed for each in ["ЭА-17", "6900,000", "6800,000", "−100,000", "Недостачасверх"])
    assert url in text(client.get("/search/?q=ЭА-17", follow=True))


def test_naming_a_sample_a_retest_and_cancelling(depot, tank, web):
    movement = move(depot, tank, 2000, 10000)
    other = sample(depot, tank, hour(30), water_mass_pct="0.45")
    client, url = web(depot.accountant), movement.get_absolute_url()
    named = client.post(f"/movements/{movement.pk}/sample/", {"sample": other.pk, "reason": "Arbitration"}, follow=True)
    assert "6766.000" in text(named) and "data-outdated" not in text(named)
    retest(depot, other, water_mass_pct="0.2")
    assert "data-outdated" in text(client.get(url))
    assert "Wrong tank" in text(client.post(f"{url}cancel/", {"reason": "Wrong tank"}, follow=True))
    assert not Movement.objects.live().exists()


def test_write_offs_own_use_and_draining_have_pages(depot, tank, web):
    client = web(depot.accountant)
    sent = {"tank": tank.pk, "moment": "2025-03-09T10:00", "gross_t": "1,25", "reason": "A spill"}
    assert "1.250" in text(client.post("/operations/write-off/", sent, follow=True))
    burnt = move(depot, tank, 9000, 5000, kind="own_use")
    ends = [gauge(depot, tank, hour(at), mm, water_mm=[water] * 2) for at, mm, water in [(8, 5000, 300), (9, 4749, 50)]]
    drained = services.open_operation(depot.operator, "drain", ends[:1], closings=ends[1:])
    assert "3400.000" in text(client.get(burnt.get_absolute_url()))
    assert "0.850" in text(client.get(drained.get_absolute_url()))
    assert "Water draining" in text(client.get(tank.get_absolute_url()))


def test_the_list_filters_exports_and_takes_a_fixed_number_of_queries(depot, tank, web):
    client = web(depot.auditor)

    def queries():
        with CaptureQueriesContext(connection) as made:
            client.get("/operations/")
        return len(made)

    move(depot, tank, 2000, 10000, waybill_t=Decimal(7000))
    queries()
    with_one = queries()
    move(depot, tank, 10000, 3000, hour(24))
    move(depot, tank, 3000, 9000, hour(48), tested=False)
    assert queries() == with_one
    assert [row.record.gross_t for row in client.get("/operations/?state=waiting").context["table"].rows] == [5100]
    exported = client.get("/operations/?kind=receipt&until=2025-03-10&export=csv").content.decode("utf-8-sig")
    assert len(exported.splitlines()) == 2 and "6776,2" in exported and "Differs from the waybill" in exported


def test_an_outflow_asks_for_a_sample_of_what_the_tank_held(depot, tank, web):
    before, after = gauge(depot, tank, hour(0), 9000), gauge(depot, tank, hour(6), 2000)
    burnt = services.open_operation(depot.operator, "own_use", [before], closings=[after])
    assert "what the tank held before" in text(web(depot.operator).get(burnt.get_absolute_url()))


def test_a_column_that_a_phone_leaves_out_is_still_exported(depot, tank, web):
    move(depot, tank, 2000, 10000)
    client = web(depot.auditor)
    assert re.search(r"d-md-table-cell[^>]*>6776\.200", text(client.get("/operations/")))
    assert "6776,200" in client.get("/operations/?export=csv").content.decode()


def test_a_form_is_headed_by_what_it_does_and_to_what(depot, tank, web):
    url = move(depot, tank, 2000, 10000).get_absolute_url()
    assert "<h1>Cancel the operation: Receipt" in text(web(depot.manager).get(f"{url}cancel/"))


def test_closing_leads_to_the_gauging_form_until_there_is_a_gauging(depot, tank, web):
    operation = services.open_operation(depot.operator, "receipt", [gauge(depot, tank, hour(0), 2000)])
    close = f"/operations/{operation.pk}/close/"

    def button():
        return urlsplit(web(depot.operator).get(operation.get_absolute_url()).context["actions"][0].url)

    assert parse_qs(button().query) == {"tank": [str(tank.pk)], "next": [f"{close}?for=closing"]}
    gauge(depot, tank, hour(6), 10000)
    assert button().path == close


def test_a_sites_only_tank_is_chosen_already(depot, tank, web):
    def chosen():
        pages = ("/operations/open/", "/lab/samples/add/")
        return [web(depot.operator).get(path).context["form"]["tank"].value() for path in pages]

    assert chosen() == [tank.pk, tank.pk]
    depot.add_tank("Р-2")
    assert chosen() == [None, None]
