from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.protocols import selectors
from calibration.tables.models import CalibrationTable
from farm import registry
from farm.filters import text_matches
from farm.models import Role, Site, Tank, User
from farm.registry import Link, MenuItem

registry.menu.append(MenuItem("metrology", _("Verification protocols"), "protocols:list", 15))


@registry.work.register(Role.METROLOGIST)
def unfinished_protocols(user: User, site: Site) -> Iterator[Link]:
    for protocol in selectors.listed().filter(site=site, finished_at=None)[:10]:
        yield Link(_("Finish the verification protocol"), protocol.get_absolute_url(), str(protocol))


@registry.search.register(order=60)
def find_protocols(site: Site, text: str) -> Iterator[Link]:
    for protocol in selectors.listed().filter(text_matches(text, "number", "verifier"), site=site)[:10]:
        yield Link(str(protocol), protocol.get_absolute_url(), protocol.get_status_display())


@registry.tank_actions.register(Role.METROLOGIST, order=60)
def start_protocol(tank: Tank) -> Iterator[Link]:
    if selectors.method_for(tank):
        yield Link(_("New verification protocol"), f"{reverse('protocols:add')}?tank={tank.pk}")


@registry.tank_metrology_panels.register(order=80)
@registry.record_panels.register()
def related_protocols(request: HttpRequest, record: Any) -> str:
    if isinstance(record, Tank):
        protocols = selectors.listed().filter(tank=record)[:5]
    elif isinstance(record, CalibrationTable):
        protocols = selectors.listed().filter(table_link__table=record)
    else:
        return ""
    return render_to_string("protocols/panel.html", {"protocols": protocols}) if protocols else ""
