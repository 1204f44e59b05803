from html import escape
from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.safestring import mark_safe
from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _

from farm.models import Role, Tank
from farm.pages import TankInQuery, hold_choices_to_site
from farm.registry import Link, Text
from inventory.journal import columns, printing
from inventory.journal.entries import Journal, Row, as_text, general_notes
from inventory.journal.forms import JournalForm

ROWS_ON_A_PAGE = 100
MOVED = ("gross_in_t", "gross_out_t", "net_in_t", "net_out_t")


def _cell(key: str, text: str, url: str | None, is_awaited: bool) -> str:
    """Not in the template, where a page's two thousand cells would take most of its time."""
    content = escape(text)
    if is_awaited:
        waiting = pgettext("for a figure", "waiting")
        content = f'<a class="tag tag-warning" href="{escape(url or "")}">{escape(waiting)}</a>'
    elif url and text:
        content = f'<a href="{escape(url)}">{content}</a>'
    return f"<td>{content}</td>" if key == "operator" else f'<td class="number">{content}</td>'


def _on_screen(row: Row, keys: list[str]) -> dict[str, object]:
    values = row.shown_values()
    awaited = row.awaited()
    gauging = row.gauging
    urls = dict.fromkeys(["time", "gross_t"], gauging.get_absolute_url())
    if row.movement:
        urls |= dict.fromkeys(MOVED, reverse("operations:operation", args=[row.movement.operation_id]))
    cells = mark_safe("".join(_cell(key, as_text(values[key]), urls.get(key), key in awaited) for key in keys))
    return {"cells": cells, "successor": getattr(gauging, "superseded_by", None)}


class JournalPage(TankInQuery):
    template_name = "journal/journal.html"

    def get_title(self) -> Text:
        return gettext("Journal of %(tank)s") % {"tank": self.object} if self.object else _("Journal")

    def _form(self, values: dict[str, Any]) -> JournalForm:
        form = JournalForm(values | {"tank": self.object.pk})
        hold_choices_to_site(form, self.site)
        return form

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        self.object = self.object or Tank.objects.filter(site=self.site).first()
        if not self.object:
            return self.render()
        form = self._form(request.GET.dict())
        try:
            if form.is_valid():
                journal = Journal.of(**form.cleaned_data)
                if (kind := request.GET.get("export", "")) in printing.FORMATS:
                    return printing.journal_file(journal, kind)
                return self._show(journal)
        except ValidationError as error:
            form.add_refusal(error)
        return self.render(form=form)

    def _show(self, journal: Journal) -> HttpResponseBase:
        pages = Paginator(journal.numbers(with_superseded=True), ROWS_ON_A_PAGE)
        page = pages.get_page(self.request.GET.get("page") or pages.num_pages)
        substances = journal.substances()
        rows = journal.rows(list(page))
        own = journal.columns(substances)
        chosen = vars(journal) | {"tank": journal.tank.pk}
        keys = [column.key for column in own]
        actions = [Link(kind.upper(), f"?{urlencode(chosen | {'export': kind})}") for kind in printing.FORMATS]
        if self.can(Role.OPERATOR):
            url = f"{reverse('gaugings:add')}?tank={journal.tank.pk}"
            actions.insert(0, Link(gettext("Log a gauging"), url, primary=True))
        return self.render(
            form=self._form(chosen),
            journal=journal,
            actions=actions,
            heading=columns.heading(own),
            keys=keys,
            page=page,
            rows=[_on_screen(row, keys) for row in rows],
            notes=general_notes(substances, rows),
        )
