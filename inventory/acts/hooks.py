from collections.abc import Iterator
from typing import Any

from django.db.models import Q
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import Instrument
from calibration.instruments.selectors import doubtful_periods
from common.numbers import show
from farm import registry
from farm.models import Role, Site, User
from farm.registry import ChecklistStep, Link, MenuItem
from inventory.acts import readiness, selectors, traces
from inventory.acts.filters import STATES
from inventory.acts.models import Act
from inventory.acts.views.marks import holdup, state_badge
from inventory.gaugings.models import Gauging, Status
from inventory.operations.models import Movement, Operation
from labs.models import Analysis, Sample

SHOWN = 20
LOOKED_AT = 200

registry.menu += [
    MenuItem("accounting", _("Acceptance-delivery acts"), "acts:list", 10),
    MenuItem("accounting", _("Operations waiting for an act"), "acts:awaiting", 11, (Role.ACCOUNTANT, Role.MANAGER)),
]
registry.checklist.append(
    ChecklistStep(90, _("Issue the first act"), "acts:awaiting", Role.ACCOUNTANT, registry.any_at_site(Act))
)


def _computed(movements: Any) -> list[Movement]:
    movements = movements.filter(status=Status.READY).select_related("operation", "tank").order_by("-ended_at")
    return list(movements.prefetch_related("justifications")[:LOOKED_AT])


@registry.work.register(Role.ACCOUNTANT, order=10)
def acts_that_differ(user: User, site: Site) -> Iterator[Link]:
    for found in selectors.disagreements(site):
        note = str(STATES[selectors.DIFFERS])
        if found.net_difference_t is not None:
            note = _("The ledger differs by %(mass)s t net") % {"mass": show(found.net_difference_t, 3)}
        yield Link(str(found.act), found.act.get_absolute_url(), note, "danger")


@registry.work.register(Role.ACCOUNTANT, order=20)
def operations_ready_for_an_act(user: User, site: Site) -> Iterator[Link]:
    if count := sum(not holdup(movement) for movement in _computed(selectors.awaiting_act(site))):
        yield Link(_("Issue acts"), reverse("acts:awaiting"), _("Operations ready: %(count)s") % {"count": count})


@registry.work.register(Role.MANAGER, order=15)
def reasons_to_give(user: User, site: Site) -> Iterator[Link]:
    to_correct = [line.movement_id for found in selectors.disagreements(site) for line in found.lines]
    for movement in _computed(selectors.awaiting_act(site)) + _computed(Movement.objects.filter(pk__in=to_correct)):
        if readiness.lacks_reason(movement):
            yield Link(str(movement), movement.get_absolute_url(), _("An act needs your reason"), "warning")


@registry.search.register(order=20)
def find_acts(site: Site, text: str) -> Iterator[Link]:
    number = text.lower().removeprefix("акт").removeprefix("act").lstrip("№ ")
    matches = Q(number=number) | Q(number__startswith=f"{number}/")
    found = Act.objects.filter(matches, site=site).values("pk")
    act: Any
    for act in selectors.with_state(Act.objects.filter(pk__in=found)).order_by("-pk")[:SHOWN]:
        yield Link(str(act), act.get_absolute_url(), STATES[act.state])


def _marked(acts: Any) -> list[tuple[Act, str]]:
    return [(act, state_badge(act)) for act in acts]


@registry.record_panels.register(order=10)
def acts_of_operation(request: HttpRequest, operation: Any) -> str:
    if not isinstance(operation, Operation) or operation.kind not in (Operation.Kind.RECEIPT, Operation.Kind.DELIVERY):
        return ""
    movement = operation.movements.get()
    acts = _marked(selectors.with_state(Act.objects.filter(lines__movement=movement)).order_by("-pk"))
    if not acts and not (movement.awaits_act and movement.status == Status.READY):
        return ""
    is_final = movement.status == Status.READY and not movement.is_cancelled
    context = {
        "movement": movement,
        "acts": acts,
        "holdup": holdup(movement) if movement.awaits_act else "",
        "lacks_reason": is_final and readiness.lacks_reason(movement),
        "justification": readiness.justification_of(movement),
        "has_lapsed": movement.justifications.exists(),
    }
    return render_to_string("acts/operation_panel.html", context, request)


@registry.record_panels.register(order=30)
def what_stands_on_it(request: HttpRequest, record: Any) -> str:
    context: dict[str, Any]
    if isinstance(record, Gauging):
        trace = traces.of_gauging(record)
        context = {"heading": _("Operations and acts on this gauging"), "hide_gaugings": True}
    elif isinstance(record, Sample):
        trace, context = traces.of_sample(record), {"heading": _("What this sample touches")}
    elif isinstance(record, Analysis) and not record.approved_at:
        # The approval page asks about the sample as well, so only the acts are named again.
        acts = [act for act in traces.of_sample(record.sample).acts if act.is_live]
        return render_to_string("acts/retest_warning.html", {"acts": acts}) if acts else ""
    elif isinstance(record, Instrument) and (periods := doubtful_periods(record)):
        trace = traces.of_instrument(record)
        context = {"heading": _("What relied on it before it failed verification"), "periods": periods}
        context["all_url"] = reverse("acts:doubtful_gaugings", args=[record.pk])
    else:
        return ""
    context |= {
        "gaugings": list(trace.gaugings[:SHOWN]),
        "gauging_count": trace.gaugings.count(),
        "movements": list(trace.movements[:SHOWN]),
        "movement_count": trace.movements.count(),
        "acts": _marked(trace.acts),
    }
    if isinstance(record, Gauging) and not context["movements"] and not context["acts"]:
        return ""
    return render_to_string("acts/trace.html", context)
