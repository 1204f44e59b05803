"""Stock, the balance, and the documents behind it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.templatetags.ui import shown
from farm.pages import Page
from farm.registry import Link
from inventory.balance import awaited, charts, forms, layout, reports, stock
from inventory.balance.periods import Period
from inventory.balance.services import CLOSERS

MOST_AWAITED = 20
DOCUMENTS_A_PAGE = 200


class ReportPage(Page):
    template_name = "balance/report.html"

    def answer(
        self, title: str, tables: list[reports.Report], waiting: Sequence[awaited.Awaited] = (), **context: Any
    ) -> HttpResponseBase:
        links = [each.link for each in waiting]
        if (kind := self.request.GET.get("export", "")) in reports.EXPORTS:
            tables = tables + layout.provisional_reports(tables, links)
            return reports.export(f"{self.site}. {title}", tables, kind, self.request.GET.get("table"))
        return self.render(title=title, reports=tables, awaited=links[:MOST_AWAITED], **context)


class StockPage(ReportPage):
    title = _("Stock")

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        form = forms.StockQuery(request.GET)
        if not form.is_valid():
            return self.render(form=form)
        moment = form.cleaned_data["moment"] or timezone.now()
        form = forms.StockQuery(initial={"moment": moment})
        found = stock.stock(self.site, moment)
        title = _("Stock as at %(time)s") % {"time": shown(moment)}
        state = {"is_empty": not found.lines, "is_closed": found.books.is_closed}
        return self.answer(title, layout.stock_reports(found), awaited.by_stock(found), form=form, **state)


class BalancePage(ReportPage):
    title = _("Balance")
    template_name = "balance/balance.html"

    def _closing_link(self, end: datetime) -> Link:
        moment = timezone.localtime(min(end, timezone.now()))
        return Link(_("Take stock"), f"{reverse('stocktaking:add')}?moment={moment:%Y-%m-%dT%H:%M}")

    def _navigation(self, form: forms.BalanceQuery) -> dict[str, object]:
        def link(period: Period) -> Link:
            return Link(str(period), f"?{urlencode(form.query(period))}")

        query = urlencode(form.query())
        return {
            "earlier": link(form.chosen.neighbour(-1)),
            "later": link(form.chosen.neighbour(1)),
            "chart_url": f"{reverse('balance:chart')}?{query}&_site={self.site.pk}",
            "documents_url": f"{reverse('balance:documents')}?{query}",
        }

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        form = forms.BalanceQuery(self.site, request.GET)
        if not form.is_valid():
            return self.render(form=form)
        balance = form.balance(provisional=True)
        tables = layout.balance_reports(balance, form.query())
        if request.GET.get("export"):
            tables.append(layout.documents_report(balance, balance.entries))
        return self.answer(
            _("Balance: %(period)s") % {"period": form.chosen},
            tables,
            awaited.by_balance(balance),
            form=form,
            balance=balance,
            is_empty=not balance.lines,
            is_closed=balance.is_closed,
            actions=[self._closing_link(balance.end)] if self.can(*CLOSERS) and not balance.is_closed else [],
            **self._navigation(form),
        )


class ChartPart(Page):
    """Loaded after the balance, because it reads every gauging of the period."""

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        form = forms.BalanceQuery(self.site, request.GET)
        specs = []
        if form.is_valid():
            specs = charts.chart_specs(form.chosen, form.cleaned_data["tank"], form.cleaned_data["product"])
        return render(request, "balance/charts.html", {"specs": specs})


class DocumentsPage(ReportPage):
    title = _("Documents")

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        form = forms.DocumentsQuery(self.site, request.GET)
        if not form.is_valid():
            return self.render(form=form)
        balance = form.balance()
        report = layout.documents_report(balance, form.entries(balance))
        page = Paginator(report.rows, DOCUMENTS_A_PAGE).get_page(request.GET.get("page"))
        if request.GET.get("export") not in reports.EXPORTS:
            report.rows = list(page)
        parent = Link(_("Balance"), f"{reverse('balance:balance')}?{urlencode(form.query())}")
        title = _("Documents: %(period)s") % {"period": form.chosen}
        return self.answer(title, [report], form=form, parent=parent, page=page)
