from datetime import timedelta

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import Instrument
from farm.models import Product, SiteRecord, Tank, User

# The bounds of a time of sampling.
FIRST_YEAR = 1950
CLOCK_SLACK = timedelta(minutes=10)


class Sample(SiteRecord):
    class Kind(models.TextChoices):
        COMPOSITE = "composite", pgettext_lazy("sample", "Composite")
        SPOT = "spot", pgettext_lazy("sample", "Spot")
        ALL_LEVELS = "all_levels", pgettext_lazy("sample", "All-levels")

    class State(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("sample", "Waiting for results")
        DRAFT = "draft", pgettext_lazy("sample", "Waiting for approval")
        PARTIAL = "partial", pgettext_lazy("sample", "Waiting for ballast")
        COMPLETE = "complete", pgettext_lazy("sample", "Tested")
        CANCELLED = "cancelled", pgettext_lazy("sample", "Cancelled")

    QUEUED = (State.WAITING, State.DRAFT, State.PARTIAL)

    number = models.CharField(_("sample number"), max_length=20)
    tank = models.ForeignKey(Tank, models.PROTECT, "samples", verbose_name=_("tank"))
    product = models.ForeignKey(Product, models.PROTECT, "+", verbose_name=_("product"))
    taken_at = models.DateTimeField(_("sampled at"))
    kind = models.CharField(_("kind of sample"), max_length=12, choices=Kind, default=Kind.COMPOSITE)
    taken_by = models.CharField(_("sampled by"), max_length=120, blank=True)
    label = models.CharField(_("label or seal"), max_length=60, blank=True)
    density_only = models.BooleanField(
        _("only density is needed"), default=False, help_text=_("The sample then leaves the queue with no ballast.")
    )
    note = models.TextField(_("note"), max_length=2000, blank=True)
    registered_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("registered by"))
    registered_at = models.DateTimeField(_("registered at"), default=timezone.now)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING)
    current = models.ForeignKey("Analysis", models.PROTECT, "+", null=True, blank=True)
    # Grows with every save of the results, so that a stale edit is noticed.
    results_version = models.PositiveIntegerField(default=1, editable=False)
    cancelled_at = models.DateTimeField(_("cancelled at"), null=True, blank=True)
    cancel_reason = models.TextField(_("reason"), max_length=2000, blank=True)

    class Meta:
        verbose_name = _("sample")
        indexes = [
            models.Index(fields=["tank", "taken_at"]),
            models.Index(fields=["site", "taken_at"]),
            models.Index(fields=["site", "state", "taken_at"]),
            models.Index(fields=["site", "label"], condition=~Q(label=""), name="labelled_samples"),
        ]
        constraints = [models.UniqueConstraint(fields=["site", "number"], name="one_sample_per_number")]

    def __str__(self) -> str:
        return gettext("Sample № %(number)s") % {"number": self.number}

    def get_absolute_url(self) -> str:
        return reverse("labs:sample", args=[self.pk])

    @property
    def with_tank(self) -> str:
        return gettext("Sample № %(number)s, tank %(tank)s") % {"number": self.number, "tank": self.tank}

    @property
    def draft(self) -> "Analysis | None":
        return self.analyses.filter(approved_at=None).first()


class Analysis(SiteRecord):
    """A sample's whole set of results. Once approved it is a quality passport, and never changes."""

    immutable_once = "approved_at"

    sample = models.ForeignKey(Sample, models.PROTECT, "analyses", verbose_name=_("sample"))
    passport_number = models.CharField(_("passport number"), max_length=20, blank=True)
    supersedes = models.OneToOneField("self", models.PROTECT, related_name="superseded_by", null=True, blank=True)
    is_retest = models.BooleanField(_("re-test"), default=False)
    reason = models.TextField(_("reason"), max_length=2000, blank=True)
    tested_on = models.DateField(_("tested on"))
    source = models.CharField(_("outside laboratory and its document"), max_length=200, blank=True)
    # How the density was measured. The day of that test is in its result.
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, "+", null=True, blank=True, verbose_name=_("hydrometer or density meter")
    )
    pressure_kpa = models.DecimalField(
        _("atmospheric pressure, kPa"), max_digits=6, decimal_places=3, null=True, blank=True
    )
    humidity_pct = models.DecimalField(_("relative humidity, %"), max_digits=4, decimal_places=1, null=True, blank=True)
    # A `labs.results.stored.Result` by indicator code.
    results = models.JSONField(default=dict)
    # In the shapes that `metrology.calc` takes.
    density = models.JSONField(null=True, blank=True)
    ballast = models.JSONField(null=True, blank=True)
    errors = models.JSONField(default=dict, blank=True)
    findings = models.JSONField(default=list, blank=True)
    within_limits = models.BooleanField(_("within the limits"), null=True, blank=True)
    # The names that the passport prints, as they were at approval.
    heading = models.JSONField(default=dict, blank=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("entered by"))
    approved_by = models.ForeignKey(User, models.PROTECT, "+", null=True, blank=True, verbose_name=_("approved by"))
    approved_at = models.DateTimeField(_("approved at"), null=True, blank=True)

    class Meta:
        verbose_name = _("quality passport")
        indexes = [models.Index(fields=["site", "source"], condition=~Q(source=""), name="analyses_with_a_source")]
        constraints = [
            models.UniqueConstraint(fields=["sample"], condition=Q(approved_at=None), name="one_draft_per_sample"),
            models.UniqueConstraint(
                fields=["site", "passport_number"], condition=~Q(passport_number=""), name="one_passport_per_number"
            ),
        ]

    def __str__(self) -> str:
        if self.approved_at:
            return gettext("Quality passport № %(number)s") % {"number": self.passport_number}
        return gettext("Results of sample № %(number)s") % {"number": self.sample.number}

    def get_absolute_url(self) -> str:
        return reverse("labs:analysis", args=[self.pk])
