import math
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation

from calibration.tables import comparison, exports, selectors, services
from calibration.tables.models import CalibrationTable
from calibration.tables.review import Review
from common.edits import StaleEdit
from common.models import StoredFile

PLAIN = (Path(__file__).with_name("files") / "plain.csv").read_text()
MISTYPED = PLAIN.replace("529.932", "529.392").replace("630.681", "530.681")
PARTICULARS = {
    "certificate": "С-7",
    "valid_from": date(2024, 3, 1),
    "valid_until": date(2029, 2, 28),
    "error_pct": Decimal("0.2"),
    "base_height_mm": 1500,
}
ROOF = {"roof_diameter_mm": 35_500, "calibration_gap_mm": 0, "rests_below_mm": 300, "afloat_from_mm": 400}


def upload(depot, text=PLAIN, kind="rvs", **options):
    return services.upload_table(depot.metrologist, depot.add_tank(kind=kind, rows=None), text, **options)


def test_a_table_is_approved_only_once_every_row_is_decided(depot):
    user, table = depot.metrologist, upload(depot, MISTYPED)
    suspect, falling = Review.of(table).issues
    with pytest.raises(ValidationError, match="Only a suspect row"):
        services.decide_row(user, table, falling.index, "confirm")
    services.decide_row(user, table, falling.index, "mend", Decimal(600), falling.likely_volume_m3)
    with pytest.raises(ValidationError, match="50 cm"):
        services.approve_table(user, table, **PARTICULARS)
    services.decide_row(user, table, suspect.index, "confirm")
    table = services.approve_table(user, table, **PARTICULARS)
    assert (table.number, table.rows[49], table.rows[59]) == (1, [500, 529.392], [600, 630.681])
    assert table.review["decisions"][0]["was"] == [600, 530.681]
    with pytest.raises(ValidationError, match="already approved"):
        services.decide_row(user, table, suspect.index, "remove")


def test_a_removed_row_leaves_a_gap_that_can_be_filled(depot):
    table = services.decide_row(depot.metrologist, upload(depot), None, "remove", Decimal(500))
    assert [issue.code for issue in Review.of(table).issues] == ["gap"]
    table = services.decide_row(depot.metrologist, table, None, "mend", Decimal(500), Decimal("529.932"))
    assert (table.open_issues, table.row_count) == (0, 120)


def test_a_mend_is_checked_like_any_row(depot):
    table = services.decide_row(depot.metrologist, upload(depot), 49, "mend", Decimal(500), Decimal(5))
    assert [issue.code for issue in Review.of(table).issues] == ["falls"]


def test_rows_changed_since_they_were_seen_are_not_approved(depot):
    table = upload(depot)
    services.decide_row(depot.metrologist, table, 119, "remove")
    with pytest.raises(StaleEdit):
        services.approve_table(depot.metrologist, table, version=table.version, **PARTICULARS)


def test_a_file_without_units_waits_for_them(depot):
    table = upload(depot, PLAIN.replace("level_cm", "level"), ask_later=True)
    with pytest.raises(ValidationError, match="no unit of level"):
        services.approve_table(depot.metrologist, table, **PARTICULARS)
    assert services.read_again(depot.metrologist, table, level_unit="cm").top_level_mm == 1200


def test_a_refused_file_leaves_nothing(depot):
    with pytest.raises(ValidationError, match="No level and volume"):
        upload(depot, "a letter")
    assert not StoredFile.objects.exists()
    assert not CalibrationTable.objects.exists()


def test_particulars_are_checked(depot):
    table = upload(depot, kind="rvspk")
    for field, wrong in [
        ("roof_diameter_mm", None),
        ("valid_until", date(2024, 2, 1)),
        ("error_pct", Decimal(0)),
        ("base_height_mm", 150),
        ("dead_cavity_mm", 1300),
        ("limit_level_mm", 1210),
        ("afloat_from_mm", 200),
        ("pontoon_mass_kg", 9000),
        ("roof_openings_mm", [36_000]),
        ("certificate_scan", SimpleUploadedFile("scan.pdf", b"<html>")),
    ]:
        with pytest.raises(ValidationError) as refusal:
            services.approve_table(depot.metrologist, table, **PARTICULARS | ROOF | {field: wrong})
        assert list(refusal.value.message_dict) == [field]
    assert services.approve_table(depot.metrologist, table, **PARTICULARS | ROOF).number == 1


