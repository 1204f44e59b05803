from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from common.spreadsheets import Sheet, read_grids, write_xlsx
from farm.models import Product
from labs import services
from labs.importing.columns import Options, slot_of
from labs.importing.planning import plan_upload
from labs.models import Indicator, Sample
from tests.support.labs import approved_sample, retest

JOURNAL = (Path(__file__).parent / "files" / "journal.csv").read_bytes()


def upload(depot, content, **options):
    file = SimpleUploadedFile("results", content.encode() if isinstance(content, str) else content)
    return services.keep_upload(depot.laboratory, depot.site, file, options)


def bring_in(depot, content, **options):
    return services.import_upload(depot.laboratory, upload(depot, content, **options)).counts


def test_a_journal_is_previewed_imported_and_not_duplicated(depot, tank):
    assert plan_upload(upload(depot, JOURNAL)).counts["new"] == 3
    assert not Sample.objects.exists()
    bring_in(depot, JOURNAL)
    first, second, third = Sample.objects.order_by("taken_at")
    assert second.taken_at == datetime(2025, 3, 15, 20, 30, tzinfo=UTC)
    assert first.current.ballast == {"water_mass_pct": 0.12, "impurities_pct": 0.0125, "salts_mg_dm3": 41.5}
    assert second.current.density == {"by": "hydrometer_20", "kg_m3": 856.4, "at_c": 21.5}
    assert second.current.results["water"]["written"] == "менее 0.03"
    assert (third.current.results["sulphur"]["value"], len(third.current.findings)) == (1.61, 2)
    retest(depot, third, water_mass_pct=0.4)
    assert bring_in(depot, JOURNAL) == {"new": 0, "added": 0, "known": 3}
    assert Sample.objects.get(pk=third.pk).current.ballast["water_mass_pct"] == 0.4


def test_errors_name_their_rows_and_nothing_is_saved(depot, tank):
    text = """Резервуар;Дата отбора;Вода, % масс., опр. 1;Вода, % масс., опр. 2;Вода, % масс.
P-1;14.03.2025 08:00;0,1;0,12;0,11
Р-9;15.03.2025 08:00;0,1;0,12
Р-1;16.03.2025 08:00;много;0,12
Р-1;17.03.2025 08:00;0,1;0,4
Р-1;14.03.2025 08:00;0,1;0,12
Р-1;18.03.2199 08:00;0,1;0,12
Р-1;19.03.2025 08:00;0,1;0,12;0,3
"""
    errors = plan_upload(upload(depot, text)).errors
    causes = ["no tank “Р-9”", "“много” is not a result", "differ by 0.3", "row 2 has the same", "future", "not agree"]
    for row, (error, cause) in enumerate(zip(errors, causes, strict=True), 3):
        assert error.startswith(f"Row {row}")
        assert cause in error
    with pytest.raises(ValidationError, match="Nothing was imported"):
        bring_in(depot, text)
    assert not Sample.objects.exists()


def test_a_file_adds_to_a_sample_but_never_changes_it(depot, sample, record):
    record(water=0.3, approve=True)
    head = "Tank;Sampled at;Water, % by mass;Sulphur, %\nР-1;2025-03-04 08:00;"
    assert "enter a re-test" in plan_upload(upload(depot, head + "0.2;1.5")).errors[0]
    assert bring_in(depot, head + "0.3;1.5")["added"] == 1
    assert Sample.objects.get().current.results.keys() == {"water", "sulphur"}


def test_what_a_heading_leaves_open_is_asked_not_guessed(depot, tank):
    text = "Резервуар;Дата;Вода, %;Плотность, г/см3;Температура\nР-1;14.03.2025;0,2;0,8565;20\n"
    with pytest.raises(ValidationError, match="by mass or by volume"):
        upload(depot, text)
    assert "measured with" in plan_upload(upload(depot, text, water_unit="volume_pct")).errors[0]
    bring_in(depot, text, water_unit="volume_pct", density_by="hydrometer_20")
    analysis = Sample.objects.get().current
    assert (analysis.results["water"]["unit"], analysis.density["kg_m3"]) == ("volume_pct", 856.5)
    for heading in ("Соли", "Соли, г/л", "Сера, мг/кг", "Вода, ppm"):
        with pytest.raises(ValidationError, match="must name one of these units"):
            upload(depot, f"Резервуар;Дата;{heading}\nР-1;14.03.2025;2\n")


def test_headings_as_laboratories_write_them(depot):
    known = list(Indicator.objects.all())
    expected = {
        "Объёмная доля воды, %": ("water", "result", "volume_pct", None),
        "Массовая концентрация хлористых солей, мг/дм3": ("salts", "result", "mg_dm3", None),
        "Массовая доля хлористых солей, %": ("salts", "result", "mass_pct", None),
        "Массовая доля механических примесей, % (2)": ("impurities", "2", "mass_pct", None),
        "Плотность при 15°С, кг/м3": ("density", "result", "kg_m3", 15),
        "Плотность нефти при температуре 20 °C, кг/м3": ("density", "result", "kg_m3", 20),
        "Плотность при температуре испытания, кг/м3": ("density", "result", "kg_m3", None),
        "Температура при измерении плотности, °C": ("density", "at_1", "", None),
        "Температура застывания, °C": ("pour_point", "result", "°C", None),
        "Температура в резервуаре, °C": None,
        "Уровень подтоварной воды, мм": None,
        "Вода, норма": None,
    }
    slots = {heading: slot_of(heading, known, Options()) for heading in expected}
    assert {key: each and (each.code, each.part, each.unit, each.at_c) for key, each in slots.items()} == expected


