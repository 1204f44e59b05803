"""The forms that open, close and mend operations."""

from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.forms import ReasonForm
from common.templatetags.ui import shown
from common.types import Text
from farm.models import Role
from farm.pages import ActionPage, EditPage, FormPage
from farm.registry import Link
from farm.tank_choice import only_tank
from inventory.gaugings.details import sample_form_url
from inventory.operations import forms, links, services
from inventory.operations.ballast import OLDEST_SAMPLE
from inventory.operations.models import Movement, Operation
from labs.models import Sample
from labs.services.samples import REGISTRARS

OPERATIONS = (_("Receipts, deliveries, transfers"), "operations:list")


class BetweenGaugings(FormPage):
    """Beside each choice of a gauging is a link to log one, which comes back here with it chosen."""

    roles = (Role.OPERATOR,)
    template_name = "operations/between_gaugings.html"
    parent = OPERATIONS

    def get_initial(self) -> dict[str, Any]:
        initial = super().get_initial()
        if logged := initial.pop("gauging", None):
            initial[initial.pop("for", "opening")] = logged
        return initial

    def _log_url(self, form: Any, tank_id: int, name: str) -> str:
        kept = {each.name: each.value() for each in form if each.value() and each.name not in ("note", "confirmed")}
        return links.log_gauging_url(tank_id, self.request.path, {**kept, "for": name})

    def render_form(self, form: Any, **extra: Any) -> Any:
        groups = [
            (tank, [(field, self._log_url(form, tank.pk, field.name)) for field in fields])
            for tank, fields in form.gauging_groups()
        ]
        named = {"choosers": getattr(form, "choosers", ()), "papers": getattr(form, "papers", ())}
        fields = {key: [form[name] for name in names] for key, names in named.items()}
        return super().render_form(form, gauging_groups=groups, **fields, **extra)


class OpenOperation(BetweenGaugings):
    form_class = forms.OpenForm
    success_message = _("The operation is recorded.")

    def get_initial(self) -> dict[str, Any]:
        return {"tank": only_tank(self.site), **super().get_initial()}

    def _is_finished(self) -> bool:
        return bool(self.request.GET.get("finished"))

    def get_title(self) -> Text:
        return _("Record a finished operation") if self._is_finished() else _("Open an operation")

    def render_form(self, form: Any, **extra: Any) -> Any:
        self.submit_label = _("Record the operation") if self._is_finished() else _("Open the operation")
        return super().render_form(form, **extra)

    def get_actions(self) -> Iterator[Link]:
        kept = {name: self.request.GET[name] for name in ("tank", "kind") if name in self.request.GET}
        if not self._is_finished():
            yield Link(_("Record a finished operation"), f"{self.request.path}?{urlencode({**kept, 'finished': 1})}")

    def get_form_kwargs(self) -> dict[str, object]:
        return {"site": self.site}

    def submit(self, form: forms.OpenForm) -> Operation:
        values = form.cleaned_data
        return services.open_operation(
            self.user,
            values["kind"],
            form.gaugings("opening"),
            closings=form.gaugings("closing"),
            pumping_ended_at=values.get("pumping_ended_at"),
            **{name: values[name] for name in form.papers},
        )


class CloseOperation(BetweenGaugings):
    model = Operation
    form_class = forms.CloseForm
    submit_label = _("Close the operation")
    success_message = _("The operation is closed.")

    def get_title(self) -> str:
        return _("Close: %(operation)s") % {"operation": self.object}

    def get_form_kwargs(self) -> dict[str, object]:
        return {"movements": list(self.object.movements.select_related("tank").order_by("pk"))}

    def submit(self, form: forms.CloseForm) -> Operation:
        closings = [form.cleaned_data[name] for name in form.names]
        stopped_at = form.cleaned_data.get("pumping_ended_at")
        return services.close_operation(self.user, self.object, closings, pumping_ended_at=stopped_at)


class WriteOff(FormPage):
    roles = (Role.ACCOUNTANT, Role.MANAGER)
    form_class = forms.WriteOffForm
    parent = OPERATIONS
    title = _("Write off a loss")
    submit_label = _("Write off")
    success_message = _("The loss is written off.")
    intro = _("Takes a known loss, such as a spill, off the book stock. It needs no gaugings.")

    def get_initial(self) -> dict[str, Any]:
        return {"moment": timezone.now(), **super().get_initial()}

    def submit(self, form: forms.WriteOffForm) -> Operation:
        return services.write_off(self.user, **form.cleaned_data)


class EditPapers(EditPage):
    roles = services.KEEPERS
    model = Operation
    form_class = forms.PapersForm
    parent = OPERATIONS
    intro = _("None of these changes a measured mass.")

    def get_title(self) -> str:
        label = _("Contract, waybill, note")
        return f"{label}: {self.object}"

    def save(self, record: Operation, values: dict[str, Any], version: int | None) -> Operation:
        return services.change_papers(self.user, record, version=version, **values)


class NameSample(ActionPage):
    roles = (*services.KEEPERS, Role.LABORATORY)
    model = Movement
    form_class = forms.NameSampleForm
    parent = OPERATIONS
    submit_label = _("Take the ballast from this sample")
    title = _("Name the sample for ballast")
    intro = _(
        "The sample is found by time unless you name one. The net mass is recomputed at once; "
        "an issued act stays as it is, and is marked if it differs."
    )

    def get_actions(self) -> Iterator[Link]:
        if self.can(*REGISTRARS) and (filled := self.object.filled_gauging):
            yield Link(_("Register a sample"), sample_form_url(filled))

    def get_form_kwargs(self) -> dict[str, object]:
        movement = self.object
        reach = OLDEST_SAMPLE
        span = (movement.started_at - reach, (movement.ended_at or movement.started_at) + reach)
        samples = Sample.objects.filter(tank=movement.tank, product=movement.product, cancelled_at=None)
        return {"samples": samples.filter(taken_at__range=span).order_by("-taken_at")}

    def submit(self, form: forms.NameSampleForm) -> Movement:
        return services.name_sample(self.user, self.object, **form.cleaned_data)


class RecordPumpingEnd(ActionPage):
    roles = services.KEEPERS
    model = Movement
    form_class = forms.PumpingEndForm
    parent = OPERATIONS
    title = _("When pumping stopped")
    submit_label = _("Save")

    def get_initial(self) -> dict[str, Any]:
        return {"pumping_ended_at": self.object.pumping_ended_at}

    def get_context(self) -> dict[str, object]:
        times = {"start": shown(self.object.started_at), "end": shown(self.object.ended_at)}
        return {"intro": _("It lies between the gaugings of %(start)s and %(end)s, and changes no mass.") % times}

    def submit(self, form: forms.PumpingEndForm) -> Movement:
        return services.record_pumping_end(self.user, self.object, **form.cleaned_data)


class CancelOperation(ActionPage):
    roles = services.KEEPERS
    model = Operation
    form_class = ReasonForm
    parent = OPERATIONS
    submit_label = _("Cancel the operation")
    intro = _("It stays in the list, marked, and counts for nothing. Its gaugings stay as they are.")

    def submit(self, form: ReasonForm) -> Operation:
        return services.cancel_operation(self.user, self.object, form.cleaned_data["reason"])
