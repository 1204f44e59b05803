from collections.abc import Iterator
from typing import Any

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.core import signing
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.forms import Form
from common.numbers import show
from common.tables import NumberColumn, Table
from farm import access, filters
from farm.models import Product
from farm.pages import EditPage, FormPage, ListPage
from farm.registry import Link
from inventory.gaugings.views.titles import ActionPage
from inventory.stocktaking import forms, norms
from inventory.stocktaking.models import LossNorm

PARENT = (_("Norms of natural loss"), "stocktaking:norms")
_CARRIED: list[Any] = [LossNorm._meta.get_field(name) for name in norms.FIELDS]


def _carried(value: Any) -> str | None:
    return None if value is None else str(value)


def _edit_url(record: LossNorm, table: Any) -> str | None:
    may_edit = access.has_role(table.request.user, record.site_id, *norms.EDITORS)
    return reverse("stocktaking:norm_edit", args=[record.pk]) if may_edit else None


class NormTable(Table):
    product = tables.Column(linkify=_edit_url, order_by="product__name")
    tank_kind = tables.Column(empty_values=())
    basis = tables.Column()
    season = tables.Column()
    kg_per_t = NumberColumn()
    valid_from = tables.DateColumn()
    valid_until = tables.DateColumn()
    source = tables.Column()

    def render_tank_kind(self, record: LossNorm) -> Any:
        return record.get_tank_kind_display().partition(":")[0] or _("Every type")

    def render_kg_per_t(self, value: Any) -> str:
        return show(float(value))


class NormFilter(django_filters.FilterSet):
    product = filters.RecordFilter(Product)
    basis = django_filters.ChoiceFilter(choices=LossNorm.Basis.choices, label=_("Kind of loss"))


class NormList(ListPage):
    model, table_class, filterset_class, title = LossNorm, NormTable, NormFilter, PARENT[0]
    intro = _("Tankfarm ships no official values. Enter or import those that your company applies.")
    empty_text = _("No norms yet. Without them a stocktaking writes off no natural loss.")

    def get_queryset(self) -> QuerySet[LossNorm]:
        return super().get_queryset().select_related("product")

    def get_actions(self) -> Iterator[Link]:
        if self.can(*norms.EDITORS):
            yield Link(_("Add a norm"), reverse("stocktaking:norm_add"), primary=True)
            yield Link(_("Import norms"), reverse("stocktaking:norm_import"))


class NormEdit(EditPage):
    model, form_class, parent, roles, add_title = LossNorm, forms.NormForm, PARENT, norms.EDITORS, _("New norm")

    def get_actions(self) -> Iterator[Link]:
        if self.object:
            yield Link(_("Delete"), reverse("stocktaking:norm_delete", args=[self.object.pk]))

    def save(self, record: LossNorm, values: dict[str, Any], version: int | None) -> LossNorm:
        return norms.save_norm(self.user, self.site, record, values, version)


class NormDelete(ActionPage):
    model, form_class, parent, roles, submit_label = LossNorm, Form, PARENT, norms.EDITORS, _("Delete")
    intro = _("Approved stocktakings keep the norms that they used.")

    def submit(self, form: Any) -> None:
        norms.delete_norm(self.user, self.object)


class NormPreview(FormPage):
    """Saves nothing: the rows go on to the confirmation inside the page, signed."""

    form_class, parent, roles = forms.NormFileForm, PARENT, norms.EDITORS
    title, submit_label, template_name = _("Import norms"), _("Check the rows"), "stocktaking/norm_import.html"
    intro = _("One norm to a row, under the headings Product, Tank type, Kind of loss, Season, Norm, In force from.")

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        form = self.get_form()
        if not form.is_valid():
            return self.render_form(form)
        given = form.cleaned_data
        source = given["file"] or given["pasted"]
        found = norms.read_norms(self.site, source, basis=given["basis"], valid_from=given["valid_from"])
        rows = [[_carried(each.value_from_object(norm)) for each in _CARRIED] for norm in found.new]
        return self.render_form(form, found=found, rows=signing.dumps(rows, salt=__name__, compress=True))


class NormImport(FormPage):
    form_class, parent, roles, title = forms.NormConfirmationForm, PARENT, norms.EDITORS, _("Import norms")

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        return redirect("stocktaking:norm_import")

    def submit(self, form: Any) -> None:
        try:
            rows = signing.loads(form.cleaned_data["rows"], salt=__name__)
        except signing.BadSignature:
            raise ValidationError(_("The preview is damaged. Upload the file again.")) from None
        values = [
            {each.attname: each.to_python(cell) for each, cell in zip(_CARRIED, row, strict=True)} for row in rows
        ]
        saved = norms.import_norms(self.user, self.site, [LossNorm(**each) for each in values])
        messages.success(self.request, _("Norms imported: %(number)s.") % {"number": len(saved)})
