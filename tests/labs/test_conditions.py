"""The instrument, its correction, and the laboratory's air."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration.instruments import services as register
from calibration.instruments.models import Instrument
from farm.models import Product
from labs import printing, services
from metrology.calc import calculate
from metrology.examples import appendix_b_case
from tests.support.instruments import add_instrument, fail_verification
from tests.support.labs import approved_sample, retest
from tests.support.needs import pdf_text

TAKEN = datetime(2025, 3, 4, 8, tzinfo=UTC)
READING = {"density__1": "960,0", "density__at_1": "50", "density__by": "meter", "tested_on": "2025-03-04"}


@pytest.fixture
def meter(depot):
    return add_instrument(depot, "density_meter", serial="0077")


@pytest.fixture
def mazut_tank(depot):
    mazut = depot.save(Product, name="Mazut", group="fuel_oil", grade="100")
    return depot.add_tank("М-1", "rgs", product=mazut, rows=None)


def results_url(depot, tank, hours=0):
    sample = services.register_sample(depot.laboratory, tank, TAKEN + timedelta(hours=hours))
    return reverse("labs:results", args=[sample.pk])


def test_a_later_passport_keeps_the_conditions(depot, tank, meter):
    sample = approved_sample(depot, tank, TAKEN, density=(830, 12), instrument=meter, pressure_kpa=90, humidity_pct=85)
    now = retest(depot, sample, water_mass_pct=0.2).current
    assert (now.instrument, now.pressure_kpa, now.humidity_pct) == (meter, 90, 85)
    assert retest(depot, sample, density=(830, 12), density_by="hydrometer_20").current.instrument is None


def test_a_condition_is_added_freely_but_changed_or_removed_with_a_reason(depot, tank, meter):
    sample = approved_sample(depot, tank, TAKEN, density=(830, 12))
    assert not retest(depot, sample, reason="", instrument=meter, pressure_kpa=101.3).current.is_retest
    assert "дополнен сведениями об измерении плотности" in pdf_text(printing.passport_pdf(sample.current))
    with pytest.raises(ValidationError, match="the same as the approved"):
        retest(depot, sample, instrument=meter, pressure_kpa="101.30")
    for change in ({"instrument": None}, {"pressure_kpa": 100}):
        with pytest.raises(ValidationError, match="Say why"):
            retest(depot, sample, reason="", **change)
    assert retest(depot, sample, instrument=None).current.is_retest


def test_the_instrument_must_be_the_sites_and_fit_the_reading(depot, other_depot, tank):
    wrong = {
        "another site": add_instrument(other_depot, "density_meter"),
        "neither a hydrometer nor": add_instrument(depot, "tape"),
        "the two must agree": add_instrument(depot, "hydrometer"),
    }
    sample = approved_sample(depot, tank, TAKEN, density=(830, 12))
    for cause, instrument in wrong.items():
        with pytest.raises(ValidationError, match=cause) as refusal:
            retest(depot, sample, instrument=instrument)
        assert list(refusal.value.error_dict) == ["instrument"]


def test_a_wrong_unit_is_refused_beside_its_field(depot, mazut_tank, web):
    client, url = web(depot.laboratory), results_url(depot, mazut_tank)
    for pressure, humidity in (("760", "0,5"), ("1013", "1"), ("0,1013", "101"), ("101 325", "-50")):
        form = client.post(url, READING | {"pressure_kpa": pressure, "humidity_pct": humidity}).context["form"]
        assert list(form.errors) == ["pressure_kpa", "humidity_pct"]
        assert "pressure is in kPa (ГОСТ Р 8.786 6.1.3)" in form.errors["pressure_kpa"][0]
        assert "humidity is in per cent (ГОСТ Р 8.786 6.1.3)" in form.errors["humidity_pct"][0]
    client.post(url, READING | {"pressure_kpa": "88,4", "humidity_pct": "15", "approve": ""})
    analysis = mazut_tank.samples.get().current
    assert (analysis.pressure_kpa, analysis.humidity_pct) == (Decimal("88.4"), 15)


def test_the_form_offers_every_instrument_and_remembers_the_last(depot, tank, mazut_tank, meter, web):
    expired = add_instrument(depot, "density_meter", serial="8", valid_until=date(2021, 1, 1))
    failed = add_instrument(depot, "hydrometer", serial="9")
    fail_verification(depot, failed, date(2024, 1, 1))
    add_instrument(depot, "thermometer")
    client = web(depot.laboratory)
    unnamed = approved_sample(depot, tank, TAKEN - timedelta(days=2), density=(830, 12))
    approved_sample(depot, tank, TAKEN - timedelta(days=1), density=(830, 12), instrument=expired)
    approved_sample(depot, mazut_tank, TAKEN, density=(960, 50), instrument=meter)
    url = results_url(depot, tank)
    form = client.get(url).context["form"]
    assert [label for _pk, label in form.fields["instrument"].choices][1:] == [
        "Density meter № 0077",
        "Verification expired: Density meter № 8",
        "Failed verification: Hydrometer № 9",
    ]
    assert form["instrument"].value() == expired.pk
    assert "pressure_kpa" not in form.fields
    assert client.get(reverse("labs:results", args=[unnamed.pk])).context["form"]["instrument"].value() is None
    client.post(url, {"tested_on": "2025-03-04", "water__1": "0,1", "instrument": expired.pk, "approve": ""})
    assert tank.samples.get(taken_at=TAKEN).current.instrument is None


def test_the_passport_keeps_the_name_and_the_certificate_of_the_day(depot, mazut_tank, web):
    meter = add_instrument(depot, "density_meter", model_name="ПЛ-2", serial="0077", verified_on=None)
    for year in (2024, 2025):
        register.record_verification(depot.metrologist, meter, verified_on=date(year, 6, 1), certificate=f"С-{year}")
    sample = services.register_sample(depot.laboratory, mazut_tank, TAKEN)
    density = {"determinations": 960, "at_c": 50, "by": "meter", "correction_kg_m3": 0.2}
    measured = {"instrument": meter, "pressure_kpa": 101.3, "humidity_pct": 50, "tested_on": date(2025, 3, 4)}
    services.record_results(depot.laboratory, sample, {"density": density}, approve=True, **measured)
    analysis = retest(depot, sample, water_mass_pct=0.3).current
    Instrument.objects.update(serial="9999")
    analysis.refresh_from_db()
    text = pdf_text(printing.passport_pdf(analysis))
    assert "Плотномер ПЛ-2 № 0077; свидетельство о поверке № С-2024, поверен до 31.05.2025" in text
    assert "атмосферное давление 101,3 кПа, относительная влажность 50 %" in text
    assert "+0,2" in text
    assert "действующей поверки нет" not in text
    assert "Density meter ПЛ-2 № 0077" in web(depot.auditor).get(analysis.get_absolute_url()).text
    late = approved_sample(depot, mazut_tank, TAKEN + timedelta(hours=1))
    again = measured | {"instrument": add_instrument(depot, "density_meter", valid_until=date(2025, 3, 3))}
    services.record_results(depot.laboratory, late, {"density": density}, approve=True, **again)
    assert "действующей поверки нет" in pdf_text(printing.passport_pdf(late.current))


@pytest.mark.parametrize(
    ("density", "by", "correction", "at_20"),
    [
        ((830.3, 12), "meter", -0.3, 824.1),  # As 830.0 at 12 °C.
        ((["850.20", "850.30"], 20), "hydrometer_20", "−0,4", 849.9),  # 850.25 is read as 850.3.
        ((840, 20), "hydrometer_20", "+10", 850),
    ],
)
def test_the_correction_is_added_to_the_rounded_mean(depot, tank, density, by, correction, at_20):
    analysis = approved_sample(depot, tank, TAKEN, density=density, density_by=by, correction_kg_m3=correction).current
    assert analysis.results["density"]["value"] == at_20


def test_the_passport_and_the_calculation_agree_on_a_corrected_density(depot, tank):
    for index, correction in enumerate((-0.25, 0.04, 0.15, 0.33, -0.46, 1.27)):
        measured = {"density": (856.4, 27.3), "density_by": "hydrometer_15", "correction_kg_m3": correction}
        analysis = approved_sample(depot, tank, TAKEN + timedelta(hours=index), **measured).current
        assert analysis.density == {"by": "hydrometer_15", "kg_m3": 856.4, "at_c": 27.3, "correction_kg_m3": correction}
        case = appendix_b_case()
        case["gaugings"][0]["density"] = analysis.density
        figures, result = calculate(case)["gaugings"][0], analysis.results["density"]
        assert (figures["density15_kg_m3"], figures["density20_kg_m3"]) == (result["density15_kg_m3"], result["value"])


def test_a_correction_is_bounded_and_changing_it_is_a_retest(depot, tank):
    sample = approved_sample(depot, tank, TAKEN, density=(830, 12), correction_kg_m3=0)
    assert "correction_kg_m3" not in sample.current.density
    for bad in (10.1, "много", [1], True, 830.2):
        with pytest.raises(ValidationError, match=r"from −10 to \+10 kg/m³") as refusal:
            retest(depot, sample, density=(830, 12), correction_kg_m3=bad)
        assert list(refusal.value.error_dict) == ["density.correction_kg_m3"]
    with pytest.raises(ValidationError, match="already corrected"):
        retest(depot, sample, density=(830, 20), density_by="stated", correction_kg_m3=0.2)
    with pytest.raises(ValidationError, match="Say why"):
        retest(depot, sample, reason="", density=(830, 12), correction_kg_m3=0.2)
    assert retest(depot, sample, density=(830, 12), correction_kg_m3=0.2).current.is_retest


def test_the_form_sent_back_keeps_every_fact(depot, mazut_tank, meter, web):
    measured = {"instrument": meter, "pressure_kpa": 101.325, "humidity_pct": 45.5, "correction_kg_m3": -0.2}
    sample = approved_sample(depot, mazut_tank, TAKEN, density=(960, 50), **measured)
    client, url = web(depot.laboratory), reverse("labs:results", args=[sample.pk])
    form = client.get(url).context["form"]
    client.post(url, {name: form[name].value() or "" for name in form.fields} | {"sulphur__1": "2", "approve": ""})
    sample.refresh_from_db()
    assert "sulphur" in sample.current.results
    assert (sample.current.is_retest, sample.current.instrument) == (False, meter)


def test_by_the_api(depot, other_depot, sample, meter, api):
    client, url = api(depot.laboratory), f"/api/v1/samples/{sample.pk}/results/"
    density = {"determinations": [830.3, 830.3], "at_c": 12, "by": "meter", "correction_kg_m3": -0.3}
    body = {"results": {"density": density}, "instrument": meter.pk, "pressure_kpa": 101.3, "humidity_pct": 50}
    for name, bad in (("pressure_kpa", 760), ("instrument", add_instrument(other_depot, "density_meter").pk)):
        refused = client.post(url, body | {name: bad})
        assert (refused.status_code, name in str(refused.data)) == (400, True)
    draft = client.post(url, body).json()
    assert (draft["instrument"], draft["pressure_kpa"], draft["instrument_name"]) == (meter.pk, 101.3, None)
    issued = client.post(url, {"results": {}, "humidity_pct": None, "approve": True}).json()
    assert (issued["instrument_name"], issued["pressure_kpa"], issued["humidity_pct"]) == (
        "Плотномер № 0077",
        101.3,
        None,
    )
    assert issued["density"]["correction_kg_m3"] == -0.3
