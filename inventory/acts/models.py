from decimal import Decimal

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.addresses import address_of
from common.models import StoredFile
from farm.models import Contract, Product, SiteRecord, User
from inventory.gaugings.models import Gauging
from inventory.operations.models import Movement, Operation
from inventory.tonnes import WasAndIs
from labs.models import Analysis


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
        return address_of("acts:act", self.pk)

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


class Claim(models.Model):
    """The live act of a movement. Its primary key is what keeps one movement off two acts."""

    movement = models.OneToOneField(Movement, models.PROTECT, related_name="claim", primary_key=True)
    act = models.ForeignKey(Act, models.PROTECT, "claims")
    line = models.OneToOneField(ActLine, models.PROTECT, related_name="claim")
    differs = models.BooleanField(default=False, help_text="The ledger's tonnes are no longer the line's.")

    class Meta:
        indexes = [models.Index(fields=["act"], condition=models.Q(differs=True), name="claims_that_differ")]

    def __str__(self) -> str:
        return str(self.line)


class Annulment(SiteRecord):
    immutable = True

    act = models.OneToOneField(Act, models.PROTECT, related_name="annulment")
    reason = models.TextField(_("reason"))
    annulled_by = models.ForeignKey(User, models.PROTECT, "+")
    annulled_at = models.DateTimeField(default=timezone.now)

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
