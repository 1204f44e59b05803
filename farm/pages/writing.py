"""Pages with a form that calls a service."""

import copy
import secrets
from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import submissions
from common.edits import StaleEdit
from farm import access, services
from farm.pages.base import Page, hold_choices_to_site
from farm.registry import Text


class FormPage(Page):
    """`submit` calls a service. A refusal comes back on the form with what was typed; a repeat is harmless."""

    template_name = "common/form.html"
    form_class: Any
    submit_label: Text = ""
    success_message: Text = ""

    def get_initial(self) -> dict[str, Any]:
        """Query parameters fill the form in, so that a link can say `?tank=3`."""
        return self.request.GET.dict()

    def get_form_kwargs(self) -> dict[str, object]:
        return {}

    def get_form(self) -> Any:
        sent = (self.request.POST, self.request.FILES) if self.request.method == "POST" else ()
        form = self.form_class(*sent, **{"initial": self.get_initial(), **self.get_form_kwargs()})
        hold_choices_to_site(form, self.site)
        return form

    def seen_version(self) -> int | None:
        sent = self.request.POST.get("_version", "")
        return int(sent) if sent.isdecimal() and len(sent) < 10 else getattr(self.object, "version", None)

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
            messages.success(self.request, str(self.success_message))
        if hasattr(outcome, "get_absolute_url"):
            return outcome.get_absolute_url()
        return outcome if isinstance(outcome, str) else self.get_cancel_url() or "/"

    def _submission_key(self) -> str:
        """The form's key with what was typed: going back, changing a value and sending again is a new record."""
        request = self.request
        typed = submissions.contents(request.POST)
        uploads = submissions.contents(request.FILES)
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


class ActionPage(FormPage):
    """A form that does one thing to a record. Its heading names both, so that it is not taken for the record's page."""

    def get_title(self) -> Text:
        return f"{self.title or self.submit_label}: {self.object}"


class EditPage(FormPage):
    """Creates or edits a `Versioned` record through a model form."""

    roles: tuple[str, ...] = (access.ADMINISTRATOR,)
    add_title: Text = ""

    def get_title(self) -> Text:
        if hasattr(self.object, "get_absolute_url"):
            return _("Editing: %(record)s") % {"record": self.object}
        return str(self.object) if self.object else self.add_title

    def get_initial(self) -> dict[str, object]:
        return {} if self.object else super().get_initial()

    def get_form_kwargs(self) -> dict[str, object]:
        # A model form writes into its instance, so it gets a copy.
        if self.object:
            return {"instance": copy.copy(self.object)}
        return {"instance": self.model(site=self.site) if hasattr(self.model, "site") else self.model()}

    def get_context(self) -> dict[str, object]:
        return {"version": self.seen_version()}

    def save(self, record: Any, values: dict[str, Any], version: int | None) -> Any:
        return services.save_record(self.user, self.site, record, values, version, roles=self.roles)

    def saved(self, record: object) -> Any:
        messages.success(self.request, _("Saved: %(record)s.") % {"record": record})
        return record

    def submit(self, form: Any) -> Any:
        return self.saved(self.save(self.object or self.model(), form.cleaned_data, self.seen_version()))


class SecretPage(FormPage):
    """Issues a token or a private address. `submit` returns it; it is shown once, and kept in no answer or cache."""

    template_name = "farm/secrets.html"
    copy_hint: Text = gettext_lazy("Copy the token now: it is not shown again.")
    # For the list of those issued so far: the URL name of the page that revokes one.
    revoke_url_name = ""

    def get_issued(self) -> Iterable[Any]:
        """Records with `user`, `created_at` and `revoked_at`."""
        return ()

    def get_context(self) -> dict[str, object]:
        return {"issued": self.get_issued(), "copy_hint": self.copy_hint, "revoke_url_name": self.revoke_url_name}

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        form = self.get_form()
        try:
            if form.is_valid():
                response = self.render_form(self.form_class(), secret=self.submit(form))
                response["Cache-Control"] = "no-store"
                return response
        except ValidationError as error:
            form.add_refusal(error)
        return self.render_form(form)
