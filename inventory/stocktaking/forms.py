from typing import Any

from django import forms as django_forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import forms
from common.importing.forms import AS_THE_FILE_SAYS, FileOrCellsForm
from farm.models import Site
from inventory.gaugings.models import Gauging
from inventory.operations.forms import gauging_choices
from inventory.stocktaking import counting, norms, services
from inventory.stocktaking.models import LossNorm, Pipe, Stocktaking


class StocktakingForm(forms.ModelForm):
    layout = [("", ["moment", "order"]), (_("Commission"), ["chair", "members", "custodian"])]
    wide = ("order", "chair", "custodian")

    class Meta(forms.ModelForm.Meta):
        model = Stocktaking
        fields = services.DETAILS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["members"].widget.attrs["rows"] = 4


class PipeForm(forms.ModelForm):
    wide = ("name",)

    class Meta(forms.ModelForm.Meta):
        model = Pipe
        fields = services.PIPE_DETAILS


class NormForm(forms.ModelForm):
    wide = ("source",)

    class Meta(forms.ModelForm.Meta):
        model = LossNorm
        fields = norms.FIELDS


class ApprovalForm(forms.Form):
    fingerprint = django_forms.CharField(widget=django_forms.HiddenInput, max_length=64)


class GaugingsForm(forms.Form):
    """A choice for each tank that has more than one gauging that could count."""

    def __init__(self, *args: Any, stocktaking: Stocktaking, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        balance = counting.balance_until(stocktaking)[1]
        chosen = counting.chosen_ids(stocktaking)
        by_tank = counting.candidates(balance, Gauging.objects.live())
        self.offered = {each.pk: each for gaugings in by_tank.values() for each in gaugings}
        for tank in balance.tanks.values():
            if len(gaugings := by_tank.get(tank.pk, [])) > 1:
                self.fields[f"tank_{tank.pk}"] = django_forms.TypedChoiceField(
                    label=tank.name,
                    choices=[("", gettext("The last one")), *self._choices(stocktaking.site, gaugings)],
                    coerce=int,
                    required=False,
                    initial=next((each.pk for each in gaugings if each.pk in chosen), ""),
                )
        self.wide = list(self.fields)

    @staticmethod
    def _choices(site: Site, gaugings: list[Gauging]) -> list[tuple[int, str]]:
        labelled = zip(gauging_choices(site, gaugings), gaugings, strict=True)
        return [(pk, f"{label} · {gauging.get_source_display()}") for (pk, label), gauging in labelled]

    def gaugings(self) -> list[Gauging]:
        return [self.offered[pk] for pk in self.cleaned_data.values() if pk]


class NormFileForm(FileOrCellsForm):
    basis = django_forms.ChoiceField(
        label=_("Kind of loss"), choices=[AS_THE_FILE_SAYS, *LossNorm.Basis.choices], required=False
    )
    valid_from = forms.DateField(label=_("In force from"), required=False)
