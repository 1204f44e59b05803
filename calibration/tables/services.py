"""Bringing a table in, reviewing its rows, and approving it."""

import math
from dataclasses import replace
from datetime import datetime, time
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import ProtectedError
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.tables import particulars, selectors
from calibration.tables.importing import Row
from calibration.tables.importing.rows import MAX_LEVEL_MM, MAX_TABLE_ROWS, MAX_VOLUME_M3
from calibration.tables.models import PASTED_FILE_NAME, CalibrationTable
from calibration.tables.review import Review, decimal_of
from common import audit, files
from common.edits import StaleEdit
from common.numbering import next_number
from common.numbers import json_number
from common.spreadsheets import MAX_UPLOAD_BYTES, SpreadsheetError, read_grids
from common.wiring import events
from farm.access import lock_ledger, require, require_open_period
from farm.models import Role, Tank, User

ACTIONS = ("mend", "confirm", "remove")


@transaction.atomic
def create_draft(user: User, tank: Tank, rows: list[list[float]], **values: object) -> CalibrationTable:
    """From [level_mm, volume_m3] pairs. `values` may hold `source` and any of the particulars."""
    require(user, tank.site, Role.METROLOGIST)
    if not 2 <= len(rows) <= MAX_TABLE_ROWS:
        raise ValidationError({"rows": _("A table has from 2 to %(limit)s rows.") % {"limit": MAX_TABLE_ROWS}})
    if not all(len(row) == 2 and all(math.isfinite(value) and abs(value) < 1e9 for value in row) for row in rows):
        raise ValidationError({"rows": _("Each row is two numbers: the level in mm and the volume in m³.")})
    review = Review([Row(decimal_of(level, 3), decimal_of(volume, 6)) for level, volume in rows])
    return _create(user, tank, review, **values)


def upload_table(
    user: User, tank: Tank, source: UploadedFile | str, *, ask_later: bool = False, **options: str
) -> CalibrationTable:
    """From a file or pasted cells; `options` are those of `read_table`.

    With `ask_later`, a file that needs a choice becomes a draft that waits for `read_again`.
    """
    require(user, tank.site, Role.METROLOGIST)
    if isinstance(source, str):
        field = "text"
        name = PASTED_FILE_NAME
        content = source.encode(errors="replace")
    else:
        field = "file"
        name = source.name or "table"
        content = source.read(MAX_UPLOAD_BYTES + 1)
    review = _read(content, options, field, ask_later)
    with transaction.atomic():
        kept = files.store(name, content, "application/octet-stream")
        return _create(user, tank, review, source=kept.name, source_file=kept, dead_cavity_mm=review.dead_cavity_mm)


def _read(content: bytes, options: dict[str, str], field: str, ask_later: bool) -> Review:
    try:
        grids = read_grids(content)
        review = Review.from_grids(grids, {name: value for name, value in options.items() if value})
    except SpreadsheetError as error:
        raise ValidationError({field: str(error)}) from None
    if review.needs and not ask_later:
        raise ValidationError(dict.fromkeys(review.needs, review.said["question"]))
    return review


def _create(user: User, tank: Tank, review: Review, **values: object) -> CalibrationTable:
    table = CalibrationTable(site=tank.site, tank=tank, created_by=user, **values)
    review.write_to(table)
    table.save()
    audit.record(user, gettext_noop("created"), table)
    return table


def _locked_draft(user: User, table: CalibrationTable, version: int | None = None) -> CalibrationTable:
    require(user, table.site, Role.METROLOGIST)
    stored = CalibrationTable.objects.select_for_update().filter(pk=table.pk).first()
    if not stored:
        raise ValidationError(_("This draft has been discarded."))
    if stored.approved_at:
        raise ValidationError(_("This table is already approved."))
    if version is not None and version != stored.version:
        raise StaleEdit(stored.version, [])
    return stored


def _save(table: CalibrationTable, review: Review) -> CalibrationTable:
    review.write_to(table)
    table.version += 1
    table.save()
    return table


@transaction.atomic
def read_again(user: User, table: CalibrationTable, **options: str) -> CalibrationTable:
    """Reads the draft's file afresh with other choices. Decisions about its rows are dropped."""
    table = _locked_draft(user, table)
    if not table.source_file:
        raise ValidationError(_("This table did not come from a file."))
    review = _read(bytes(table.source_file.content), options, "__all__", ask_later=True)
    table.dead_cavity_mm = review.dead_cavity_mm
    audit.record(user, gettext_noop("file read again"), table)
    return _save(table, review)


@transaction.atomic
def decide_row(
    user: User,
    table: CalibrationTable,
    index: int | None,
    action: str,
    level_mm: Decimal | None = None,
    volume_m3: Decimal | None = None,
    version: int | None = None,
) -> CalibrationTable:
    """Mends, confirms or removes a row. With no `index`, it is the row at `level_mm`, which a mend may add."""
    table = _locked_draft(user, table, version)
    review = Review.of(table)
    if review.needs:
        raise ValidationError(review.said["question"])
    if index is None:
        matches = (at for at, row in enumerate(review.rows) if row and row.level_mm == level_mm)
        index = next(matches, None) if level_mm is not None else None
    was = review.rows[index] if index is not None and 0 <= index < len(review.rows) else None
    if not was and (index is not None or action != "mend"):
        raise ValidationError(_("The table has no such row."))
    now = _mended(review, was, level_mm, volume_m3) if action == "mend" else was if action == "confirm" else None
    if index is None:
        index = len(review.rows)
        review.rows.append(now)
    if action == "confirm" and not any(each.index == index and not each.blocking for each in Review.of(table).issues):
        raise ValidationError(_("Only a suspect row can be confirmed. An error must be mended or removed."))
    review.rows[index] = now
    review.confirmed = [at for at in review.confirmed if at != index] + [index] * (action == "confirm")
    _note_decision(user, table, review, action, was, now)
    return _save(table, review)


