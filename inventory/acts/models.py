from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.models import StoredFile
from farm.models import Contract, Product, SiteRecord, User
from inventory.gaugings.models import Gauging
from inventory.operations.comparisons import Comparison
from inventory.operations.models import Movement, Operation
from inventory.tonnes import WasAndIs
from labs.models import Analysis
from metrology.methods import METHODS, Method


class Tonnes(WasAndIs, models.Model):
    """`was_…` are the figures of the act that is corrected, and are empty on any other."""

    gross_t = models.DecimalField(_("gross mass, t"), max_digits=14, decimal_places=3)
    net_t = models.DecimalField(_("net mass, t"), max_digits=14, decimal_places=3)
    was_gross_t = models.DecimalField(max_digits=14, decimal_places=3, null=True)
    was_net_t = models.DecimalField(max_digits=14, decimal_places=3, null=True)

    class Meta:
        abstract = True

    @property
    def ballast_t(self) -> Decimal:
        return self.gross_t - self.net_t


class ActQuerySet(models.QuerySet["Act"]):
    def live(self) -> "ActQuerySet":
        """Those that count: neither annulled nor replaced by a corrective act."""
        return self.filter(models.Exists(Claim.objects.filter(act=models.OuterRef("pk"))))


class Act(SiteRecord, Tonnes):
    immutable = True

    year = models.PositiveSmallIntegerField()
    serial = models.PositiveIntegerField()
    number = models.CharField(_("number"), max_length=20)
    issued_on = models.DateField(_("date of the act"))
    kind = models.CharField(_("kind of operation"), max_length=12, choices=Operation.Kind.choices[:2])
    contract = models.ForeignKey(Contract, models.PROTECT, "+", verbose_name=_("contract"))
    product = models.ForeignKey(Product, models.PROTECT, "+", verbose_name=_("product"))
    head = models.JSONField(help_text="The site, the contract and the parties, as they are printed.")
    note = models.TextField(_("note"), blank=True)
    corrects = models.ForeignKey("self", models.PROTECT, "corrections", null=True, verbose_name=_("corrects"))
    reason = models.TextField(_("reason"), blank=True)
    pdf = models.OneToOneField(StoredFile, models.PROTECT, related_name="+")
    issued_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("act issued by"))
    issued_at = models.DateTimeField(_("time of issue"), default=timezone.now)

    objects = ActQuerySet.as_manager()

    class Meta:
        verbose_name = _("acceptance-delivery act")
        constraints = [models.UniqueConstraint(fields=["site", "year", "serial"], name="one_act_per_number")]
        indexes = [models.Index(fields=["site", "issued_on"]), models.Index(fields=["site", "number"])]

    def __str__(self) -> str:
        name = gettext("Corrective act № %(number)s") if self.corrects_id else gettext("Act № %(number)s")
        return name % {"number": self.number}

    def get_absolute_url(self) -> str:
        return reverse("acts:act", args=[self.pk])

    @property
    def is_live(self) -> bool:
        return self.claims.exists()

    @property
    def places(self) -> int:
        """Decimals of a mass."""
        return self.head["places"]


class ActLine(Tonnes):
    """One movement as it stood when its act was issued."""

    immutable = True

    act = models.ForeignKey(Act, models.PROTECT, "lines")
    position = models.PositiveSmallIntegerField()
    movement = models.ForeignKey(Movement, models.PROTECT, "act_lines")
    opening = models.ForeignKey(Gauging, models.PROTECT, "+")
    closing = models.ForeignKey(Gauging, models.PROTECT, "+")
    analysis = models.ForeignKey(Analysis, models.PROTECT, "+")
    facts = models.JSONField(help_text="The operation, tank, times and documents, as they are printed.")
    case = models.JSONField(help_text="The `calc` input.")
    result = models.JSONField(help_text="What `calc` made of it.")
    findings = models.JSONField(default=list)
    justification = models.JSONField(null=True, help_text="The site manager's reason, name and time.")

    class Meta:
        ordering = ["act_id", "position"]
        constraints = [models.UniqueConstraint(fields=["act", "movement"], name="one_line_per_movement")]

    def __str__(self) -> str:
        return f"{self.act}: {self.facts['operation']}"

    @property
    def method(self) -> Method:
        return METHODS[self.result["method"]]

    @property
    def versioned_case(self) -> dict[str, Any]:
        """`case` with the method version that it was issued under, which the oldest cases do not name."""
        return {"method_version": self.result["method_version"], **self.case}


