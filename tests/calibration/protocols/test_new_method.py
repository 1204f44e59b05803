"""A method that one module defines, and one line registers, works everywhere."""

import io
import json
import math

import pytest
from django.core.management import call_command

from calibration.protocols import selectors, services
from calibration.protocols.methods import METHODS
from calibration.protocols.models import Protocol
from tests.support.needs import pdf_text
from tests.support.protocols import VERIFIED_ON
from tests.support.strapping import Strapping

# A circle of radius 2 m, so 4π m³ for each metre.
MEASURED = {"height_mm": 1000, "girths": [{"girth_mm": 4000 * math.pi}]}
ENGLISH = {"Accept-Language": "en"}


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(METHODS, "strapping", Strapping())


def test_the_command_computes_by_it(tmp_path):
    file = tmp_path / "protocol.json"
    file.write_text(json.dumps({"method": "strapping", **MEASURED}))
    call_command("calibrate", str(file), stdout=(printed := io.StringIO()))
    result = json.loads(printed.getvalue())
    assert result["table"][-1] == [1000, 12.566]
    assert [each["message"] for each in result["findings"]] == ["One girth was measured (СТО 1 4.2)."]


def test_it_has_a_form_a_page_a_print_and_a_table(depot, web):
    tank = depot.add_tank(kind="rgs")
    client = web(depot.metrologist)
    client.post("/protocols/add/", {"tank": tank.pk, "kind": "primary", "verified_on": VERIFIED_ON})
    protocol = Protocol.objects.get(method="strapping")
    url = protocol.get_absolute_url()
    assert "Blank workbook, СТО 1" in client.get("/protocols/", headers=ENGLISH).text
    assert "“Height of the shell, mm” is required" in client.get(url, headers=ENGLISH).text

    typed = {"height_mm": "1000", "girths-1-girth_mm": "12566.4", "_version": protocol.version}
    client.post(f"{url}edit/shell/1/", typed, headers=ENGLISH)
    page = client.get(url, headers=ENGLISH).text
    assert "Strapping, СТО 1" in page and "Area of the section, m²" in page and "12.566" in page
    assert "protocol.pdf" in page and "journal.pdf" not in page

    printed = pdf_text(client.get(f"{url}files/protocol.pdf").content)
    assert "ПРОТОКОЛ ОБМЕРА" in printed and "СТО 1—2030" in printed
    assert "Примечания" in printed and "One girth was measured (СТО 1 4.2)." in printed

    # Its finding is a note, so it needs no conclusion.
    protocol = services.edit_protocol(depot.metrologist, protocol, {"verifier": "Поверкин А. А."})
    assert selectors.outcome_of(protocol).departures == []
    table = services.finish_as_fit(depot.metrologist, protocol)
    assert (table.source, table.capacity_m3) == (f"СТО 1—2030, № {protocol.pk}", 12.566)
