"""Bad quality is announced."""

from django.utils import timezone
from django.utils.translation import gettext

from common.notifications import notify
from farm import access
from farm.models import Role
from labs.models import Analysis
from labs.selectors import NEWS_FOR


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
