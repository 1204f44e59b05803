import shutil
import subprocess
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from farm import registry
from labs import printing, search, services
from labs.models import Indicator, Limit, Method, Sample
from tests.support.labs import approved_sample, retest

APPENDIX_B = {"water__1": "0,3", "impurities__1": "0,03", "salts__1": "0,023", "salts__unit": "mass_pct"}


def enter(client, sample, **fields):
    return client.post(reverse("labs:results", args=[sample.pk]), {"tested_on": "2025-03-04", **fields})


def test_who_sees_which_page(depot, other_depot, sample, record, web):
    analysis = record(water=0.7, approve=True)
    draft = record(water=0.4)
    read = [reverse(f"labs:{name}") for name in ("queue", "samples", "trends", "methods", "limits", "indicators")]
    own = [sample.get_absolute_url(), analysis.get_absolute_url(), reverse("labs:passport_pdf", args=[analysis.pk])]
    write = [reverse(f"labs:{name}", args=[sample.pk]) for name in ("results", "sample_cancel", "sample_finish")]
    write += [reverse(f"labs:{name}", args=[draft.pk]) for name in ("approve", "discard")]
    for model in (Method, Limit, Indicator):
        write.append(reverse(f"labs:{model.__name__.lower()}_edit", args=[model.objects.filter(site=depot.site)[0].pk]))
    chemist, auditor, outsider = web(depot.laboratory), web(depot.auditor), web(other_depot.laboratory)
    assert {auditor.get(url).status_code for url in read + own} == {200}
    assert {chemist.get(url).status_code for url in write} == {200}
    assert {auditor.post(url).status_code for url in write} == {403}
    assert {outsider.get(url).status_code for url in own + write} == {404}
    assert "1/2025" not in outsider.get(reverse("labs:trends"), {"tank": sample.tank_id}).text


def test_a_refusal_stands_by_its_field_and_keeps_what_was_typed(depot, sample, web):
    form = enter(
        web(depot.laboratory), sample, density__1="856", density__by="meter", water__1="0,1", approve=""
    ).context["form"]
    assert (list(form.errors), form["water__1"].value()) == (["density__at_1"], "0,1")
    form = enter(web(depot.laboratory), sample, water__1="0,1", water__2="0,4", approve="").context["form"]
    assert list(form.errors) == ["water__1"]
    assert not sample.analyses.exists()


def test_the_form_sent_back_with_an_addition_is_no_retest(depot, sample, record, web):
    record(
        density={"determinations": ["850.20", 850], "at_c": 20, "by": "hydrometer_20"},
        salts=[1000.5, 1001],
        approve=True,
    )
    client = web(depot.laboratory)
    form = client.get(reverse("labs:results", args=[sample.pk]), headers={"Accept-Language": "ru"}).context["form"]
    shown = {name: form[name].value() or "" for name in form.fields}
    enter(client, sample, **shown | {"water__1": "0,1", "impurities__1": "отс.", "approve": ""})
    sample.refresh_from_db()
    assert (sample.state, sample.current.is_retest) == ("complete", False)


def test_a_retest_shows_what_it_touches_before_it_is_approved(depot, sample, web, monkeypatch):
    monkeypatch.setattr(registry, "record_panels", registry.Providers())
    registry.record_panels.register()(lambda request, record: f"[touches {type(record).__name__}]")
    client = web(depot.laboratory)
    enter(client, sample, **APPENDIX_B, approve="")
    for name in ("sample", "results"):
        assert "[touches Sample]" in client.get(reverse(f"labs:{name}", args=[sample.pk])).text
    approval = enter(client, sample, **APPENDIX_B | {"water__1": "0,2"}, approve="").url
    assert "[touches Sample][touches Analysis]" in client.get(approval).text
    assert "reason" in client.post(approval).context["form"].errors
    assert Sample.objects.get().current.ballast["water_mass_pct"] == 0.3
    client.post(approval, {"reason": "Retained sample"})
    assert Sample.objects.get().current.ballast == {"water_mass_pct": 0.2, "impurities_pct": 0.03, "salts_pct": 0.023}


