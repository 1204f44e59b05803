"""Live levels, a tank's gauge, signing its reading, and the protocol."""

from collections.abc import Iterator
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from farm import access
from farm.models import Role, Tank
from farm.pages import EditPage, FormPage, Page
from farm.registry import Link
from inventory.gaugings.models import Gauging
from telemetry import forms, printing, services
from telemetry.live import displays, trends
from telemetry.live.estimates import estimates
from telemetry.live.state import Live, live_of, lives
from telemetry.models import MeasurementProtocol, Watch
from telemetry.services import alarms, signing

LIVE_LEVELS = (_("Live levels"), "telemetry:live")


class LiveLevels(Page):
    title = LIVE_LEVELS[0]
    template_name = "telemetry/live.html"
    intro = _("What the tanks' own gauges say now. Only a signed gauging enters the books.")

    def get_actions(self) -> list[Link]:
        return [
            Link(_("Alarms"), reverse("telemetry:alarms")),
            Link(_("Gauging devices"), reverse("telemetry:devices")),
        ]

    def get_context(self) -> dict[str, object]:
        return {
            "rows": [displays.summary(each) for each in estimates(lives(self.site))],
            "alarms": alarms.needing_attention(self.site).filter(cleared_at=None),
        }

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        if "HX-Request" in request.headers:
            self.template_name = "telemetry/live_table.html"
        return self.render()


class CardLines(Page):
    """Renews the lines that the overview shows. That of a tank which has lost its gauge goes blank."""

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        shown = [int(pk) for pk in request.GET.getlist("tank") if pk.isdecimal() and len(pk) < 10]
        lines = displays.card_lines(self.site, shown, renewed=True)
        return HttpResponse(lines.get(pk) or f'<div id="gauge-line-{pk}" hx-swap-oob="true"></div>' for pk in shown)


class GaugedTank(Page):
    model = Tank
    parent = LIVE_LEVELS

    @cached_property
    def live(self) -> Live:
        if not (live := live_of(self.object)):
            raise Http404
        return live

    def get_context(self) -> dict[str, object]:
        return displays.panel(self.live, access.roles_of(self.user, self.site))


class TankGauge(GaugedTank):
    template_name = "telemetry/tank.html"

    def get_title(self) -> str:
        return _("Gauge of tank %(tank)s") % {"tank": self.object}

    def get_actions(self) -> Iterator[Link]:
        yield Link(_("Tank %(name)s") % {"name": self.object}, self.object.get_absolute_url())
        yield Link(_("Alarms"), f"{reverse('telemetry:alarms')}?tank={self.object.pk}")
        if self.can(*services.SETS_THRESHOLDS) and hasattr(self.object, "watch"):
            yield Link(_("Thresholds"), reverse("telemetry:watch", args=[self.object.watch.pk]))

    def get_context(self) -> dict[str, object]:
        protocols = MeasurementProtocol.objects.filter(gauging__tank=self.object)
        context = {"protocols": protocols.select_related("gauging__result").order_by("-pk")[:10], "detailed": True}
        return context | (super().get_context() | trends.drift(self.live) if live_of(self.object) else {})


class Now(GaugedTank):
    """The part of a page that renews itself. It is empty once the tank has no gauge."""

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        live = live_of(self.object)
        context = displays.panel(live, access.roles_of(self.user, self.site)) if live else {}
        return render(request, "telemetry/now.html", context | {"detailed": "detailed" in request.GET})


class Trends(GaugedTank):
    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        live = live_of(self.object)
        asked = request.GET.get("span", "")
        span = asked if asked in trends.SPANS else "day"
        detailed = "detailed" in request.GET
        charts = trends.trends(live, span) if live else []
        context = {"tank": self.object, "span": span, "spans": trends.SPANS, "detailed": detailed}
        return render(request, "telemetry/trends.html", context | {"charts": charts if detailed else charts[:1]})


class SignReading(GaugedTank, FormPage):
    roles = (Role.OPERATOR,)
    form_class = forms.SignForm
    template_name = "telemetry/sign.html"
    submit_label = _("Sign the gauging")
    success_message = _("The gauge's reading is signed as a gauging.")

    def get_title(self) -> str:
        return _("Sign the reading of tank %(tank)s") % {"tank": self.object}

    def get_form_kwargs(self) -> dict[str, object]:
        return {"live": self.live}

    def submit(self, form: forms.SignForm) -> Gauging:
        values = form.cleaned_data
        instruments = list(values.get("instruments", ()))
        return signing.sign_reading(
            self.user, self.object, form.by_hand, instruments=instruments, note=values["note"]
        ).gauging


class WatchEdit(EditPage):
    model = Watch
    form_class = forms.WatchForm
    parent = LIVE_LEVELS
    roles = services.SETS_THRESHOLDS
    intro = _("These alarms only tell people. They are no overfill protection.")

    def save(self, record: Watch, values: dict[str, Any], version: int | None) -> Watch:
        return services.save_watch(self.user, record, values, version)


class ProtocolPdf(Page):
    model = MeasurementProtocol

    def get(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        return printing.protocol_pdf(self.object)
