"""How the state of an act, and of a movement that waits for one, is marked."""

from typing import Any

from django.utils.translation import gettext as _

from common.templatetags.ui import badge
from inventory.acts import selectors
from inventory.acts.filters import STATES
from inventory.acts.readiness import lacks_reason
from inventory.gaugings.findings import BLOCKS, effect
from inventory.operations import details
from inventory.operations.models import Movement


def state_badge(act: Any) -> str:
    """`act` comes from `selectors.with_state`."""
    return badge(STATES[act.state], "danger" if act.state == selectors.DIFFERS else "plain")


def holdup(movement: Movement) -> str:
    """What keeps it off an act, from stored fields alone so that a list stays quick. The draft checks the rest."""
    if (state := details.state_of(movement)) != "awaits_act":
        return str(details.STATES[state])
    if any(effect(finding) == BLOCKS for finding in movement.findings):
        return _("A finding blocks the act")
    return _("Needs the site manager's reason") if lacks_reason(movement) else ""
