"""What a protocol leaves blank is printed as a finding, never as passed."""

from datetime import date

import pytest

from calibration.protocols import selectors
from calibration.protocols.models import Protocol
from tests.support.needs import pdf_text
from tests.support.protocols import GENERAL_DATA, add_protocol, poured, sample, shot

ONLY_THE_VERIFIER = {"participants": "", "instruments": "", "instruments_valid_until": None, "gas_mg_m3": None}
BLANKS = {
    "inspection_not_recorded",
    "air_temperature_not_recorded",
    "gas_not_recorded",
    "few_people",
    "means_not_named",
    "means_verification_not_recorded",
    "means_errors_not_recorded",
}


@pytest.mark.parametrize("name", ["volumetric", "geometric"])
def test_a_bare_protocol_finishes_through_the_api_and_prints_its_blanks(depot, api, name):
    client = api(depot.metrologist)
    url = f"/api/v1/protocols/{add_protocol(depot, sample(name), **ONLY_THE_VERIFIER).pk}/"
    finished = client.post(f"{url}finish/", {}, format="json").json()
    assert finished["status"] == "fit"
    assert {finding["code"] for finding in finished["result"]["findings"]} >= BLANKS
    for form in ("protocol", "table"):
        assert "осмотр не считается пройденным" in pdf_text(client.get(f"{url}file/?name={form}.pdf").content)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ({}, []),
        ({"gas_mg_m3": 0, "instruments_valid_until": date(2024, 6, 3)}, []),
        ({"gas_mg_m3": 5000}, ["gas_over_limit"]),
        ({"instruments_valid_until": date(2024, 6, 2)}, ["means_not_verified"]),
        ({"participants": f"Инженер, Мерилов Д. Н.\n\nПоверитель, {GENERAL_DATA['verifier']}"}, ["few_people"]),
    ],
)
def test_the_general_data_is_held_to_the_method(depot, values, codes):
    outcome = selectors.outcome_of(add_protocol(depot, poured(), **values))
    assert [finding["code"] for finding in outcome.remarks] == codes


@pytest.mark.parametrize(("case", "asked"), [(poured, ["inspection", "leak_free"]), (shot, ["inspection"])])
def test_the_page_finishes_only_once_the_compulsory_checks_are_passed(depot, web, case, asked):
    protocol, client = add_protocol(depot, case(checks=None)), web(depot.metrologist)
    url, typed = f"{protocol.get_absolute_url()}finish/", {"valid_until": "2029-06-02", "_version": 1}
    names = [f"checks-{name}" for name in asked]
    assert list(client.post(url, typed).context["form"].errors) == names
    assert "cannot be found fit" in client.post(url, typed | dict.fromkeys(names, "False")).text
    assert Protocol.objects.get().is_draft
    assert client.post(url, typed | dict.fromkeys(names, "True")).status_code == 302
    finished = Protocol.objects.get()
    assert finished.measurements["checks"] == dict.fromkeys(asked, True)
    assert "inspection_not_recorded" not in {finding["code"] for finding in finished.result["findings"]}
