"""What several parts of a page read about a person and a site."""

from django.db.models import QuerySet

from common.memo import once_a_page
from common.prepared import prepared
from farm.models import Membership, Site, Tank, User


@prepared
def _sites(member: User | None) -> QuerySet[Site]:
    if not member:
        return Site.objects.all()
    return Site.objects.filter(pk__in=Membership.objects.filter(user=member).values("site"))


@once_a_page
def sites_open_to(user: User) -> list[Site]:
    return _sites(None if user.is_administrator else user)


@once_a_page
@prepared
def tanks_of(site: Site) -> QuerySet[Tank]:
    """With their products, in service or not."""
    return Tank.objects.filter(site=site).select_related("product")
