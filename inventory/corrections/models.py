from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from calibration.tables.models import CalibrationTable
from farm.models import SiteRecord, Tank, User
from inventory.acts.models import Act
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement
from inventory.tonnes import Mass, WasAndIs
from labs.models import Sample
from metrology import METHOD_VERSION

# What a change comes to: the id of its gauging or of its movement, and the new gross and net masses.
Outcome = tuple[int | None, int | None, Mass, Mass]


class Recalculation(SiteRecord):
    """Finished figures of one tank whose sample, table or method has changed since they were computed."""

    class Cause(models.TextChoices):
        RETEST = "retest", _("A re-test of the sample")
        CANCELLED_SAMPLE = "cancelled_sample", _("The sample was cancelled")
        TABLE = "table", _("A back-dated or corrected table")
        DRAFT_TABLE = "draft_table", _("A trial of a draft table")
        METHOD = "method", _("A newer version of the method")

    class State(models.TextChoices):
        PREVIEWING = "previewing", pgettext_lazy("recalculation", "Working out the changes")
        WAITING = "waiting", pgettext_lazy("recalculation", "Waiting for confirmation")
        RUNNING = "running", pgettext_lazy("recalculation", "Recalculating")
        DONE = "done", pgettext_lazy("recalculation", "Finished")

    tank = models.ForeignKey(Tank, models.PROTECT, "+", verbose_name=_("tank"))
    cause = models.CharField(_("cause"), max_length=20, choices=Cause)
    sample = models.ForeignKey(Sample, models.PROTECT, "+", null=True, verbose_name=_("sample"))
    # Only a draft can be deleted, and its trials go with it.
    table = models.ForeignKey(CalibrationTable, models.CASCADE, "+", null=True, verbose_name=_("calibration table"))
    since = models.DateField(null=True, help_text="For a table, the first day that it may change.")
    trial_from = models.DateField(null=True, help_text="For a draft table, the day it is supposed to come into force.")
    created_by = models.ForeignKey(User, models.PROTECT, "+", null=True, help_text="Empty when an upgrade caused it.")
    created_at = models.DateTimeField(_("time"), default=timezone.now)

    state = models.CharField(_("state"), max_length=12, choices=State, default=State.PREVIEWING, db_index=True)
    preview = models.CharField(max_length=64, blank=True, help_text="A digest of all that the preview was made from.")
    reached = models.DateTimeField(null=True, help_text="The time of the last gauging that this pass has dealt with.")
    done_count = models.PositiveIntegerField(default=0)
    total_count = models.PositiveIntegerField(default=0)
    held_count = models.PositiveIntegerField(default=0, help_text="Figures left alone because their period is closed.")
    closed_until = models.DateTimeField(null=True, help_text="The site's, when the preview was made.")
    confirmed_by = models.ForeignKey(User, models.PROTECT, "+", null=True, verbose_name=_("confirmed by"))
    confirmed_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("recalculation")

    def __str__(self) -> str:
        if self.is_trial:
            return gettext("Trial of the draft table of %(tank)s") % {"tank": self.tank}
        return gettext("Recalculation of %(tank)s") % {"tank": self.tank}

    def get_absolute_url(self) -> str:
        return reverse("corrections:recalculation", args=[self.pk])

    @property
    def is_trial(self) -> bool:
        return self.cause == self.Cause.DRAFT_TABLE

    @property
    def source(self) -> str:
        if self.cause == self.Cause.METHOD:
            return gettext("Method version %(version)s") % {"version": METHOD_VERSION}
        return str(self.sample or self.table)

    @property
    def is_busy(self) -> bool:
        return self.state in BUSY


BUSY = [Recalculation.State.PREVIEWING, Recalculation.State.RUNNING]


def _tonnes() -> "models.DecimalField[Decimal | None, Decimal | None]":
    return models.DecimalField(max_digits=12, decimal_places=3, null=True)


class Change(WasAndIs, models.Model):
    """Was and is, of one gauging or one movement. A mass is None while it waits for something."""

    recalculation = models.ForeignKey(Recalculation, models.CASCADE, "changes", db_index=False)
    gauging = models.ForeignKey(Gauging, models.PROTECT, "+", null=True, db_index=False)
    movement = models.ForeignKey(Movement, models.PROTECT, "+", null=True, db_index=False)
    act = models.ForeignKey(Act, models.PROTECT, "+", null=True, db_index=False)
    at = models.DateTimeField(help_text="When the gauging was taken, or the movement ended.")
    was_gross_t = _tonnes()
    gross_t = _tonnes()
    was_net_t = _tonnes()
    net_t = _tonnes()
    is_applied = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["recalculation", "at"])]

    def __str__(self) -> str:
        return str(self.movement or self.gauging)

    @property
    def differs(self) -> bool:
        return (self.was_gross_t, self.was_net_t) != (self.gross_t, self.net_t)

    @property
    def outcome(self) -> Outcome:
        return self.gauging_id, self.movement_id, self.gross_t, self.net_t
