"""The demo's names and notes in two languages.

They are stored in Russian, as a user would type them and as forms print them, and swapped on English pages.
"""

import re

from django.http import HttpRequest, HttpResponse
from django.utils.html import escape
from django.utils.translation import get_language

from common.middleware import Handler
from config.demo import folder

ENGLISH: dict[str, str] = {}


def say(russian: str, english: str) -> str:
    ENGLISH[russian] = english
    return russian


def translate_pages(get_response: Handler) -> Handler:
    pairs = folder.manifest().get("english", {}).items()
    english: dict[str, str] = {escape(russian): escape(text) for russian, text in pairs}
    phrases = re.compile(rf"(?<!\w)({'|'.join(map(re.escape, sorted(english, key=len, reverse=True)))})(?!\w)")

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if english and get_language() == "en" and response.get("Content-Type", "").startswith("text/html"):
            response.content = phrases.sub(lambda found: english[found[0]], response.content.decode())
        return response

    return middleware
