"""Addresses for calendar programs, which cannot log in."""

from django.conf import settings
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from calibration.instruments.views.history import MetrologistForm
from calibration.schedule import forms, ical, services
from calibration.schedule.models import CalendarFeed
from calibration.schedule.selectors import live_feed, own_feeds
from calibration.schedule.views.overview import SCHEDULE
from common import files
from common.forms import Form
from farm.access import EVERYONE, visible
from farm.pages import Page, SecretPage
from farm.registry import Link


def feed_address(request: HttpRequest, secret: str) -> str:
    path = reverse("schedule:feed", args=[secret])
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)


class Feeds(SecretPage):
    form_class = forms.FeedForm
    parent = SCHEDULE
    revoke_url_name = "schedule:feed_revoke"
    copy_hint = _("Copy the address now: it is not shown again.")
    title = _("Calendar feed")
    submit_label = _("Create an address")
    intro = _("Subscribe to the address in your calendar program. Whoever knows it can read the schedule, and no more.")

    def get_actions(self) -> list[Link]:
        return [Link(_("Download once, ICS"), reverse("schedule:ics"))]

    def get_issued(self) -> QuerySet[CalendarFeed]:
        return own_feeds(self.user, CalendarFeed.objects.filter(site=self.site)).select_related("user")

    def submit(self, form: forms.FeedForm) -> str:
        _feed, secret = services.create_feed(self.user, self.site, form.cleaned_data["name"])
        return feed_address(self.request, secret)


class RevokeFeed(MetrologistForm):
    roles = EVERYONE
    model = CalendarFeed
    form_class = Form
    parent = (_("Calendar feed"), "schedule:feeds")
    title = submit_label = _("Revoke")
    intro = _("Calendars that use this address stop getting the schedule.")

    def get_object(self, pk: int) -> CalendarFeed:
        return get_object_or_404(own_feeds(self.user, visible(self.user, CalendarFeed.objects.all())), pk=pk)

    def submit(self, form: Form) -> None:
        services.revoke_feed(self.user, self.object)


class Download(Page):
    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        return files.download("schedule.ics", ical.calendar(self.site), ical.CONTENT_TYPE)


@require_safe
@never_cache
def subscription(request: HttpRequest, secret: str) -> HttpResponse:
    if not (found := live_feed(secret)):
        raise Http404
    with translation.override(found.user.language or settings.LANGUAGE_CODE):
        return HttpResponse(ical.calendar(found.site), content_type=ical.CONTENT_TYPE)
