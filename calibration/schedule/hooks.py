from collections.abc import Iterator
from datetime import date

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import formats
from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import Instrument
from calibration.schedule import agenda, selectors
from calibration.schedule.agenda import Cause, Status
from calibration.schedule.crowding import crowdings
from calibration.schedule.models import Job
from farm import access, registry
from farm.models import Role, Site, Tank, User
from farm.registry import Link, MenuItem
from farm.selectors import tanks_of

MOST_WAITING = 8

registry.menu += [
    MenuItem("metrology", _("Verification schedule"), "schedule:list", 5),
    MenuItem("metrology", _("Base heights"), "schedule:base_heights", 45),
]


@registry.tank_alerts.register(order=30)
def tank_alerts(site: Site, tank: Tank | None = None) -> Iterator[tuple[int, Link]]:
    states = {tank.pk: selectors.base_height_state(tank)} if tank else selectors.base_height_states(site)
    for pk, state in states.items():
        if state.ullage_only:
            url = reverse("schedule:base_height", args=[pk])
            yield pk, Link(_("Gauge by ullage only"), url, _("the base height has changed"), "danger")
    # An expired table has an alert of its own.
    for item in agenda.items_of(tank) if tank else agenda.agenda(site, with_instruments=False):
        if item.cause in (Cause.REPAIR, Cause.FAILURE):
            yield item.subject.pk, Link(_("Needs verification"), item.get_absolute_url(), item.cause_label, "danger")
        elif item.job == Job.BASE_HEIGHT and item.status == Status.OVERDUE:
            yield item.subject.pk, Link(_("The yearly base height is overdue"), item.get_absolute_url(), tone="warning")


def _panel(request: HttpRequest, subject: Tank | Instrument) -> str:
    context = {"items": agenda.items_of(subject), "roles": access.roles_of(request.user, subject.site)}  # type: ignore[arg-type]
    return render_to_string("schedule/panel.html", context)


@registry.tank_metrology_panels.register(order=70)
def tank_panel(request: HttpRequest, tank: Tank) -> str:
    return _panel(request, tank)


@registry.record_panels.register(order=10)
def instrument_panel(request: HttpRequest, record: object) -> str:
    return _panel(request, record) if isinstance(record, Instrument) else ""


def _waits(item: agenda.Item, for_metrologist: bool, today: date) -> bool:
    is_at_hand = item.plan.last_day <= today if item.plan else item.status == Status.DUE and bool(item.due_on)
    return item.status == Status.OVERDUE or (for_metrologist and is_at_hand)


def _waiting_link(item: agenda.Item) -> Link:
    if item.status == Status.OVERDUE:
        return Link(item, item.get_absolute_url(), item.status_label, item.tone)
    if item.plan:
        return Link(item, item.plan.get_absolute_url(), _("Record the outcome"), "warning")
    return Link(item, item.plan_url, _("plan it by %(day)s") % {"day": formats.localize(item.due_on)}, item.tone)


@registry.work.register(Role.METROLOGIST, Role.MANAGER, order=40)
def waiting_work(user: User, site: Site) -> Iterator[Link]:
    """The site manager sees only what is overdue or stops work."""
    is_metrologist = access.has_role(user, site, Role.METROLOGIST)
    today = site.local_date()
    restricted = [pk for pk, state in selectors.base_height_states(site).items() if state.ullage_only]
    for tank in (each for each in tanks_of(site) if each.pk in restricted):
        label = _("Find why the base height of tank %(name)s changed") % {"name": tank}
        yield Link(label, reverse("schedule:base_height", args=[tank.pk]), _("Gauge by ullage only"), "danger")
    waiting = [item for item in agenda.agenda(site) if _waits(item, is_metrologist, today)]
    yield from map(_waiting_link, waiting[:MOST_WAITING])
    if more := len(waiting[MOST_WAITING:]):
        yield Link(_("More in the verification schedule"), reverse("schedule:list"), more)
    if is_metrologist:
        for crowding in crowdings(site):
            yield Link(crowding, reverse("schedule:year", args=[crowding.first_day.year]), tone="warning")
    if is_metrologist and agenda.has_recorded_pass(site):
        for verification in selectors.verifications_without_table(site):
            label = _("Upload the table from the verification of tank %(name)s") % {"name": verification.tank}
            yield Link(label, verification.tank.get_absolute_url())
