"""Each app brings its pages in `urls.py` and its API as `router` in `api.py`."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from django.conf import settings
from django.urls import include, path

from config import views


def _modules(name: str) -> list[ModuleType]:
    names = [f"{app}.{name}" for app in settings.PRODUCT_APPS if app != "config"]
    return [import_module(name) for name in names if find_spec(name)]


api = [
    *(route for module in _modules("api") for route in module.router.urls),
    path("schema/", views.api_schema, name="schema"),
    path("docs/", views.api_reference, name="docs"),
]
urlpatterns = [
    *(path("", include(module)) for module in _modules("urls")),
    path("api/v1/", include((api, "api"))),
    path("healthz", views.health, name="health"),
]

handler400 = "farm.views.errors.bad_request"
handler403 = "farm.views.errors.forbidden"
handler404 = "farm.views.errors.not_found"
handler500 = "farm.views.errors.server_error"
