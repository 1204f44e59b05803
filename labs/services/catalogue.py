from collections.abc import Iterable
from typing import Any, TypeVar

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from common import audit, edits
from farm import access
from farm.models import Role, Site, User
from farm.services import save_record
from labs.models import Indicator, Limit, Method

EDITORS = (Role.LABORATORY, access.ADMINISTRATOR)
Rule = TypeVar("Rule", Method, Limit)


def save_indicator(
    user: User, site: Site, indicator: Indicator, values: dict[str, Any], version: int | None = None
) -> Indicator:
    return save_record(user, site, indicator, values, version, roles=EDITORS)


@transaction.atomic
def save_rule(user: User, site: Site, rule: Rule, values: dict[str, Any], version: int | None = None) -> Rule:
    """Creates or edits a method or a limit. A change, other than to its last day, needs confirming again."""
    if rule.pk and {each.field for each in edits.differences(rule, values)} - {"valid_until"}:
        values = values | {"confirmed_at": None, "confirmed_by": None}
    return save_record(user, site, rule, values, version, roles=EDITORS)


@transaction.atomic
def confirm_rules(user: User, site: Site, rules: Iterable[Method | Limit]) -> None:
    """The laboratory has checked these against the texts of the standards."""
    access.require(user, site, Role.LABORATORY)
    rules = list(rules)
    access.require_same_site(site, __all__=rules)
    for rule in rules:
        unconfirmed = type(rule).objects.filter(pk=rule.pk, version=rule.version, confirmed_at=None)
        if unconfirmed.update(confirmed_at=timezone.now(), confirmed_by=user):
            audit.record(user, gettext_noop("checked against the standard"), rule)
