from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render

from farm import access
from farm.models import Role, Site, User
from farm.pages import Page
from inventory.gaugings import selectors
from inventory.journal import overview
from inventory.journal.cards import cards_of

# With more tanks than this, the overview offers to narrow them.
FEW_TANKS = 12


def overview_context(request: HttpRequest, site: Site) -> dict[str, object]:
    assert isinstance(request.user, User)
    roles = access.roles_of(request.user, site)
    states = overview.tank_states(site, roles)
    sought = request.GET.get("find", "").strip().casefold()
    shown = [
        state
        for state in states
        if sought in f"{state.tank.name} {state.tank.product.name}".casefold()
        and (state.needs_attention or not request.GET.get("attention"))
    ]
    return {
        "cards": list(cards_of(shown)),
        "may_gauge": Role.OPERATOR in roles,
        "totals": overview.totals(states),
        "has_tanks": bool(states),
        "has_many": len(states) > FEW_TANKS,
        "shift": selectors.open_shift_of(site),
    }


class OverviewCards(Page):
    """The part of the start page that refreshes itself."""

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        return render(request, "journal/cards.html", overview_context(request, self.site))
