from django.db import models
from django.urls import reverse
from django.utils import formats, timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from common.numbers import show
from farm.models import Product, SiteRecord, Tank, User
from inventory.gaugings.models import Gauging


class Holding(SiteRecord):
    """From `since` the tank holds this product. Derived from the gaugings, and left alone in a closed period.

    A tank's first holding starts its book. A later one carries what was left over from the `previous` product.
    """

    tank = models.ForeignKey(Tank, models.PROTECT, "+")
    product = models.ForeignKey(Product, models.PROTECT, "+")
    previous = models.ForeignKey(Product, models.PROTECT, "+", null=True)
    since = models.DateTimeField()
    gauging = models.ForeignKey(Gauging, models.PROTECT, "+", help_text="The one that measured `gross_t`.")
    gross_t = models.DecimalField(max_digits=12, decimal_places=3)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["tank", "since"], name="one_holding_at_a_time")]

    def __str__(self) -> str:
        return f"{self.tank}: {self.product}"


class Revaluation(SiteRecord):
    """What another calibration table made of the same product. Derived, and left alone in a closed period."""

    tank = models.ForeignKey(Tank, models.PROTECT, "+", db_index=False)
    product = models.ForeignKey(Product, models.PROTECT, "+", db_index=False)
    at = models.DateTimeField()
    gauging = models.ForeignKey(Gauging, models.PROTECT, "+", help_text="The first that counts by the new table.")
    was_t = models.DecimalField(max_digits=12, decimal_places=3, help_text="Its mass by the table before.")
    gross_t = models.DecimalField(max_digits=12, decimal_places=3)

    class Meta:
        indexes = [models.Index(fields=["tank", "at"]), models.Index(fields=["site", "at"])]

    def __str__(self) -> str:
        return gettext("Revaluation by a new calibration table")


class ClosingQuerySet(models.QuerySet["Closing"]):
    def live(self) -> "ClosingQuerySet":
        return self.filter(reopening=None)


class Closing(SiteRecord):
    """The end of a period, with every account's stock at that moment. Later books count from it."""

    immutable = True

    class Rules(models.IntegerChoices):
        WHOLE_TRANSFERS = 1, "A transfer is booked at its later gauging, and a new table is no revaluation"
        TRANSIT = 2, "Each side of a transfer is booked at its own gauging, and a new table is a revaluation"

    moment = models.DateTimeField()
    number = models.CharField(max_length=20)
    document_id = models.BigIntegerField(help_text="The stocktaking that posted it.")
    rules = models.PositiveSmallIntegerField(choices=Rules, default=Rules.TRANSIT)

    objects = ClosingQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["site", "moment"])]

    def __str__(self) -> str:
        return gettext("Stocktaking № %(number)s") % {"number": self.number}

    def get_absolute_url(self) -> str:
        return reverse("stocktaking:stocktaking", args=[self.document_id])


class Posting(models.Model):
    """What a closing sets one account to. Without a tank, the account is the product's pipework."""

    immutable = True

    closing = models.ForeignKey(Closing, models.PROTECT, "postings")
    tank = models.ForeignKey(Tank, models.PROTECT, "+", null=True, db_index=False)
    product = models.ForeignKey(Product, models.PROTECT, "+", db_index=False)
    gauged_at = models.DateTimeField(null=True)
    gross_t = models.DecimalField(max_digits=12, decimal_places=3)
    net_t = models.DecimalField(max_digits=12, decimal_places=3, null=True)
    natural_loss_t = models.DecimalField(max_digits=12, decimal_places=3, default=0)
    taken_on_t = models.DecimalField(max_digits=12, decimal_places=3, default=0)

    def __str__(self) -> str:
        return f"{self.closing}: {self.tank or self.product}"


class Seal(models.Model):
    """What a closed period's figures stand on, as it was at the closing. Nothing that comes later reaches them."""

    immutable = True

    closing = models.OneToOneField(Closing, models.PROTECT, related_name="seal", primary_key=True)
    movements = models.JSONField(help_text="By id, the masses of each that ended in the period: see `seals.Booked`.")
    running = models.JSONField(help_text="The ids of the movements that the moment left unfinished.")
    unweighed = models.JSONField(help_text="The ids of the gaugings that had no mass.")
    contents = models.JSONField(help_text="By tank id, its samples and fillings: see `ballast.Contents`.")

    def __str__(self) -> str:
        return str(self.closing)


class Reopening(models.Model):
    immutable = True

    closing = models.OneToOneField(Closing, models.PROTECT, related_name="reopening")
    reopened_by = models.ForeignKey(User, models.PROTECT, "+")
    reopened_at = models.DateTimeField(default=timezone.now)
    reason = models.TextField()

    def __str__(self) -> str:
        return str(self.closing)


class UnexplainedChange(SiteRecord):
    """Two gaugings in a row that differ by more than their error, with no operation between them."""

    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("change", "Not explained")
        EXPLAINED = "explained", pgettext_lazy("change", "Explained")
        CLEARED = "cleared", pgettext_lazy("change", "Cleared by an operation or a gauging")

    class Cause(models.TextChoices):
        LEAK = "leak", _("A leak or a spill")
        THEFT = "theft", _("Theft")
        SLIP = "slip", _("A slip in measuring")
        PIPEWORK = "pipework", _("Product moved through a valve or into pipework")
        OTHER = "other", _("Another cause")

    tank = models.ForeignKey(Tank, models.PROTECT, "+", verbose_name=_("tank"), db_index=False)
    earlier = models.ForeignKey(Gauging, models.PROTECT, "+", verbose_name=_("earlier gauging"), db_index=False)
    later = models.ForeignKey(Gauging, models.PROTECT, "+", verbose_name=_("later gauging"), db_index=False)
    started_at = models.DateTimeField(_("start"))
    ended_at = models.DateTimeField(_("end"))
    change_t = models.DecimalField(_("change of mass, t"), max_digits=12, decimal_places=3)
    limit_t = models.DecimalField(_("measuring error explains, t"), max_digits=12, decimal_places=3)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN)
    found_at = models.DateTimeField(default=timezone.now)
    is_announced = models.BooleanField(default=False)
    cause = models.CharField(_("cause"), max_length=10, choices=Cause, blank=True)
    explanation = models.TextField(_("explanation"), blank=True)
    explained_by = models.ForeignKey(User, models.PROTECT, "+", null=True, verbose_name=_("explained by"))
    explained_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("unexplained change")
        indexes = [
            models.Index(fields=["tank", "ended_at"]),
            models.Index(fields=["site", "state", "ended_at"]),
            models.Index(fields=["found_at"], condition=models.Q(is_announced=False), name="changes_to_announce"),
        ]
        constraints = [models.UniqueConstraint(fields=["earlier", "later"], name="one_change_per_pair")]

    def __str__(self) -> str:
        return f"{self.tank}, {formats.localize(timezone.localtime(self.ended_at))}"

    def get_absolute_url(self) -> str:
        return reverse("balance:change", args=[self.pk])

    @property
    def summary(self) -> str:
        fell = gettext("Fell by %(mass)s t with no operation")
        rose = gettext("Rose by %(mass)s t with no operation")
        return (fell if self.change_t < 0 else rose) % {"mass": show(abs(self.change_t), 3)}
