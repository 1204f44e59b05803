from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.safestring import mark_safe
from django.utils.translation import gettext_lazy as _

from calibration.instruments.models import Instrument
from calibration.instruments.selectors import doubtful_periods
from common.numbering import numbers_beginning
from common.numbers import show
from farm import registry
from farm.models import Role, Site, User
from farm.registry import ChecklistStep, Link, MenuItem
from inventory.acts import discrepancy, readiness, selectors, traces
from inventory.acts.filters import STATES
from inventory.acts.models import Act, DiscrepancyAct
from inventory.acts.views.discrepancy import DISCREPANCY_ACTS
from inventory.acts.views.marks import holdup, state_badge
from inventory.gaugings.models import Gauging, Status
from inventory.operations.findings import findings_of_each
from inventory.operations.models import Movement, Operation
from labs.models import Analysis, Sample

SHOWN = 20
LOOKED_AT = 200

registry.menu += [
    MenuItem("accounting", _("Acceptance-delivery acts"), "acts:list", 10),
    MenuItem("accounting", _("Operations waiting for an act"), "acts:awaiting", 11, (Role.ACCOUNTANT, Role.MANAGER)),
    MenuItem("accounting", *DISCREPANCY_ACTS, 12, (Role.ACCOUNTANT, Role.MANAGER, Role.AUDITOR)),
]
registry.checklist.append(
    ChecklistStep(90, _("Issue the first act"), "acts:awaiting", Role.ACCOUNTANT, registry.any_at_site(Act))
)


def _computed(movements: QuerySet[Movement]) -> list[Movement]:
    return list(readiness.with_inputs(movements.filter(status=Status.READY)).order_by("-ended_at")[:LOOKED_AT])


@registry.work.register(Role.ACCOUNTANT, order=10)
def acts_that_differ(user: User, site: Site) -> Iterator[Link]:
    for found in selectors.disagreements(site):
        note = str(STATES[selectors.DIFFERS])
        if found.net_difference_t:
            note = _("The ledger differs by %(mass)s t net") % {"mass": show(found.net_difference_t, 3)}
        yield Link(str(found.act), found.act.get_absolute_url(), note, "danger")
    # One of a closed period can neither change nor be annulled.
    live = DiscrepancyAct.objects.live().filter(site=site).select_related("movement", "annulment").defer("case")
    for act in live.filter(movement__ended_at__gt=site.closed_until) if site.closed_until else live:
        if act.state == selectors.DIFFERS:
            yield Link(str(act), act.get_absolute_url(), STATES[act.state], "danger")


@registry.work.register(Role.ACCOUNTANT, order=20)
def operations_waiting_for_an_act(user: User, site: Site) -> Iterator[Link]:
    """It only counts them. Their own list tests each one's conditions."""
    if count := selectors.awaiting_act(site).aggregate(ready=Count("pk", filter=Q(status=Status.READY)))["ready"]:
        yield Link(_("Operations waiting for an act"), reverse("acts:awaiting"), str(count))


@registry.work.register(Role.MANAGER, order=15)
def reasons_to_give(user: User, site: Site) -> Iterator[Link]:
    to_correct = [line.movement_id for found in selectors.disagreements(site) for line in found.lines]
    movements = _computed(selectors.awaiting_act(site)) + _computed(Movement.objects.filter(pk__in=to_correct))
    findings = findings_of_each(movements)
    for movement in movements:
        if readiness.lacks_reason(movement, findings[movement.pk]):
            yield Link(str(movement), movement.get_absolute_url(), _("An act needs your reason"), "warning")


@registry.search.register(order=20)
def find_acts(site: Site, text: str) -> Iterator[Link]:
    number = text.lower().removeprefix("акт").removeprefix("act").lstrip("№ ")
    found = Act.objects.filter(site=site, number__in=numbers_beginning(number)).values("pk")
    act: Any
    for act in selectors.with_state(Act.objects.filter(pk__in=found)).order_by("-pk")[:SHOWN]:
        yield Link(str(act), act.get_absolute_url(), STATES[act.state])


def _marked(acts: Any) -> list[tuple[Act, str]]:
    return [(act, state_badge(act)) for act in acts]


@registry.record_panels.register(order=10)
def acts_of_operation(request: HttpRequest, operation: object) -> str:
    if not isinstance(operation, Operation) or operation.kind not in (Operation.Kind.RECEIPT, Operation.Kind.DELIVERY):
        return ""
    movement = discrepancy.movement_of(operation)
    ready = readiness.readiness_of(movement)
    panels = [_act_panel(movement, ready), _discrepancy_panel(movement, ready)]
    return mark_safe("".join(render_to_string(*each, request) for each in panels if each))


def _act_panel(movement: Movement, ready: readiness.Readiness) -> tuple[str, dict[str, Any]] | None:
    acts = _marked(selectors.with_state(Act.objects.filter(lines__movement=movement)).order_by("-pk"))
    if not acts and not (movement.awaits_act and movement.status == Status.READY):
        return None
    # A reason is of use only for an act that is still to be issued.
    is_wanted = movement.awaits_act or any(getattr(act, "state", "") == selectors.DIFFERS for act, _badge in acts)
    is_wanted = is_wanted or discrepancy.is_called_for(movement)
    return "acts/operation_panel.html", {
        "movement": movement,
        "acts": acts,
        "holdup": holdup(movement, ready) if movement.awaits_act else "",
        "lacks_reason": is_wanted and readiness.LACKS_REASON in ready.holdups and movement.status == Status.READY,
        "justification": ready.justification,
        "has_lapsed": bool(movement.justifications.all()),
    }


def _discrepancy_panel(movement: Movement, ready: readiness.Readiness) -> tuple[str, dict[str, Any]] | None:
    acts = list(movement.discrepancy_acts.select_related("annulment").defer("case").order_by("-pk"))
    if not acts and not discrepancy.is_called_for(movement):
        return None
    return "acts/discrepancy_panel.html", {
        "operation": movement.operation,
        "acts": _marked(acts),
        "may_be_issued": discrepancy.is_called_for(movement) and all(act.state == selectors.ANNULLED for act in acts),
        "holdup": holdup(movement, ready),
        "has_draft": not ready.holdups.keys() & {readiness.OUTDATED, readiness.BLOCKED},
    }


@registry.record_panels.register(order=30)
def what_stands_on_it(request: HttpRequest, record: object) -> str:
    context: dict[str, Any]
    if isinstance(record, Gauging):
        trace = traces.of_gauging(record)
        context = {"heading": _("Operations and acts on this gauging"), "hide_gaugings": True}
    elif isinstance(record, Sample):
        trace = traces.of_sample(record)
        context = {"heading": _("What this sample touches")}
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
