from collections.abc import Iterator

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from farm import registry
from farm.models import Role, Site, Tank, User
from farm.registry import Link, MenuItem
from inventory.gaugings import selectors, shifts
from inventory.journal import handover
from inventory.journal.views.overview import overview_context

registry.menu += [
    MenuItem("operations", _("Journal"), "journal:journal", 40),
    MenuItem("operations", _("Shifts"), "journal:shifts", 45),
]


@registry.home_panels.register(order=10)
def farm_overview(request: HttpRequest, site: Site) -> str:
    context = overview_context(request, site)
    return render_to_string("journal/overview.html", context, request) if context["has_tanks"] else ""


@registry.work.register(Role.OPERATOR, order=5)
def shift_work(user: User, site: Site) -> Iterator[Link]:
    if running := selectors.open_shift_of(site):
        if shifts.is_overdue(running):
            label = gettext("Hand-over: %(shift)s") % {"shift": running}
            yield Link(label, reverse("journal:hand_over", args=[running.pk]), gettext("its time is up"), "warning")
    elif last := handover.last_handed_over(site):
        note = gettext("the last shift left a note") if last.note else ""
        yield Link(gettext("Open a shift"), reverse("journal:open_shift"), note, "warning")


@registry.tank_actions.register(order=20)
def journal_of_tank(tank: Tank) -> Iterator[Link]:
    yield Link(gettext("Journal"), f"{reverse('journal:journal')}?tank={tank.pk}")
