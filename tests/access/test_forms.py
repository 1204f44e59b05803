"""The pages' forms, filters and addresses: choices are held to the site, and nothing typed breaks anything."""

from urllib.parse import urlencode

import pytest
from django import forms
from django.utils import timezone
from django_filters.filterset import BaseFilterSet

from farm.models import User
from tests.access.rules import ANYONE, RULES
from tests.access.visitors import told
from tests.support.routes import routes

pytestmark = pytest.mark.exhaustive

HUGE = "9" * 30
ASKED_FOR = "tank product contract counterparty operations gauging sample instrument page since until day moment "
ASKED_FOR += "taken_at shift table span sort q gross_t level_mm standard_c year"


def pages():
    return [route for name, route in routes().items() if not route.is_api and RULES[name].read not in (ANYONE, set())]


def forms_in(answer):
    shown = answer.context.flatten().values() if answer.context else ()
    found = [value.form if issubclass(type(value), BaseFilterSet) else value for value in shown]
    return [value for value in found if issubclass(type(value), forms.BaseForm)]


def is_number(field):
    return isinstance(field, forms.IntegerField)  # Decimal and float fields are its subclasses.


def filled_in(form):
    """As well as can be without knowing the form, so that a spoilt figure gets as far as the service."""
    typed, now = {}, timezone.now()
    for bound in form:
        field, value = bound.field, bound.value()
        if value in (None, "", []) and field.required:
            if isinstance(field, forms.ChoiceField):
                value = next((getattr(key, "value", key) for key, _label in field.choices if key), "")
            elif isinstance(field, forms.DateField | forms.DateTimeField):
                value = now
            else:
                value = "10"
        if value not in (None, False) and not isinstance(field, forms.FileField):
            typed[bound.html_name] = field.widget.format_value(value) if hasattr(value, "year") else value
    return typed


def test_someone_at_two_sites_is_offered_only_this_sites_records(world):
    site, faults, seen = world.farm.depot.site, [], 0
    for route in pages():
        answer = world.visitors["both_sites"].send("get", world.farm.url(route.name))
        for form in forms_in(answer):
            for key, field in form.fields.items():
                for record in field.queryset if isinstance(field, forms.ModelChoiceField) else ():
                    seen += 1
                    if site.pk not in (record.roles_by_site if isinstance(record, User) else [record.site_id]):
                        faults.append(f"{route.name}: {key} offers {record}")
        # Choices that are not a field's, as in a hand-written form.
        if "html" in answer.get("Content-Type", "") and "quokka_Р" in answer.text:
            faults.append(f"{route.name}: shows another site's tank")
    assert not faults, "\n".join(faults)
    assert seen > 100


def test_no_form_takes_nan_or_breaks_on_a_huge_number(world):
    visitor, faults, seen = world.visitors["both_sites"], [], 0
    for route in [route for route in pages() if "post" in route.methods]:
        url = world.farm.url(route.name)
        for form in forms_in(visitor.send("get", url))[:1]:
            numbers = [bound.html_name for bound in form if is_number(bound.field)]
            records = [bound.html_name for bound in form if isinstance(bound.field, forms.ModelChoiceField)]
            usual, seen = filled_in(form), seen + len(numbers)
            unreadable = dict(zip(numbers, ["NaN", "-inf", "1e999", HUGE] * len(numbers), strict=False))
            attempts = [unreadable | dict.fromkeys(records, HUGE)] * bool(numbers or records)
            attempts += [dict.fromkeys(numbers, "999999999999")] * bool(numbers)
            attempts += [{bound.html_name: "a\0b" for bound in form}] * bool(form.fields)
            for spoilt in attempts:
                answer = visitor.send("post", url, usual | spoilt | {"_version": HUGE})
                if answer.status_code >= 500:
                    faults.append(f"{route.name} {ascii(spoilt)[:80]}: {told(answer)}")
                elif numbers and spoilt is attempts[0]:
                    # A field that the chosen method hides is dropped, not refused.
                    sent = next((each for each in forms_in(answer) if each.errors), None)
                    if not sent or any(sent.cleaned_data.get(key) is not None for key in numbers):
                        faults.append(f"{route.name}: takes what is not a number")
    assert not faults, "\n".join(faults)
    assert seen > 100


@pytest.mark.parametrize("value", [HUGE, "NaN", "9999-12-31"])
def test_no_query_string_breaks_a_page(world, value):
    faults = []
    for route in [route for route in pages() if "pk" not in route.parameters]:
        query = dict.fromkeys(ASKED_FOR.split(), value) | (world.farm.query_of(route.name) if value != HUGE else {})
        answer = world.visitors["both_sites"].send("get", f"{world.farm.path(route.name)}?{urlencode(query)}")
        if answer.status_code >= 500:
            faults.append(f"{route.name}: {told(answer)}")
    assert not faults, "\n".join(faults)


def test_a_huge_number_in_an_address_is_not_found(world):
    faults = []
    for name, route in routes().items():
        for key in {"pk", "year", "index", "page"} & set(route.parameters):
            url = world.farm.path(name, **{key: 1234567}).replace("1234567", HUGE)
            answer = world.visitors["both_sites"].send(route.methods[0], url)
            if answer.status_code != 404:
                faults.append(f"{name} {key}: {told(answer)}")
    assert not faults, "\n".join(faults)
