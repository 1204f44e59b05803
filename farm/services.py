"""Setting the farm up."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from datetime import date
from typing import Any, TypeVar

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit, digests, edits
from common.models import Versioned
from common.numbering import next_number
from farm import calendars, product_changes
from farm.access import ADMINISTRATOR, lock_ledger, require, require_same_site
from farm.models import ApiToken, Contract, Counterparty, Membership, Role, Site, Tank, User

Record = TypeVar("Record", bound=Versioned)


@transaction.atomic
def save_record(
    user: User,
    site: Site,
    record: Record,
    values: dict[str, Any],
    version: int | None = None,
    *,
    roles: Iterable[str] = (ADMINISTRATOR,),
) -> Record:
    """Creates or edits any plain record of a site. Pass a blank instance, such as `Tank()`, to create."""
    require(user, site, *roles)
    require_same_site(site, **values)
    values = dict(values)
    product_since = values.pop("product_since", None)
    if record.pk:
        require_same_site(site, __all__=record)
        if isinstance(record, Tank) and (values.get("product") or product_since):
            lock_ledger(site)
            stored = Tank.objects.get(pk=record.pk)
            product_changes.note_change(user, stored, values.get("product") or stored.product, product_since)
        return edits.save_edit(user, record, values, version)
    return edits.save_new(user, type(record)(**values, site=site))


class Unconfirmed(ValidationError):
    """The change is allowed, but only once the person has read what follows from it."""


def _consequences(tank: Tank, values: dict[str, Any]) -> Iterator[str]:
    if values.get("kind", tank.kind) != tank.kind and tank.tables.exclude(approved_at=None).exists():
        yield _(
            "The tank's calibration table was approved for its present type. The type sets the method and the "
            "fields of every later gauging, but the pontoon or roof is taken from the table: correct the table or "
            "approve a new one. Signed gaugings keep their figures."
        )
    if values.get("product", tank.product) != tank.product and tank.gaugings.exists():
        yield _(
            "The tank has gaugings of its present product, and they keep it. At the next gauging all that is left "
            "in the tank passes to the new product in the balance. Close any running operation first."
        )


@transaction.atomic
def save_tank(user: User, site: Site, tank: Tank, values: dict[str, Any], version: int | None = None) -> Tank:
    """`values` may hold a product that is not saved yet, and `confirmed` for a new type or product of a used tank.

    A new product counts from `product_since`, or from now.
    """
    require(user, site, ADMINISTRATOR)
    values = dict(values)
    if not values.pop("confirmed", False) and tank.pk and (consequences := list(_consequences(tank, values))):
        raise Unconfirmed({"confirmed": consequences})
    if (product := values.get("product")) and not product.pk:
        product.site = site
        edits.save_new(user, product)
    return save_record(user, site, tank, values, version)


@transaction.atomic
def add_counterparty(user: User, site: Site, values: dict[str, Any], contract: dict[str, Any]) -> Counterparty:
    """With its first contract, unless all of `contract` is empty."""
    counterparty = save_record(user, site, Counterparty(), values)
    if any(contract.values()):
        save_record(user, site, Contract(), contract | {"counterparty": counterparty})
    return counterparty


def _keep_closed_bounds(site: Site) -> None:
    """Each day that began in a closed period stays under the settings that it has."""
    kept = []
    if site.closed_until:
        last_day = site.reporting_day(site.closed_until)
        last_shift_day = site.shift_at(site.closed_until - product_changes.INSTANT)[0]
        covered = date.min, date.min
        for calendar in site.calendars:
            reach = min(calendar.last_day, last_day), min(calendar.last_shift_day, last_shift_day)
            if reach != covered:
                kept.append(asdict(replace(calendar, last_day=reach[0], last_shift_day=reach[1])))
            covered = reach
    Site.objects.filter(pk=site.pk).update(past_calendars=kept)


@transaction.atomic
def save_site(user: User, site: Site, values: dict[str, Any], version: int | None = None) -> Site:
    require(user, None, ADMINISTRATOR)
    if not site.pk:
        return edits.save_new(user, Site(**values))
    lock_ledger(site)
    stored = Site.objects.get(pk=site.pk)
    if any(each.field in calendars.SETTINGS for each in edits.differences(stored, values)):
        _keep_closed_bounds(stored)
    return edits.save_edit(user, site, values, version)


def _set_password(person: User, password: str) -> None:
    try:
        validate_password(password, person)
    except ValidationError as error:
        raise ValidationError({"password": error.messages}) from None
    person.set_password(password)


@transaction.atomic
def change_password(user: User, person: User, password: str) -> None:
    if person.pk != user.pk:
        require(user, None, ADMINISTRATOR)
    _set_password(person, password)
    person.save(update_fields=["password"])
    audit.record(user, gettext_noop("password changed"), person)


def _set_roles(user: User, site: Site, person: User, roles: Iterable[str]) -> None:
    held = Membership.objects.filter(user=person, site=site)
    was = sorted(held.values_list("role", flat=True))
    now = sorted({Role(role).value for role in roles})
    if was != now:
        held.delete()
        Membership.objects.bulk_create(Membership(user=person, site=site, role=role) for role in now)
        audit.record(user, gettext_noop("roles changed"), site, changes={person.username: [was, now]})
        person.__dict__.pop("roles_by_site", None)


@transaction.atomic
def save_person(
    user: User, site: Site | None, person: User, values: dict[str, Any], version: int | None = None
) -> User:
    """`values` may hold `password`, and `roles` at this site."""
    require(user, site, ADMINISTRATOR)
    values = dict(values)
    password = values.pop("password", "")
    roles = values.pop("roles", None)
    if person.pk == user.pk and not (values.get("is_active", True) and values.get("is_administrator", True)):
        raise ValidationError(_("You cannot take away your own access. Ask another administrator."))
    if person.pk:
        person = edits.save_edit(user, person, values, version)
        if password:
            change_password(user, person, password)
    else:
        person = User(**values)
        _set_password(person, password)
        edits.save_new(user, person)
    if site and roles is not None:
        _set_roles(user, site, person, roles)
    return person


def first_start_code() -> str:
    """Printed by `serve`. From another computer the first start needs it, so that a passer-by cannot take it."""
    return salted_hmac("first start", "", algorithm="sha256").hexdigest()[:20]


@transaction.atomic
def set_up(administrator: dict[str, Any], site_values: dict[str, Any], *, all_roles: bool = False) -> tuple[User, Site]:
    """The first start: creates the administrator and the site."""
    next_number("first start")  # Holds a second, simultaneous attempt until this one is visible.
    if User.objects.exists():
        raise PermissionDenied(_("The administrator already exists."))
    user = User(**{name: value for name, value in administrator.items() if name != "password"}, is_administrator=True)
    _set_password(user, administrator["password"])
    edits.save_new(None, user)
    site = save_site(user, Site(), site_values)
    if all_roles:
        _set_roles(user, site, user, set(Role.values) - {Role.AUDITOR})
    return user, site


@transaction.atomic
def create_token(user: User, name: str) -> tuple[ApiToken, str]:
    secret, sha256 = digests.new_secret("tf_")
    token = ApiToken.objects.create(user=user, name=name, sha256=sha256)
    audit.record(user, gettext_noop("token created"), token)
    return token, secret


@transaction.atomic
def revoke_token(user: User, token: ApiToken) -> None:
    if token.user_id != user.pk:
        require(user, None, ADMINISTRATOR)
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(user, gettext_noop("token revoked"), token)
