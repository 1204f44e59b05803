"""The schedule as iCalendar."""

from datetime import timedelta

from django.conf import settings
from django.utils import formats, timezone
from django.utils.translation import gettext as _

from calibration.schedule.agenda import Status, agenda
from common import digests
from farm.models import Site

CONTENT_TYPE = "text/calendar; charset=utf-8"


def calendar(site: Site) -> bytes:
    """An all-day event for each last day and each plan. Its UID stays when its date moves."""
    import icalendar

    feed = icalendar.Calendar()
    title = f"{_('Verification schedule')}: {site}"
    for name, value in {"prodid": "-//Tankfarm//Schedule//EN", "version": "2.0", "x-wr-calname": title}.items():
        feed.add(name, value)
    installation = digests.of_secret(f"calendar:{settings.SECRET_KEY}")[:12]
    for item in agenda(site):
        events = []
        if item.due_on:
            mark = Status.OVERDUE.label if item.status == Status.OVERDUE else _("Last valid day")
            events.append(("due", mark, item.due_on, 1, str(item.cause_label)))
        if plan := item.plan:
            due = f"{_('Last valid day')}: {formats.localize(item.due_on)}" if item.due_on else ""
            details = "\n".join(filter(None, [plan.verifier, plan.note, due]))
            events.append(("plan", Status.PLANNED.label, plan.planned_on, plan.days_out, details))
        for part, mark, day, days, details in events:
            event = icalendar.Event()
            event.add("uid", f"{item.key}-{part}@{installation}.tankfarm")
            event.add("dtstamp", timezone.now())
            event.add("dtstart", day)
            event.add("dtend", day + timedelta(days=days))
            event.add("summary", f"{mark}. {item}")
            event.add("description", details)
            event.add("transp", "TRANSPARENT")
            if settings.PUBLIC_URL:
                event.add("url", settings.PUBLIC_URL + item.get_absolute_url())
            feed.add_component(event)
    return bytes(feed.to_ical())
