from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation

from common.middleware import Handler


def persons_language(get_response: Handler) -> Handler:
    """A person's stored language follows them to a browser in which none was chosen."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if settings.LANGUAGE_COOKIE_NAME not in request.COOKIES and (language := getattr(request.user, "language", "")):
            translation.activate(language)
        return get_response(request)

    return middleware
