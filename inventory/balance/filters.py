import django_filters
from django.utils.translation import gettext_lazy as _

from farm import filters
from inventory.balance.models import UnexplainedChange


class ChangeFilter(filters.FilterSet):
    state = django_filters.ChoiceFilter(choices=UnexplainedChange.State.choices, label=_("State"))
    tank = filters.by_tank()
    since = filters.since("ended_at")
    until = filters.until("ended_at")
