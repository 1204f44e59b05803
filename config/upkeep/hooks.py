from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from config.upkeep import status
from farm import registry
from farm.access import ADMINISTRATOR
from farm.models import Site, User

registry.menu.append(registry.MenuItem("setup", _("System status"), "upkeep:status", 90, (ADMINISTRATOR,)))


@registry.work.register(ADMINISTRATOR)
def system_problems(user: User, site: Site) -> list[registry.Link]:
    return [registry.Link(text, reverse("upkeep:status"), _("System status"), "danger") for text in status.problems()]
