"""Tags and filters that every template has without `{% load %}`."""

import re
import secrets
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import forms, template
from django.db import models
from django.template.defaulttags import CsrfTokenNode
from django.utils import formats, timezone
from django.utils.html import escape, format_html
from django.utils.safestring import mark_safe
from django.utils.translation import get_language, gettext

from common import numbers
from common.types import Text
from metrology import messages

register = template.Library()
register.filter("num", numbers.show)


@register.filter
def shown(value: object) -> Any:
    """Any value as a page shows it; a record becomes a link to itself."""
    if isinstance(value, bool):
        return gettext("yes") if value else gettext("no")
    if value is None or value == "" or isinstance(value, int | float | Decimal):
        return numbers.show(value)
    if isinstance(value, date):
        return formats.localize(timezone.localtime(value) if isinstance(value, datetime) else value)
    if isinstance(value, list):
        return ", ".join(map(str, value)) or numbers.DASH
    if isinstance(value, models.Model) and hasattr(value, "get_absolute_url"):
        return format_html('<a href="{}">{}</a>', value.get_absolute_url(), value)
    return value


@register.filter
def message(item: Mapping[str, Any]) -> str:
    """A stored finding or refusal in the reader's language."""
    return messages.render(item, gettext, "," if get_language() == "ru" else ".")


@register.filter
def formula(text: str) -> str:
    """Typesets a formula with the reader's decimal mark, a true minus, and subscripts for names like `t_m`."""
    text = re.sub(r"(?<!\w)-(?=\d)", "−", str(text))
    if get_language() == "ru":
        text = re.sub(r"(?<=\d)\.(?=\d)", ",", re.sub(r"(?<=\d), (?=[−\d])", "; ", text))
    return mark_safe(re.sub(r"(?<=\w)_(\w+)", r"<sub>\1</sub>", escape(text)))


@register.filter
def unit(name: str) -> str:
    return gettext(name) if name else ""


@register.simple_tag
def badge(text: Text, tone: str = "plain") -> str:
    """`tone` is plain, good, warning or danger. Colour marks only what needs attention."""
    return format_html('<span class="tag tag-{}">{}</span>', tone, text)


@register.simple_tag(takes_context=True)
def form_tokens(context: template.Context) -> str:
    """Goes in every POST form: the CSRF token, the key that makes a retry harmless, and the site on show."""
    return format_html(
        '{}<input type="hidden" name="_key" value="{}"><input type="hidden" name="_site" value="{}">',
        CsrfTokenNode().render(context),
        secrets.token_hex(16),
        getattr(context.get("site"), "pk", ""),
    )


@register.filter
def control(field: forms.BoundField) -> str:
    widget = field.field.widget
    if isinstance(widget, forms.RadioSelect):
        return field.as_widget()
    css = "form-select" if isinstance(widget, forms.Select) else "form-control"
    if isinstance(widget, forms.CheckboxInput):
        css = "form-check-input"
    css += f" {widget.attrs.get('class', '')}{' is-invalid' * bool(field.errors)}"
    # Django's own empty choice is a row of hyphens.
    return mark_safe(field.as_widget(attrs={"class": css}).replace(">---------</option>", f">{numbers.DASH}</option>"))


@register.inclusion_tag("common/field.html")
def field(bound: forms.BoundField) -> dict[str, Any]:
    return {"field": bound}


@register.inclusion_tag("common/facts.html")
def facts(pairs: Any) -> dict[str, Any]:
    return {"pairs": pairs}


@register.inclusion_tag("common/chart.html")
def chart(spec: dict[str, Any]) -> dict[str, Any]:
    """See static/common/charts.js for `spec`."""
    return {"spec": spec}
