"""Every route and method, as each role, as people of another site, and anonymously."""

import io
import re
import zipfile

import pytest

from common.files import XLSX
from tests.access.rules import ANYONE, NOBODY, OWNED, RULES
from tests.access.visitors import told
from tests.support.needs import pdf_text
from tests.support.routes import METHODS, routes

pytestmark = pytest.mark.exhaustive

POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)
# The policy would block these, so a page that has one is broken.
INLINE = re.compile(
    r"<style|<script(?![^>]*(src=|application/json))|<[^<>]*\s(style|on[a-z]+|hx-on[^=]*)=|(src|<link[^>]*href)=\"(https?:)?//"
)


def requests():
    for name, route in routes().items():
        if rule := RULES.get(name):
            # A view may inherit a handler that it has switched off.
            unused = (
                {"get"} if rule.read == NOBODY else {"post"} if rule.write == NOBODY and not route.view_class else ()
            )
            yield from ((route, rule, method) for method in route.methods if method not in unused)


def is_turned_away(answer, person, route):
    if person == "anonymous" and not route.is_api:
        return answer.status_code == 302 and answer.url.startswith("/login/?next=")
    if person == "anonymous" or route.name == "api:telemetry-batch-list":
        return answer.status_code == 401
    return answer.status_code == (404 if route.name in OWNED else 403)


def is_let_in(answer, method):
    """An empty form or body may be refused, but for what it holds and not for who sent it."""
    if answer.status_code == 302:
        return "?next=" not in answer.url
    return answer.status_code in ((200,) if method == "get" else (200, 201, 202, 204, 400, 415))


def text_of(answer):
    if answer.get("Content-Type") == XLSX:
        book = zipfile.ZipFile(io.BytesIO(answer.content))
        return "".join(book.read(name).decode() for name in book.namelist())
    return pdf_text(answer.content) if b"%%EOF" in answer.content[-10:] else answer.content.decode(errors="replace")


@pytest.fixture
def _undrawn(monkeypatch):
    """Who is let in is settled before a page or a PDF is drawn, and drawing is most of a request's time."""
    monkeypatch.setattr("django.template.loader.render_to_string", lambda *args, **kwargs: "")
    monkeypatch.setattr("common.pdf.render", lambda *args, **kwargs: b"")


def test_every_route_has_a_rule():
    assert set(RULES) == set(routes())


@pytest.mark.usefixtures("_undrawn")
@pytest.mark.parametrize("person", sorted(ANYONE))
def test_a_role_is_let_in_where_its_rule_says_and_nowhere_else(world, person):
    faults = []
    for route, rule, method in requests():
        answer = world.visitors[person].send(method, world.farm.url(route.name))
        allowed = rule.allows(person, method)
        if not (is_let_in(answer, method) if allowed else is_turned_away(answer, person, route)):
            faults.append(f"{method} {route.name}: {'allowed' if allowed else 'forbidden'}, but {told(answer)}")
        if (answer.get("Content-Security-Policy"), answer.get("X-Content-Type-Options")) != (POLICY, "nosniff"):
            faults.append(f"{method} {route.name}: lacks the security headers")
    assert not faults, "\n".join(faults)


@pytest.mark.usefixtures("_undrawn")
def test_other_methods_are_refused(world):
    faults = []
    for name, route in routes().items():
        for method in [each for each in (*METHODS, "trace") if each not in route.methods]:
            answer = world.visitors["both_sites"].send(method, world.farm.url(name))
            if answer.status_code != (401 if name == "api:telemetry-batch-list" else 405):
                faults.append(f"{method} {name}: {told(answer)}")
    assert not faults, "\n".join(faults)


@pytest.mark.usefixtures("_undrawn")
def test_another_sites_records_do_not_exist(world):
    faults = []
    for route, rule, method in requests():
        if "pk" in route.parameters:
            answer = world.visitors["all_roles"].send(method, world.other.path(route.name))
            if answer.status_code not in ((404,) if rule.allows("manager", "get") and method == "get" else (403, 404)):
                faults.append(f"{method} {route.name}: {told(answer)}")
    assert not faults, "\n".join(faults)


@pytest.mark.usefixtures("_undrawn")
def test_roles_at_one_site_give_no_rights_at_another(world):
    """The guest holds every role at the first site, and is the auditor of the other."""
    faults = []
    for route, rule, method in requests():
        if rule.allows("auditor", method) or (route.is_api and "pk" not in route.parameters):
            continue  # The API takes the site from the body: see test_bodies.py.
        url = world.other.url(route.name)
        answer = world.visitors["guest"].send(
            method, f"{url}{'&' if '?' in url else '?'}_site={world.other.depot.site.pk}"
        )
        if not is_turned_away(answer, "guest", route):
            faults.append(f"{method} {route.name}: {told(answer)}")
    assert not faults, "\n".join(faults)


def test_no_page_shows_another_site_even_when_asked_to_or_holds_inline_code(world):
    other, site, faults = world.other, world.farm.depot.site.pk, []
    assert "quokka" in text_of(world.visitors["guest"].send("get", other.url("acts:pdf"))).lower()
    named = {"tank": other.records["tank"], "product": other.depot.crude, "contract": other.depot.contract}
    named["operations"] = other.records["waiting_operation"]
    records = "&".join(f"{name}={record.pk}" for name, record in named.items())
    for route, rule, method in requests():
        if method != "get" or rule.read == ANYONE:
            continue
        urls = [world.farm.url(route.name)]
        if "pk" not in route.parameters:
            path, there = world.farm.path(route.name), other.depot.site.pk
            urls += [f"{path}?{records}", f"{path}?site={there}&_site={there}"]
            urls += [f"{path}?export=csv"] if hasattr(route.view_class, "table_class") else []
        for url in urls:
            answer = world.visitors["all_roles"].send("get", url)
            if answer.status_code >= 500 or "quokka" in text_of(answer).lower():
                faults.append(f"{url}: {told(answer)}")
            elif answer.get("Content-Type", "").startswith("text/html") and (inline := INLINE.search(answer.text)):
                faults.append(f"{url}: holds {inline[0]}")
            elif route.model and isinstance(listed := getattr(answer, "data", None), dict) and "results" in listed:
                rows = [row for row in listed["results"] if isinstance(row, dict)]
                if any(row.get("site", site) != site for row in rows):
                    faults.append(f"{url}: lists another site")
    assert not faults, "\n".join(faults)
