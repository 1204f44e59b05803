from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from common.models import StoredFile
from farm.models import SiteRecord, Tank, User


class JournalImport(SiteRecord):
    """An uploaded journal. Nothing of it is in the ledger until its state is `done`."""

    class State(models.TextChoices):
        CHECKING = "checking", pgettext_lazy("import", "Being checked")
        REFUSED = "refused", pgettext_lazy("import", "Has errors")
        READY = "ready", pgettext_lazy("import", "Waiting for confirmation")
        IMPORTING = "importing", pgettext_lazy("import", "Being imported")
        DONE = "done", pgettext_lazy("import", "Imported")

    name = models.CharField(_("file"), max_length=200)
    file = models.ForeignKey(StoredFile, models.PROTECT, "+")
    tank = models.ForeignKey(Tank, models.PROTECT, "+", null=True, verbose_name=_("tank"))
    decimal_mark = models.CharField(max_length=1, blank=True)
    language = models.CharField(max_length=10, help_text="That of the messages in `report`.")
    created_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("uploaded by"))
    created_at = models.DateTimeField(_("time"), default=timezone.now)

    state = models.CharField(_("state"), max_length=10, choices=State, default=State.CHECKING, db_index=True)
    touched_at = models.DateTimeField(null=True, help_text="When a worker last showed that it is alive.")
    attempts = models.PositiveSmallIntegerField(default=0)
    done_count = models.PositiveIntegerField(default=0)
    total_count = models.PositiveIntegerField(default=0)
    report = models.JSONField(default=dict, help_text="See report.summary.")
    rows = models.JSONField(default=list, help_text="Each row as it was read, with our mass: see report.ROW_KEYS.")
    preview = models.CharField(max_length=64, blank=True, help_text="A digest of `rows`.")
    confirmed_by = models.ForeignKey(User, models.PROTECT, "+", null=True, verbose_name=_("confirmed by"))
    finished_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("journal import")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("imports:import", args=[self.pk])

    @property
    def counts(self) -> dict[str, int]:
        """What it adds, or would add. A file with errors adds nothing."""
        names = () if self.state == self.State.REFUSED else ("gauging_count", "operation_count")
        return {name: self.report[name] for name in names if name in self.report}

    @property
    def is_busy(self) -> bool:
        return self.state in BUSY


BUSY = [JournalImport.State.CHECKING, JournalImport.State.IMPORTING]
