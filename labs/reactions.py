"""A new site gets its starting values, and bad quality is announced."""

from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext

from common.notifications import notify
from farm import access
from farm.models import Role, Site
from labs.models import Analysis
from labs.selectors import NEWS_FOR
from labs.starting_values import supply


@receiver(post_save, sender=Site)
def supply_new_site(instance: Site, created: bool, raw: bool = False, **kwargs: Any) -> None:
    if created and not raw:
        supply(instance)


def tell_of_bad_quality(analysis: Analysis) -> None:
    sample = analysis.sample
    if analysis.within_limits is False and timezone.now() - sample.taken_at < NEWS_FOR:
        notify(
            access.people(sample.site_id, Role.MANAGER, Role.ACCOUNTANT),
            f"quality:{sample.pk}",
            lambda: f"{sample.with_tank}. {gettext('Quality is outside the limits')}.",
            sample.get_absolute_url(),
            mail=True,
        )
