from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from farm import registry
from farm.models import Tank
from farm.registry import Link, MenuItem

registry.menu += [
    MenuItem("operations", _("Pumping planner"), "planning:planner", 80),
    MenuItem("operations", _("Calculator"), "planning:calculator", 85),
]


@registry.tank_actions.register(order=60)
def plan_pumping(tank: Tank) -> Iterator[Link]:
    if tank.in_service:
        yield Link(_("Plan pumping"), f"{reverse('planning:planner')}?tank={tank.pk}")
