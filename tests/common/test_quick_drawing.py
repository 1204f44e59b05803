"""What we draw by hand for speed is what Django and django-tables2 would draw."""

from datetime import UTC, date, datetime

import django_tables2
import pytest
from django import forms
from django.forms.renderers import DjangoTemplates
from django.template import Context, Template
from django.test.utils import override_script_prefix
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.safestring import mark_safe

from common.addresses import address_of
from common.tables import NumberColumn, Table, TimeColumn
from common.widgets import Renderer
from farm.models import Product, Tank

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


class Tanks(Table):
    name = django_tables2.Column(linkify=True)
    kind = django_tables2.Column(linkify=lambda record: f"/?{MARKUP}" if record.pk == 1 else None)
    group = django_tables2.Column(accessor="product__group", default=MARKUP)
    nominal_m3 = NumberColumn()
    wall_expansion_ppm = django_tables2.Column()
    in_service = django_tables2.BooleanColumn()
    both = django_tables2.Column(empty_values=())

    def render_both(self, record, table):
        return f"<{record.pk}{type(table).__name__}>"


def test_cells_are_drawn_as_by_the_library():
    tanks = [Tank(pk=1, name=MARKUP, nominal_m3=20000, product=Product()), Tank(pk=2, kind="rgs", in_service=False)]
    theirs = Template(
        "{% for column, cell in row.items %}<td {{ column.attrs.td.as_html }}>{{ cell }}</td>{% endfor %}"
    )
    with translation.override("ru"):
        drawn = [(cells, theirs.render(Context({"row": row}))) for row, cells in Tanks(tanks).drawn_rows()]
    assert len(drawn) == 2
    for ours, expected in drawn:
        assert ours == expected


@pytest.mark.parametrize(
    ("value", "text"),
    [(date(2025, 3, 4), "04.03.2025"), (datetime(2025, 3, 4, 22, 5, tzinfo=UTC), "05.03.2025 01:05"), (None, "never")],
)
def test_a_time_is_shown_in_the_sites_zone(value, text):
    class Times(Table):
        at = TimeColumn(default="never")

    with translation.override("ru"), timezone.override("Europe/Moscow"):
        [(_row, cells)] = Times([{"at": value}]).drawn_rows()
    assert cells == f"<td >{text}</td>"


@pytest.mark.parametrize("prefix", ["/", "/depot/"])
def test_an_address_is_the_routes(prefix):
    with override_script_prefix(prefix):
        assert address_of("farm:tank_edit", 12) == reverse("farm:tank_edit", args=[12])
