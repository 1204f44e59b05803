"""The kinds of page that every app builds on: list, detail, form and edit."""

import copy
import secrets
from collections.abc import Iterable
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import InvalidPage
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views import View
from django_tables2 import LazyPaginator, RequestConfig

from common import audit, submissions, tables
from common.edits import StaleEdit
from farm import access, registry, services
from farm.models import Site, User
from farm.registry import Link

PAGE_SIZE = 50


def chosen_site(request: HttpRequest, user: User) -> Site | None:
    """The site that a form was shown for, else the one last looked at: two tabs may be on two sites."""
    sites = {str(site.pk): site for site in access.sites_of(user)}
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
    title: Any = ""
    intro: Any = ""
    # The list that this page belongs under: (label, URL name).
    parent: tuple[Any, str] | None = None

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

    def get_title(self) -> Any:
        return self.title or str(self.object)

    def get_actions(self) -> Iterable[Link]:
        return ()

    def get_context(self) -> dict[str, Any]:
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


class ListPage(Page):
    template_name = "common/list.html"
    table_class: type[tables.Table]
    filterset_class: Any = None
    empty_text: Any = ""

    def get_queryset(self) -> QuerySet[Any]:
        return self.model._default_manager.filter(site=self.site)

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        rows, filterset, filtered = self.get_queryset(), None, False
        if self.filterset_class:
            filterset = self.filterset_class(request.GET, rows, request=request)
            hold_choices_to_site(filterset.form, self.site)
            rows, filtered = filterset.qs, filterset.form.has_changed()
        table = self.table_class(rows)
        if (kind := request.GET.get("export")) in ("xlsx", "csv"):
            if not rows[settings.MAX_EXPORT_ROWS :].exists():
                RequestConfig(request, paginate=False).configure(table)
                return tables.export(table, str(self.get_title()), kind)
            text = _("An export holds at most %(limit)s rows. Narrow the filters.")
            messages.error(request, text % {"limit": settings.MAX_EXPORT_ROWS})
        RequestConfig(request, paginate=False).configure(table)
        # No count of all rows: it would grow slower with every year of the journal.
        page = request.GET.get("page", "")
        try:
            table.paginate(LazyPaginator, PAGE_SIZE, int(page) if page.isdecimal() and len(page) < 7 else 1)
        except InvalidPage:
            table.paginate(LazyPaginator, PAGE_SIZE)
        has_rows = bool(len(table.page))
        return self.render(
            table=table, filter=filterset, filtered=filtered, has_rows=has_rows, empty_text=self.empty_text
        )


class DetailPage(Page):
    template_name = "common/detail.html"
    # Names of the object's fields; override `get_facts` for anything else.
    facts: tuple[str, ...] = ()

    def get_facts(self) -> list[tuple[Any, Any]]:
        pairs = []
        for name in self.facts:
            display = getattr(self.object, f"get_{name}_display", None)
            label = capfirst(self.object._meta.get_field(name).verbose_name)
            pairs.append((label, display() if display else getattr(self.object, name)))
        return pairs

    def get_panels(self) -> list[str]:
        providers = registry.record_panels.for_roles(access.roles_of(self.user, self.site))
        return [provider(self.request, self.object) for provider in providers]

    def get_context(self) -> dict[str, Any]:
        return {"fact_pairs": self.get_facts(), "panels": self.get_panels(), "history": audit.history(self.object)[:50]}


class FormPage(Page):
    """`submit` calls a service. A refusal comes back on the form with what was typed; a repeat is harmless."""

    template_name = "common/form.html"
    form_class: Any
    submit_label: Any = ""
    success_message: Any = ""

    def get_initial(self) -> dict[str, Any]:
        """Query parameters fill the form in, so that a link can say `?tank=3`."""
        return self.request.GET.dict()

    def get_form_kwargs(self) -> dict[str, Any]:
        return {}

    def get_form(self) -> Any:
        sent = (self.request.POST, self.request.FILES) if self.request.method == "POST" else ()
        form = self.form_class(*sent, **{"initial": self.get_initial(), **self.get_form_kwargs()})
        hold_choices_to_site(form, self.site)
        return form

    def get_cancel_url(self) -> str:
        if hasattr(self.object, "get_absolute_url"):
            return self.object.get_absolute_url()
        return reverse(self.parent[1]) if self.parent else ""

    def submit(self, form: Any) -> Any:
        """Returns a URL, or a record whose page comes next."""
        raise NotImplementedError

    def render_form(self, form: Any, **extra: Any) -> HttpResponse:
        return self.render(form=form, submit_label=self.submit_label, cancel_url=self.get_cancel_url(), **extra)

    def _submit_to_url(self, form: Any) -> str:
        outcome = self.submit(form)
        if self.success_message:
            messages.success(self.request, self.success_message)
        if hasattr(outcome, "get_absolute_url"):
            return outcome.get_absolute_url()
        return outcome if isinstance(outcome, str) else self.get_cancel_url() or "/"

    def _submission_key(self) -> str:
        """The form's key with what was typed: going back, changing a value and sending again is a new record."""
        request = self.request
        typed, uploads = submissions.contents(request.POST), submissions.contents(request.FILES)
        return submissions.digest(request.path, typed, uploads, request.POST.get("_key") or secrets.token_hex())

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        return self.render_form(self.get_form())

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        key = self._submission_key()
        form = self.get_form()
        try:
            if form.is_valid():
                return redirect(submissions.once(self.user, key, lambda: self._submit_to_url(form)))
        except ValidationError as error:
            form.add_refusal(error)
        except StaleEdit as stale:
            form.add_error(None, str(stale))
            return self.render_form(form, stale=stale, version=stale.version)
        # The first of two clicks may be what makes the second invalid.
        if url := submissions.earlier_answer(self.user, key):
            return redirect(url)
        return self.render_form(form)


class EditPage(FormPage):
    """Creates or edits a `Versioned` record through a model form."""

    roles: tuple[str, ...] = (access.ADMINISTRATOR,)
    add_title: Any = ""

    def get_title(self) -> Any:
        return str(self.object) if self.object else self.add_title

    def get_initial(self) -> dict[str, Any]:
        return {} if self.object else super().get_initial()

    def get_form_kwargs(self) -> dict[str, Any]:
        # A model form writes into its instance, so it gets a copy.
        if self.object:
            return {"instance": copy.copy(self.object)}
        return {"instance": self.model(site=self.site) if hasattr(self.model, "site") else self.model()}

    def seen_version(self) -> int | None:
        sent = self.request.POST.get("_version", "")
        return int(sent) if sent.isdecimal() and len(sent) < 10 else getattr(self.object, "version", None)

    def get_context(self) -> dict[str, Any]:
        return {"version": self.seen_version()}

    def save(self, record: Any, values: dict[str, Any], version: int | None) -> Any:
        return services.save_record(self.user, self.site, record, values, version, roles=self.roles)

    def submit(self, form: Any) -> Any:
        saved = self.save(self.object or self.model(), form.cleaned_data, self.seen_version())
        messages.success(self.request, _("Saved: %(record)s.") % {"record": saved})
        return saved
