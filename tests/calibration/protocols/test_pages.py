import json
from html.parser import HTMLParser

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.protocols import services
from calibration.protocols.models import Protocol
from metrology.verification.calibrate import calibrate
from metrology.verification.simulation import volumetric_protocol
from tests.support.needs import pdf_text
from tests.support.protocols import add_protocol, poured, shot


class Inputs(HTMLParser):
    """What a browser would send from a page, untouched."""

    def __init__(self, response):
        super().__init__()
        self.values, self.select = {}, None
        self.feed(response.content.decode().partition("<main")[2])

    def handle_starttag(self, tag, attributes):
        named = dict(attributes)
        if tag == "input":
            self.values.setdefault(named["name"], []).append(named.get("value", ""))
        elif tag == "select":
            self.select = named["name"]
        elif tag == "option" and "selected" in named:
            self.values[self.select] = [named["value"]]


def send(client, url, **typed):
    return client.post(url, Inputs(client.get(url)).values | typed)


def stored():
    return Protocol.objects.get().measurements


@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize("case", [poured(checks={"dry_weather": False}, wall_expansion=9.5e-6), shot()])
def test_saving_every_page_untouched_changes_nothing(depot, web, case, language):
    protocol, client = add_protocol(depot, case), web(depot.metrologist)
    client.cookies["django_language"] = language
    for part in protocol.verification_method.parts:
        assert send(client, f"/protocols/{protocol.pk}/edit/{part.key}/1/").status_code == 302
    assert (stored(), Protocol.objects.get().version) == (protocol.measurements, 1)


def test_a_refused_dose_is_reached_on_its_own_page_and_mended(depot, web):
    case = volumetric_protocol(100, 2000, step_mm=10)
    right, case["doses"][107]["pulses"] = case["doses"][107]["pulses"], 5
    protocol, client = add_protocol(depot, case), web(depot.metrologist)
    page = client.get(protocol.get_absolute_url())
    assert "Dose 107, Counter, pulses” is 5 after" in page.text
    assert page.context["mend_url"].endswith("/edit/doses/2/?mend=1")
    assert (
        send(client, page.context["mend_url"], **{"doses-107-pulses": f"{right:,}".replace(",", " ")}).url
        == protocol.get_absolute_url()
    )
    assert stored()["doses"] == volumetric_protocol(100, 2000, step_mm=10)["doses"]


def test_typed_points_take_degrees_minutes_and_seconds_and_an_error_keeps_them(depot, web):
    protocol, client = add_protocol(depot, {"method": "mp0074"}), web(depot.metrologist)
    url = f"/protocols/{protocol.pk}/edit/sections/1/"
    typed = {
        "sections-0-upper_distance_mm": "4059,9",
        "sections-0-upper_horizontal": "0",
        "sections-0-upper_zenith": "97 30 0",
    }
    refused = send(client, url, **typed, **{"sections-1-upper_zenith": "97 75"})
    assert ("60 or more minutes" in refused.text, 'value="4059,9"' in refused.text, stored()) == (True, True, {})
    assert send(client, url, **typed).url == f"/protocols/{protocol.pk}/edit/sections/2/"
    assert stored() == {"sections": [{"course": 1, "section": "upper", "points": [[4059.9, 0, 97.5]]}]}


def test_a_tab_saves_and_leads_only_within_the_protocol(depot, web):
    protocol, client = add_protocol(depot, {"method": "rmg108"}), web(depot.metrologist)
    url, doses = (f"/protocols/{protocol.pk}/edit/{part}/1/" for part in ("heights", "doses"))
    assert send(client, url, base_height_mm=["6365", "", "6 366"], _go=doses).url == doses
    assert stored() == {"base_height_mm": [6365, 6366]}
    assert send(client, url, _go="/tanks/").url == f"/protocols/{protocol.pk}/edit/meter/1/"


def test_an_import_says_what_it_read_and_what_it_passed_over(depot, web):
    protocol, client = add_protocol(depot, {"method": "rmg108"}), web(depot.metrologist)
    file = SimpleUploadedFile("doses.csv", b"Tank <b>5\nLevel;Pulses\n0;10\n100;20\n")
    page = client.post(f"/protocols/{protocol.pk}/import/", {"file": file}, follow=True)
    assert "rows read: 2" in page.text
    assert "Tank &lt;b&gt;5" in page.text
    assert "<summary>Passed over in the file: 1" in page.text


