"""Devices, their channels and tokens."""

from collections.abc import Iterator, Sequence
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, QuerySet, TextChoices
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from common.forms import Form
from common.tables import NumberColumn, Table, TimeColumn
from common.templatetags.ui import badge
from farm.access import ADMINISTRATOR
from farm.pages import ActionPage, DetailPage, EditPage, SecretPage
from farm.registry import Link
from farm.views.catalogue import NameFilter, SetUpList
from telemetry import forms, services
from telemetry.channels.quantities import Quantity
from telemetry.live.state import lives
from telemetry.models import Channel, Device
from telemetry.polling.probe import probe
from telemetry.polling.status import trouble_of

MODBUS_PORT = 502
DEVICES = (_("Gauging devices"), "telemetry:devices")


def _choices(parameter: str, options: Sequence[TextChoices], chosen: str) -> list[Link]:
    return [Link(each.label, f"?{parameter}={each.value}", primary=each == chosen) for each in options]


class DeviceTable(Table):
    name = tables.Column(linkify=True)
    link = tables.Column()
    address = tables.Column(_("Network or serial address"), orderable=False)
    channel_count = NumberColumn(_("Channels"))
    contacted_at = TimeColumn()
    enabled = tables.Column(_("Status"))

    def render_enabled(self, record: Device) -> str:
        trouble = trouble_of(record)
        return badge(trouble, "warning" if record.enabled else "plain") if trouble else badge(_("in contact"))


class DeviceList(SetUpList):
    model = Device
    table_class = DeviceTable
    filterset_class = NameFilter
    title = DEVICES[0]
    add = (_("Add a device"), "telemetry:device_add")
    empty_text = _("No devices yet. The administrator adds a level gauge or a controller, then its channels.")

    def get_queryset(self) -> QuerySet[Device]:
        return super().get_queryset().annotate(channel_count=Count("channels")).order_by("name")


class DeviceEdit(EditPage):
    model = Device
    form_class = forms.DeviceForm
    parent = DEVICES
    add_title = _("New device")
    template_name = "telemetry/choice_form.html"
    links = [link for link in Device.Link if link != Device.Link.SIMULATED]

    @property
    def link(self) -> str:
        asked = self.request.GET.get("link", "")
        return self.object.link if self.object else asked if asked in self.links else Device.Link.TCP

    def get_form_kwargs(self) -> dict[str, object]:
        return super().get_form_kwargs() if self.object else {"instance": Device(site=self.site, link=self.link)}

    def get_initial(self) -> dict[str, object]:
        """An address is typed, never put in by a link."""
        return {"port": MODBUS_PORT} if not self.object and self.link == Device.Link.TCP else {}

    def get_context(self) -> dict[str, object]:
        return super().get_context() | {"choices": not self.object and _choices("link", self.links, self.link)}

    def save(self, record: Device, values: dict[str, Any], version: int | None) -> Device:
        return services.save_device(self.user, self.site, record, values | {"link": self.link}, version)


class DeviceDetail(DetailPage):
    model = Device
    parent = DEVICES
    template_name = "telemetry/device.html"

    def get_facts(self) -> list[tuple[object, object]]:
        device = self.object
        names = ["link"]
        names += ["host", "port"] if device.host else []
        names += ["serial_port", "baud_rate", "parity"] if device.serial_port else []
        names += ["unit_id", "poll_every_s"] if device.is_modbus else []
        names += ["token_issued_at"] if device.link == Device.Link.PUSH else []
        self.facts = (*names, "greatest_age_s", "frozen_after_s", "contacted_at")
        return super().get_facts()

    def get_actions(self) -> Iterator[Link]:
        if not self.can(ADMINISTRATOR):
            return
        actions = {"channel_add": _("Add a channel"), "channel_copy": _("Copy a tank's channels")}
        if self.object.link == Device.Link.PUSH:
            actions["token"] = _("Replace the token") if self.object.token_sha256 else _("Create a token")
        if self.object.token_sha256:
            actions["token_revoke"] = _("Revoke the token")
        for name, label in (actions | {"device_edit": _("Edit"), "device_remove": _("Remove")}).items():
            yield Link(label, reverse(f"telemetry:{name}", args=[self.object.pk]), primary=name == "channel_add")

    def get_context(self) -> dict[str, object]:
        channels = list(self.object.channels.select_related("tank", "instrument"))
        gauged = lives(self.site, list({channel.tank_id for channel in channels}))
        values = {value.channel.pk: value for live in gauged for value in live.values}
        return super().get_context() | {
            "rows": [(channel, values.get(channel.pk)) for channel in channels],
            "trouble": capfirst(trouble_of(self.object)),
            "batch_url": self.request.build_absolute_uri(reverse("api:telemetry-batch-list")),
            "administers": self.can(ADMINISTRATOR),
        }


