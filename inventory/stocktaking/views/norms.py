from collections.abc import Iterator
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common import files
from common.forms import Form
from common.importing.preview import Errors, Preview, Skipped
from common.numbers import show
from common.tables import NumberColumn, Table, TimeColumn
from farm.import_pages import ImportPage
from farm.pages import ActionPage, EditPage, ListPage, Page, edit_link
from farm.registry import Link
from inventory.stocktaking import forms, importing, norms
from inventory.stocktaking.filters import NormFilter
from inventory.stocktaking.models import LossNorm

PARENT = (_("Norms of natural loss"), "stocktaking:norms")
_CARRIED: list[Any] = [LossNorm._meta.get_field(name) for name in norms.FIELDS]


def _carried(value: object) -> str | None:
    return None if value is None else str(value)


class NormTable(Table):
    product = tables.Column(linkify=edit_link("stocktaking:norm_edit", *norms.EDITORS), order_by="product__name")
    tank_kind = tables.Column(empty_values=())
    basis = tables.Column()
    season = tables.Column()
    kg_per_t = NumberColumn()
    valid_from = TimeColumn()
    valid_until = TimeColumn()
    source = tables.Column()

    def render_tank_kind(self, record: LossNorm) -> Any:
        return record.get_tank_kind_display().partition(":")[0] or _("Every type")

    def render_kg_per_t(self, value: Any) -> str:
        return show(float(value))


class NormList(ListPage):
    model = LossNorm
    table_class = NormTable
    filterset_class = NormFilter
    title = PARENT[0]
    intro = _("Tankfarm ships no official values. Enter or import those that your company applies.")
    empty_text = _("No norms yet. Without them a stocktaking writes off no natural loss.")

    def get_queryset(self) -> QuerySet[LossNorm]:
        return super().get_queryset().select_related("product")

    def get_actions(self) -> Iterator[Link]:
        if self.can(*norms.EDITORS):
            yield Link(_("Add a norm"), reverse("stocktaking:norm_add"), primary=True)
            yield Link(_("Import norms"), reverse("stocktaking:norm_import"))


class NormEdit(EditPage):
    model = LossNorm
    form_class = forms.NormForm
    parent = PARENT
    roles = norms.EDITORS
    add_title = _("New norm")

    def get_actions(self) -> Iterator[Link]:
        if self.object:
            yield Link(_("Delete"), reverse("stocktaking:norm_delete", args=[self.object.pk]))

    def save(self, record: LossNorm, values: dict[str, Any], version: int | None) -> LossNorm:
        return norms.save_norm(self.user, self.site, record, values, version)


class NormDelete(ActionPage):
    model = LossNorm
    form_class = Form
    parent = PARENT
    roles = norms.EDITORS
    submit_label = _("Delete")
    intro = _("Approved stocktakings keep the norms that they used.")

    def submit(self, form: Any) -> None:
        norms.delete_norm(self.user, self.object)


class NormImport(ImportPage):
    form_class = forms.NormFileForm
    parent = PARENT
    roles = norms.EDITORS
    title = _("Import norms")
    preview_template_name = "stocktaking/norm_import.html"
    blank_url_name = "stocktaking:norm_blank"
    confirm_label = _("Import these rows")
    confirm_url_name = "stocktaking:norm_confirm"
    file_notes = (
        _("One row for each norm, with its product, kind of loss, value in kg/t and first day."),
        _("The kind of loss is storage, receipt or delivery. The season is autumn and winter, or spring and summer."),
        _("A row with no tank type is for every type, and one with no season for the whole year."),
    )

    def check(self, form: forms.NormFileForm) -> tuple[Preview, Any, dict[str, Any]]:
        defaults = {name: form.cleaned_data[name] for name in ("basis", "valid_from")}
        found = importing.read_norms(self.site, form.source, **defaults)
        preview = Preview(
            counts=[(_("New norms"), len(found.new)), (_("Already at the site"), found.known)],
            has_news=bool(found.new),
            errors=Errors(found.errors),
            skipped=Skipped(found.skipped),
            ignored_columns=found.ignored_columns,
        )
        rows = [[_carried(each.value_from_object(norm)) for each in _CARRIED] for norm in found.new]
        return preview, rows, {"norms": found.new}

    def commit(self, rows: list[list[str | None]]) -> None:
        values = [
            {each.attname: each.to_python(cell) for each, cell in zip(_CARRIED, row, strict=True)} for row in rows
        ]
        saved = norms.import_norms(self.user, self.site, [LossNorm(**each) for each in values])
        messages.success(self.request, _("Norms imported: %(number)s.") % {"number": len(saved)})


class BlankSpreadsheet(Page):
    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        return files.download(f"{PARENT[0]}.xlsx", importing.blank_workbook(), files.XLSX)
