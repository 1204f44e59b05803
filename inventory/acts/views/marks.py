"""How the state of an act, and of a movement that waits for one, is marked."""

from typing import Any

from django.utils.translation import gettext as _

from common.templatetags.ui import badge
from inventory.acts import readiness, selectors
from inventory.acts.filters import STATES
from inventory.acts.readiness import Readiness
from inventory.operations import details
from inventory.operations.models import Movement


def state_badge(act: Any) -> str:
    """`act` comes from `selectors.with_state`."""
    return badge(STATES[act.state], "danger" if act.state == selectors.DIFFERS else "plain")


def holdup(movement: Movement, ready: Readiness) -> str:
    """In a few words, the first thing that keeps it off an act; empty if it can go onto one."""
    labels = {
        readiness.UNFINISHED: str(details.STATES[details.state_of(movement)]),
        readiness.OUTDATED: _("Waits for a recalculation"),
        readiness.NO_CONTRACT: _("The contract was not in force"),
        readiness.BLOCKED: _("A finding blocks the act"),
        readiness.LACKS_REASON: _("Needs the site manager's reason"),
    }
    return next((labels[cause] for cause in ready.holdups), "")
