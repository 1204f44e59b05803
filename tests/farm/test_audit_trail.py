from datetime import date, datetime
from decimal import Decimal

from django.utils import translation

from common import audit
from farm import services
from inventory.gaugings import shifts


def test_changes_are_worded_as_the_pages_word_them(depot, web):
    tank = depot.add_tank()
    services.save_record(depot.admin, depot.site, tank, {"kind": "rgs", "wall_expansion_ppm": Decimal("9.75")})
    services.save_record(depot.admin, depot.site, depot.contract, {"valid_until": date(2031, 3, 2)})
    audit.record(depot.metrologist, "row mended", tank.tables.get(), changes={"rows": [[10, 1.5], [10, 2.5]]})
    client = web(depot.auditor)
    client.cookies["django_language"] = "ru"
    page = client.get("/audit/").text
    for worded in ("12,50 → 9,75", "→ РГС: горизонтальный", "по: 02.03.2031", "объём, м³: 10; 1,5 → 10; 2,5"):
        assert worded in page


def test_a_record_is_named_and_found_in_the_readers_language(depot, web):
    with translation.override("en"):
        shifts.open_shift(depot.operator, depot.site, datetime(2025, 3, 2, 9, tzinfo=depot.site.zone))
    client = web(depot.auditor)
    client.cookies["django_language"] = "ru"
    page = client.get("/audit/", {"search": "смена"}).text
    assert "Смена 1 от 02.03.2025" in page
    assert "Shift 1" not in page
