"""Uploading a journal and confirming its import."""

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.translation import get_language, gettext_noop
from django.utils.translation import gettext as _

from common import audit, files
from common.background import enqueue
from common.spreadsheets import MAX_UPLOAD_BYTES
from farm.access import require, require_same_site
from farm.models import Role, Site, Tank, User
from inventory.imports import tasks
from inventory.imports.models import BUSY, JournalImport

IMPORTERS = (Role.ACCOUNTANT, Role.MANAGER)
MOST_AT_ONCE = 3
State = JournalImport.State


def _require_room(site: Site) -> None:
    if JournalImport.objects.filter(site=site, state__in=BUSY).count() >= MOST_AT_ONCE:
        raise ValidationError(_("Several files are being worked on. Wait until one is finished."))


@transaction.atomic
def upload_journal(
    user: User, site: Site, file: UploadedFile, *, tank: Tank | None = None, decimal_mark: str = ""
) -> JournalImport:
    """Keeps the file and has a task check it. `tank` is for a file that does not name one."""
    require(user, site, *IMPORTERS)
    require_same_site(site, tank=tank)
    if (file.size or 0) > MAX_UPLOAD_BYTES:
        text = _("The file is larger than %(limit)s MB.")
        raise ValidationError({"file": text % {"limit": MAX_UPLOAD_BYTES // 2**20}})
    _require_room(site)
    stored = files.store(file.name or "journal", file.read(), "application/octet-stream")
    options = {"tank": tank, "decimal_mark": decimal_mark, "language": get_language()}
    upload = JournalImport.objects.create(site=site, name=stored.name, file=stored, created_by=user, **options)
    audit.record(user, gettext_noop("created"), upload)
    enqueue(tasks.work_on, upload.pk, slow=True)
    return upload


def _start(upload: JournalImport, conditions: dict[str, object], **values: object) -> bool:
    _require_room(upload.site)
    afresh = {"touched_at": None, "attempts": 0, "done_count": 0, "language": get_language()}
    if started := JournalImport.objects.filter(pk=upload.pk, **conditions).update(**afresh, **values):
        enqueue(tasks.work_on, upload.pk, slow=True)
    return bool(started)


@transaction.atomic
def check_again(user: User, upload: JournalImport) -> JournalImport:
    """After a missing tank or table has been added, or a period reopened."""
    require(user, upload.site, *IMPORTERS)
    if not _start(upload, {"state__in": [State.READY, State.REFUSED]}, state=State.CHECKING):
        raise ValidationError(_("This file is being worked on, or is imported already."))
    return upload


@transaction.atomic
def confirm(user: User, upload: JournalImport, preview: str) -> JournalImport:
    """`preview` is the digest of what the user saw. The task checks again, and imports only if it finds the same."""
    require(user, upload.site, *IMPORTERS)
    conditions = {"state": State.READY, "preview": preview, "report__gauging_count__gt": 0}
    if not _start(upload, conditions, state=State.IMPORTING, confirmed_by=user):
        raise ValidationError(_("Only a checked file with new rows and no errors can be imported, as last previewed."))
    return upload