def test_the_plots_mark_a_bad_shot_and_a_bad_point_of_the_bottom(depot, web):
    case = shot()
    case["sections"][1]["points"][4][0] += 80
    case["bottom"]["radii_mm"][2][3] = 200
    page = web(depot.auditor).get(add_protocol(depot, case).get_absolute_url())
    assert (page.text.count('class="shot bad"'), page.text.count('class="bad"')) == (1, 1)


def test_readers_read_the_metrologist_writes_and_strangers_get_nothing(depot, other_depot, web):
    base = add_protocol(depot, poured()).get_absolute_url()
    reader, stranger = web(depot.operator), web(other_depot.metrologist)
    for path, status in {"": 200, "files/input.json": 200, "edit/": 403, "import/": 403, "finish/": 403}.items():
        assert (reader.get(base + path).status_code, stranger.get(base + path).status_code) == (status, 404)
    assert "Р-zhbr" in reader.get("/protocols/").text
    assert "Р-zhbr" not in stranger.get("/protocols/").text


def printed(client, protocol, form):
    return pdf_text(client.get(f"{protocol.get_absolute_url()}files/{form}.pdf").content)


def test_the_volumetric_prints(depot, web):
    protocol, client = add_protocol(depot, poured(), place="#panic() *_{x}*"), web(depot.auditor)
    services.finish_as_fit(depot.metrologist, protocol)
    form, journal, table = (printed(client, protocol, name) for name in ("protocol", "journal", "table"))
    assert all(f"Таблица Б.{number} " in form for number in range(1, 10))
    assert all(words in form for words in ("#panic() *_{x}*", "2 014", "грубые промахи", "пригоден к применению"))
    assert all(words in journal for words in ("Д.1", "Д.2", "Д.3", "= 1 200 мм"))
    assert all(words in table for words in ("УТВЕРЖДАЮ", "Таблица Е.1", "0 40,000 0,100", "02.06.2029"))
    assert "ПРОЕКТ" not in table
    redone = calibrate(json.loads(client.get(f"{protocol.get_absolute_url()}files/input.json").content))
    assert redone == Protocol.objects.get().result


def test_the_geometric_prints_of_a_draft(depot, web):
    protocol, client = add_protocol(depot, shot()), web(depot.auditor)
    form, journal, table = (printed(client, protocol, name) for name in ("protocol", "journal", "table"))
    assert all(words in form for words in ("Таблица Б.4.1", "330°00′00″", "Таблица Б.9", "ПРОЕКТ"))
    assert "между точкой касания и окрайкой" in journal
    # π·5² m² holds 27.489 m³ at the dead cavity's 35 cm, and 0.707 m³ in 9 mm.
    assert all(words in table for words in ("35 27,489", "9 0,707", "вместимость пояса II"))
    assert client.get(f"{protocol.get_absolute_url()}files/notice.pdf").status_code == 404


@pytest.mark.parametrize("method", ["rmg108", "mp0074"])
def test_an_unfit_tank_prints_a_notice_and_its_empty_protocol_but_no_table(depot, web, method):
    protocol, client = add_protocol(depot, {"method": method}), web(depot.metrologist)
    send(client, f"/protocols/{protocol.pk}/unfit/", conclusion="Вмятина в третьем поясе")
    assert all("Вмятина в третьем поясе" in printed(client, protocol, form) for form in ("notice", "protocol"))
    assert client.get(f"{protocol.get_absolute_url()}files/table.pdf").status_code == 404


def test_a_tank_with_a_table_starts_a_periodic_verification(depot, web):
    client, tanks = web(depot.metrologist), [depot.add_tank("Р-1"), depot.add_tank("Р-2", rows=None)]
    forms = [client.get("/protocols/add/", {"tank": tank.pk}).context["form"] for tank in tanks]
    assert [form.initial["kind"] for form in forms] == ["periodic", "primary"]


@pytest.mark.parametrize("measurements", [poured, shot])
def test_the_title_page_keeps_its_signature_however_long_the_names(depot, web, measurements):
    depot.site.organisation = "Акционерное общество «Транснефтепродукт» " * 4
    depot.site.save()
    protocol = add_protocol(depot, measurements(), verifier_position="Региональный центр метрологии " * 6)
    printed = web(depot.metrologist).get(f"/protocols/{protocol.pk}/files/table.pdf").content
    assert "Поверкин" in pdf_text(printed).partition("Лист 1 из")[0]
