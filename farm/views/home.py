"""The start page, search and notifications."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from farm import access, checklist, registry
from farm.pages import PAGE_SIZE, Page

URGENCY = {"danger": 0, "warning": 1}


class Home(Page):
    template_name = "farm/home.html"

    def get_title(self) -> str:
        return self.site.name

    def _checklist(self) -> list[dict[str, object]]:
        return [
            {"step": step, "done": done, "mine": self.can(step.role), "who": access.role_names([step.role])}
            for step, done in checklist.steps_of(self.site)
        ]

    def get_context(self) -> dict[str, object]:
        roles = access.roles_of(self.user, self.site)
        work = [item for provider in registry.work.for_roles(roles) for item in provider(self.user, self.site)]
        return {
            "checklist": self._checklist(),
            "work": sorted(work, key=lambda item: URGENCY.get(item.tone, len(URGENCY))),
            "panels": [provider(self.request, self.site) for provider in registry.home_panels.for_roles(roles)],
        }


class Search(Page):
    template_name = "farm/search.html"
    title = _("Search")

    def get(self, request: HttpRequest, **kwargs: object) -> HttpResponseBase:
        text = request.GET.get("q", "").replace("\0", "").strip(" №#")[:100]
        providers = registry.search.for_roles(access.roles_of(self.user, self.site)) if text else []
        hits = [hit for provider in providers for hit in provider(self.site, text)]
        return redirect(hits[0].url) if len(hits) == 1 else self.render(text=text, hits=hits)


class Notifications(Page):
    template_name = "farm/notifications.html"
    title = _("Notifications")

    def get_context(self) -> dict[str, object]:
        return {
            "page": Paginator(self.user.notifications.order_by("-id"), PAGE_SIZE).get_page(self.request.GET.get("page"))
        }

    def post(self, request: HttpRequest) -> HttpResponseBase:
        self.user.notifications.filter(read_at=None).update(read_at=timezone.now())
        return redirect("farm:notifications")
