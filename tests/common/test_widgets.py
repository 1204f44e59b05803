"""What we draw by hand for speed is what Django would draw."""

from datetime import UTC, date, datetime

import pytest
from django import forms
from django.forms.renderers import DjangoTemplates
from django.utils import timezone, translation
from django.utils.safestring import mark_safe

from common.tables import Table, TimeColumn
from common.widgets import Renderer

MARKUP = """<b a="1">'&"""
ATTRIBUTES = {"data-text": MARKUP, "required": True, "disabled": False, "maxlength": 2000}
CHOICES = [("", "—"), (1000, MARKUP), (MARKUP, mark_safe("<i>safe</i>")), (2.5, 2.5)]


@pytest.mark.parametrize("value", [None, "", 0, 1000, MARKUP])
@pytest.mark.parametrize(
    "widget",
    [
        *(kind(ATTRIBUTES) for kind in (forms.TextInput, forms.HiddenInput, forms.CheckboxInput, forms.PasswordInput)),
        *(kind(ATTRIBUTES, CHOICES) for kind in (forms.Select, forms.SelectMultiple, forms.RadioSelect)),
        forms.Select(choices=[(MARKUP, CHOICES), ("last", "Last")]),
    ],
)
def test_a_field_is_drawn_as_by_djangos_templates(widget, value):
    with translation.override("ru"):
        ours, theirs = (widget.render("name", value, renderer=each()) for each in (Renderer, DjangoTemplates))
    assert ours.split() == theirs.split()


@pytest.mark.parametrize(
    ("value", "text"),
    [(date(2025, 3, 4), "04.03.2025"), (datetime(2025, 3, 4, 22, 5, tzinfo=UTC), "05.03.2025 01:05"), (None, "never")],
)
def test_a_time_is_shown_in_the_sites_zone(value, text):
    class Times(Table):
        at = TimeColumn(default="never")

    with translation.override("ru"), timezone.override("Europe/Moscow"):
        assert Times([{"at": value}]).rows[0].get_cell("at") == text
