"""A form renderer for plain inputs and selects. Django's own renders two templates for each field and each option."""

from collections.abc import Iterator
from html import escape
from typing import Any

from django.forms.renderers import DjangoTemplates
from django.template import Context
from django.template.base import render_value_in_context

_STOCK = "django/forms/widgets/{}.html".format
_INPUTS = set(map(_STOCK, ["input", "text", "number", "hidden", "checkbox", "date", "datetime", "email", "password"]))
_SELECT = _STOCK("select")
_OPTION = _STOCK("select_option")
_ESCAPING = Context(autoescape=True)


def _attributes(widget: dict[str, Any]) -> str:
    given = ((name, value) for name, value in widget["attrs"].items() if value is not False)
    return "".join(f" {name}" if value is True else f' {name}="{escape(str(value))}"' for name, value in given)


def _input(widget: dict[str, Any]) -> str:
    value = "" if widget["value"] is None else f' value="{escape(str(widget["value"]))}"'
    return f'<input type="{widget["type"]}" name="{escape(widget["name"])}"{value}{_attributes(widget)}>'


def _options(widget: dict[str, Any]) -> Iterator[str]:
    for _group, (option,), _index in widget["optgroups"]:
        label = render_value_in_context(option["label"], _ESCAPING)
        yield f'\n  <option value="{escape(str(option["value"]))}"{_attributes(option)}>{label}</option>\n'


def _is_plain_list(widget: dict[str, Any]) -> bool:
    return all(not group and options[0]["template_name"] == _OPTION for group, options, _index in widget["optgroups"])


class Renderer(DjangoTemplates):
    def render(self, template_name: str, context: dict[str, Any], request: Any = None) -> str:
        if template_name in _INPUTS:
            return _input(context["widget"])
        if template_name == _SELECT and _is_plain_list(widget := context["widget"]):
            options = "".join(_options(widget))
            return f'<select name="{escape(widget["name"])}"{_attributes(widget)}>{options}\n</select>'
        return super().render(template_name, context, request)
