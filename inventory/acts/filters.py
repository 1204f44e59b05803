import django_filters
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from farm import filters
from farm.models import Contract, Product
from inventory.acts import selectors
from inventory.operations.models import Operation

STATES = {
    selectors.LIVE: pgettext_lazy("act", "In force"),
    selectors.DIFFERS: pgettext_lazy("act", "Differs from the ledger"),
    selectors.CORRECTED: pgettext_lazy("act", "Corrected"),
    selectors.ANNULLED: pgettext_lazy("act", "Annulled"),
}


class ActFilter(filters.FilterSet):
    search = filters.SearchFilter("number", "contract__counterparty__name")
    kind = django_filters.ChoiceFilter(choices=Operation.Kind.choices[:2], label=_("Kind of operation"))
    contract = filters.RecordFilter(Contract)
    product = filters.RecordFilter(Product)
    state = django_filters.ChoiceFilter(choices=list(STATES.items()), label=_("Status"))
    since = filters.DayFilter("issued_on", "gte", label=_("From"))
    until = filters.DayFilter("issued_on", "lte", label=_("To"))


class ActApiFilter(ActFilter):
    number = django_filters.CharFilter()
    operation = django_filters.NumberFilter("lines__movement__operation", min_value=1, max_value=10**18)


class ByOperationFilter(filters.FilterSet):
    operation = django_filters.NumberFilter("movement__operation", min_value=1, max_value=10**18)
