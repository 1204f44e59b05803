import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from farm import filters
from farm.models import Product, Tank
from labs.models import Indicator, Sample

SEARCHED = ("number", "label", "current__passport_number", "current__source")


class PeriodFilter(filters.FilterSet):
    since = filters.since("taken_at")
    until = filters.until("taken_at")


class SampleFilter(filters.FilterSet):
    search = filters.SearchFilter(*SEARCHED)
    tank = filters.by_tank()
    product = filters.RecordFilter(Product)
    state = django_filters.ChoiceFilter(choices=Sample.State.choices, label=_("State"))
    within_limits = django_filters.BooleanFilter("current__within_limits", label=_("Within the limits"))
    since = filters.since("taken_at")
    until = filters.until("taken_at")


class AnalysisFilter(filters.FilterSet):
    sample = filters.RecordFilter(Sample)
    tank = filters.by_tank("sample__tank")
    passport_number = django_filters.CharFilter(max_length=20)
    draft = django_filters.BooleanFilter("approved_at", "isnull")
    since = filters.since("approved_at")
    until = filters.until("approved_at")


class MethodFilter(filters.FilterSet):
    indicator = filters.RecordFilter(Indicator)


class LimitFilter(MethodFilter):
    grade = django_filters.ChoiceFilter(choices=Product.Grade.choices, label=_("Grade"))
    product = filters.RecordFilter(Product)


class SampleApiFilter(SampleFilter):
    number = django_filters.CharFilter(max_length=20)
    queued = django_filters.BooleanFilter(method="only_queued", label="Waits for results or their approval")

    def only_queued(self, samples: QuerySet[Sample], name: str, value: bool) -> QuerySet[Sample]:
        return (samples.filter if value else samples.exclude)(state__in=Sample.QUEUED)


class TrendFilter(PeriodFilter):
    tank = filters.RecordFilter(Tank, empty_label=None)
