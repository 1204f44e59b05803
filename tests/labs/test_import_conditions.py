from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from farm.models import Product
from labs import services
from labs.importing.planning import plan_upload
from labs.models import Sample
from tests.labs.test_import import bring_in, upload
from tests.support.books import change_product
from tests.support.instruments import add_instrument
from tests.support.labs import approved_sample, retest

TAKEN = datetime(2025, 3, 4, 8, tzinfo=UTC)
HEAD = "Резервуар;Дата отбора;Плотность, кг/м³;Температура;Прибор;"
ROW = "Р-1;04.03.2025 08:00;830,3;12;плотномер;"


@pytest.fixture
def meter(depot):
    add_instrument(depot, "hydrometer", serial="77", type_number="200-20")
    return add_instrument(depot, "density_meter", model_name="ПЛ-2", serial="0077")


def test_a_journal_gives_the_instrument_its_correction_and_the_air(depot, tank, meter):
    head = "№ прибора;Поправка прибора;Атм. давление, мм рт. ст.;Отн. влажность, %;Давление насыщенных паров, кПа"
    text = f"{HEAD}{head};Температурная поправка\n{ROW}77;-0,3;760;55 %;52,1;0,7\n"
    plan = plan_upload(upload(depot, text))
    assert (plan.warnings, plan.ignored_columns) == ([], ["Давление насыщенных паров, кПа", "Температурная поправка"])
    bring_in(depot, text)
    analysis = Sample.objects.get().current
    assert (analysis.instrument, analysis.pressure_kpa, analysis.humidity_pct) == (meter, Decimal("101.325"), 55)
    assert analysis.results["density"]["value"] == 824.1


def test_a_doubtful_condition_is_named_and_left_out_and_can_be_added_later(depot, tank, meter):
    head = f"{HEAD}Номер прибора;Атмосферное давление;Относительная влажность\n{ROW}"
    plan = plan_upload(upload(depot, head + "555;760;сухо"))
    for warning, cause in zip(plan.warnings, ["“555” does not name", "in kPa", "сухо"], strict=True):
        assert warning.startswith("Row 2")
        assert cause in warning
    assert bring_in(depot, head + "555;760;сухо")["new"] == 1
    assert Sample.objects.get().current.pressure_kpa is None
    assert bring_in(depot, head + "ПЛ-2 № 0077;101,3 кПа;50")["added"] == 1
    plan = plan_upload(upload(depot, head + "0077;99;50"))
    assert (plan.counts["known"], len(plan.warnings)) == (1, 1)
    assert "The passport has 101.3" in plan.warnings[0]


def test_an_old_file_does_not_undo_a_retest_of_the_conditions(depot, tank, meter):
    bring_in(depot, f"{HEAD}Номер прибора\n{ROW}0077")
    sample = retest(depot, Sample.objects.get(), instrument=None)
    assert bring_in(depot, f"{HEAD}Номер прибора\n{ROW}0077")["known"] == 1
    retest(depot, sample, density=(831, 12))
    assert bring_in(depot, f"{HEAD}Атмосферное давление\n{ROW}101")["known"] == 1


@pytest.mark.parametrize(("kind", "language"), [("xlsx", "ru"), ("csv", "ru"), ("csv", "en")])
def test_the_export_carries_them_to_another_site(depot, other_depot, tank, meter, web, kind, language):
    measured = {"instrument": meter, "pressure_kpa": 101.325, "humidity_pct": 45.5, "correction_kg_m3": -0.3}
    ours = approved_sample(depot, tank, TAKEN, kind="all_levels", density=(830.3, 12), **measured).current
    content = web(depot.auditor).get("/lab/samples/", {"export": kind}, headers={"Accept-Language": language}).content
    twin = add_instrument(other_depot, "density_meter", model_name="ПЛ-2", serial="0077")
    other_depot.add_tank(product=other_depot.save(Product, name="Export crude", grade="crude_1"), rows=None)
    bring_in(other_depot, content)
    theirs = Sample.objects.get(site=other_depot.site).current
    assert (theirs.instrument, theirs.pressure_kpa, theirs.humidity_pct) == (twin, Decimal("101.325"), 45.5)
    assert (theirs.density, theirs.sample.kind) == (ours.density, "all_levels")


def test_a_bad_correction_stops_the_import_as_it_changes_the_density(depot, tank):
    for cell, cause in (("(0,3)", "not a number"), ("-30", "from −10 to +10")):
        assert cause in plan_upload(upload(depot, f"{HEAD}Поправка прибора\n{ROW}{cell}")).errors[0]


def test_a_serial_number_is_not_a_graduation(depot, tank):
    text = f"{HEAD}\nР-1;04.03.2025;830;12;ареометр № 1150"
    assert "hydrometer 15" in plan_upload(upload(depot, text)).errors[0]
    assert plan_upload(upload(depot, text + ", 20 °C")).lines[0].results["density"]["by"] == "hydrometer_20"


@pytest.mark.parametrize(
    ("heading", "cell", "kind"),
    [
        ("Вид пробы", "Точечная", "spot"),
        ("Вид пробы", "", "composite"),
        ("Тип пробы", "точ.", "spot"),
        ("Тип пробы", "арбитражная", "composite"),
        ("Sample type", "Spot sample", "spot"),
        ("Проба", "точечная", "spot"),
        ("Примечание", "точечная проба с верхнего уровня", "spot"),
        ("Примечание", "из трёх точечных", "composite"),
    ],
)
def test_the_kind_is_read_wherever_it_is_stated(depot, tank, heading, cell, kind):
    bring_in(depot, f"Резервуар;Дата отбора;{heading};Вода, % масс.\nР-1;04.03.2025;{cell};0,1")
    assert Sample.objects.get().kind == kind


def test_a_spot_samples_results_never_join_a_composite_one(depot, sample):
    text = "Резервуар;Дата отбора;Вид пробы;Вода, % масс.\nР-1;04.03.2025 08:00;точечная;0,1"
    assert "is registered as composite" in plan_upload(upload(depot, text)).errors[0]
    services.cancel_sample(depot.laboratory, sample, "It was a spot sample")
    bring_in(depot, text)
    assert Sample.objects.get(cancelled_at=None).kind == "spot"


def test_a_sample_before_a_change_of_product_is_of_the_earlier_one(depot, tank):
    earlier = tank.product
    change_product(depot, tank, depot.crude, TAKEN + timedelta(days=1))
    tank.refresh_from_db()
    assert services.register_sample(depot.laboratory, tank, TAKEN).product == earlier
    bring_in(depot, "Резервуар;Дата отбора;Вода, % масс.\nР-1;03.03.2025;0,1\nР-1;06.03.2025;0,1")
    assert [each.product for each in Sample.objects.order_by("taken_at")] == [earlier, earlier, depot.crude]
