import re
from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from farm import registry
from farm.access import ADMINISTRATOR
from farm.models import Contract, Membership, Site, Tank
from farm.registry import ChecklistStep, Link, MenuItem

registry.menu += [
    MenuItem("setup", _("Tanks"), "farm:tanks", 10),
    MenuItem("setup", _("Products"), "farm:products", 20),
    MenuItem("setup", _("Counterparties"), "farm:counterparties", 30),
    MenuItem("setup", _("Contracts"), "farm:contracts", 40),
    MenuItem("setup", _("People"), "farm:people", 50, (ADMINISTRATOR,)),
    MenuItem("setup", _("Sites"), "farm:sites", 60),
    MenuItem("setup", _("Audit trail"), "farm:audit", 80),
]
registry.checklist += [
    ChecklistStep(
        5, _("Add people and give them roles"), "farm:person_add", ADMINISTRATOR, registry.any_at_site(Membership)
    ),
    ChecklistStep(20, _("Add a tank"), "farm:tank_add", ADMINISTRATOR, registry.any_at_site(Tank)),
    ChecklistStep(
        30,
        _("Add a counterparty and its contract"),
        "farm:counterparty_add",
        ADMINISTRATOR,
        registry.any_at_site(Contract),
    ),
]


def _squeezed(name: str) -> str:
    """Р-1, р 1 and a Latin P1 are one name to the person who types it."""
    return re.sub(r"[\W_]", "", name.upper()).translate(str.maketrans("ABCEHKMOPTX", "АВСЕНКМОРТХ"))


@registry.search.register(order=10)
def find_tanks(site: Site, text: str) -> Iterator[Link]:
    wanted = _squeezed(re.sub(r"^(резервуар|tank)(?=.)", "", text, flags=re.IGNORECASE))
    tanks = Tank.objects.filter(site=site).select_related("product") if wanted else []
    alike = [tank for tank in tanks if wanted in _squeezed(tank.name)]
    for tank in [tank for tank in alike if wanted == _squeezed(tank.name)] or alike[:20]:
        yield Link(_("Tank %(name)s") % {"name": tank}, tank.get_absolute_url(), tank.product)
