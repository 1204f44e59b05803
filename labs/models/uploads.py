from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from farm.models import SiteRecord, User


class Upload(SiteRecord):
    """A file of results: held for its preview, and kept for good once it is imported."""

    name = models.CharField(max_length=200)
    content = models.BinaryField()
    # The user's answers to what the file leaves open: see `labs.exchange.columns.Options`.
    options = models.JSONField(default=dict)
    uploaded_by = models.ForeignKey(User, models.PROTECT, "+")
    uploaded_at = models.DateTimeField(default=timezone.now)
    imported_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = _("file of laboratory results")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("labs:import_preview", args=[self.pk])