def test_a_new_indicator_needs_no_code(depot, sample, web):
    client = web(depot.laboratory)
    client.post(reverse("labs:indicator_add"), {"name": "Вспышка", "unit": "°C", "code": "flash", "in_use": "on"})
    shared = {"indicator": Indicator.objects.get(code="flash").pk, "valid_from": "2025-01-01"}
    method = shared | {"name": "ГОСТ 4333", "decimals": 0, "below_counts_as": "bound", "r_0": "5", "confirm": "on"}
    assert "r and R must be" in client.post(reverse("labs:method_add"), method).text
    client.post(reverse("labs:method_add"), method | {"R_0": "16"})
    client.post(reverse("labs:limit_add"), shared | {"grade": "crude_1", "minimum": "110", "source": "Contract"})
    enter(client, sample, flash__1="106", flash__2="109", approve="")
    result = Sample.objects.get().current.results["flash"]
    assert (result["written"], result["r"], result["verdict"], result["method_confirmed"]) == (
        "108",
        5,
        "outside",
        True,
    )


def test_starting_values_say_so_until_confirmed(depot, web):
    client, warning = web(depot.laboratory), "have not been checked against the texts"
    assert warning in client.get(reverse("labs:methods")).text
    client.post(reverse("labs:methods_confirm"), {"rules": [f"{each.pk}.1" for each in Method.objects.all()]})
    assert warning not in client.get(reverse("labs:methods")).text


def test_search_and_waiting_work(depot, sample, record, web):
    client = web(depot.laboratory)
    number = record(water=0.1, approve=True).passport_number
    assert reverse("labs:results", args=[sample.pk]) in client.get("/").text
    for text, found in [("1/2025", sample), (f"№ {number}", sample.current)]:
        response = client.get("/search/", {"q": text})
        assert found.get_absolute_url() in response.get("Location", response.text)


def test_search_finds_by_the_start_of_a_number_and_by_any_part_of_a_text(depot, sample):
    Sample.objects.update(label="Пломба 4417")
    passport = services.record_results(
        depot.laboratory, sample, {"water": 0.1}, approve=True, source="ЦЗЛ, протокол 88"
    )
    year = passport.passport_number.partition("/")[2]

    def found(text):
        return [*search.samples(depot.site, text), *search.passports(depot.site, text)]

    assert found("1") == found("1/") == found("1/20") == [sample, passport]
    assert found("проба № 1") == found("441") == found("пломба") == [sample]
    assert found(f"паспорт 1/{year}") == found("протокол 88") == [passport]
    assert found("11") == found("1/1949") == found("паспорт 2") == found("88") == []


def test_lists_take_a_fixed_number_of_queries(depot, tank, sample, web):
    client = web(depot.laboratory)

    def count_after_adding(days):
        for day in days:
            approved_sample(depot, tank, sample.taken_at + timedelta(days=day), salts_pct=None)
        with CaptureQueriesContext(connection) as queries:
            for name in ("queue", "samples", "trends"):
                client.get(reverse(f"labs:{name}"), {"tank": tank.pk})
        return len(queries)

    client.get(reverse("labs:queue"))
    assert count_after_adding([1]) == count_after_adding([2, 3, 4])


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_the_passport_prints_in_russian_as_it_was_approved(depot, tank, sample, record):
    def text_of(analysis):
        analysis.refresh_from_db()
        run = subprocess.run(
            ["pdftotext", "-raw", "-", "-"], input=printing.passport_pdf(analysis), capture_output=True, check=True
        )
        return " ".join(run.stdout.decode().split())

    first = record(water=["0,60", "0,66"], impurities="отсутствие", approve=True)
    tank.name = "Renamed"
    tank.save()
    text = text_of(first)
    for expected in ("резервуар Р-1", "ГОСТ 2477", "не более 0,5", "0,63", "не соответствует", "отсутствие принято 0"):
        assert expected in text
    retest(depot, sample, water_mass_pct=0.4, reason='#panic("x") *a*')
    assert f"ЗАМЕНЁН паспортом № {sample.current.passport_number}" in text_of(first)
    assert '#panic("x") *a*' in text_of(sample.current)
    services.cancel_sample(depot.laboratory, sample, "Mistake")
    assert "НЕДЕЙСТВИТЕЛЕН" in text_of(sample.current)
