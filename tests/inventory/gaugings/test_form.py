import re
from datetime import date, timedelta

import pytest
from django.utils import timezone

from calibration.schedule.services import base_height
from inventory.gaugings import services
from inventory.gaugings.forms import GaugingForm
from inventory.gaugings.models import Gauging, Shift
from inventory.operations.services import open_operation
from tests.support.gauging_page import posted
from tests.support.instruments import add_instrument
from tests.support.ledger import START, gauge, hour, sample

HTMX = {"HX-Request": "true"}
ROOF = {"roof_diameter_mm": 35000, "calibration_gap_mm": 650, "rests_below_mm": 1700, "afloat_from_mm": 2000}


@pytest.fixture
def tank(depot):
    return depot.add_tank()


def url(tank):
    return f"/gaugings/add/?tank={tank.pk}"


def typed(tank, **values):
    form = GaugingForm(posted(**{"taken_at": hour(1), "level": 5000} | values), tank=tank)
    form.is_valid()
    return form


def on_show(form):
    return [cell.content.name for step in form.steps() for cell in step.cells if not cell.hidden]


def test_signing_opens_the_shift_and_returns_to_where_the_operator_came_from(depot, tank, web):
    body = posted(level=["5 000", "5000"], density="850,0", taken_at=hour(1), _key="once")
    answers = [web(depot.operator).post(url(tank) + "&next=/x/%3Fa%3D1", body) for _click in range(2)]
    gauging = Gauging.objects.get()
    assert [answer.url for answer in answers] == [f"/x/?a=1&gauging={gauging.pk}"] * 2
    assert (gauging.result.gross_t, gauging.shift) == (4250, Shift.objects.get())


def test_next_stays_on_this_server(depot, tank, web):
    answer = web(depot.operator).post(url(tank) + "&next=//elsewhere.example/", posted(level=5000, taken_at=hour(1)))
    assert answer.url == Gauging.objects.get().get_absolute_url()


def test_a_refused_gauging_keeps_what_was_typed_and_opens_no_shift(depot, tank, web):
    tomorrow = timezone.now() + timedelta(days=1)
    page = web(depot.operator).post(url(tank), posted(level="5 000", density="850,0", taken_at=tomorrow)).text
    assert "in the future" in page
    assert 'value="5 000"' in page
    assert 'value="850,0"' in page
    assert not Shift.objects.exists()


def test_the_preview_gives_the_mass_and_writes_nothing(depot, tank, web):
    page = web(depot.operator).post(url(tank), posted(level=5000, taken_at=hour(1)), headers=HTMX).text
    assert "4\u00a0250.000" in page
    assert "within the limit of 0.50 %" in page
    assert not Gauging.objects.exists()


def test_only_an_operator_of_the_site_logs(depot, other_depot, tank, web):
    assert web(depot.accountant).get(url(tank)).status_code == 403
    assert web(other_depot.operator).get(url(tank)).status_code == 404
    assert web(depot.operator).get("/gaugings/add/?tank=x").status_code == 404


def test_with_several_tanks_the_page_asks_which(depot, tank, web):
    assert web(depot.operator).get("/gaugings/add/").url == url(tank)
    second = depot.add_tank("Р-2")
    assert f"?next=%2Fx%2F&amp;tank={second.pk}" in web(depot.operator).get("/gaugings/add/?next=/x/").text


@pytest.mark.parametrize(
    ("values", "field", "words"),
    [
        ({"level": [5000, 5003]}, "level_3", "Take two more"),
        ({"level": [5000, 5003, 5001]}, "level_4", "Take a fourth"),
        ({"level": []}, "level_1", "Enter the level"),
        ({"level": 50000}, "level_1", "outside the table"),
        ({"level": ["5000", "NaN"]}, "level_2", "not a number"),
        ({"water": [100]}, "water_2", "Take another"),
        ({"water": 6000}, "water_1", "above the level"),
        ({"density": "0,856"}, "density", "856.0"),
        ({"density": 8560}, "density", "8560"),
        ({"density_at": ""}, "density_at", "temperature at which"),
        ({"temperature": ""}, "temperature", "Enter the temperature"),
        ({"temperature_by": "spots", "temperature_upper": 20, "temperature_middle": 20}, "temperature_upper", "three"),
        ({"level_by": "ullage", "ullage": [(500, 8000), (8000, 500)]}, "lower_1", "greater than the upper"),
        ({"temperature_by": "spots", "temperature_upper": 20}, "temperature_middle", "at the depths"),
        ({"density_by": "in_tank_spots"}, "density_upper", "at the depths"),
        ({"level_by": "ullage", "upper_1": 8000}, "lower_1", "both"),
        ({"taken_at": "yesterday"}, "taken_at", "valid date"),
    ],
)
def test_a_fault_is_named_at_its_field(tank, values, field, words):
    errors = typed(tank, **values).errors
    assert list(errors) == [field]
    assert words in errors[field][0]


