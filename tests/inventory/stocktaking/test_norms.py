import re
from datetime import date
from decimal import Decimal
from unicodedata import normalize

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from common.spreadsheets import read_grids
from farm.models import Product
from inventory.stocktaking.importing import read_norms
from inventory.stocktaking.models import LossNorm
from tests.support.books import add_norm

FILE = """Нормы естественной убыли
Продукт;Тип резервуара;Вид убыли;Период года;Норма, кг/т;Действует с
Crude;РВС;хранение;осенне-зимний период;0,06;01.01.2025
crude;;приём;Весенне-летний период;0,035;15.02.2025
"""


def counts_in(page):
    return {label: int(count) for label, count in re.findall(r"<dt>([^<]+)</dt><dd[^>]*>(\d+)</dd>", page)}


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_blank_spreadsheet_is_understood(depot, web, language):
    blank = web(depot.accountant).get("/loss-norms/import/blank/", headers={"Accept-Language": language})
    row = "Crude;РВС;хранение;лето;0,06;01.01.2025;31.12.2025;Order 5"
    found = read_norms(depot.site, "\n".join([";".join(read_grids(blank.content)[0].rows[0]), row]).encode())
    assert (found.errors, found.ignored_columns) == ([], [])
    assert [(each.kg_per_t, each.valid_until) for each in found.new] == [(Decimal("0.06"), date(2025, 12, 31))]


def test_a_file_is_previewed_then_imported_once(depot, web):
    client = web(depot.accountant)
    preview = client.post("/loss-norms/import/", {"file": SimpleUploadedFile("norms.csv", FILE.encode("cp1251"))}).text
    assert counts_in(preview) == {"New norms": 2, "Already at the site": 0}
    assert not LossNorm.objects.exists()
    confirmation = {"rows": re.search(r'name="rows" value="([^"]+)"', preview)[1]}
    client.post("/loss-norms/import/confirm/", confirmation)
    assert list(LossNorm.objects.values_list("tank_kind", "basis", "season", "kg_per_t", "valid_from")) == [
        ("", "receipt", "spring_summer", Decimal("0.035"), date(2025, 2, 15)),
        ("rvs", "storage", "autumn_winter", Decimal("0.06"), date(2025, 1, 1)),
    ]
    assert "already such a norm" in client.post("/loss-norms/import/confirm/", confirmation).text
    again = client.post("/loss-norms/import/", {"pasted": FILE}).text
    assert counts_in(again) == {"New norms": 0, "Already at the site": 2}


def test_bad_rows_are_named_and_nothing_is_saved(depot, api):
    rows = ["Petrol;;хранение;;0,1;01.01.2025", "Crude;;хранение;май;0,1;01.01.2025", "Crude;;сдача;;-1;01.01.2025"]
    rows += ["Crude;РВС;хранение;зима;0,07;01.01.2025", "Crude;;;;0,1;01.01.2025"]
    upload = SimpleUploadedFile("norms.csv", (FILE + "\n".join(rows)).encode())
    answer = api(depot.accountant).post(
        "/api/v1/loss-norms/import/", {"site": depot.site.pk, "file": upload}, "multipart"
    )
    errors = answer.json()["file"]
    assert [error[:5] for error in errors] == [f"Row {row}" for row in range(5, 10)]
    assert "no product “Petrol”" in errors[0]
    assert "an earlier row" in errors[3]
    assert not LossNorm.objects.exists()


def test_the_form_stands_in_for_columns_that_the_file_lacks(depot):
    cells = "Product\tNorm\nCrude\t0.12"
    assert read_norms(depot.site, cells).errors
    (norm,) = read_norms(depot.site, cells, basis="storage", valid_from=date(2025, 1, 1)).new
    assert (norm.kg_per_t, norm.season, norm.tank_kind) == (Decimal("0.12"), "all_year", "")


def test_a_name_matches_however_its_letters_are_composed(depot):
    mazut = depot.save(Product, name="Мазут топочный", group="fuel_oil")
    (norm,) = read_norms(depot.site, normalize("NFD", FILE.replace("Crude", mazut.name))).new[:1]
    assert (norm.product, norm.season) == (mazut, "autumn_winter")


@pytest.mark.parametrize("language", ["en", "ru"])
@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_our_own_export_reads_back(depot, other_depot, web, language, kind):
    add_norm(depot, "storage", "0.125", season="spring_summer", valid_until=date(2026, 1, 1), source="Order 5")
    add_norm(depot, "delivery", "0.02", tank_kind="zhbrp")
    exported = web(depot.auditor).get("/loss-norms/", {"export": kind}, headers={"Accept-Language": language})
    found = read_norms(other_depot.site, exported.content)
    assert (found.errors, found.ignored_columns, len(found.new)) == ([], [], 2)
    assert read_norms(depot.site, exported.content).known == 2


def test_a_norm_is_entered_changed_and_deleted(depot, web, api):
    norm = {"product": depot.crude.pk, "basis": "storage", "season": "all_year", "valid_from": "2025-01-01"}
    assert web(depot.operator).post("/loss-norms/add/", norm | {"kg_per_t": "0,1"}).status_code == 403
    assert web(depot.accountant).post("/loss-norms/add/", norm | {"kg_per_t": "0,1"}).status_code == 302
    client, url = api(depot.accountant), f"/api/v1/loss-norms/{LossNorm.objects.get().pk}/"
    assert client.post("/api/v1/loss-norms/", norm | {"site": depot.site.pk, "kg_per_t": 0.2}).status_code == 400
    assert client.patch(url, {"kg_per_t": 101}).status_code == 400
    assert client.patch(url, {"kg_per_t": 0.2}).json()["kg_per_t"] == 0.2
    assert client.delete(url).status_code == 204
