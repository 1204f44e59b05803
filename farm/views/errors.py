import sys
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from common.middleware import refusal


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = _("The request is malformed or too large, or the server is not set up to answer under this name.")
    return _bare(request, 400, _("Bad request"), message)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refusal(request, 403, _("No access"), str(exception) or _("Your roles do not allow this."))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refusal(request, 404, _("Not found"), _("There is no such page or record at your sites."))


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    return refusal(
        request, 403, _("The form has expired"), _("Nothing was saved. Go back, reload the page and try again.")
    )


def locked_out(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
    message = _("Too many wrong passwords for this login from this computer. Try again in 15 minutes.")
    return refusal(request, 429, _("Too many attempts"), message)


def server_error(request: HttpRequest) -> HttpResponse:
    if isinstance(sys.exception(), OperationalError | InterfaceError):
        message = _(
            "The database does not answer, or its disk is full. Tell the administrator. When it is mended, "
            "send this again: it will not be saved twice."
        )
        return _bare(request, 503, _("The database is not available"), message)
    message = _("The server could not finish this request. Go back and send it again: it will not be saved twice.")
    return _bare(request, 500, _("Server error"), message)


def _bare(request: HttpRequest, status: int, title: str, message: str) -> HttpResponse:
    """Touches neither the session nor the database, which may be what failed."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": title}, status=status)
    return HttpResponse(render_to_string("common/error.html", {"title": title, "message": message}), status=status)