def test_a_radius_given_for_the_roofs_diameter_is_warned_of(depot, web):
    table = services.approve_table(
        depot.metrologist, upload(depot, kind="rvspk"), **PARTICULARS | ROOF | {"roof_diameter_mm": 17_900}
    )
    # 10.075 m³ in a centimetre is 1007.5 m².
    assert table.implied_diameter_mm == pytest.approx(2000 * math.sqrt(1007.5 / math.pi), abs=2)
    assert not table.is_far_from_implied(35_500)
    assert "not the radius" in web(depot.operator).get(table.tank.get_absolute_url()).text


def test_one_version_is_in_force_at_a_time(depot):
    tank = depot.add_tank(valid_from=date(2020, 1, 1), valid_until=date(2022, 12, 31))
    depot.add_table(tank, valid_from=date(2024, 1, 1))

    def statuses(day):
        return list(selectors.versions(day).order_by("number").values_list("status", flat=True))

    assert statuses(date(2022, 12, 31)) == ["in_force", "scheduled"]
    assert statuses(date(2023, 12, 31)) == ["expired", "scheduled"]
    assert statuses(date(2024, 1, 1)) == ["superseded", "in_force"]
    assert selectors.table_in_force(tank, datetime(2023, 12, 31, 23, 59, tzinfo=UTC)).number == 1


def test_a_correction_replaces_the_original_even_with_a_later_date(depot):
    tank = depot.add_tank(valid_from=date(2020, 1, 1))
    mistaken = depot.add_table(tank, valid_from=date(2023, 1, 1))
    draft = services.start_correction(depot.metrologist, mistaken, "The year was mistyped")
    in_2023 = datetime(2023, 6, 1, tzinfo=UTC)
    assert selectors.table_in_force(tank, in_2023) == mistaken
    twin = services.start_correction(depot.metrologist, mistaken, "Again")
    services.approve_table(depot.metrologist, draft, valid_from=date(2024, 1, 1))
    assert selectors.table_in_force(tank, in_2023).number == 1
    assert selectors.table_in_force(tank, datetime(2024, 6, 1, tzinfo=UTC)).number == 3
    with pytest.raises(ValidationError, match="already been corrected"):
        services.approve_table(depot.metrologist, twin)


def test_a_table_cannot_reach_into_closed_books(depot):
    tank = depot.add_tank()
    depot.site.closed_until = datetime(2024, 2, 1, tzinfo=UTC)
    depot.site.save()
    with pytest.raises(ValidationError, match="books are closed"):
        depot.add_table(tank, valid_from=date(2024, 1, 31))
    assert depot.add_table(tank, valid_from=date(2024, 2, 1)).number == 2


def test_comparison_allows_for_the_origin(depot):
    tank = depot.add_tank()
    table = depot.add_table(tank, [[0, 500], [5000, 5480], [9500, 10_010]], origin_mm=500)
    found = comparison.compare(table, selectors.previous_table(table))
    assert (found.top_difference_m3, found.top_difference_pct, found.beyond_error) == (10, 0.1, False)
    assert (found.largest_level_mm, found.largest_difference_m3) == (5000, -20)


@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize("kind", exports.FORMATS)
def test_an_export_reads_back_the_same(depot, kind, language):
    rows = [[0, 0], [10, 2], [25, 5.0005], [1000, 200.02], [12_000, 2400.24]]
    table = depot.add_table(depot.add_tank(rows=None), rows)
    with translation.override(language):
        file = SimpleUploadedFile("table", exports.download(table, kind).content)
    assert services.upload_table(depot.metrologist, table.tank, file).rows == rows


def test_only_the_sites_metrologist_changes_tables(depot, other_depot):
    table = upload(depot, MISTYPED)
    for user in (depot.manager, depot.admin, other_depot.metrologist):
        for attempt in (
            lambda user: services.upload_table(user, table.tank, PLAIN),
            lambda user: services.confirm_suspect_rows(user, table),
            lambda user: services.discard_draft(user, table),
            lambda user: services.start_correction(user, table, "x"),
            lambda user: services.approve_table(user, table, **PARTICULARS),
        ):
            with pytest.raises(PermissionDenied):
                attempt(user)
