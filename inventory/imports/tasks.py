"""Checking and importing. Both work the whole file out in memory; only an import's last step writes, all at once."""

from datetime import timedelta
from functools import partial

from celery import shared_task
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit, digests
from common.background import enqueue, periodic
from common.models import StoredFile
from common.spreadsheets import SpreadsheetError
from farm.access import lock_ledger
from inventory.imports import plans, report, storing
from inventory.imports.models import BUSY, JournalImport

TAKEN_FOR_DEAD_AFTER = timedelta(minutes=5)
MOST_ATTEMPTS = 3
UNCONFIRMED_KEPT = timedelta(days=30)
State = JournalImport.State


def _unattended() -> QuerySet[JournalImport]:
    is_free = Q(touched_at=None) | Q(touched_at__lt=timezone.now() - TAKEN_FOR_DEAD_AFTER)
    return JournalImport.objects.filter(is_free, state__in=BUSY)


def _still_mine(upload: JournalImport) -> QuerySet[JournalImport]:
    return JournalImport.objects.filter(pk=upload.pk, state=upload.state, attempts=upload.attempts)


def _progress(upload: JournalImport, done: int, total: int) -> None:
    _still_mine(upload).update(done_count=done, total_count=total, touched_at=timezone.now())


def _refuse(upload: JournalImport, text: str) -> None:
    _still_mine(upload).update(state=State.REFUSED, report=report.of_refusal(text), rows=[], confirmed_by=None)


def _commit(upload: JournalImport, plan: plans.Plan, found: dict[str, object]) -> None:
    assert upload.confirmed_by
    with transaction.atomic():
        lock_ledger(upload.site)
        if plans.ledger_mark(upload.site, plan.journal.rows) != plan.mark:
            _still_mine(upload).update(touched_at=None)
            enqueue(work_on, upload.pk, slow=True)
        elif _still_mine(upload).update(state=State.DONE, finished_at=timezone.now(), **found):
            storing.store(upload.confirmed_by, upload, plan)
            counts = {"gaugings": [None, len(plan.new)], "operations": [None, len(plan.operations)]}
            audit.record(upload.confirmed_by, gettext_noop("journal imported"), upload, changes=counts)


def _work(upload: JournalImport) -> None:
    if upload.attempts > MOST_ATTEMPTS:
        _refuse(upload, _("The work was interrupted several times. Nothing was imported. Try a smaller file."))
        return
    try:
        plan = plans.plan_of(upload, partial(_progress, upload))
    except SpreadsheetError as error:
        _refuse(upload, str(error))
        return
    rows = report.rows_of(plan)
    summary = report.summary(plan, rows)
    preview = digests.of_json([rows, summary["tanks"]], sort_keys=False)
    found: dict[str, object] = {"rows": rows, "report": summary, "preview": preview}
    if upload.state == State.IMPORTING and not plan.journal.errors and preview == upload.preview:
        _commit(upload, plan, found)
        return
    summary["has_moved"] = upload.state == State.IMPORTING
    _still_mine(upload).update(state=State.REFUSED if plan.journal.errors else State.READY, confirmed_by=None, **found)


@shared_task
def work_on(upload_id: int) -> None:
    if _unattended().filter(pk=upload_id).update(touched_at=timezone.now(), attempts=F("attempts") + 1):
        upload = JournalImport.objects.defer("rows").get(pk=upload_id)
        with translation.override(upload.language), timezone.override(upload.site.zone):
            _work(upload)


@periodic(timedelta(minutes=1))
def resume_imports() -> None:
    """Starts again what a dead worker left, and clears away uploads that nobody confirmed."""
    for pk in _unattended().values_list("pk", flat=True):
        enqueue(work_on, pk, slow=True)
    idle = JournalImport.objects.filter(state__in=[State.READY, State.REFUSED])
    for pk, file_id in idle.filter(created_at__lt=timezone.now() - UNCONFIRMED_KEPT).values_list("pk", "file"):
        with transaction.atomic():
            if idle.filter(pk=pk).delete()[0]:
                StoredFile.objects.filter(pk=file_id).delete()
