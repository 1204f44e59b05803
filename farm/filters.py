"""Filters that serve a list page and the API alike."""

from datetime import date, datetime, time, timedelta
from typing import Any

import django_filters
from django.db import models
from django.db.models import Q, QuerySet
from django.forms import NullBooleanSelect
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from common import forms
from common.numbers import DASH
from farm import access
from farm.models import Tank


def text_matches(text: str, *fields: str) -> Q:
    """SQLite folds the case of Latin letters only, so the usual spellings of Cyrillic are tried as well."""
    spellings = {text, text.lower(), text.upper(), text.capitalize()}
    return Q(*(Q(**{f"{field}__icontains": each}) for field in fields for each in spellings), _connector=Q.OR)


class YesOrNo(NullBooleanSelect):
    """Its empty choice is the dash of every other filter."""

    def __init__(self) -> None:
        super().__init__()
        self.choices = [("unknown", DASH), ("true", _("yes")), ("false", _("no"))]


class FilterSet(django_filters.FilterSet):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Building the API schema leaves form fields cached on the class, made before their labels could be known.
        for each in self.filters.values():
            vars(each).pop("_field", None)
            if isinstance(each, django_filters.BooleanFilter):
                each.extra.setdefault("widget", YesOrNo)


class DayFilter(django_filters.DateFilter):
    field_class = forms.DateField


class SearchFilter(django_filters.CharFilter):
    def __init__(self, *fields: str, **kwargs: Any) -> None:
        super().__init__(**{"label": _("Search"), "max_length": 100, **kwargs})
        self.searched = fields

    def filter(self, queryset: QuerySet[Any], value: str) -> QuerySet[Any]:
        return queryset.filter(text_matches(value, *self.searched)) if value else queryset


class MomentFilter(DayFilter):
    """A day as a bound on a time, in the site's zone, in a form that an index can serve."""

    def filter(self, queryset: QuerySet[Any], value: date | None) -> QuerySet[Any]:
        if not value:
            return queryset
        day = value + timedelta(days=self.lookup_expr == "lt")
        return super().filter(queryset, datetime.combine(day, time(), timezone.get_current_timezone()))


def since(field: str) -> MomentFilter:
    return MomentFilter(field, "gte", label=_("From"))


def until(field: str) -> MomentFilter:
    """Includes the whole of the day named."""
    return MomentFilter(field, "lt", label=_("To"))


class RecordFilter(django_filters.ModelChoiceFilter):
    """A choice among the records that the user may see."""

    def __init__(self, model: type[models.Model], field_name: str | None = None, **kwargs: Any) -> None:
        def choices(request: Any) -> QuerySet[Any]:
            return access.choosable(getattr(request, "user", None), model._default_manager.all())

        kwargs.setdefault("label", capfirst(model._meta.verbose_name))
        super().__init__(field_name, queryset=choices, **kwargs)


def by_tank(field_name: str = "tank") -> RecordFilter:
    return RecordFilter(Tank, field_name)


class AuditFilter(FilterSet):
    search = SearchFilter("label", "labels__en", "labels__ru", "user__full_name", "reason")
    since = since("at")
    until = until("at")
