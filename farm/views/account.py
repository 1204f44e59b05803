"""The first start, logging in, and a person's own password, language and tokens."""

from typing import Any

from django.conf import settings
from django.contrib import auth
from django.contrib.auth import views as auth_views
from django.contrib.auth.forms import AuthenticationForm
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _
from django.views import i18n
from django.views.decorators.http import require_http_methods, require_POST

from common.forms import Form
from farm import forms, services
from farm.models import ApiToken, User
from farm.pages import ActionPage, FormPage, SecretPage
from farm.registry import Link


@require_http_methods(["GET", "POST"])
def first_start(request: HttpRequest) -> HttpResponse:
    if User.objects.exists():
        return redirect("farm:home")
    local = request.META.get("REMOTE_ADDR") in ("127.0.0.1", "::1") and not settings.PUBLIC_URL
    if not local and not constant_time_compare(request.GET.get("code", ""), services.first_start_code()):
        raise PermissionDenied(
            _("To create the administrator, open the address that the server printed when it started.")
        )
    form = forms.FirstStartForm(request.POST or None)
    if form.is_valid():
        typed = form.cleaned_data
        person = {name: typed[name] for name in ("full_name", "username", "password")}
        site = {name: typed[name] for name in ("name", "organisation", "time_zone")}
        try:
            user, _site = services.set_up(person, site, all_roles=typed["all_roles"])
        except ValidationError as error:
            form.add_refusal(error)
        else:
            auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
            return redirect("farm:home")
    context = {"title": _("Welcome to Tankfarm"), "intro": _("Create the administrator and your first site.")}
    return render(request, "common/form.html", {**context, "form": form, "submit_label": _("Start")})


class Login(auth_views.LoginView):
    template_name = "farm/login.html"
    form_class = forms.LoginForm
    extra_context = {"title": _("Log in"), "submit_label": _("Log in")}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().get(request, *args, **kwargs) if User.objects.exists() else redirect("farm:first_start")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"site": None}

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        # Mail is written in the language in which the person first came.
        User.objects.filter(pk=form.get_user().pk, language="").update(language=translation.get_language())
        return super().form_valid(form)


@require_POST
def set_language(request: HttpRequest) -> HttpResponse:
    if isinstance(request.user, User) and (language := request.POST.get("language")) in dict(settings.LANGUAGES):
        User.objects.filter(pk=request.user.pk).update(language=language)
    return i18n.set_language(request)


class ChangePassword(FormPage):
    form_class = forms.PasswordForm
    title = _("Change password")
    success_message = _("The password is changed.")

    def get_form_kwargs(self) -> dict[str, object]:
        return {"user": self.user}

    def submit(self, form: forms.PasswordForm) -> str:
        services.change_password(self.user, self.user, form.cleaned_data["new_password1"])
        auth.update_session_auth_hash(self.request, self.user)
        return reverse("farm:home")


def _tokens_of(user: User) -> QuerySet[ApiToken]:
    return ApiToken.objects.all() if user.is_administrator else user.tokens.all()


class Tokens(SecretPage):
    form_class = forms.TokenForm
    revoke_url_name = "farm:token_revoke"
    title = _("API tokens")
    submit_label = _("Create a token")
    intro = _("A program that holds your token can do all that you can.")

    def get_actions(self) -> list[Link]:
        return [Link(_("API reference"), "/api/v1/docs/")]

    def get_issued(self) -> QuerySet[ApiToken]:
        return _tokens_of(self.user).select_related("user").order_by("-id")

    def submit(self, form: forms.TokenForm) -> str:
        return services.create_token(self.user, form.cleaned_data["name"])[1]


class RevokeToken(ActionPage):
    model = ApiToken
    form_class = Form
    parent = (_("API tokens"), "farm:tokens")
    intro = _("Programs that use this token lose their access at once.")
    submit_label = _("Revoke")

    def get_object(self, pk: int) -> ApiToken:
        return get_object_or_404(_tokens_of(self.user), pk=pk)

    def submit(self, form: Form) -> None:
        services.revoke_token(self.user, self.object)
