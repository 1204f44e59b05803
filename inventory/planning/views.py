from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from farm.models import Tank
from farm.pages import Page, hold_choices_to_site
from inventory.gaugings.models import Gauging
from inventory.planning import forms, selectors


class QuestionPage(Page):
    """Forms sent by GET: an answer stores nothing and has an address that can be passed on."""

    def ask(self, form_class: Any, asked_by: str, answer: Callable[..., object], **options: Any) -> tuple[Any, Any]:
        query = self.request.GET
        form = form_class(query, **options) if asked_by in query else form_class(initial=query.dict(), **options)
        hold_choices_to_site(form, self.site)
        try:
            return form, answer(**form.cleaned_data) if form.is_valid() else None
        except ValidationError as error:
            form.add_refusal(error)
            return form, None


class Planner(QuestionPage):
    template_name = "planning/planner.html"
    title = _("Pumping planner")
    intro = _("Plans from the tank's last gauging, taking its temperature, density and water to stay as they are.")

    def get_context(self) -> dict[str, object]:
        def plan(tank: Tank, direction: str, gross_t: Decimal | None) -> selectors.Json:
            return selectors.plan(tank, direction or "delivery", gross_t)

        form, answer = self.ask(forms.PlanForm, "tank", plan)
        return {"form": form, "plan": answer, "gauging": answer and Gauging.objects.get(pk=answer["gauging"])}


class Calculator(QuestionPage):
    template_name = "planning/calculator.html"
    title = _("Calculator")
    intro = _("Nothing here is stored. РМГ 86 and ГОСТ Р 8.786 cover only crude oil and mazut.")

    def get_context(self) -> dict[str, object]:
        level_form, level = self.ask(forms.LevelForm, "temperature_c", selectors.convert_level)
        density_form, density = self.ask(forms.DensityForm, "kg_m3", selectors.convert_density)
        return {"level_form": level_form, "level": level, "density_form": density_form, "density": density}
