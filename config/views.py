import threading
from functools import cache

from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import translation
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer

_generating = threading.Lock()


@require_safe
def health(request: HttpRequest) -> JsonResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return JsonResponse({"status": "no database"}, status=503)
    return JsonResponse({"status": "ok"})


@cache
def _schema() -> bytes:
    """The OpenAPI schema, cached because it takes over a second to build and needs no login."""
    with translation.override("en"):
        return OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True), renderer_context={})


@require_safe
def api_schema(request: HttpRequest) -> HttpResponse:
    with _generating:
        return HttpResponse(_schema(), content_type="application/json")


@require_safe
def api_reference(request: HttpRequest) -> HttpResponse:
    return render(request, "config/api.html")