def test_headings_in_two_tiers(depot, tank):
    header = ["Резервуар", "Дата отбора", ("Вода, % об.", "опр. 1"), ("Вода, % об.", "опр. 2")]
    bring_in(
        depot,
        write_xlsx([Sheet("Журнал", header, [["Р-1", datetime(2025, 3, 4, 8, tzinfo=UTC), 0.1, 0.16]], title="Март")]),
    )
    assert Sample.objects.get().current.results["water"]["value"] == 0.13


def test_titles_units_and_numbered_determinations_around_the_header(depot, tank):
    text = """Лаборатория: вода и соли
Резервуар;Дата отбора;Время анализа;Сера;;Плотность при 20 °C
;;;1;2;кг/м3
Р-1;14.03.2025 08:00;11:00;1,52%;1,54 %;856,1
Резервуар;Дата отбора;Время анализа;Сера;;Плотность при 20 °C
;;;1;2;кг/м3
Р-1;15.03.2025 08:00;11:00;1,5;1,5;
"""
    assert bring_in(depot, text)["new"] == 2
    analysis = Sample.objects.get(taken_at=datetime(2025, 3, 14, 8, tzinfo=UTC)).current
    assert analysis.results["sulphur"]["value"] == 1.53
    assert analysis.density == {"by": "meter", "kg_m3": 856.1, "at_c": 20}
    assert (analysis.results["density"]["by"], analysis.results["density"]["method"]) == ("stated", "")


@pytest.mark.parametrize(("kind", "language"), [("xlsx", "ru"), ("csv", "ru"), ("csv", "en")])
def test_our_export_reads_back(depot, other_depot, tank, sample, web, kind, language):
    density = {"density": ([850.2, 849.5], [19, 20.5]), "density_by": "hydrometer_15"}
    words = {"water_mass_pct": ["менее 0,03"] * 2, "pour_point": [-8, -9], "sulphur": "1.234"}
    approved_sample(depot, tank, sample.taken_at + timedelta(days=20, seconds=7), **density, **words)
    edition = Indicator.objects.get(site=depot.site, code="salts").methods.get(name__endswith="2021")
    other = {
        "water_mass_pct": None,
        "water_volume_pct": [0.12, 0.15],
        "salts": {"determinations": 41, "method": edition},
    }
    approved_sample(depot, tank, sample.taken_at + timedelta(days=21), **other)
    cancelled = approved_sample(depot, tank, sample.taken_at + timedelta(days=22))
    services.cancel_sample(depot.laboratory, cancelled, "Mistake")
    content = web(depot.auditor).get("/lab/samples/", {"export": kind}, headers={"Accept-Language": language}).content

    plan = plan_upload(upload(depot, content))
    assert (plan.errors, plan.ignored_columns, plan.counts) == ([], [], {"new": 0, "added": 0, "known": 2})
    other_depot.add_tank(product=other_depot.save(Product, name="Export crude", grade="crude_1"), rows=None)
    bring_in(other_depot, content)

    def figures(site):
        samples = Sample.objects.filter(site=site, state="complete").order_by("taken_at")
        return [
            (
                each.density,
                each.ballast,
                each.errors,
                {code: (r["value"], r["method"]) for code, r in each.results.items()},
            )
            for each in (sample.current for sample in samples)
        ]

    assert figures(other_depot.site) == figures(depot.site)


def test_the_blank_form_is_understood(depot, tank, web):
    header = read_grids(web(depot.laboratory).get("/lab/import/blank/", headers={"Accept-Language": "ru"}).content)[
        0
    ].rows[0]
    row = [
        "Р-1",
        datetime(2025, 3, 4, 8, tzinfo=UTC),
        None,
        "17",
        850,
        20,
        850.2,
        None,
        "плотномер",
        0.1,
        0.1,
        0.01,
        0.01,
        30,
        31,
    ]
    bring_in(depot, write_xlsx([Sheet("Пробы", header, [row])]))
    analysis = Sample.objects.get().current
    assert (analysis.density["kg_m3"], analysis.ballast["salts_mg_dm3"], analysis.source) == (
        850.1,
        30.5,
        "паспорт № 17",
    )


def test_too_long_a_file_is_refused_at_once(depot):
    with pytest.raises(ValidationError, match="at most 1000 samples"):
        upload(depot, "Резервуар;Дата;Сера\n" + "Р-1;14.03.2025;1,5\n" * 1001)