def test_fields_of_another_method_are_passed_over(tank):
    form = typed(tank, level_by="ullage", level="rubbish", ullage=[(8000, 500), (8010, 510)], density_by="laboratory")
    assert form.is_valid()
    assert form.readings.keys() == {"level", "temperature_c"}
    assert form.result.level_mm == 12500 - 7500


def test_the_roof_gap_is_asked_only_of_a_floating_roof_while_it_floats(depot, tank):
    floating = depot.add_tank("Р-2", "rvspk", **ROOF)
    assert "roof_gap" not in typed(tank).fields
    assert list(typed(floating).errors) == ["roof_gap"]
    assert typed(floating, level=1000).is_valid()


def test_method_and_instruments_come_from_the_last_gauging(depot, tank):
    _other, rod = add_instrument(depot), add_instrument(depot, "rod", material="aluminium")
    gauge(depot, tank, START, 5000, instruments=[rod], temperature_c={"lower": 19, "upper": 21}, density=None)
    automatic = {"level": {"by": "gauge", "readings_mm": [5000]}, "temperature_c": 20}
    services.sign_gauging(depot.operator, tank, hour(1), automatic, source="automatic")
    form = GaugingForm(tank=tank)
    spots = ["temperature_upper", "temperature_middle", "temperature_lower"]
    assert on_show(form) == ["base_height_1", "level_1", "level_2", "water_1", "water_2", *spots, "sample"]
    assert (form["tape"].value(), form["level_1"].value()) == (rod.pk, None)
    assert timezone.now() - form.initial["taken_at"] < timedelta(minutes=2)


def test_an_aluminium_rod_brings_its_material(depot, tank):
    rod = add_instrument(depot, "rod", material="aluminium")
    assert typed(tank, tape=rod, material="steel").readings["level"]["material"] == "aluminium"
    assert gauge(depot, tank, START, 5000, instruments=[rod]).readings["level"]["material"] == "aluminium"


def test_an_expired_instrument_is_offered_with_what_it_does_to_an_act(depot, tank):
    lapsed = add_instrument(depot, valid_until=date(2025, 3, 9))
    form = typed(tank, tape=lapsed)
    assert form.arguments()["instruments"] == [lapsed] and "not verified" in str(form["tape"])
    assert [each["code"] for each in form.findings if each["effect"] == "blocks"] == ["instrument_out_of_verification"]
    assert "not verified" not in str(typed(tank, tape=lapsed, taken_at=hour(-24))["tape"])


def test_a_retired_instrument_is_refused_and_never_dropped(depot, tank):
    retired = add_instrument(depot, retired_on=date(2025, 3, 9))
    assert "not in use" in typed(tank, tape=retired).errors["tape"][0]


def test_a_tanks_first_gauging_starts_with_the_instruments_last_used_at_the_site(depot, tank):
    _spare, tape, _other, thermometer = (add_instrument(depot, kind) for kind in ["tape"] * 2 + ["thermometer"] * 2)
    gauge(depot, depot.add_tank("Р-2"), START, 5000, instruments=[tape, thermometer])
    form = GaugingForm(tank=tank)
    assert (form["tape"].value(), form["thermometer"].value()) == (tape.pk, thermometer.pk)


def test_the_air_is_asked_for_only_under_the_standard_that_limits_it(depot, tank):
    lying = depot.add_tank("М-1", "rgs")
    assert "air_temperature" not in GaugingForm(tank=tank).fields
    assert typed(lying, air_temperature="−12,5").readings["air_temperature_c"] == -12.5


def test_a_densitys_correction_enters_the_mass_and_comes_back_for_correction(depot, tank):
    form = typed(tank, density_correction="-0,4")
    assert form.result.gross_t == 4248
    signed = services.sign_draft(depot.operator, form.draft, form.result, open_shift=True)
    assert GaugingForm(tank=tank, original=signed)["density_correction"].value() == -0.4


def test_a_tank_on_ullage_gauging_cannot_be_dipped(depot, tank):
    base_height.record_check(depot.metrologist, tank, measured_at=START, readings_mm=[12400, 12400])
    assert GaugingForm(tank=tank)["level_by"].value() == "ullage"
    assert "may not be dipped" in typed(tank).errors["level_by"][0]


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ({}, []),
        ({"level": 5025}, []),
        ({"level": 5500}, ["level_jump"]),
        ({"level": "500,2"}, ["fraction", "level_in_cm"]),
        ({"water": []}, ["water_left_out"]),
        ({"water": 400}, ["water_jump"]),
        ({"temperature": -20}, ["temperature_jump"]),
        ({"density": 885}, ["density_jump"]),
        ({"base_height": [1250]}, ["base_height_in_cm"]),
        ({"level_by": "radar", "level": [7500]}, ["no_reference_distance"]),
    ],
)
def test_likely_slips_are_questioned_until_confirmed(depot, tank, time_machine, values, codes):
    time_machine.move_to(hour(2))
    gauge(depot, tank, START, 5000, water_mm=[40, 40])
    form = typed(tank, **{"water": 40, "confirmed": ""} | values)
    assert [question.code for question in form.questions] == codes
    assert form.is_valid() == (not codes)
    assert typed(tank, **{"water": 40} | values).is_valid()


