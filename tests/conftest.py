import os
from unittest import mock

import pytest
from django.contrib.staticfiles.handlers import StaticFilesHandlerMixin
from django.test import Client, TransactionTestCase
from django.utils import timezone, translation
from django.utils.translation import trans_real
from hypothesis import settings as hypothesis_settings
from rest_framework.test import APIClient

from common import triggers
from config import memory
from farm.services import create_token
from scripts.translations import compile_catalogues
from tests.support.databases import own_postgres
from tests.support.farm import make_depot
from tests.support.needs import chromium_path

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")

_empty_database = TransactionTestCase._fixture_teardown


def _empty_frozen_database(case):
    with triggers.lifted():
        _empty_database(case)


TransactionTestCase._fixture_teardown = _empty_frozen_database


def pytest_configure(config):
    memory.relax()
    if not hasattr(config, "workerinput"):
        compile_catalogues()
        trans_real._translations.clear()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test that never opens the test database gives the same result with either."""
    for item in items:
        if not item.get_closest_marker("django_db") and not {"db", "transactional_db"} & set(item.fixturenames):
            item.add_marker("standalone")


def pytest_collection_finish():
    memory.settle()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"A skip is a failure in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """A connection that a test's thread or event loop left open would keep the database from being dropped."""
    from django.db import connection

    yield
    if connection.vendor == "postgresql":
        others = "pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        with django_db_blocker.unblock(), connection.cursor() as cursor:
            cursor.execute(f"SELECT pg_terminate_backend(pid) FROM {others}")


@pytest.fixture(autouse=True)
def _plain_language_and_zone():
    yield
    translation.deactivate()
    timezone.deactivate()


@pytest.fixture
def _tasks_at_once(db, monkeypatch):
    """A test inside a transaction never commits, so there a queued task runs when the service's block ends."""
    from django.db import connection, transaction

    if not connection.in_atomic_block:
        return
    depth = len(connection.atomic_blocks)
    leave = transaction.Atomic.__exit__

    def run_queued():
        while len(connection.atomic_blocks) == depth and connection.run_on_commit:
            connection.run_on_commit.pop(0)[1]()

    def leave_and_run(block, kind, error, trace):
        leave(block, kind, error, trace)
        if kind is None:
            run_queued()

    monkeypatch.setattr(transaction.Atomic, "__exit__", leave_and_run)


@pytest.fixture
def depot(_tasks_at_once):
    return make_depot()


@pytest.fixture
def other_depot(depot):
    return make_depot("Other depot", "other_")


@pytest.fixture
def web():
    """`web(user)` is a logged-in client."""

    def logged_in(user):
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    return logged_in


@pytest.fixture
def api():
    """`api(user)` is a client with that user's token."""
    return lambda user: APIClient(headers={"Authorization": f"Bearer {create_token(user, 'test')[1]}"})


@pytest.fixture(scope="session")
def postgres():
    """A cluster of the tests' own, whatever TEST_DATABASE_URL says."""
    with own_postgres() as server:
        yield server


@pytest.fixture(scope="session", autouse=True)
def _static_files_as_served():
    """The live server's own handler would answer for them, and let the browser keep none."""
    with mock.patch.object(StaticFilesHandlerMixin, "_should_handle", lambda handler, path: False):
        yield


@pytest.fixture
def page(transactional_db, live_server):
    from tests.support.browser import open_page

    with open_page(chromium_path(), live_server.url) as opened:
        yield opened
