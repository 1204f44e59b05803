"""Recording verifications, repairs and a gauge's settings. The schedule uses these pages for tanks too."""

from django.db.models import Model
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from calibration.instruments import forms, services
from calibration.instruments.models import GaugeSetting, Instrument, InstrumentVerification, Outcome, Repair
from calibration.instruments.services import gauges, outcomes
from calibration.instruments.views.register import REGISTER
from common import files
from common.forms import ReasonForm
from common.types import Text
from farm.models import Role
from farm.pages import ActionPage, Page


class MetrologistForm(ActionPage):
    roles: tuple[str, ...] = (Role.METROLOGIST,)
    model: type[Model] = Instrument
    parent: tuple[Text, str] | None = REGISTER


class RecordVerification(MetrologistForm):
    form_class = forms.OutcomeForm
    title = _("Outcome of verification")
    success_message = _("The outcome is recorded.")

    def get_initial(self) -> dict[str, object]:
        return {"verified_on": self.site.local_date(), **super().get_initial()}

    def submit(self, form: forms.OutcomeForm) -> Outcome:
        return services.record_verification(self.user, self.object, **form.cleaned_data)


class RecordRepair(MetrologistForm):
    roles = (Role.METROLOGIST, Role.MANAGER)
    form_class = forms.RepairForm
    title = _("Repair")
    intro = _("A repair or a change of construction ends the last verification: a new one is due at once.")

    def get_initial(self) -> dict[str, object]:
        return {"finished_on": self.site.local_date()}

    def submit(self, form: forms.RepairForm) -> Repair | str:
        return services.record_repair(self.user, self.object, **form.cleaned_data)


class AttachScan(MetrologistForm):
    model = InstrumentVerification
    form_class = forms.ScanForm
    title = _("Scan of the certificate")

    def submit(self, form: forms.ScanForm) -> Outcome:
        return outcomes.attach_certificate(self.user, self.object, form.cleaned_data["attachment"])


class Withdraw(MetrologistForm):
    model: type[Model] = InstrumentVerification
    form_class = ReasonForm
    title = _("Withdraw the entry of a verification")
    submit_label = _("Withdraw the entry")
    intro = _("For an entry made by mistake. It stops counting, and stays in the history with your reason.")

    def submit(self, form: ReasonForm) -> Outcome | Repair:
        return outcomes.withdraw(self.user, self.object, form.cleaned_data["reason"])


class WithdrawRepair(Withdraw):
    model = Repair
    parent = None

    def get_title(self) -> str:
        return _("Withdraw the entry of a repair: %(name)s") % {"name": self.object.subject}


class Scan(Page):
    model = InstrumentVerification

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        if not self.object.file:
            raise Http404
        return files.download_stored(self.object.file)


class Levelling(MetrologistForm):
    template_name = "instruments/constant.html"
    form_class = forms.LevellingForm
    title = _("Levelling")
    intro = _("G = b₁ − b₂ by ГОСТ Р 8.786 6.5. A new G voids the gauge's correction: compare it with a tape again.")

    def submit(self, form: forms.LevellingForm) -> GaugeSetting:
        return gauges.record_levelling(self.user, self.object, **form.cleaned_data)


class Comparison(MetrologistForm):
    template_name = "instruments/constant.html"
    form_class = forms.ComparisonForm
    title = _("Comparison with a tape")
    intro = _("By ГОСТ Р 8.786 5.1.2, the difference from a tape of class 2 is added to every later level.")

    def get_form(self) -> BaseForm:
        if self.object.kind == Instrument.Kind.RADAR:
            self.form_class = forms.RadarComparisonForm
        return super().get_form()

    def submit(self, form: forms.ComparisonForm) -> GaugeSetting:
        return gauges.record_comparison(self.user, self.object, **form.cleaned_data)


class Zero(MetrologistForm):
    template_name = "instruments/constant.html"
    form_class = forms.ZeroForm
    title = _("Zero of the gauge")
    intro = _("Levels count from the dip point. This height is added to every later level, in place of any correction.")

    def submit(self, form: forms.ZeroForm) -> GaugeSetting:
        return gauges.record_zero(self.user, self.object, **form.cleaned_data)