class Claim(models.Model):
    """The live act of a movement. Its primary key is what keeps one movement off two acts."""

    movement = models.OneToOneField(Movement, models.PROTECT, related_name="claim", primary_key=True)
    act = models.ForeignKey(Act, models.PROTECT, "claims")
    line = models.OneToOneField(ActLine, models.PROTECT, related_name="claim")
    differs = models.BooleanField(default=False, help_text="The ledger no longer says what the line prints.")

    class Meta:
        indexes = [models.Index(fields=["act"], condition=models.Q(differs=True), name="claims_that_differ")]

    def __str__(self) -> str:
        return str(self.line)


class _Annulment(SiteRecord):
    immutable = True

    reason = models.TextField(_("reason"))
    annulled_by = models.ForeignKey(User, models.PROTECT, "+")
    annulled_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True


class Annulment(_Annulment):
    act = models.OneToOneField(Act, models.PROTECT, related_name="annulment")

    class Meta:
        verbose_name = _("annulment of an act")

    def __str__(self) -> str:
        return str(self.act)


class Justification(SiteRecord):
    """The site manager's reason for letting a movement onto an act despite its findings."""

    immutable = True

    movement = models.ForeignKey(Movement, models.PROTECT, "justifications")
    covers = models.CharField(max_length=64, help_text="A digest of the figures and findings that it was given for.")
    reason = models.TextField(_("reason"))
    given_by = models.ForeignKey(User, models.PROTECT, "+")
    given_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = _("site manager's reason")

    def __str__(self) -> str:
        return self.reason


class DiscrepancyActQuerySet(models.QuerySet["DiscrepancyAct"]):
    def live(self) -> "DiscrepancyActQuerySet":
        return self.filter(annulment=None)


class DiscrepancyAct(SiteRecord):
    """A receipt's difference from its waybill, as it was put to the sender."""

    immutable = True

    year = models.PositiveSmallIntegerField()
    serial = models.PositiveIntegerField()
    number = models.CharField(_("number"), max_length=20)
    issued_on = models.DateField(_("date of the act"))
    movement = models.ForeignKey(Movement, models.PROTECT, "discrepancy_acts")
    is_net = models.BooleanField(help_text="The masses are net, as the waybill's is.")
    sent_t = models.DecimalField(_("mass by the waybill, t"), max_digits=14, decimal_places=3)
    received_t = models.DecimalField(_("mass as measured, t"), max_digits=14, decimal_places=3)
    allowance_t = models.DecimalField(_("allowance for measuring error, t"), max_digits=14, decimal_places=3)
    facts = models.JSONField(help_text="As in a line of an acceptance-delivery act.")
    case = models.JSONField(help_text="The `calc` input.")
    findings = models.JSONField(default=list)
    pdf = models.OneToOneField(StoredFile, models.PROTECT, related_name="+")
    issued_by = models.ForeignKey(User, models.PROTECT, "+", verbose_name=_("act issued by"))
    issued_at = models.DateTimeField(_("time of issue"), default=timezone.now)

    objects = DiscrepancyActQuerySet.as_manager()

    class Meta:
        verbose_name = _("discrepancy act")
        constraints = [
            models.UniqueConstraint(fields=["site", "year", "serial"], name="one_discrepancy_act_per_number")
        ]

    def __str__(self) -> str:
        return gettext("Discrepancy act № %(number)s") % {"number": self.number}

    def get_absolute_url(self) -> str:
        return self.movement.get_absolute_url()

    @property
    def comparison(self) -> Comparison:
        return Comparison(self.sent_t, self.received_t, self.allowance_t)

    @property
    def state(self) -> str:
        """`live`, `differs` or `annulled`, as of an acceptance-delivery act."""
        if hasattr(self, "annulment"):
            return "annulled"
        movement = self.movement
        times = [datetime.fromisoformat(each) for each in self.facts["times"]]
        is_same = self.received_t == (movement.net_t if self.is_net else movement.gross_t)
        return "live" if is_same and times == [movement.started_at, movement.ended_at] else "differs"


class DiscrepancyAnnulment(_Annulment):
    act = models.OneToOneField(DiscrepancyAct, models.PROTECT, related_name="annulment")

    class Meta:
        verbose_name = _("annulment of an act")

    def __str__(self) -> str:
        return str(self.act)
