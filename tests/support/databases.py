"""Scratch installations for tests that run the real commands."""

import os
import secrets
import subprocess
from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.support.needs import TANKFARM

POSTGRES_URL = os.environ.get("TEST_DATABASE_URL") or "postgres://postgres@127.0.0.1/postgres"


@contextmanager
def scratch_postgres():
    """The URL of a new, empty database on the test server."""
    try:
        server = psycopg.connect(POSTGRES_URL, autocommit=True, connect_timeout=3)
    except psycopg.OperationalError:
        pytest.skip("needs PostgreSQL: set TEST_DATABASE_URL")
    name = f"tankfarm_scratch_{secrets.token_hex(4)}"
    with server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(POSTGRES_URL)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


def environment(folder, **variables):
    return {**os.environ, "TANKFARM_DATA_DIR": str(folder), "DATABASE_URL": "", "PYTHONUTF8": "1", **variables}


def tankfarm(env, *arguments, status=0):
    done = subprocess.run([*TANKFARM, *map(str, arguments)], env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr
