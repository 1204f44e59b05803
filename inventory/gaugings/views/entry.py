"""Logging a gauging."""

from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from farm.models import Role, Tank
from farm.pages import FormPage, TankInQuery
from inventory.gaugings import details, results, selectors, services, shifts
from inventory.gaugings.forms import GaugingForm


class ReadingsPage(FormPage):
    """A page around `GaugingForm`. The form posts itself here as it is typed, and gets the figures back."""

    template_name = "gaugings/form.html"
    form_class = GaugingForm

    def get_initial(self) -> dict[str, Any]:
        return {}

    def preview_context(self, form: GaugingForm) -> dict[str, object]:
        form.is_valid()
        result = form.result
        return {
            "result": result,
            "figures": details.shown_figures(form.draft, result.figures) if form.draft and result else {},
            "places": form.draft.mass_places if form.draft else None,
            "previous": form.previous,
            "before": details.shown_figures(form.previous, results.current(form.previous).figures)
            if form.previous
            else {},
        }

    def render_form(self, form: Any, **extra: Any) -> HttpResponse:
        return super().render_form(form, **self.preview_context(form) | extra)

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if "HX-Request" not in request.headers:
            return super().post(request, **kwargs)
        form = self.get_form()
        context = self.preview_context(form) | {"form": form}
        # Another day has other valid instruments and other samples.
        context["day_changed"] = request.POST.get("_day") != timezone.localdate(form.moment).isoformat()
        return render(request, "gaugings/preview_answer.html", context)


class AddGauging(TankInQuery, ReadingsPage):
    roles = (Role.OPERATOR,)
    parent = (_("Gaugings"), "gaugings:list")
    submit_label = _("Sign the gauging")

    def get_title(self) -> str:
        if not self.object:
            return gettext("Which tank?")
        return gettext("Gauging of %(tank)s") % {"tank": self.object}

    def get_initial(self) -> dict[str, Any]:
        return {name: self.request.GET[name] for name in ["taken_at"] if name in self.request.GET}

    def get_form_kwargs(self) -> dict[str, object]:
        return {"tank": self.object}

    def get_context(self) -> dict[str, object]:
        shift = selectors.open_shift_of(self.site)
        return {
            "logging": True,
            "shift": shift,
            "hand_over_url": shift and shifts.is_overdue(shift) and reverse("journal:hand_over", args=[shift.pk]),
        }

    def _next_url(self) -> str:
        url = self.request.GET.get("next", "")
        return url if url.startswith("/") and url_has_allowed_host_and_scheme(url, None) else ""

    def get_cancel_url(self) -> str:
        return self._next_url() or "/"

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if self.object:
            return super().get(request)
        tanks = list(Tank.objects.filter(site=self.site, in_service=True).select_related("product"))
        if len(tanks) == 1 and "choose" not in request.GET:
            return redirect(f"{reverse('gaugings:add')}?{urlencode(request.GET.dict() | {'tank': tanks[0].pk})}")
        latest = selectors.latest_gaugings(self.site)
        self.template_name = "gaugings/choose_tank.html"
        return self.render(tanks=[(tank, latest.get(tank.pk)) for tank in tanks])

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if not self.object:
            raise Http404
        return super().post(request)

    def submit(self, form: GaugingForm) -> str:
        assert form.draft and form.result
        typed = {name: form.arguments()[name] for name in ("instruments", "note")}
        gauging = services.sign_draft(self.user, form.draft, form.result, open_shift=True, **typed)
        messages.success(self.request, gettext("The gauging of %(tank)s is signed.") % {"tank": self.object})
        if not (url := self._next_url()):
            return gauging.get_absolute_url()
        parts = urlsplit(url)
        query = [pair for pair in parse_qsl(parts.query) if pair[0] != "gauging"]
        return parts._replace(query=urlencode([*query, ("gauging", gauging.pk)])).geturl()
