from decimal import Decimal

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from farm import registry
from farm.registry import MenuItem
from inventory.gaugings.models import Gauging
from inventory.imports.models import JournalImport
from inventory.operations.models import Movement, Operation

registry.menu.append(MenuItem("accounting", _("Journal import"), "imports:list", 90))


def _measured_t(movement: Movement) -> Decimal | None:
    masses = [each.result.gross_t for each in (movement.opening, movement.closing) if each]
    before_t, after_t = masses or (None, None)
    if before_t is None or after_t is None:
        return None
    return after_t - before_t if movement.direction == Movement.Direction.IN else before_t - after_t


@registry.record_panels.register(order=8)
def where_it_came_from(request: HttpRequest, record: object) -> str:
    if isinstance(record, Gauging) and (origin := record.settings.get("journal")):
        context = {"file_t": origin["gross_t"], "our_t": record.result.gross_t}
    elif isinstance(record, Operation) and (movement := record.movements.filter(figures__has_key="journal").first()):
        origin = movement.figures["journal"]
        context = {"file_t": movement.gross_t, "our_t": _measured_t(movement), "is_operation": True}
    else:
        return ""
    upload = JournalImport.objects.only("name").filter(pk=origin["import"]).first()
    return render_to_string("imports/origin_panel.html", context | {"origin": origin, "upload": upload})