def test_a_running_operation_explains_a_change_of_level(depot, tank, time_machine):
    time_machine.move_to(hour(2))
    open_operation(depot.operator, "receipt", [gauge(depot, tank, START, 1000)], contract=depot.contract)
    assert typed(tank).questions == []


def test_a_named_sample_gives_the_density(depot, tank):
    taken = sample(depot, tank, hour(-48), density=(860, 20))
    assert typed(tank, density_by="laboratory").result.waiting_for == ["density"]
    named = typed(tank, density_by="laboratory", sample=taken)
    assert named.result.gross_t == 4300

    original = services.sign_gauging(depot.operator, tank, open_shift=True, **named.arguments())
    kept = services.correct_gauging(depot.operator, original, original.readings, "Keeps the sample")
    form = GaugingForm(posted(level=5000, taken_at=hour(1), density_by="laboratory"), tank=tank, original=kept)
    assert form.is_valid()
    cleared = services.correct_gauging(depot.operator, kept, reason="Not that sample", **form.arguments())
    assert (kept.sample, cleared.sample) == (taken, None)


@pytest.mark.parametrize(
    "readings",
    [
        {
            "base_height_mm": [12500],
            "level": {"by": "ullage", "readings_mm": [[8000, 500], [8003, 500], [8001, 500], [8000, 500]]},
            "water_mm": [30, 31],
            "temperature_c": {"lower": 18.5, "middle": 19, "upper": 21},
            "density": {"by": "hydrometer_15", "kg_m3": 851.3, "at_c": 17.5},
        },
        {
            "level": {"by": "gauge", "readings_mm": [5000.4]},
            "temperature_c": -3,
            "density": {"by": "in_tank", "kg_m3": {"lower": 851, "upper": 849}},
        },
    ],
)
def test_an_untouched_form_gives_back_the_stored_gauging(depot, tank, readings):
    instruments = {add_instrument(depot, kind) for kind in ("tape", "rod", "thermometer", "hydrometer")}
    moment = START + timedelta(seconds=17)
    original = services.sign_gauging(
        depot.operator, tank, moment, readings, instruments=instruments, note="x", open_shift=True
    )
    blank = GaugingForm(tank=tank, original=original)
    shown = {field.name: field.field.widget.format_value(field.value()) for field in blank if field.value() is not None}
    sent = {name: value[0] if isinstance(value, list) else value for name, value in shown.items()}
    form = GaugingForm(sent, tank=tank, original=original)
    assert form.is_valid(), form.errors
    corrected = services.correct_gauging(depot.operator, original, reason="None", **form.arguments())
    assert (corrected.readings, corrected.taken_at, corrected.note) == (readings, moment, "x")
    assert set(corrected.instruments.all()) == instruments


def test_every_field_is_drawn_once(depot, web):
    floating = depot.add_tank("Р-2", "rvspk", **ROOF)
    add_instrument(depot)
    answer = web(depot.operator).get(url(floating))
    drawn = re.findall(r'<(?:input|select)[^>]* name="([a-z][^"]*)"[^>]* id="id_', answer.text)
    assert sorted(drawn) == sorted(GaugingForm(tank=floating).fields.keys() - {"confirmed"})


def test_a_samples_density_is_taken_by_depth_and_comes_back_for_correction(depot, tank):
    spots = {"density_upper": 845, "density_middle": 850, "density_lower": 860}
    form = typed(tank, density_by="meter_spots", temperature=20, density_at=20, **spots)
    assert form.readings["density"] == {"by": "meter", "kg_m3": {"upper": 845, "middle": 850, "lower": 860}, "at_c": 20}
    # (845 + 3·850 + 860)/5 kg/m³ in 5000 m³.
    assert form.result.gross_t == 4255
    again = GaugingForm(
        tank=tank, original=gauge(depot, tank, hour(1), 5000, density=form.readings["density"]["kg_m3"])
    )
    assert {"density_by": "meter_spots", **spots}.items() <= again.initial.items()
    assert on_show(again)[-5:] == [*spots, "density_at", "density_correction"]
    assert list(typed(tank, density_by="hydrometer_20_spots", density_at="", **spots).errors) == ["density_at"]
