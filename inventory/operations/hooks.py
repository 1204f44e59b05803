from collections.abc import Iterator

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.numbering import numbers_beginning
from common.templatetags.ui import shown
from farm import registry
from farm.filters import text_matches
from farm.models import Role, Site, Tank, User
from farm.registry import ChecklistStep, Link, MenuItem
from inventory.gaugings.models import Gauging
from inventory.operations.details import STATES
from inventory.operations.links import close_url
from inventory.operations.models import Movement, Operation
from inventory.operations.selectors import refused_movements, running_movements, unfinished_movements
from inventory.operations.views.entry import OPERATIONS
from inventory.operations.views.records import state_badge

SHOWN = 20
ON_TANK_PAGE = 5

registry.menu.append(MenuItem("operations", *OPERATIONS, 30))
registry.checklist.append(
    ChecklistStep(
        70,
        _("Open and close a receipt or a delivery"),
        "operations:open",
        Role.OPERATOR,
        registry.any_at_site(Operation, closed_at__isnull=False),
    )
)


@registry.work.register(Role.OPERATOR, order=20)
def running_operations(user: User, site: Site) -> Iterator[Link]:
    for movement in {each.operation_id: each for each in running_movements(site=site)}.values():
        note = _("Running since %(time)s") % {"time": shown(movement.started_at)}
        yield Link(str(movement), movement.get_absolute_url(), note)


@registry.work.register(Role.LABORATORY, Role.OPERATOR, order=30)
def waiting_for_the_laboratory(user: User, site: Site) -> Iterator[Link]:
    for movement in unfinished_movements(site)[:SHOWN]:
        if "ballast" in movement.waiting_for or "density" in movement.waiting_for:
            note = _("Waiting for density") if "density" in movement.waiting_for else _("Waiting for ballast")
            yield Link(str(movement), movement.get_absolute_url(), note, "warning")


@registry.work.register(Role.OPERATOR, Role.ACCOUNTANT, order=15)
def impossible_operations(user: User, site: Site) -> Iterator[Link]:
    for movement in refused_movements(site)[:SHOWN]:
        yield Link(str(movement), movement.get_absolute_url(), STATES["refused"], "danger")


@registry.tank_actions.register(Role.OPERATOR, order=20)
def operation_actions(tank: Tank) -> Iterator[Link]:
    if running := running_movements(tank=tank).first():
        yield Link(_("Close the operation"), close_url(running.operation))
    elif tank.in_service:
        yield Link(_("Open an operation"), f"{reverse('operations:open')}?tank={tank.pk}")


@registry.tank_panels.register(order=25)
def latest_operations(request: HttpRequest, tank: Tank) -> str:
    closed = Movement.objects.live().filter(tank=tank, ended_at__isnull=False).select_related("operation")
    movements = [*running_movements(tank=tank), *closed.order_by("-ended_at")[:ON_TANK_PAGE]]
    context = {"tank": tank, "rows": [(each, state_badge(each)) for each in movements]}
    return render_to_string("operations/tank_panel.html", context) if movements else ""


@registry.record_panels.register(Role.OPERATOR, order=20)
def next_steps_of_gauging(request: HttpRequest, gauging: object) -> str:
    if not isinstance(gauging, Gauging) or not gauging.is_live:
        return ""
    if running := running_movements(tank=gauging.tank_id).first():
        if gauging.taken_at <= running.started_at:
            return ""
        url = reverse("operations:close", args=[running.operation_id])
        query = f"closing={gauging.pk}&target_closing={gauging.pk}"
        links = [Link(_("Close on this gauging: %(operation)s") % {"operation": running.operation}, f"{url}?{query}")]
    elif gauging.opens.filter(is_cancelled=False).exists():
        return ""
    else:
        url = f"{reverse('operations:open')}?tank={gauging.tank_id}&opening={gauging.pk}"
        links = [Link(_("Open an operation on this gauging"), url)]
    return render_to_string("operations/buttons.html", {"links": links})


@registry.search.register(order=30)
def find_operations(site: Site, text: str) -> Iterator[Link]:
    # People type an operation as pages name it: «Сдача № 3/2026».
    word, _sign, number = (part.strip() for part in text.rpartition("№"))
    kinds = {str(label).lower().replace("ё", "е") for label in Operation.Kind.labels}
    if not number or word.lower().replace("ё", "е") not in {"", *kinds}:
        number = text
    at_site = Operation.objects.filter(site=site)
    ids = at_site.exclude(waybill_number="").filter(text_matches(number, "waybill_number")).values("pk")
    if numbers := numbers_beginning(number):
        ids = ids.union(at_site.filter(number__in=numbers).values("pk"))
    for operation in Operation.objects.filter(pk__in=ids).order_by("-pk")[:SHOWN]:
        note = STATES["cancelled"] if operation.cancelled_at else operation.waybill_number
        yield Link(str(operation), operation.get_absolute_url(), note)
