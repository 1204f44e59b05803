from datetime import date
from html import unescape

from common.spreadsheets import read_grids
from inventory.acts.models import Act
from inventory.acts.services import annul_act
from inventory.gaugings.services import correct_gauging
from metrology.calc import calculate
from tests.support.acts import issue, squeezed
from tests.support.ledger import dip, hour, move
from tests.support.needs import pdf_text


def text(response):
    assert response.status_code == 200
    return unescape(response.content.decode()).replace("\u00a0", "")


def filled_in(response, **typed):
    return {**response.context["form"].initial, "previewed": response.context["digest"], **typed}


def test_from_waiting_work_through_a_draft_to_an_act(depot, receipt, web):
    client = web(depot.accountant)
    assert 'href="/acts/awaiting/"' in text(client.get("/")).partition("<main")[2]
    assert "Ready for an act" in text(client.get("/acts/awaiting/"))
    url = f"/acts/issue/?operations={receipt.operation_id}"
    sent = filled_in(client.get(url), consignee_attorney="№ 5 от 01.02.2025", consignor_representative="=Иванов #[x]")
    assert (sent["consignor"], sent["consignee_representative"]) == ("Depot customer", "Accountant A.")
    assert "ПРОЕКТ" in squeezed(pdf_text(client.post(url, sent | {"preview": "1"}).content))
    assert not Act.objects.exists()

    page = text(client.post(url, sent | {"_key": "a"}, follow=True))
    act = Act.objects.get()
    assert client.post(url, sent | {"_key": "a"}).url == act.get_absolute_url()
    assert all(each in page for each in ["6776.200", "=Иванов #[x]", "Steps: opening gauging", "Mass of ballast"])
    [case] = client.get(f"/acts/{act.pk}/calc.json").json()
    assert calculate(case)["transfer"]["net_t"] == 6776.2
    printed = squeezed(pdf_text(client.get(f"/acts/{act.pk}/act.pdf").content))
    assert "=Иванов#[x]" in printed and "ПРОЕКТ" not in printed
    assert act.get_absolute_url() in text(client.get("/search/?q=акт № 1", follow=True))

    # Our power of attorney carries over to the next act, on whichever side we are.
    delivery = move(depot, receipt.tank, 10000, 2000, hour(24))
    assert (
        filled_in(client.get(f"/acts/issue/?operations={delivery.operation_id}"))["consignor_attorney"]
        == "№ 5 от 01.02.2025"
    )


def test_figures_that_change_under_a_draft_are_shown_again(depot, receipt, web):
    client, url = web(depot.accountant), f"/acts/issue/?operations={receipt.operation_id}"
    sent = filled_in(client.get(url))
    correct_gauging(depot.operator, receipt.closing, dip(10100), "misread")
    page = text(client.post(url, sent))
    assert "changed since the preview" in page and "6885.000" in page and not Act.objects.exists()


def test_the_contract_and_the_managers_reason_are_asked_for(depot, tank, web):
    small = move(depot, tank, 8000, 10000, contract=None)
    accountant, manager = web(depot.accountant), web(depot.manager)
    url = f"/acts/issue/?operations={small.operation_id}"
    assert "Choose the contract" in text(accountant.get(url))
    url += f"&contract={depot.contract.pk}"
    assert "site manager's reason is needed" in text(accountant.get(url))
    assert "An act needs your reason" in text(manager.get("/"))
    reason_url = f"/movements/{small.pk}/reason/"
    assert reason_url in text(manager.get(small.get_absolute_url())) and accountant.get(reason_url).status_code == 403
    manager.post(reason_url, filled_in(manager.get(reason_url), reason="Остановка трубопровода"))
    assert "An act needs your reason" not in text(manager.get("/"))
    accountant.post(url, filled_in(accountant.get(url)))
    assert "Остановкатрубопровода" in squeezed(pdf_text(bytes(Act.objects.get().pdf.content)))
    small.operation.refresh_from_db()
    assert small.operation.contract == depot.contract


