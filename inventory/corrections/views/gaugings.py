"""Correcting and cancelling a gauging."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.template.loader import render_to_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.forms import ReasonForm
from farm.access import require_open_period
from farm.pages import FormPage
from inventory.acts.models import Claim
from inventory.corrections import layout, previews
from inventory.corrections.effects import Effect
from inventory.corrections.forms import CorrectionForm
from inventory.gaugings import selectors, services
from inventory.gaugings.models import Gauging
from inventory.gaugings.views.entry import ReadingsPage
from inventory.operations.models import Movement

NOT_CARRIED_OVER = ("csrfmiddlewaretoken", "_key", "_site", "seen", "back")


class NotSeenYet(Exception):
    def __init__(self, effect: Effect) -> None:
        self.effect = effect


class CorrectGauging(ReadingsPage):
    """The effect is shown as one types, and one click signs it. Where it reaches an act, a second page asks again."""

    model = Gauging
    roles = services.CORRECTORS
    form_class = CorrectionForm
    template_name = "corrections/correct_gauging.html"
    parent = (_("Gaugings"), "gaugings:list")
    submit_label = _("Sign the correction")
    success_message = _("The gauging is corrected. Both stay on record.")
    form: CorrectionForm | None = None

    def get_title(self) -> str:
        return gettext("Correction of the gauging %(gauging)s") % {"gauging": self.object}

    def is_on_an_act(self) -> bool:
        movements = Movement.objects.filter(opening=self.object) | Movement.objects.filter(closing=self.object)
        return Claim.objects.filter(movement__in=movements).exists()

    def get_initial(self) -> dict[str, Any]:
        return {} if self.is_on_an_act() else {"reason": gettext("A typing mistake")}

    def get_form_kwargs(self) -> dict[str, object]:
        return {"tank": self.object.tank, "original": self.object}

    def get_form(self) -> Any:
        self.form = self.form or super().get_form()
        return self.form

    def effect_context(self) -> dict[str, Any]:
        form = self.get_form()
        try:
            if form.is_complete() and form.changes_anything():
                return layout.context_of(previews.of_correction(self.user, self.object, **form.arguments()))
        except ValidationError as error:
            return {"obstacles": error.messages}
        return {}

    def render_form(self, form: Any, **extra: Any) -> HttpResponse:
        if self.is_on_an_act():
            self.submit_label = _("Check the acts")
        return super().render_form(form, **self.effect_context() | extra)

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        try:
            if not self.object.is_live:
                raise ValidationError(gettext("This gauging has already been corrected or cancelled."))
            require_open_period(self.site, self.object.taken_at)
        except ValidationError as error:
            self.template_name = "corrections/refused.html"
            return self.render(obstacles=error.messages)
        return super().get(request)

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if "back" in request.POST:
            return self.render_form(self.get_form())
        try:
            response: Any = super().post(request)
        except NotSeenYet as unseen:
            return self.ask(unseen.effect)
        if "HX-Request" in request.headers:
            response.write(render_to_string("corrections/live_effect.html", self.effect_context() | {"swap": True}))
        return response

    def ask(self, effect: Effect) -> HttpResponse:
        self.template_name = "corrections/confirm_correction.html"
        typed = [(name, value) for name, value in self.request.POST.items() if name not in NOT_CARRIED_OVER]
        reason = self.get_form().cleaned_data["reason"]
        has_moved = "seen" in self.request.POST
        return self.render(200, typed=typed, reason=reason, has_moved=has_moved, **layout.context_of(effect))

    def submit(self, form: CorrectionForm) -> Gauging:
        if not form.changes_anything():
            raise ValidationError(gettext("Nothing differs from the signed gauging."))
        effect = previews.of_correction(self.user, self.object, **form.arguments())
        if effect.movements and self.request.POST.get("seen") != effect.digest:
            raise NotSeenYet(effect)
        return services.correct_gauging(self.user, self.object, reason=form.cleaned_data["reason"], **form.arguments())


class CancelGauging(FormPage):
    model = Gauging
    roles = services.CORRECTORS
    form_class = ReasonForm
    template_name = "corrections/cancel_gauging.html"
    parent = (_("Gaugings"), "gaugings:list")
    intro = _("For a gauging that should not exist, such as one logged for the wrong tank. It stays on record.")
    submit_label = _("Cancel the gauging")
    success_message = _("The gauging is cancelled.")

    def get_title(self) -> str:
        return gettext("Cancellation of the gauging %(gauging)s") % {"gauging": self.object}

    def render_form(self, form: Any, **extra: Any) -> HttpResponse:
        gauging = self.object
        try:
            effect = previews.of_cancellation(self.user, gauging)
        except ValidationError as error:
            self.template_name = "corrections/refused.html"
            on_it = (gauging.opens.all() | gauging.closes.all()).live()
            return self.render(obstacles=error.messages, movements=on_it.select_related("operation", "tank"))
        previous = selectors.latest_gauging(gauging.tank, gauging.taken_at, excluding=gauging)
        context = layout.context_of(effect, absent=gettext("will not count"))
        return super().render_form(form, previous=previous, **context)

    def submit(self, form: ReasonForm) -> Gauging:
        services.cancel_gauging(self.user, self.object, form.cleaned_data["reason"])
        return self.object
