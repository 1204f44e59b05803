"""Who hands the product over and who takes it."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from farm.models import Contract, Site, User
from inventory.acts.models import Act
from inventory.operations.models import Operation

SIDES = ("consignor", "consignee")
PARTS = ("", "_representative", "_attorney")
FIELDS = tuple(side + part for side in SIDES for part in PARTS)
MAX_LENGTH = 250


def _sides(kind: str) -> tuple[str, ...]:
    """Ours, then theirs."""
    return SIDES[::-1] if kind == Operation.Kind.RECEIPT else SIDES


def usual_parties(user: User, site: Site, kind: str, contract: Contract) -> dict[str, str]:
    """Theirs from the counterparty's card. Ours as on this accountant's last act, or else the accountant."""
    party = contract.counterparty
    ours = [site.organisation, user.full_name, ""]
    if last := Act.objects.filter(site=site, issued_by=user).order_by("-pk").first():
        ours[1:] = [last.head[_sides(last.kind)[0] + part] for part in PARTS[1:]]
    theirs = [party.name, party.representative, party.power_of_attorney]
    return {
        side + part: value
        for side, values in zip(_sides(kind), (ours, theirs), strict=True)
        for part, value in zip(PARTS, values, strict=True)
    }


def checked_parties(usual: Mapping[str, Any], given: Mapping[str, str] | None) -> dict[str, Any]:
    """An empty representative or power of attorney prints as a line to fill in by hand."""
    merged = dict(usual)
    for name, text in (given or {}).items():
        if name not in FIELDS:
            raise ValidationError({name: _("Unknown field.")})
        merged[name] = " ".join(text.split())
        if len(merged[name]) > MAX_LENGTH:
            raise ValidationError({name: _("At most %(most)s characters fit here.") % {"most": MAX_LENGTH}})
        if name in SIDES and not merged[name]:
            raise ValidationError({name: _("Name the organisation.")})
    return merged
