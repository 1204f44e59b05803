"""The API's authentication, parsing, filtering, paging and errors, as named in the settings."""

from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext as _
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, pagination, parsers
from rest_framework.request import Request
from rest_framework.response import Response

from common import digests
from common.edits import StaleEdit
from common.sent_values import parse_json
from farm import access
from farm.models import ApiToken, User


class TokenAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        live = ApiToken.objects.select_related("user").filter(revoked_at=None, user__is_active=True)
        if token := live.filter(sha256=digests.of_secret(secret.strip())).first():
            return token.user, token
        raise exceptions.AuthenticationFailed(_("The token is unknown or revoked."))

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class JSONParser(parsers.JSONParser):
    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        try:
            return parse_json(stream.read())
        except ValueError as error:
            raise exceptions.ParseError(str(error)) from None


class Filtering(DjangoFilterBackend):
    """Holds every filter by a record to the user's sites, those made from a model's fields too."""

    def get_filterset(self, request: Request, queryset: Any, view: Any) -> Any:
        filterset = super().get_filterset(request, queryset, view)
        for field in filterset.form.fields.values() if filterset else ():
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                field.queryset = access.choosable(request.user, field.queryset)
        return filterset


class Paging(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """A service's refusal answers 400 with its messages by field, and a stale edit 409 with both versions."""
    from rest_framework.views import exception_handler

    if isinstance(error, StaleEdit):
        both = {each.field: {"stored": each.stored, "yours": each.yours} for each in error.differences}
        return Response({"detail": str(error), "version": error.version, "differences": both}, 409)
    if isinstance(error, ValidationError):
        by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        named = {"non_field_errors" if name == NON_FIELD_ERRORS else name: texts for name, texts in by_field.items()}
        error = exceptions.ValidationError(named)
    return exception_handler(error, context)
