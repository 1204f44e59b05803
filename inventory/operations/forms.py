from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.forms import DateTimeField, Form, ModelForm, NumberField, TextField
from common.numbers import show
from common.templatetags.ui import shown
from farm.models import Contract, Site, Tank
from inventory.gaugings import results
from inventory.gaugings.models import Gauging
from inventory.operations import rules
from inventory.operations.models import Movement, Operation
from inventory.operations.services import PAPERS
from labs.models import Sample

Kind = Operation.Kind
OFFERED = 30


def record_named(records: QuerySet[Any], sent: object) -> Any:
    text = str(getattr(sent, "pk", sent))
    return records.filter(pk=text).first() if text.isascii() and text.isdecimal() and len(text) < 19 else None


def gauging_choices(site: Site, gaugings: Sequence[Gauging]) -> Iterator[tuple[int, str]]:
    current = results.current_of(site, gaugings)
    for gauging in gaugings:
        result = current[gauging.pk]
        parts = {"time": shown(gauging.taken_at), "level": show(result.level_mm), "mass": show(result.gross_t, 3)}
        yield gauging.pk, gettext("%(time)s · %(level)s mm · %(mass)s t") % parts


class GaugingChoice(forms.ModelChoiceField):
    """Takes any live gauging of the tank, and offers the latest of them."""

    def __init__(self, tank: Tank, label: Any, *, after: datetime | None = None, **kwargs: Any) -> None:
        gaugings = Gauging.objects.live().filter(tank=tank, **({"taken_at__gt": after} if after else {}))
        super().__init__(gaugings.select_related("result", "tank", "product", "site"), label=label, **kwargs)
        self.tank = tank
        self.none_text = _("No later gauging yet") if after else _("No gauging yet")

    def offer(self, named: object, default: int | None) -> Gauging | None:
        """Returns the one to preselect: `named` if it is this tank's, else that many back from the latest."""
        assert self.queryset is not None
        offered = list(self.queryset.order_by("-taken_at")[:OFFERED])
        chosen = record_named(self.queryset, named)
        offered += [chosen] if chosen and chosen not in offered else []
        blank = [] if self.required and offered else [("", self.empty_label if offered else self.none_text)]
        self.choices = [*blank, *gauging_choices(self.tank.site, offered)]
        return chosen or (offered[min(default, len(offered) - 1)] if offered and default is not None else None)


def _stopped_field() -> DateTimeField:
    help_text = _("The standards ask for two hours of settling before the gauging. Left empty, an act notes the gap.")
    return DateTimeField(label=_("Pumping stopped at"), required=False, help_text=help_text)


def papers_of(kind: str) -> Sequence[str]:
    return {Kind.RECEIPT: PAPERS, Kind.DELIVERY: ("contract", "waybill_number", "note")}.get(Kind(kind), ("note",))


class PapersForm(ModelForm):
    wide = ("contract",)

    class Meta(ModelForm.Meta):
        model = Operation
        fields = list(PAPERS)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["contract"].queryset = Contract.objects.select_related("counterparty")  # type: ignore[attr-defined]
        self.fields = {name: self.fields[name] for name in papers_of(self.instance.kind)}


