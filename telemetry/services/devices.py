"""Setting devices up. Only the administrator does, because an address tells the server where to connect."""

from collections.abc import Mapping
from itertools import count
from typing import Any
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import audit, digests
from farm.access import ADMINISTRATOR, require, require_same_site
from farm.models import Role, Site, Tank, User
from farm.services import save_record
from telemetry.channels.quantities import LEVELS, Quantity
from telemetry.channels.registers import width
from telemetry.models import Channel, Device, Feed, Watch

SETS_THRESHOLDS = (ADMINISTRATOR, Role.MANAGER, Role.METROLOGIST)
_COPIED = ["quantity", "name", "height_mm", "unit", "scale", "offset", "function", "address_base", "data_type"]
_COPIED += ["byte_order", "status_mask", "status_good"]


def _refuse_changes(record: Device | Channel, values: Mapping[str, object], *names: str) -> None:
    for name in names:
        if record.pk and name in values and values[name] != getattr(record, name):
            raise ValidationError({name: _("This cannot change. Add a new one instead.")})


def _renew_profile_stamp(device: Device) -> None:
    """Also holds back the device's readings until this transaction ends."""
    device.profile_stamp = uuid4()
    Device.objects.filter(pk=device.pk).update(profile_stamp=device.profile_stamp)


def save_device(user: User, site: Site, device: Device, values: dict[str, Any], version: int | None = None) -> Device:
    require(user, site, ADMINISTRATOR)
    _refuse_changes(device, values, "link")
    return save_record(user, site, device, values, version)


@transaction.atomic
def remove_device(user: User, device: Device) -> None:
    """With its channels and raw readings. Signed gaugings, their protocols and comparisons stay."""
    require(user, device.site, ADMINISTRATOR)
    _renew_profile_stamp(device)
    audit.record(user, gettext_noop("device removed"), device)
    Device.objects.filter(pk=device.pk).delete()


def _free_name(device: Device, tank: Tank, quantity: str) -> str:
    taken = set(device.channels.filter(tank=tank).values_list("name", flat=True))
    if quantity != Quantity.TEMPERATURE and quantity not in taken:
        return str(quantity)
    stem = "t" if quantity == Quantity.TEMPERATURE else quantity
    return next(name for number in count(1) if (name := f"{stem}{number}") not in taken)


def _reset_feed(channel: Channel) -> None:
    """A value decoded by the old profile is not current any more."""
    feed = Feed.objects.get_or_create(device=channel.device, tank=channel.tank)[0]
    feed.values.pop(str(channel.pk), None)
    if channel.quantity in LEVELS and feed.level_quantity != channel.quantity:
        # Earlier levels must not be read as ullages, nor the other way round.
        feed.readings.exclude(indicated_mm=None).update(indicated_mm=None)
        feed.level_quantity = channel.quantity
    feed.save()


@transaction.atomic
def save_channel(user: User, channel: Channel, values: dict[str, Any], version: int | None = None) -> Channel:
    """To create one, pass `Channel()`, with `device`, `tank` and `quantity` among the values."""
    facts = {name: values.get(name) or getattr(channel, name) for name in ("device", "tank", "quantity")}
    site = facts["device"].site
    require(user, site, ADMINISTRATOR)
    _refuse_changes(channel, values, *facts)
    _renew_profile_stamp(facts["device"])
    values = {**values, "name": values.get("name") or channel.name or _free_name(**facts)}
    saved = save_record(user, site, channel, values, version)
    if not channel.pk or saved.version != channel.version:
        _reset_feed(saved)
    Watch.objects.get_or_create(site=site, tank=saved.tank)
    return saved


@transaction.atomic
def add_sensors(user: User, values: dict[str, Any], sensors: int, spacing_mm: int | None) -> list[Channel]:
    """A multipoint probe: `values` describe its lowest sensor, and the others follow it in height and registers."""
    require(user, values["device"].site, ADMINISTRATOR)
    if sensors > 1 and values.get("height_mm") is None:
        raise ValidationError({"height_mm": _("Give the height of the lowest sensor.")})
    if sensors > 1 and not spacing_mm:
        raise ValidationError({"spacing_mm": _("Give the distance between the sensors.")})
    added = [save_channel(user, Channel(), values)]
    while len(added) < sensors:
        last = added[-1]
        address = None if last.address is None else last.address + width(last.data_type)
        following = {"name": "", "height_mm": (last.height_mm or 0) + (spacing_mm or 0), "address": address}
        added.append(save_channel(user, Channel(), values | following))
    return added


@transaction.atomic
def copy_channels(user: User, device: Device, source: Tank, tank: Tank, register_shift: int = 0) -> list[Channel]:
    """Gives `tank`, on this device, the channels that `source` has on any. Instruments are the tank's own."""
    require(user, device.site, ADMINISTRATOR)
    require_same_site(device.site, source=source, tank=tank)
    originals = list(source.channels.select_related("instrument"))
    if not originals:
        raise ValidationError({"source": _("This tank has no channels.")})
    copies = []
    for original in originals:
        values = {name: getattr(original, name) for name in _COPIED} | {"device": device, "tank": tank}
        for name in ("address", "status_address"):
            values[name] = None if (address := getattr(original, name)) is None else address + register_shift
        if original.instrument:
            mounted = list(tank.instruments.filter(kind=original.instrument.kind, retired_on=None))
            values["instrument"] = mounted[0] if len(mounted) == 1 else None
        try:
            copies.append(save_channel(user, Channel(), values))
        except ValidationError as error:
            raise ValidationError([f"{original.label}: {text}" for text in error.messages]) from None
    return copies


@transaction.atomic
def remove_channel(user: User, channel: Channel) -> None:
    require(user, channel.site, ADMINISTRATOR)
    _renew_profile_stamp(channel.device)
    audit.record(user, gettext_noop("channel removed"), channel)
    Channel.objects.filter(pk=channel.pk).delete()
    if not channel.device.channels.filter(tank=channel.tank).exists():
        Feed.objects.filter(device=channel.device, tank=channel.tank).delete()


@transaction.atomic
def issue_token(user: User, device: Device) -> str:
    """Replaces the device's token. Only its hash is kept."""
    require(user, device.site, ADMINISTRATOR)
    if device.link != Device.Link.PUSH:
        raise ValidationError(_("Only a device that sends its own readings has a token."))
    secret, sha256 = digests.new_secret("tfd_")
    Device.objects.filter(pk=device.pk).update(token_sha256=sha256, token_issued_at=timezone.now())
    audit.record(user, gettext_noop("token created"), device)
    return secret


@transaction.atomic
def revoke_token(user: User, device: Device) -> None:
    require(user, device.site, ADMINISTRATOR)
    if Device.objects.filter(pk=device.pk).exclude(token_sha256="").update(token_sha256="", token_issued_at=None):
        audit.record(user, gettext_noop("token revoked"), device)


def save_watch(user: User, watch: Watch, values: dict[str, Any], version: int | None = None) -> Watch:
    return save_record(user, watch.site, watch, values, version, roles=SETS_THRESHOLDS)
