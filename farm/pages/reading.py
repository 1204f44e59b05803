"""Pages that show a list or a record."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.paginator import InvalidPage
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django_tables2 import LazyPaginator, RequestConfig

from common import audit, tables
from farm import access
from farm.pages.base import Page, hold_choices_to_site
from farm.registry import Text

PAGE_SIZE = 50


def edit_link(url_name: str, *roles: str) -> Callable[..., str | None]:
    """A column's `linkify`: the record's edit page, for those who hold one of `roles` (by default, administrators)."""

    def url(record: Any, table: Any) -> str | None:
        may_edit = access.has_role(table.request.user, record.site_id, *(roles or [access.ADMINISTRATOR]))
        return reverse(url_name, args=[record.pk]) if may_edit else None

    return url


class ListPage(Page):
    template_name = "common/list.html"
    table_class: type[tables.Table]
    filterset_class: Any = None
    empty_text: Text = ""

    def get_queryset(self) -> QuerySet[Any]:
        return self.model._default_manager.filter(site=self.site)

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        rows = self.get_queryset()
        filterset = None
        filtered = False
        if self.filterset_class:
            filterset = self.filterset_class(request.GET, rows, request=request)
            hold_choices_to_site(filterset.form, self.site)
            rows = filterset.qs
            filtered = filterset.form.has_changed()
        table = self.table_class(rows)
        if (kind := request.GET.get("export")) in ("xlsx", "csv"):
            if not rows[settings.MAX_EXPORT_ROWS :].exists():
                RequestConfig(request, paginate=False).configure(table)
                return tables.export(table, str(self.get_title()), kind)
            text = _("An export holds at most %(limit)s rows. Narrow the filters.")
            messages.error(request, text % {"limit": settings.MAX_EXPORT_ROWS})
        RequestConfig(request, paginate=False).configure(table)
        # No count of all rows: it would grow slower with every year of the journal.
        page = request.GET.get("page", "")
        try:
            table.paginate(LazyPaginator, PAGE_SIZE, int(page) if page.isdecimal() and len(page) < 7 else 1)
        except InvalidPage:
            table.paginate(LazyPaginator, PAGE_SIZE)
        has_rows = bool(len(table.page))
        return self.render(
            table=table, filter=filterset, filtered=filtered, has_rows=has_rows, empty_text=self.empty_text
        )


class DetailPage(Page):
    template_name = "common/detail.html"
    # Names of the object's fields; override `get_facts` for anything else.
    facts: tuple[str, ...] = ()

    def get_facts(self) -> list[tuple[Any, object]]:
        pairs = []
        for name in self.facts:
            display = getattr(self.object, f"get_{name}_display", None)
            label = capfirst(self.object._meta.get_field(name).verbose_name)
            pairs.append((label, display() if display else getattr(self.object, name)))
        return pairs

    def get_panels(self) -> list[str]:
        return self.panels_of(self.object)

    def get_context(self) -> dict[str, object]:
        return {"fact_pairs": self.get_facts(), "panels": self.get_panels(), "history": audit.history(self.object)[:50]}
