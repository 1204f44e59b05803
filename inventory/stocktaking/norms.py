"""Entering, deleting and importing norms of natural loss."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_noop

from common import audit
from farm.access import lock_ledger, require
from farm.models import Role, Site, User
from farm.services import save_record
from inventory.stocktaking.models import LossNorm

EDITORS = (Role.ACCOUNTANT, Role.MANAGER)
FIELDS = ("product", "tank_kind", "basis", "season", "kg_per_t", "valid_from", "valid_until", "source")


@transaction.atomic
def save_norm(user: User, site: Site, norm: LossNorm, values: dict[str, Any], version: int | None = None) -> LossNorm:
    """An approved stocktaking keeps the norms that it used, so a norm can be changed at any time."""
    require(user, site, *EDITORS)
    lock_ledger(site)
    return save_record(user, site, norm, values, version, roles=EDITORS)


@transaction.atomic
def delete_norm(user: User, norm: LossNorm) -> None:
    require(user, norm.site, *EDITORS)
    audit.record(user, gettext_noop("deleted"), norm, changes={"kg_per_t": [norm.kg_per_t, None]})
    norm.delete()


@transaction.atomic
def import_norms(user: User, site: Site, norms: Sequence[LossNorm]) -> list[LossNorm]:
    """All of what `importing.read_norms` found new, or none of it."""
    require(user, site, *EDITORS)
    return [save_norm(user, site, LossNorm(), {name: getattr(norm, name) for name in FIELDS}) for norm in norms]