def test_an_act_that_differs_is_marked_corrected_and_annulled(depot, receipt, web):
    act, client = issue(depot, receipt), web(depot.accountant)
    correct_gauging(depot.operator, receipt.closing, dip(10100), "misread")
    for url in ("/", act.get_absolute_url()):
        assert "The ledger differs by 84.703 t net" in text(client.get(url))
    assert [row.record for row in client.get("/acts/?state=differs").context["table"].rows] == [act]
    url = f"/acts/{act.pk}/correct/"
    assert "84.703" in text(client.post(url, filled_in(client.get(url), reason="Misread"), follow=True))
    new = act.corrections.get()
    printed = squeezed(pdf_text(bytes(new.pdf.content)))
    assert "Корректировочный" in printed and "6800,0006885,00085,0006776,2006860,90384,703" in printed
    assert new.get_absolute_url() in text(client.get(act.get_absolute_url()))
    assert "This act is annulled" in text(client.post(f"/acts/{new.pk}/annul/", {"reason": "Refused"}, follow=True))


def test_exports_hold_real_numbers_and_dates(depot, receipt, web):
    act, client = issue(depot, receipt, parties={"consignor": "=1+1"}), web(depot.auditor)
    form, sheet = read_grids(client.get(f"/acts/{act.pk}/act.xlsx").content)
    printed = [[cell for cell in row if cell] for row in form.rows]
    assert ["1/2025", "Уровень нефти, мм", 2000, 10000] in printed and ["Итого", "Масса нетто, т", 6776.2] in printed
    assert max(map(len, printed)) == 4
    line, total = (next(row for row in sheet.rows if row and row[0] == first) for first in ("1/2025", "Итого"))
    assert date(2025, 3, 10) in line and {2000, 10000, 6800, 0.35, 6776.2} <= set(line)
    assert [cell for cell in total if cell] == ["Итого", 6800, 23.8, 6776.2]
    header, row = client.get(f"/acts/{act.pk}/act.csv").content.decode("utf-8-sig").splitlines()
    assert dict(zip(header.split(";"), row.split(";"), strict=True))["Масса нетто, т"] == "6776,200"
    assert ";=1+1" not in row
    [register] = read_grids(client.get("/acts/?export=xlsx").content)
    assert {"1/2025", date(2025, 3, 10), 6776.2, "In force"} <= set(register.rows[-1])


def test_the_act_is_the_first_thing_on_a_ready_operations_page(depot, receipt, web):
    page = web(depot.accountant).get(receipt.get_absolute_url()).text
    assert page.index("Prepare the act") < page.index("data-movement")


def test_lists_show_whole_tonnes_where_the_site_keeps_them(depot, web):
    depot.site.rounding = depot.site.Rounding.WHOLE
    depot.site.save()
    tank, client = depot.add_tank("Р-9"), web(depot.accountant)
    movement = move(depot, tank, 2000, 10000)
    pages = [client.get(path).text for path in ("/operations/", "/acts/awaiting/", tank.get_absolute_url())]
    issue(depot, movement)
    for page in [*pages, client.get("/acts/").text]:
        assert ">6776<" in page.replace("\u00a0", "")


def test_a_drafts_button_comes_before_its_long_table(depot, receipt, web):
    page = web(depot.accountant).get(f"/acts/issue/?operations={receipt.operation_id}").text
    assert page.index('id="totals"') < page.index("Issue the act") < page.index('id="lines"')


def test_the_mass_in_words_is_in_the_language_of_the_page(depot, receipt, web):
    client, url = web(depot.auditor), issue(depot, receipt).get_absolute_url()
    assert "six thousand seven hundred and seventy-six tonnes two hundred kilograms" in client.get(url).text
    russian = client.get(url, headers={"Accept-Language": "ru"}).text
    assert "шесть тысяч семьсот семьдесят шесть тонн двести килограммов" in russian


def test_preparing_an_act_of_nothing_says_what_to_do(depot, web):
    assert "Tick the operations" in web(depot.accountant).get("/acts/issue/", follow=True).text


def test_an_annulled_act_offers_a_new_one_while_its_operations_are_free(depot, receipt, web):
    act, client = issue(depot, receipt), web(depot.accountant)
    annul_act(depot.accountant, act, "Wrong power of attorney")
    link = client.get(act.get_absolute_url()).context["actions"][-1]
    assert (link.label, client.get(link.url).context["movements"]) == ("Prepare a new act", [receipt])
    issue(depot, receipt)
    assert "Prepare a new act" not in client.get(act.get_absolute_url()).text
