from datetime import timedelta

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit, files
from common.spreadsheets import MAX_UPLOAD_BYTES, RowError, SpreadsheetError
from farm import access
from farm.models import Role, Site, User
from labs.importing import planning
from labs.importing.columns import Options
from labs.importing.sheets import read_results
from labs.models import Indicator, Upload
from labs.results.rulebook import Rulebook
from labs.services.analyses import record_results
from labs.services.samples import register_sample

PREVIEW_LASTS = timedelta(days=1)


def keep_upload(user: User, site: Site, file: UploadedFile, options: dict[str, str]) -> Upload:
    """Holds a file for its preview. One that cannot be read at all is refused."""
    access.require(user, site, Role.LABORATORY)
    content = file.read(MAX_UPLOAD_BYTES + 1)
    try:
        read_results(content, list(Indicator.objects.filter(site=site)), Options(**options))
    except SpreadsheetError as error:
        raise ValidationError({"file": str(error)}) from None
    Upload.objects.filter(imported_at=None, uploaded_at__lt=timezone.now() - PREVIEW_LASTS).delete()
    name = files.safe_name(file.name or "")
    return Upload.objects.create(site=site, name=name, content=content, options=options, uploaded_by=user)


@transaction.atomic
def import_upload(user: User, upload: Upload) -> planning.Plan:
    """Every row, oldest first, or none. The user approves the results."""
    access.require(user, upload.site, Role.LABORATORY)
    access.lock_ledger(upload.site)
    plan = planning.plan_upload(upload)
    book = Rulebook(upload.site)
    if plan.errors:
        raise ValidationError([_("Nothing was imported."), *plan.errors])
    for line in sorted(plan.lines, key=lambda line: line.taken_at):
        if line.outcome == planning.KNOWN:
            continue
        try:
            sample = line.sample or register_sample(user, line.tank, line.taken_at, **line.about)
            about = {"tested_on": line.tested_on, "source": line.source or None, **line.measured}
            record_results(user, sample, line.given, approve=True, book=book, **about)
        except ValidationError as error:
            fault = RowError(line.record.sheet, line.record.row, "", " ".join(error.messages))
            raise ValidationError([_("Nothing was imported."), str(fault)]) from None
    if plan.has_news:
        upload.imported_at = timezone.now()
        upload.save(update_fields=["imported_at"])
        changes = {outcome: [None, count] for outcome, count in plan.counts.items()}
        audit.record(user, gettext_noop("results imported"), upload, changes=changes)
    return plan