class OpenForm(Form):
    """Shows the fields that the chosen kind and tanks need."""

    kind = forms.ChoiceField(
        label=_("Kind of operation"), choices=[each for each in Kind.choices if each[0] != Kind.WRITE_OFF]
    )
    tank = forms.ModelChoiceField(Tank.objects.filter(in_service=True), label=_("Tank"))

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        sent: Mapping[str, Any] = self.data if self.is_bound else self.initial
        kind = sent["kind"] if sent.get("kind") in Kind.values else Kind.RECEIPT
        if kind == Kind.TRANSFER:
            self.fields["tank"].label = _("From tank")
            self.fields["target"] = forms.ModelChoiceField(Tank.objects.filter(in_service=True), label=_("Into tank"))
        self.choosers = list(self.fields)
        self.tanks: dict[str, Tank] = {}
        for prefix, name in zip(("", "target_"), self.choosers[1:], strict=False):
            if tank := record_named(Tank.objects.filter(site=site), sent.get(name)):
                self._add_gaugings(prefix, tank, sent)
        if self.tanks and kind in (Kind.RECEIPT, Kind.TRANSFER) and sent.get("finished"):
            self.fields["pumping_ended_at"] = _stopped_field()
        self.papers = PapersForm(instance=Operation(kind=kind)).fields
        self.fields |= self.papers
        if "contract" in self.fields:
            self.fields["contract"].widget.attrs["class"] = "wide"
        contracts = list(Contract.objects.filter(site=site)[:2])
        self.initial.setdefault("contract", contracts[0] if len(contracts) == 1 else None)
        self.questions: list[str] = []
        self.fields["confirmed"] = forms.BooleanField(label=_("I have checked: the gaugings are right"), required=False)
        self.fields["finished"] = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean(self) -> None:
        if not self.errors:
            self.questions = list(rules.questions(self.gaugings("opening"), self.gaugings("closing")))
        if self.questions and not self.cleaned_data.get("confirmed"):
            self.add_error("confirmed", gettext("Choose another gauging, or confirm this one."))

    def _add_gaugings(self, prefix: str, tank: Tank, sent: Mapping[str, Any]) -> None:
        self.tanks[prefix] = tank
        ends = [("opening", _("Opening gauging"), 0)]
        if sent.get("finished"):
            ends = [("opening", _("Opening gauging"), 1), ("closing", _("Closing gauging"), 0)]
        for end, label, default in ends:
            field = self.fields[prefix + end] = GaugingChoice(tank, label)
            self.initial[prefix + end] = field.offer(sent.get(prefix + end), default)

    def gauging_groups(self) -> Iterator[tuple[Tank, list[forms.BoundField]]]:
        for prefix, tank in self.tanks.items():
            yield tank, [self[prefix + end] for end in ("opening", "closing") if prefix + end in self.fields]

    def gaugings(self, end: str) -> list[Gauging]:
        return [self.cleaned_data[prefix + end] for prefix in self.tanks if prefix + end in self.fields]


class CloseForm(Form):
    def __init__(self, *args: Any, movements: Sequence[Movement], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        sent = self.data if self.is_bound else self.initial
        self.names = dict(zip(("closing", "target_closing"), movements, strict=False))
        for name, movement in self.names.items():
            field = self.fields[name] = GaugingChoice(movement.tank, _("Closing gauging"), after=movement.started_at)
            self.initial[name] = field.offer(sent.get(name), 0)
        if any(movement.direction == Movement.Direction.IN for movement in movements):
            self.fields["pumping_ended_at"] = _stopped_field()

    def gauging_groups(self) -> Iterator[tuple[Tank, list[forms.BoundField]]]:
        return ((movement.tank, [self[name]]) for name, movement in self.names.items())


def _tonnes_field(label: Any, **kwargs: Any) -> NumberField:
    return NumberField(label=label, min_value=Decimal("0.001"), max_digits=9, decimal_places=3, **kwargs)


class WriteOffForm(Form):
    tank = forms.ModelChoiceField(Tank.objects.all(), label=_("Tank"))
    moment = DateTimeField(label=_("Time"))
    gross_t = _tonnes_field(_("Gross mass, t"))
    net_t = _tonnes_field(_("Net mass, t"), required=False, help_text=_("Leave empty if it is not known."))
    reason = TextField(label=_("Reason"))


class PumpingEndForm(Form):
    pumping_ended_at = DateTimeField(label=_("Pumping stopped at"))
    reason = TextField(label=_("Reason"), help_text=_("Such as where the time was written down."))


class SampleChoice(forms.ModelChoiceField):
    def label_from_instance(self, sample: Any) -> str:
        return f"{sample} · {shown(sample.taken_at)} · {sample.get_state_display()}"


class NameSampleForm(Form):
    wide = ("sample",)

    sample = SampleChoice(Sample.objects.none(), label=_("Sample"))
    reason = TextField(label=_("Reason"))

    def __init__(self, *args: Any, samples: QuerySet[Sample], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["sample"].queryset = samples  # type: ignore[attr-defined]
