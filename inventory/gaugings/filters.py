from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from farm import filters
from inventory.gaugings.models import Gauging, GaugingResult, Shift, Status

FEW = 2000


def _among(gaugings: QuerySet[Gauging], matching: QuerySet[Any]) -> QuerySet[Gauging]:
    """A few ids are named outright, or SQLite would walk the whole journal in time order to find them."""
    ids = list(matching.values_list("pk", flat=True)[: FEW + 1])
    return gaugings.filter(pk__in=ids) if len(ids) <= FEW else gaugings


class GaugingListFilter(filters.FilterSet):
    tank = filters.by_tank()
    since = filters.since("taken_at")
    until = filters.until("taken_at")
    status = django_filters.ChoiceFilter(choices=Status.choices, method="by_status", label=_("Status"))
    source = django_filters.ChoiceFilter(choices=Gauging.Source.choices, label=_("Source"))

    def by_status(self, gaugings: QuerySet[Gauging], name: str, status: str) -> QuerySet[Gauging]:
        gaugings = _among(gaugings, GaugingResult.objects.filter(status=status))
        return gaugings.filter(result__status=status, superseded_by=None, cancels=False)


class GaugingFilter(GaugingListFilter):
    shift = filters.RecordFilter(Shift, method="by_shift")
    live = django_filters.BooleanFilter(method="by_life", help_text="Neither corrected nor cancelled.")

    def by_shift(self, gaugings: QuerySet[Gauging], name: str, shift: Shift) -> QuerySet[Gauging]:
        return _among(gaugings, shift.gaugings.all()).filter(shift=shift)

    def by_life(self, gaugings: QuerySet[Gauging], name: str, live: bool) -> QuerySet[Gauging]:
        return (gaugings.filter if live else gaugings.exclude)(superseded_by=None, cancels=False)


class ShiftFilter(filters.FilterSet):
    since = filters.DayFilter("day", "gte", label=_("From"))
    until = filters.DayFilter("day", "lte", label=_("To"))


class ShiftApiFilter(ShiftFilter):
    open = django_filters.BooleanFilter("closed_at", "isnull")
