from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from farm import filters
from farm.models import Contract, Tank
from inventory.gaugings.models import UNFINISHED, Status
from inventory.operations.details import STATES
from inventory.operations.models import Movement, Operation

_CONDITIONS = {
    "running": Q(ended_at=None),
    "waiting": Q(status__in=UNFINISHED),
    "refused": Q(status=Status.REFUSED),
    "awaits_act": Q(status=Status.READY, awaits_act=True),
    "done": Q(status=Status.READY, awaits_act=False),
}


def in_state(state: str) -> Q:
    return Q(is_cancelled=True) if state == "cancelled" else Q(_CONDITIONS[state], is_cancelled=False)


class MovementFilter(filters.FilterSet):
    search = filters.SearchFilter("operation__number", "operation__waybill_number", label=_("Number or waybill"))
    kind = django_filters.ChoiceFilter("operation__kind", choices=Operation.Kind.choices, label=_("Kind of operation"))
    tank = filters.by_tank()
    contract = filters.RecordFilter(Contract, "operation__contract")
    state = django_filters.ChoiceFilter(choices=list(STATES.items()), method="by_state", label=_("Status"))
    since = filters.since("ended_at")
    until = filters.until("ended_at")

    def by_state(self, movements: QuerySet[Movement], name: str, state: str) -> QuerySet[Movement]:
        return movements.filter(in_state(state))


class OperationFilter(filters.FilterSet):
    """The same filters for the API, which lists operations with their movements inside."""

    search = filters.SearchFilter("number", "waybill_number")
    kind = django_filters.ChoiceFilter(choices=Operation.Kind.choices)
    number = django_filters.CharFilter()
    contract = filters.RecordFilter(Contract)
    tank = filters.RecordFilter(Tank, method="by_movement")
    state = django_filters.ChoiceFilter(choices=list(STATES.items()), method="by_movement")
    since = filters.DayFilter(method="by_movement", label=_("From"))
    until = filters.DayFilter(method="by_movement", label=_("To"))

    def by_movement(self, operations: QuerySet[Operation], name: str, value: Any) -> QuerySet[Operation]:
        movements: Any = Movement.objects.all()
        movements = (
            movements.filter(in_state(value))
            if name == "state"
            else MovementFilter.base_filters[name].filter(movements, value)
        )
        return operations.filter(pk__in=movements.values("operation"))
