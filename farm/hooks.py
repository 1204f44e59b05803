from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from farm import registry
from farm.access import ADMINISTRATOR
from farm.filters import text_matches
from farm.models import Contract, Membership, Product, Site, Tank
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
    ChecklistStep(10, _("Add a product"), "farm:product_add", ADMINISTRATOR, registry.any_at_site(Product)),
    ChecklistStep(20, _("Add a tank"), "farm:tank_add", ADMINISTRATOR, registry.any_at_site(Tank)),
    ChecklistStep(
        30,
        _("Add a counterparty and its contract"),
        "farm:counterparty_add",
        ADMINISTRATOR,
        registry.any_at_site(Contract),
    ),
]


@registry.search.register(order=10)
def find_tanks(site: Site, text: str) -> Iterator[Link]:
    # A Latin P typed for the Cyrillic Р looks the same.
    cyrillic = text.upper().translate(str.maketrans("ABCEHKMOPTX", "АВСЕНКМОРТХ"))
    matches = text_matches(text, "name") | text_matches(cyrillic, "name")
    for tank in Tank.objects.filter(matches, site=site).select_related("product")[:20]:
        yield Link(_("Tank %(name)s") % {"name": tank}, tank.get_absolute_url(), tank.product)
