from functools import cached_property

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.models import Versioned
from farm.models.sites import SiteRecord


class Role(models.TextChoices):
    OPERATOR = "operator", _("Operator")
    LABORATORY = "laboratory", _("Laboratory")
    ACCOUNTANT = "accountant", _("Accountant")
    METROLOGIST = "metrologist", _("Metrologist")
    MANAGER = "manager", _("Site manager")
    AUDITOR = "auditor", _("Auditor")


class User(AbstractBaseUser, Versioned):
    username = models.CharField(_("login"), max_length=60, unique=True, validators=[UnicodeUsernameValidator()])
    full_name = models.CharField(_("surname and initials"), max_length=120, help_text=_("As it is printed on forms."))
    position = models.CharField(_("position"), max_length=120, blank=True)
    email = models.EmailField(_("e-mail"), blank=True, help_text=_("Reminders are sent here."))
    language = models.CharField(_("language"), max_length=2, choices=settings.LANGUAGES, blank=True)
    is_administrator = models.BooleanField(_("administrator"), default=False)
    is_active = models.BooleanField(_("may log in"), default=True)

    objects = BaseUserManager["User"]()

    USERNAME_FIELD = "username"
    REQUIRED_FIELDS = ["full_name"]

    class Meta:
        ordering = ["full_name"]
        verbose_name = _("person")

    def __str__(self) -> str:
        return self.full_name

    @cached_property
    def roles_by_site(self) -> dict[int, set[str]]:
        roles: dict[int, set[str]] = {}
        for site_id, role in self.memberships.values_list("site_id", "role"):
            roles.setdefault(site_id, set()).add(role)
        return roles


class Membership(SiteRecord):
    user = models.ForeignKey(User, models.CASCADE, "memberships")
    role = models.CharField(_("role"), max_length=20, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "site", "role"], name="one_membership_per_role")]

    def __str__(self) -> str:
        return f"{self.user}: {self.get_role_display()}"


class ApiToken(models.Model):
    """Only a hash is kept: the token itself is shown once."""

    user = models.ForeignKey(User, models.CASCADE, "tokens")
    name = models.CharField(_("name"), max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    revoked_at = models.DateTimeField(_("revoked"), null=True)

    class Meta:
        verbose_name = _("API token")

    def __str__(self) -> str:
        return self.name
