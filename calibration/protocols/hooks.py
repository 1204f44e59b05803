from collections.abc import Iterator

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.protocols import approval, lineage, selectors
from calibration.protocols.models import Protocol
from calibration.tables.models import CalibrationTable
from calibration.tables.selectors import tables_in_force
from farm import registry
from farm.access import has_role
from farm.filters import text_matches
from farm.models import Role, Site, Tank, User
from farm.registry import Link, MenuItem

registry.menu.append(MenuItem("metrology", _("Verification protocols"), "protocols:list", 15))


@registry.work.register(Role.METROLOGIST)
def unfinished_protocols(user: User, site: Site) -> Iterator[Link]:
    drafts = Protocol.objects.filter(site=site, finished_at=None).select_related("tank")
    for protocol in drafts.only("number", "verified_on", "tank__name")[:10]:
        yield Link(_("Finish the verification protocol"), protocol.get_absolute_url(), str(protocol))


@registry.search.register(order=60)
def find_protocols(site: Site, text: str) -> Iterator[Link]:
    for protocol in selectors.listed().filter(text_matches(text, "number", "verifier"), site=site)[:10]:
        yield Link(str(protocol), protocol.get_absolute_url(), protocol.get_status_display())


@registry.tank_actions.register(Role.METROLOGIST, order=60)
def start_protocol(tank: Tank) -> Iterator[Link]:
    if selectors.method_for(tank):
        yield Link(_("New verification protocol"), f"{reverse('protocols:add')}?tank={tank.pk}")


@registry.tank_alerts.register(order=25)
def missing_roof_alerts(site: Site, tank: Tank | None = None) -> Iterator[tuple[int, Link]]:
    in_force = tables_in_force(site, tank=tank).values()
    roofed = {each.pk: each for each in in_force if each.pontoon_mass_kg or each.roof_diameter_mm}
    for table_id in selectors.tables_missing_their_roof(roofed):
        table = roofed[table_id]
        label = _("The table does not deduct the pontoon or roof")
        yield table.tank_id, Link(label, table.get_absolute_url(), tone="danger")


@registry.tank_metrology_panels.register(order=80)
def related_protocols(request: HttpRequest, tank: Tank) -> str:
    shown = ("number", "verified_on", "method", "status", "tank", "correction__finished_at")
    protocols = tank.protocols.select_related("correction").only(*shown)[:5]
    return render_to_string("protocols/panel.html", {"protocols": protocols}) if protocols else ""


@registry.record_panels.register()
def protocol_of_table(request: HttpRequest, record: object) -> str:
    if not isinstance(record, CalibrationTable) or not (protocol := lineage.protocol_of(record)):
        return ""
    context = {
        "table": record,
        "protocol": protocol,
        "faults": approval.contradictions(record, protocol).values(),
        "way_on": has_role(request.user, record.site, Role.METROLOGIST) and _way_on(record, protocol),  # type: ignore[arg-type]
    }
    return render_to_string("protocols/table_panel.html", context)


def _way_on(table: CalibrationTable, protocol: Protocol) -> Link | None:
    if hasattr(protocol, "correction"):
        return Link(_("Open the corrected protocol"), protocol.correction.get_absolute_url())
    if approval.lacks_roof(table, protocol):
        return Link(_("Correct the protocol"), reverse("protocols:correct", args=[protocol.pk]))
    return Link(_("Correct a mistake"), reverse("tables:correct", args=[table.pk])) if table.approved_at else None
