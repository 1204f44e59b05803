import json
from copy import copy
from unittest import mock

from django.conf import settings
from django.core.files import File
from django.db import transaction
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from farm.services import create_token


def _keep_pages_context(store, template, context, **kwargs):
    if "templates" not in store or template.name == "common/base.html":
        store.update(templates=[], context=[copy(context)])


class Visitor:
    """Uses pages with a session and the API with a token. Nothing that it does is kept."""

    def __init__(self, user=None, site=None):
        self.user, self.session, self.headers = user, "", {}
        self.client = Client(raise_request_exception=False)
        if user:
            self.client.force_login(user, "django.contrib.auth.backends.ModelBackend")
            session = self.client.session
            session["site"] = site.pk
            session.save()
            self.session = session.session_key
            self.headers = {"Authorization": f"Bearer {create_token(user, 'test')[1]}"}

    def send(self, method, url, body=None, **headers):
        """A body of bytes goes as it is, as JSON."""
        is_api, body = url.startswith("/api/"), {} if body is None else body
        self.client.cookies.clear()
        if is_api:
            headers = self.headers | headers
        elif self.session:
            self.client.cookies[settings.SESSION_COOKIE_NAME] = self.session
        if method == "get":
            content, kind = b"", ""
        elif isinstance(body, bytes):
            content, kind = body, "application/json"
        elif is_api and not any(isinstance(value, File) for value in body.values()):
            content, kind = json.dumps(body), "application/json"
        else:
            content, kind = encode_multipart(BOUNDARY, body), MULTIPART_CONTENT
        # The client would copy the context of every widget drawn.
        with transaction.atomic(), mock.patch("django.test.client.store_rendered_templates", _keep_pages_context):
            answer = self.client.generic(method.upper(), url, content, kind, headers=headers)
            transaction.set_rollback(True)
        return answer


def told(answer):
    """For a failure's message."""
    if answer.exc_info:
        return f"{answer.status_code} {answer.exc_info[1]!r}"[:200]
    return f"{answer.status_code} {answer.text[:200] if answer.get('Content-Type') == 'application/json' else ''}"
