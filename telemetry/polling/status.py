from django.utils import timezone
from django.utils.translation import gettext as _

from telemetry.models import Device
from telemetry.polling.modbus import Poll, Trouble


def trouble_of(device: Device) -> str:
    """Why no readings come from the device; nothing while they do."""
    if not device.enabled:
        return _("switched off")
    last = Poll.from_json(device.last_poll) if device.last_poll else None
    at = last.at if last else device.contacted_at
    # A silent device on a shared line is polled only once a minute.
    if last and last.trouble and (timezone.now() - last.at).total_seconds() <= max(device.greatest_age_s, 90):
        return str(Trouble(last.trouble).label)
    if at and (timezone.now() - at).total_seconds() <= device.greatest_age_s:
        return ""
    if device.link == Device.Link.PUSH:
        return _("it sends nothing")
    return _("it is not being polled: it needs a channel and a running poller")
