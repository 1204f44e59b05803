"""Reminders of what falls due. Each has a key, so however often this runs, a person gets it once."""

from datetime import date, timedelta
from functools import partial

from django.utils import formats
from django.utils.translation import gettext as _

from calibration.schedule.agenda import Cause, Item, agenda
from calibration.schedule.models import ScheduleSettings
from calibration.schedule.models.planning import parse_days_ahead
from calibration.schedule.selectors import settings_of
from common.notifications import notify
from farm.access import people
from farm.models import Role, Site


def stage(due_on: date, today: date, settings: ScheduleSettings) -> str:
    """Names the reminder that today calls for, if any. After downtime that is the latest one missed, not all."""
    days_left = (due_on - today).days
    if days_left < 0:
        return f"overdue-{today - timedelta(days=(-days_left - 1) % settings.remind_overdue_every_days)}"
    return next((f"ahead-{days}" for days in parse_days_ahead(settings.remind_days_ahead) if days_left <= days), "")


def _text(item: Item, today: date) -> str:
    assert item.due_on
    values = {"work": item, "day": formats.localize(item.due_on), "days": abs((item.due_on - today).days)}
    if item.cause != Cause.INTERVAL:
        text = _("%(work)s is needed at once, since %(day)s. %(cause)s.") % {**values, "cause": item.cause_label}
    elif item.due_on < today:
        text = _("%(work)s is overdue: the last day was %(day)s. Days overdue: %(days)s.") % values
    else:
        text = _("%(work)s is due by %(day)s. Days left: %(days)s.") % values
    if item.plan:
        text += " " + _("It is planned for %(day)s.") % {"day": formats.localize(item.plan.planned_on)}
    return text


def remind(site: Site) -> int:
    """Returns how many notifications are new."""
    settings = settings_of(site)
    today = site.local_date()
    told = 0
    with_manager = list(people(site, Role.METROLOGIST, Role.MANAGER))
    metrologists = list(people(site, Role.METROLOGIST)) or with_manager
    for item in agenda(site):
        if item.cause == Cause.FIRST and item.due_on == today:
            continue  # Registered today: its certificate is probably the next thing to be entered.
        if item.due_on and (name := stage(item.due_on, today, settings)):
            readers = with_manager if item.due_on < today else metrologists
            key = f"due:{item.key}:{item.due_on}:{name}"
            told += notify(readers, key, partial(_text, item, today), item.get_absolute_url(), mail=settings.send_mail)
    return told
