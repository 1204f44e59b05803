import django_filters
from django.utils.translation import gettext_lazy as _

from farm import filters
from farm.models import Product
from inventory.stocktaking.models import LossNorm, Stocktaking


class PipeFilter(filters.FilterSet):
    stocktaking = filters.RecordFilter(Stocktaking)


class NormFilter(filters.FilterSet):
    product = filters.RecordFilter(Product)
    basis = django_filters.ChoiceFilter(choices=LossNorm.Basis.choices, label=_("Kind of loss"))


class StocktakingFilter(filters.FilterSet):
    since = filters.since("moment")
    until = filters.until("moment")
