"""The metrologist's steps from a file to an approved table."""

import copy

from django.core.exceptions import ValidationError
from django.forms import BaseForm
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.tables import comparison, forms, selectors, services
from calibration.tables.importing import Row
from calibration.tables.models import CalibrationTable
from calibration.tables.review import Review
from calibration.tables.views.browse import PARENT
from common.edits import StaleEdit
from common.forms import Form, ReasonForm
from common.importing.preview import READ_THE_FILE
from common.spreadsheets.units import factor
from farm.import_pages import UploadPage
from farm.models import Role, Tank
from farm.pages import ActionPage
from farm.registry import Link


class TablePage(ActionPage):
    model = CalibrationTable
    parent = PARENT
    roles = (Role.METROLOGIST,)
    form_class: type[BaseForm] = Form

    def get_context(self) -> dict[str, object]:
        return {"version": self.seen_version()}

    def submit(self, form: BaseForm) -> CalibrationTable | str:
        try:
            return self.act(form)
        except StaleEdit:
            raise ValidationError(
                _("Someone changed this draft after you opened it. Look at its rows again.")
            ) from None

    def act(self, form: BaseForm) -> CalibrationTable | str:
        raise NotImplementedError


def _next_step(table: CalibrationTable) -> str:
    """A tank's first table goes straight to approval, which shows its plots, if nothing in it is in doubt."""
    review = Review.of(table)
    if review.needs:
        return reverse("tables:read", args=[table.pk])
    in_doubt = table.open_issues or table.row_count < 2 or table.is_far_from_nominal or review.said["warnings"]
    return reverse("tables:table" if in_doubt or selectors.previous_table(table) else "tables:approve", args=[table.pk])


class Upload(UploadPage):
    parent = PARENT
    roles = (Role.METROLOGIST,)
    form_class = forms.UploadForm
    title = _("Upload a table")
    intro = _("You will see what was read, and can mend it, before anything comes into force.")
    template_name = "tables/upload.html"
    file_notes = (
        _("Levels and volumes: in two columns, in blocks side by side, or as a grid. Pages may follow one another."),
        _("If the headings name no units, you will be asked for them."),
    )

    def get_initial(self) -> dict[str, object]:
        tanks = Tank.objects.filter(site=self.site, in_service=True).values_list("pk", flat=True)
        likely = list(tanks.filter(tables=None)[:2]) or list(tanks[:2])
        return ({"tank": likely[0]} if len(likely) == 1 else {}) | super().get_initial()

    def submit(self, form: forms.UploadForm) -> str:
        return _next_step(services.upload_table(self.user, form.cleaned_data["tank"], form.source, ask_later=True))


class ReadAgain(TablePage):
    form_class = forms.ReadingForm
    title = _("How to read the file")
    submit_label = READ_THE_FILE
    template_name = "tables/read.html"

    def get_initial(self) -> dict[str, object]:
        return self.object.review.get("options", {})

    def get_form_kwargs(self) -> dict[str, object]:
        return {name: self.object.review.get(name, []) for name in ("sheets", "needs")}

    def get_context(self) -> dict[str, object]:
        return {"review": Review.of(self.object)}

    def act(self, form: BaseForm) -> str:
        return _next_step(services.read_again(self.user, self.object, **form.cleaned_data))


class DecideRow(TablePage):
    form_class = forms.RowForm
    title = _("Change a row")
    intro = _("Give the level and its right volume. A level that the table lacks is added.")
    template_name = "tables/row.html"

    def row(self) -> Row:
        """The row in question, or any row as a pattern of units."""
        rows = Review.of(self.object).rows
        if self.kwargs.get("index", -1) >= len(rows):
            raise Http404
        return next(
            filter(None, [rows[self.kwargs["index"]], *rows] if "index" in self.kwargs else rows), Row(None, None)
        )

    def get_form_kwargs(self) -> dict[str, object]:
        return {"like": self.row()}

    def act(self, form: BaseForm) -> CalibrationTable:
        row = self.row()
        level = form.cleaned_data["level"]
        volume = form.cleaned_data["volume"]
        return services.decide_row(
            self.user,
            self.object,
            self.kwargs.get("index"),
            form.cleaned_data["action"],
            level and level * factor(row.level_unit, "mm"),
            volume and volume * factor(row.volume_unit, "m3"),
            self.seen_version(),
        )


class ConfirmRows(TablePage):
    title = submit_label = _("Confirm all suspect rows")
    intro = _("You confirm that each of them is as the signed table gives it.")
    template_name = "tables/confirm.html"

    def get_context(self) -> dict[str, object]:
        return super().get_context() | {
            "suspects": [each for each in Review.of(self.object).issues if not each.blocking]
        }

    def act(self, form: BaseForm) -> CalibrationTable:
        return services.confirm_suspect_rows(self.user, self.object, self.seen_version())


class Discard(TablePage):
    title = submit_label = _("Discard the draft")
    intro = _("The tank's approved tables are not affected.")
    success_message = _("The draft is discarded.")

    def act(self, form: BaseForm) -> str:
        services.discard_draft(self.user, self.object)
        return reverse(PARENT[1])


class Approve(TablePage):
    form_class = forms.ApprovalForm
    title = _("Approval")
    submit_label = _("Approve the table")
    intro = _("Copy these from the table's title page and certificate. An approved table cannot be changed.")
    success_message = _("The table is approved.")
    template_name = "tables/approve.html"

    def get_actions(self) -> list[Link]:
        return [Link(_("Back to the table"), self.object.get_absolute_url())]

    def get_context(self) -> dict[str, object]:
        table = self.object
        names = ("row_count", "top_level_mm", "capacity_m3")
        figures = [(table.label_of(name), getattr(table, name)) for name in names]
        return super().get_context() | {
            "panels": self.panels_of(table),
            "read": [(_("source"), table.shown_source), *figures],
            "charts": comparison.table_charts(table, []),
            "skipped": Review.of(table).skipped,
        }

    def get_initial(self) -> dict[str, object]:
        return {"valid_from": self.object.valid_from or self.site.local_date()}

    def get_form_kwargs(self) -> dict[str, object]:
        return {"instance": copy.copy(self.object), "previous": selectors.previous_table(self.object)}

    def act(self, form: BaseForm) -> CalibrationTable:
        return services.approve_table(self.user, self.object, version=self.seen_version(), **form.cleaned_data)


class Correct(TablePage):
    form_class = ReasonForm
    title = _("Correct a mistake")
    submit_label = _("Make a draft copy")
    intro = _("You get a draft copy to mend. Once approved, it takes this table's place; both stay on record.")

    def act(self, form: BaseForm) -> CalibrationTable:
        return services.start_correction(self.user, self.object, form.cleaned_data["reason"])
