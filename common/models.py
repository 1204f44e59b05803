from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _


class Versioned(models.Model):
    """An editable record. `version` lets `common.edits.save_edit` notice a stale edit."""

    version = models.PositiveIntegerField(default=1, editable=False)

    class Meta:
        abstract = True


class AuditEntry(models.Model):
    immutable = True

    at = models.DateTimeField(_("time"), default=timezone.now)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, "+", null=True, verbose_name=_("person"))
    site_id = models.BigIntegerField(null=True)
    action = models.CharField(_("action"), max_length=100)
    model = models.CharField(max_length=100)
    object_id = models.BigIntegerField()
    label = models.CharField(_("record"), max_length=300)
    labels = models.JSONField(null=True, help_text="By language code, where the record's name depends on it.")
    changes = models.JSONField(_("changes"), default=dict, encoder=DjangoJSONEncoder)
    reason = models.TextField(_("reason"), blank=True)

    class Meta:
        indexes = [models.Index(fields=["site_id", "-id"]), models.Index(fields=["model", "object_id"])]

    def __str__(self) -> str:
        return f"{self.action}: {self.label}"

    @property
    def readers_label(self) -> str:
        return (self.labels or {}).get(get_language(), self.label)


class StoredFile(models.Model):
    """Files live in the database, so that a record and its file are saved, and backed up, together or not at all."""

    immutable = True

    name = models.CharField(max_length=200)
    content_type = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class Submission(models.Model):
    """The answer to a POST, kept so that the same POST sent again makes no second record."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, "+")
    key = models.CharField(max_length=64)
    answer = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_submission_per_key")]

    def __str__(self) -> str:
        return self.key


class Counter(models.Model):
    name = models.CharField(max_length=100, unique=True)
    value = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.name} = {self.value}"


class Notification(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, "notifications")
    key = models.CharField(max_length=200)
    texts = models.JSONField(help_text="The text in each language, by language code.")
    url = models.CharField(max_length=300, blank=True)
    created_at = models.DateTimeField(_("time"), default=timezone.now)
    read_at = models.DateTimeField(null=True)
    mail_due = models.BooleanField(default=False, db_index=True)
    mail_claimed_at = models.DateTimeField(null=True)
    mailed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_notification_per_key")]

    def __str__(self) -> str:
        return str(self.texts.get(get_language()) or self.texts[settings.LANGUAGE_CODE])
