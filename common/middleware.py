from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from common.sent_values import fault_in

Handler = Callable[[HttpRequest], HttpResponse]

CONTENT_SECURITY_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
FORM_FIELDS_BYTES = 2**20


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        return response

    return middleware


def refusal(request: HttpRequest, status: int, title: str, message: str) -> HttpResponse:
    """An error page, or its JSON for the API."""
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    return render(request, "common/error.html", {"title": title, "message": message}, status=status)


def screen_request(get_response: Handler) -> Handler:
    """Refuses an oversized body by its declared length, before anything parses it, and NUL in an address."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return refusal(request, 400, _("Bad request"), fault_in("\0"))
        length = request.headers.get("Content-Length", "")
        # Our server measures a chunked body itself. Behind one that does not, Django would read it as empty.
        if not length and "Transfer-Encoding" in request.headers:
            return refusal(request, 411, _("Bad request"), _("Send the request with its Content-Length."))
        upload = request.content_type == "multipart/form-data"
        limit = settings.MAX_UPLOAD_BYTES if upload else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if length.isdecimal() and int(length) > limit + (FORM_FIELDS_BYTES if upload else 0):
            message = _("The request is larger than %(limit)s MB. Nothing was saved.") % {"limit": limit // 2**20}
            return refusal(request, 413, _("Too large"), message)
        return get_response(request)

    return middleware
