"""Raw readings. They are outside the ledger: nothing signed refers to them."""

from django.db import models
from django.utils import timezone

from farm.models import Tank
from telemetry.models.devices import Device


class Feed(models.Model):
    """What one device last said about one tank."""

    device = models.ForeignKey(Device, models.CASCADE, "feeds", db_index=False)
    tank = models.ForeignKey(Tank, models.PROTECT, "+")
    level_quantity = models.CharField(max_length=12, blank=True, help_text="What its readings' `indicated_mm` is.")
    values = models.JSONField(default=dict, help_text="[value or fault, Unix time] by channel id.")
    taken_at = models.DateTimeField(null=True, help_text="Of its newest reading.")
    changed_at = models.DateTimeField(null=True, help_text="When any value last differed from the one before.")
    good_at = models.DateTimeField(null=True, help_text="Its last good level; without a level channel, any good value.")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["device", "tank"], name="one_feed_per_device_and_tank")]

    def __str__(self) -> str:
        return f"{self.device}, {self.tank}"


class Grain(models.IntegerChoices):
    """The longest span that a reading was the first to arrive in. The coarser, the longer it is kept."""

    SECOND = 0
    MINUTE = 1
    HOUR = 2


class Reading(models.Model):
    feed = models.ForeignKey(Feed, models.CASCADE, "readings", db_index=False)
    taken_at = models.DateTimeField()
    grain = models.PositiveSmallIntegerField(choices=Grain)
    indicated_mm = models.FloatField(null=True, help_text="The level or ullage as the gauge gave it, if it was good.")
    values = models.JSONField(help_text="A value or a fault by channel id.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["feed", "taken_at"], name="one_reading_per_second")]
        indexes = [models.Index(fields=["grain", "taken_at"])]

    def __str__(self) -> str:
        return f"{self.feed}, {self.taken_at}"
