import django_filters
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.protocols.models import Protocol
from farm import filters


class ProtocolFilter(django_filters.FilterSet):
    tank = filters.by_tank()
    # Named here: building the API schema would otherwise fix the labels as the bare field names.
    method = django_filters.ChoiceFilter(choices=Protocol.Method.choices, label=capfirst(_("method of verification")))
    status = django_filters.ChoiceFilter(
        choices=Protocol.Status.choices, label=capfirst(pgettext_lazy("protocol", "outcome"))
    )
    since = filters.DayFilter("verified_on", "gte", label=_("From"))
    until = filters.DayFilter("verified_on", "lte", label=_("To"))

    class Meta:
        model = Protocol
        fields = ["tank", "method", "status"]
