"""What every page does first: the login, the site and the role."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views import View

from farm import access, registry
from farm.models import Site, Tank, User
from farm.registry import Link, Text
from farm.selectors import sites_open_to


def chosen_site(request: HttpRequest, user: User) -> Site | None:
    """The site named in the form, or else the last one opened. Two browser tabs may be on two sites."""
    sites = {str(site.pk): site for site in sites_open_to(user)}
    if named := request.POST.get("_site") or request.GET.get("_site"):
        if named not in sites:
            raise Http404
        return sites[named]
    return sites.get(str(request.session.get("site"))) or next(iter(sites.values()), None)


def hold_choices_to_site(form: forms.BaseForm, site: Site) -> None:
    for field in form.fields.values():
        if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
            choices = field.queryset
            if choices.model is User:
                field.queryset = choices.filter(pk__in=access.people(site).values("pk"))
            elif hasattr(choices.model, "site"):
                field.queryset = choices.filter(site=site)


class Page(View):
    """Checks the login and the role, and sets `user`, `site` and, for a URL with `pk`, `object` of `model`."""

    roles: tuple[str, ...] = access.EVERYONE
    model: Any = None
    template_name = ""
    title: Text = ""
    intro: Text = ""
    # The list that this page belongs under: (label, URL name).
    parent: tuple[Text, str] | None = None

    user: User
    site: Site
    object: Any = None

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not isinstance(request.user, User):
            if "HX-Request" in request.headers:
                return HttpResponse(headers={"HX-Refresh": "true"})
            return redirect_to_login(request.get_full_path())
        self.user = request.user
        site = None
        if self.model and "pk" in kwargs:
            self.object = self.get_object(kwargs["pk"])
            site = self.object if isinstance(self.object, Site) else getattr(self.object, "site", None)
        if not (site := site or chosen_site(request, self.user)):
            raise PermissionDenied(_("You have no role at any site yet. Ask the administrator."))
        self.site = request.site = site  # type: ignore[assignment]
        access.require(self.user, site, *self.roles)
        if request.session.get("site") != site.pk and "HX-Request" not in request.headers:
            request.session["site"] = site.pk
        with timezone.override(site.zone):
            return super().dispatch(request, *args, **kwargs)

    def get_object(self, pk: int) -> Any:
        return get_object_or_404(access.visible(self.user, self.model._default_manager.all()), pk=pk)

    def can(self, *roles: str) -> bool:
        return access.has_role(self.user, self.site, *roles)

    def panels_of(self, *records: Any) -> list[str]:
        """What other apps add to these records' pages."""
        providers = registry.record_panels.for_roles(access.roles_of(self.user, self.site))
        return [provider(self.request, record) for record in records for provider in providers]

    def get_title(self) -> Text:
        return self.title or str(self.object)

    def get_actions(self) -> Iterable[Link]:
        return ()

    def get_context(self) -> dict[str, object]:
        return {}

    def render(self, status: int = 200, **extra: Any) -> HttpResponse:
        context = {
            "title": self.get_title(),
            "intro": self.intro,
            "parent": self.parent and Link(self.parent[0], reverse(self.parent[1])),
            "actions": list(self.get_actions()),
            "object": self.object,
        }
        return render(self.request, self.template_name, context | self.get_context() | extra, status=status)

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        return self.render()


class TankInQuery(Page):
    """Its `object` is the tank that `?tank=` names, if any, and its site is that tank's."""

    model = Tank

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if named := request.GET.get("tank"):
            kwargs["pk"] = int(named) if named.isdecimal() and len(named) < 10 else 0
        return super().dispatch(request, *args, **kwargs)

    def get_object(self, pk: int) -> Tank:
        return get_object_or_404(access.visible(self.user, Tank.objects.select_related("site", "product")), pk=pk)
