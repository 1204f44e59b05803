"""Every page of every route, on a farm that has a record of every kind."""

import re
from html.parser import HTMLParser

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from django.apps import apps
from django.db import models
from django.test import Client
from django.utils import translation

from common.models import AuditEntry, Notification
from farm.models import Membership, Role
from farm.models.sites import known_zones
from tests.support.browser import log_in, open_page
from tests.support.full_farm import make_full_farm
from tests.support.needs import chromium_path
from tests.support.routes import routes

pytestmark = pytest.mark.exhaustive

# What may stand in the other alphabet: names of languages, programs and keys, and an example of a code.
NAMES = {"English", "Русский", "Tankfarm", "tankfarm", "calc", "metrology", "Modbus", "Enter", "flash_point"}
FOREIGN_WORD = {"ru": r"\b[A-Za-z][a-z]{2,}(?:_\w+)*\b", "en": r"\b[А-ЯЁа-яё][а-яё]{2,}\b"}
# A field's name, a placeholder left unfilled, or a Python or template value.
RAW_CODE = r"""\b[a-z]{2,}(?:_[a-z0-9]+)+\b|%\(\w+\)|\{['"%{]|\['|Decimal\(|(?:^|: )(?:None|True|False)$"""
# The headings of the farm's uploaded files, which their previews quote.
FILE_HEADINGS = {"Резервуар", "Дата", "Время", "Уровень", "Объём", "Температура", "Плотность"}

SERIOUS_VIOLATIONS = """async (exclude) => {
  const lesser = axe._audit.rules.filter(rule => ["minor", "moderate"].includes(rule.impact));
  const rules = Object.fromEntries(lesser.map(rule => [rule.id, {enabled: false}]));
  const {violations} = await axe.run({exclude}, {rules, resultTypes: ["violations"], preload: false});
  return violations.filter(each => ["serious", "critical"].includes(each.impact))
    .map(each => `${each.id}: ${each.nodes[0].html.slice(0, 160)}`);
}"""
UNFOLD = """() => {
  document.querySelectorAll("details").forEach(each => each.open = true);
  document.querySelectorAll(".tab-pane").forEach(each => each.classList.add("active"));
}"""
# Charts follow their box a frame later.
SIDEWAYS_SCROLL_PX = """async () => {
  await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
  return document.documentElement.scrollWidth - document.documentElement.clientWidth;
}"""


class Wording(HTMLParser):
    """What a person reads or hears on a page. Code, and text marked with a language of its own, is left out."""

    def __init__(self, html):
        super().__init__()
        self.texts, self.skipped_tag = [], None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        foreign = attrs.get("translate") == "no" or ("lang" in attrs and tag != "html")
        if not self.skipped_tag and (foreign or tag in ("script", "code", "pre", "textarea")):
            self.skipped_tag = tag
        self.texts += [attrs.get(name) or "" for name in ("placeholder", "aria-label", "title", "alt", "label")]

    def handle_endtag(self, tag):
        if tag == self.skipped_tag:
            self.skipped_tag = None

    def handle_data(self, data):
        if not self.skipped_tag:
            self.texts.append(data)

    def find(self, pattern, typed):
        text = typed.sub("…", "\n".join(each.strip() for each in self.texts))
        return set(re.findall(pattern, text, re.MULTILINE))


def farm_in(language):
    """Its people work in this language, and its administrator holds every role."""
    with translation.override(language):
        farm = make_full_farm()
    depot = farm.depot
    Membership.objects.bulk_create(Membership(user=depot.admin, site=depot.site, role=role) for role in Role.values)
    return farm


def typed_texts():
    """A pattern for what the farm's people typed, and the names of time zones: no page translates those."""
    texts = set(known_zones())
    for model in apps.get_models():
        if model.__module__.startswith("django") or model in (AuditEntry, Notification):
            continue
        for field in model._meta.fields:
            if isinstance(field, models.CharField | models.TextField) and field.editable and not field.choices:
                texts.update(model._default_manager.values_list(field.name, flat=True))
    # The members of a commission are typed in one box and shown one by one.
    texts |= {part.strip() for text in texts if text and "\n" in text for part in re.split("[,\n]", text)}
    longest_first = sorted(filter(None, texts), key=len, reverse=True)
    return re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, longest_first))})(?!\w)")


def html_of(farm, client, language):
    """{URL: HTML} of the pages, and of the fragments that they load."""
    client.cookies["django_language"] = language
    found = {"/login/": Client(headers={"Accept-Language": language}).get("/login/").text}
    for name, route in routes().items():
        if "get" in route.methods and not route.is_api and name != "farm:login":
            answer = client.get(url := farm.url(name))
            if answer.status_code == 200 and answer["Content-Type"].startswith("text/html"):
                found[url] = answer.text
    assert len(found) > 100
    return found


@pytest.mark.parametrize("language", ["ru", "en"])
def test_no_page_mixes_the_languages_or_shows_a_raw_code(transactional_db, web, settings, language):
    settings.LANGUAGE_CODE = language
    farm, faults = farm_in(language), []
    typed = typed_texts()
    for url, html in html_of(farm, web(farm.depot.admin), language).items():
        words = Wording(html).find(f"{FOREIGN_WORD[language]}|{RAW_CODE}", typed) - NAMES
        if url in (farm.url("tables:read"), farm.url("imports:import")):
            words -= FILE_HEADINGS
        faults += [f"{url}: {sorted(words)}"] * bool(words)
    assert not faults, "\n".join(faults)


def test_every_page_is_accessible_quiet_and_fits_a_phone(transactional_db, web, live_server):
    farm = farm_in("ru")
    pages = html_of(farm, web(farm.depot.admin), "ru")
    faults = []
    with open_page(chromium_path(), live_server.url, locale="ru-RU") as page:
        log_in(page, farm.depot.admin)
        # Put in by the browser itself, so the pages keep their content security policy.
        page.add_init_script(AXE_SCRIPT)
        for url in (url for url, html in pages.items() if html.lstrip().lower().startswith("<!doctype")):
            page.set_viewport_size({"width": 1366, "height": 768})
            assert page.goto(url).ok, url
            page.evaluate(UNFOLD)
            # The menu is the same everywhere.
            checked_already = [] if url in ("/", "/login/") else ["body > header"]
            faults += [f"{url}: {violation}" for violation in page.evaluate(SERIOUS_VIOLATIONS, checked_already)]
            page.set_viewport_size({"width": 390, "height": 844})
            if extra_px := page.evaluate(SIDEWAYS_SCROLL_PX):
                faults.append(f"{url}: {extra_px} px wider than a phone")
        assert not faults, "\n".join(faults)