class DevicePage(ActionPage):
    model = Device
    parent = DEVICES
    form_class: type[BaseForm] = Form
    roles = (ADMINISTRATOR,)


class TestConnection(DevicePage):
    """It changes nothing, and is a POST so that no link or crawler makes the server connect."""

    template_name = "telemetry/probe.html"
    submit_label = _("Test the connection")

    def post(self, request: HttpRequest, **kwargs: int) -> HttpResponseBase:
        try:
            return self.render_form(Form(), probe=probe(self.user, self.object))
        except ValidationError as error:
            return self.render_form(Form(), probe={"message": error.messages[0]})


class IssueToken(DevicePage, SecretPage):
    submit_label = _("Create a token")
    intro = _("The token lets this device send readings, and nothing else. An earlier token stops working.")

    def submit(self, form: Form) -> str:
        return services.issue_token(self.user, self.object)


class RevokeToken(DevicePage):
    submit_label = _("Revoke the token")
    intro = _("The device's readings are refused until it has a new token.")

    def submit(self, form: Form) -> None:
        services.revoke_token(self.user, self.object)


class RemoveDevice(DevicePage):
    submit_label = _("Remove")
    intro = _("Its channels and raw readings go with it. Signed gaugings, protocols and comparisons stay.")

    def submit(self, form: Form) -> str:
        services.remove_device(self.user, self.object)
        return reverse("telemetry:devices")


class AddChannel(DevicePage):
    form_class = forms.ChannelForm
    template_name = "telemetry/choice_form.html"

    @property
    def quantity(self) -> str:
        asked = self.request.GET.get("quantity", "")
        return asked if asked in Quantity.values else Quantity.LEVEL

    def get_title(self) -> str:
        return _("New channel of %(device)s") % {"device": self.object}

    def get_initial(self) -> dict[str, object]:
        """The next channel is usually like the last."""
        names = ("tank", "function", "address_base", "data_type", "byte_order")
        return dict(self.object.channels.order_by("-pk").values(*names).first() or {})

    def get_form_kwargs(self) -> dict[str, object]:
        return {"instance": Channel(site=self.site, device=self.object, quantity=self.quantity)}

    def get_context(self) -> dict[str, object]:
        return {"choices": _choices("quantity", list(Quantity), self.quantity)}

    def submit(self, form: forms.ChannelForm) -> None:
        values: dict[str, Any] = form.cleaned_data | {"device": self.object, "quantity": self.quantity}
        sensors = values.pop("sensors", 1)
        spacing_mm = values.pop("spacing_mm", None)
        added = services.add_sensors(self.user, values, sensors, spacing_mm)
        messages.success(self.request, _("Channels added: %(count)s.") % {"count": len(added)})


class CopyChannels(DevicePage):
    form_class = forms.CopyForm
    submit_label = _("Copy the channels")
    intro = _("Gives a tank, on this device, the same profile as another tank has on any device.")

    def get_form_kwargs(self) -> dict[str, object]:
        return {"device": self.object}

    def submit(self, form: forms.CopyForm) -> None:
        added = services.copy_channels(self.user, self.object, **form.cleaned_data)
        messages.success(self.request, _("Channels added: %(count)s.") % {"count": len(added)})


class ChannelEdit(EditPage):
    model = Channel
    form_class = forms.ChannelForm
    parent = DEVICES

    def get_actions(self) -> Iterator[Link]:
        yield Link(_("Remove"), reverse("telemetry:channel_remove", args=[self.object.pk]))

    def save(self, record: Channel, values: dict[str, Any], version: int | None) -> Channel:
        return services.save_channel(self.user, record, values, version)


class RemoveChannel(DevicePage):
    model, submit_label = Channel, _("Remove")  # type: ignore[assignment]
    intro = _("If it is the device's last channel for this tank, the raw readings go with it.")

    def submit(self, form: Form) -> None:
        services.remove_channel(self.user, self.object)
