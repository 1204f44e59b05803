"""Who may do what. Pages, the API and services all ask here."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Model, QuerySet
from django.utils import formats
from django.utils.translation import gettext as _

from farm.models import Membership, Role, Site, User

# The administrator sets every site up and reads it, but signs nothing without a role there.
ADMINISTRATOR = "administrator"
EVERYONE: tuple[str, ...] = (*Role.values, ADMINISTRATOR)

Record = TypeVar("Record", bound=Model)


def roles_of(user: User, site: Site | int | None) -> set[str]:
    if not user.is_active:
        return set()
    held = user.roles_by_site.get(getattr(site, "pk", site), set())  # type: ignore[arg-type]
    return held | {ADMINISTRATOR} if user.is_administrator else held


def has_role(user: User, site: Site | int | None, *roles: str) -> bool:
    return not roles_of(user, site).isdisjoint(roles)


def role_names(roles: Iterable[str]) -> str:
    return ", ".join(_("Administrator") if role == ADMINISTRATOR else str(Role(role).label) for role in roles)


def require(user: User, site: Site | int | None, *roles: str) -> None:
    if not has_role(user, site, *roles):
        raise PermissionDenied(
            _("This needs one of these roles at the site: %(roles)s.") % {"roles": role_names(roles)}
        )


def sites_of(user: User) -> QuerySet[Site]:
    return Site.objects.all() if user.is_administrator else Site.objects.filter(pk__in=list(user.roles_by_site))


def visible(user: User, records: QuerySet[Record], roles: Iterable[str] = EVERYONE) -> QuerySet[Record]:
    """The records of the sites where the user holds one of `roles`."""
    roles = set(roles)
    if user.is_administrator and ADMINISTRATOR in roles:
        return records
    site_ids = [site_id for site_id, held in user.roles_by_site.items() if held & roles]
    return records.filter(**{"pk__in" if records.model is Site else "site_id__in": site_ids})


def choosable(user: Any, records: QuerySet[Any]) -> QuerySet[Any]:
    """Those that the user may name by id. To them, any other reads as one that does not exist."""
    if not isinstance(user, User):
        return records.none()
    if records.model is User:
        return records.filter(pk__in=visible(user, Membership.objects.all()).values("user"))
    return visible(user, records) if hasattr(records.model, "site_id") else records


def people(site: Site | int, *roles: str) -> QuerySet[User]:
    """The site's active people who hold one of `roles`, or any role."""
    held = {"memberships__site": site, "memberships__role__in": roles or Role.values}
    return User.objects.filter(is_active=True, **held).distinct()


def require_same_site(site: Site, /, **records: object) -> None:
    """Each keyword is a field's name and its record, its list of records, or anything else, which is passed over."""
    for name, value in records.items():
        for record in value if isinstance(value, list | tuple | QuerySet) else [value]:
            if getattr(record, "site_id", site.pk) != site.pk:
                raise ValidationError({name: _("This belongs to another site.")})


def require_open_period(site: Site, moment: datetime, field: str = "__all__") -> None:
    closed_until = Site.objects.values_list("closed_until", flat=True).get(pk=site.pk)
    if closed_until and moment <= closed_until:
        message = _("The books are closed until %(time)s. Only the site manager can reopen the period.")
        raise ValidationError({field: message % {"time": formats.localize(closed_until.astimezone(site.zone))}})


def lock_ledger(site: Site) -> None:
    """Makes this transaction the site's only writer of the ledger, so that what it checked stays true.

    SQLite's immediate transactions do so already.
    """
    list(Site.objects.select_for_update(no_key=True).filter(pk=site.pk).values_list("pk"))
