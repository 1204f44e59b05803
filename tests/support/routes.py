"""Every named route of the product."""

from dataclasses import dataclass
from functools import cache

from django.urls import URLPattern, get_resolver

METHODS = ("get", "post", "put", "patch", "delete")


@dataclass(frozen=True)
class Route:
    name: str
    pattern: URLPattern
    parameters: tuple[str, ...]

    @property
    def is_api(self):
        return self.name.startswith("api:")

    @property
    def view_class(self):
        view = self.pattern.callback
        return getattr(view, "view_class", None) or getattr(view, "cls", None)

    @property
    def model(self):
        """That of the record which `pk` names."""
        if self.is_api:
            return getattr(getattr(self.view_class, "queryset", None), "model", None)
        given = getattr(self.pattern.callback, "view_initkwargs", {})
        return given.get("model") or getattr(self.view_class, "model", None)

    @property
    def methods(self):
        """Those that the view has a handler for. A plain function is taken to have GET and POST."""
        if actions := getattr(self.pattern.callback, "actions", None):
            return [method for method in METHODS if method in actions]
        return [method for method in METHODS if hasattr(self.view_class, method)] or ["get", "post"]


def _walk(patterns, prefix="", outer=()):
    for pattern in patterns:
        parameters = (*outer, *pattern.pattern.regex.groupindex)
        if isinstance(pattern, URLPattern):
            assert pattern.name, f"Give the route {pattern.pattern} a name."
            yield Route(prefix + pattern.name, pattern, parameters)
        else:
            inner = f"{prefix}{pattern.namespace}:" if pattern.namespace else prefix
            yield from _walk(pattern.url_patterns, inner, parameters)


@cache
def routes():
    found = list(_walk(get_resolver().url_patterns))
    by_name = {route.name: route for route in found}
    assert len(by_name) == len(found), "Two routes share a name."
    return by_name
