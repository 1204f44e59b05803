"""The secret addresses from which calendar programs fetch the schedule."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from calibration.schedule.models import CalendarFeed
from common import audit, digests
from farm import access
from farm.models import Site, User


@transaction.atomic
def create_feed(user: User, site: Site, name: str) -> tuple[CalendarFeed, str]:
    access.require(user, site, *access.EVERYONE)
    secret, sha256 = digests.new_secret()
    feed = CalendarFeed.objects.create(site=site, user=user, name=name, sha256=sha256)
    audit.record(user, gettext_noop("created"), feed)
    return feed, secret


@transaction.atomic
def revoke_feed(user: User, feed: CalendarFeed) -> CalendarFeed:
    if feed.user_id != user.pk:
        access.require(user, feed.site, access.ADMINISTRATOR)
    if CalendarFeed.objects.filter(pk=feed.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(user, gettext_noop("address revoked"), feed)
    return feed