def _mended(review: Review, was: Row | None, level_mm: Decimal | None, volume_m3: Decimal | None) -> Row:
    if level_mm is None or not 0 <= level_mm <= MAX_LEVEL_MM:
        raise ValidationError({"level_mm": _("Give a level from 0 to 50 m.")})
    if volume_m3 is None or not 0 <= volume_m3 <= MAX_VOLUME_M3:
        raise ValidationError({"volume_m3": _("Give a volume from 0 to 500 000 m³.")})
    like = was or replace(next(filter(None, review.rows), Row(None, None)), sheet="", line=0)
    return replace(like, level_mm=decimal_of(level_mm, 3), volume_m3=decimal_of(volume_m3, 6), unread="")


def _note_decision(
    user: User, table: CalibrationTable, review: Review, action: str, was: Row | None, now: Row | None
) -> None:
    pairs = [[json_number(row.level_mm), json_number(row.volume_m3)] if row else None for row in (was, now)]
    review.decisions.append({"action": action, "was": pairs[0], "now": pairs[1], "by": str(user)})
    words = {
        "mend": gettext_noop("row mended"),
        "confirm": gettext_noop("row confirmed"),
        "remove": gettext_noop("row removed"),
    }
    audit.record(user, words[action], table, changes={"rows": pairs})


@transaction.atomic
def confirm_suspect_rows(user: User, table: CalibrationTable, version: int | None = None) -> CalibrationTable:
    table = _locked_draft(user, table, version)
    review = Review.of(table)
    for issue in Review.of(table).issues:
        if not issue.blocking:
            review.confirmed.append(issue.index)
            _note_decision(user, table, review, "confirm", review.rows[issue.index], review.rows[issue.index])
    return _save(table, review)


@transaction.atomic
def discard_draft(user: User, table: CalibrationTable) -> None:
    table = _locked_draft(user, table)
    audit.record(user, gettext_noop("draft discarded"), table)
    try:
        table.delete()
    except ProtectedError:
        raise ValidationError(_("This draft belongs to a verification, and is kept with it.")) from None


@transaction.atomic
def start_correction(user: User, table: CalibrationTable, reason: str) -> CalibrationTable:
    """A draft copy of an approved table. Once approved, it takes the original's place."""
    require(user, table.site, Role.METROLOGIST)
    if not table.approved_at:
        raise ValidationError(_("A draft is changed in place; only an approved table needs a correction."))
    if not reason.strip():
        raise ValidationError({"reason": _("This field is required.")})
    names = (*particulars.ALL, "certificate_file_id", "source", "source_file_id")
    values = {name: getattr(table, name) for name in names}
    return _create(user, table.tank, Review.of(table), corrects=table, reason=reason, **values)


@transaction.atomic
def approve_table(
    user: User,
    table: CalibrationTable,
    *,
    version: int | None = None,
    certificate_scan: UploadedFile | None = None,
    **values: object,
) -> CalibrationTable:
    """`values` are the particulars. `version` is that of the draft whose rows the metrologist looked at."""
    lock_ledger(table.site)
    table = _locked_draft(user, table, version)
    _require_reviewed(table)
    for name, value in values.items():
        setattr(table, name, value)
    particulars.require_filled(table)
    events.table_approving(table)
    particulars.check_particulars(table)
    _require_replaceable(table)
    if certificate_scan:
        table.certificate_file = files.store_attachment(certificate_scan, "certificate_scan")
    table.number = next_number("table", table.tank_id)
    table.approved_by = user
    table.approved_at = timezone.now()
    table.save()
    audit.record(user, gettext_noop("approved"), table, reason=table.reason)
    events.table_approved(table, user)
    return table


def _require_replaceable(table: CalibrationTable) -> None:
    standing = selectors.approved().filter(tank=table.tank)
    if table.corrects and not standing.filter(pk=table.corrects.pk).exists():
        raise ValidationError(_("That table has already been corrected. Correct its replacement instead."))
    # A tank's first table changes no figure in the books.
    if standing.exists():
        first_day = min(filter(None, [table.valid_from, (table.corrects or table).valid_from]))
        require_open_period(table.site, datetime.combine(first_day, time(microsecond=1), table.site.zone), "valid_from")


def _require_reviewed(table: CalibrationTable) -> None:
    if table.review.get("needs"):
        raise ValidationError(Review.of(table).said["question"])
    if table.open_issues:
        issues = [issue.message for issue in Review.of(table).issues[:5]]
        raise ValidationError([_("Mend or confirm these rows before approval."), *issues])
    if table.row_count < 2:
        raise ValidationError(_("A table has from 2 to %(limit)s rows.") % {"limit": MAX_TABLE_ROWS})
