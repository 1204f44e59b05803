"""A pontoon or floating roof in a surveyed tank."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from calibration.protocols import hooks, selectors, services
from calibration.tables import services as tables
from calibration.tables.selectors import table_in_force
from tests.support.ledger import move
from tests.support.needs import pdf_text
from tests.support.protocols import PONTOON, add_protocol, approve_as_version_1, sample

FLOATING = {"rests_below_mm": 1500, "afloat_from_mm": 1700}
AS_APPROVED = {"pontoon_mass_kg": 3000, "calibration_density_kg_m3": 850, **FLOATING}
GAP = {"roof_diameter_mm": 8200, "calibration_gap_mm": 300}


def approved(depot, protocol, **values):
    draft = services.finish_as_fit(depot.metrologist, protocol)
    return tables.approve_table(depot.metrologist, draft, certificate="С-2", **values)


def receipt_t(depot, tank):
    return move(depot, tank, 1000, 6000).gross_t


@pytest.mark.parametrize(("kind", "roof", "gross_t"), [("rvs", None, "242.806"), ("rvsp", PONTOON, "239.806")])
def test_a_receipt_that_lifts_the_pontoon_is_less_by_its_mass(depot, kind, roof, gross_t):
    tank = depot.add_tank(kind=kind, rows=None)
    table = approved(depot, add_protocol(depot, sample("geometric", roof=roof), tank))
    assert receipt_t(depot, tank) == Decimal(gross_t)
    assert selectors.tables_missing_their_roof([table.pk]) == set()


def test_a_floating_roof_is_deducted_and_printed(depot, web):
    protocol = add_protocol(depot, sample("geometric", roof=PONTOON), depot.add_tank(kind="rvspk", rows=None))
    table = approved(depot, protocol, **GAP)
    # Without the roof the tank holds 123.720 m³ at 2180 mm; 3000 kg displace 3.529 m³.
    assert (dict(table.rows)[2180], table.afloat_from_mm) == (pytest.approx(123.720 - 3.529, abs=0.02), 1700)
    text = pdf_text(web(depot.auditor).get(f"{protocol.get_absolute_url()}files/table.pdf").content)
    assert all(words in text for words in ("850 кг/м³", "3,529 м³", "300 мм"))


@pytest.mark.parametrize(("kind", "roof"), [("rvsp", None), ("rvspk", None), ("rvs", PONTOON)])
def test_a_protocol_has_a_roof_if_and_only_if_its_tank_has(depot, kind, roof):
    protocol = add_protocol(depot, sample("geometric", roof=roof), depot.add_tank(kind=kind, rows=None))
    assert selectors.outcome_of(protocol).problem.place.field == "roof-mass_kg"
    with pytest.raises(ValidationError, match="Mass of the pontoon or roof"):
        services.finish_as_fit(depot.metrologist, protocol)


@pytest.mark.parametrize("name", list(AS_APPROVED))
def test_approval_keeps_the_pontoon_of_the_protocol(depot, name):
    protocol = add_protocol(depot, sample("geometric", roof=PONTOON), depot.add_tank(kind="rvsp", rows=None))
    with pytest.raises(ValidationError) as refused:
        approved(depot, protocol, **{name: AS_APPROVED[name] + 10})
    assert "РМГ 86 11.1.2.2" in refused.value.message_dict[name][0]


@pytest.fixture
def protocol(depot):
    return add_protocol(depot, sample("geometric"), depot.add_tank(kind="rvsp", rows=None))


def mended(depot, protocol):
    copy = services.correct_protocol(depot.metrologist, protocol, "The pontoon was left out")
    assert copy.measurements["roof"] == PONTOON
    return approved(depot, copy)


def test_a_table_of_version_1_is_flagged_until_its_protocol_is_corrected(depot, protocol, web, api):
    wrong = approve_as_version_1(depot, protocol, **AS_APPROVED)
    uploaded = depot.add_tank("Р-2", "rvsp", **AS_APPROVED).tables.get()
    assert selectors.tables_missing_their_roof([wrong.pk, uploaded.pk]) == {wrong.pk}
    assert selectors.tables_missing_their_roof([uploaded.pk]) == set()
    assert [pk for pk, _link in hooks.missing_roof_alerts(depot.site)] == [wrong.tank_id]
    page = web(depot.metrologist).get(wrong.get_absolute_url()).text
    assert ("does not deduct the pontoon" in page, f"/protocols/{protocol.pk}/correct/" in page) == (True, True)
    assert "does not deduct" in api(depot.auditor).get(f"/api/v1/protocols/{protocol.pk}/").json()["table_faults"][0]

    right = mended(depot, protocol)
    assert (right.corrects, list(hooks.missing_roof_alerts(depot.site))) == (wrong, [])
    assert receipt_t(depot, protocol.tank) == Decimal("239.806")


def test_a_copy_of_such_a_table_is_no_way_round(depot, protocol):
    copy = tables.start_correction(depot.metrologist, approve_as_version_1(depot, protocol, **AS_APPROVED), "Again")
    assert selectors.tables_missing_their_roof([copy.pk]) == {copy.pk}
    with pytest.raises(ValidationError, match="does not deduct"):
        tables.approve_table(depot.metrologist, copy)


@pytest.mark.parametrize(("hour", "first_day"), [(0, date(2025, 2, 1)), (6, date(2025, 2, 2))])
def test_behind_closed_books_the_mended_table_starts_on_the_first_open_day(depot, protocol, hour, first_day):
    wrong = approve_as_version_1(depot, protocol, **AS_APPROVED)
    depot.site.closed_until = datetime(2025, 2, 1, hour, tzinfo=UTC)
    depot.site.save()
    right = mended(depot, protocol)
    assert (right.valid_from, right.verified_until) == (first_day, date(2029, 6, 2))
    assert table_in_force(protocol.tank, datetime(2025, 1, 31, tzinfo=UTC)) == wrong
