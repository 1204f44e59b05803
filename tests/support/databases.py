"""Scratch installations and databases for tests that run the real commands."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import pytest

from tests.support.needs import ROOT, TANKFARM, free_port
from tests.support.processes import PATIENCE_S, Process, needs_posix, start

# Under xdist, keeps together the tests that share a cluster and other costly fixtures.
STANDALONE = [pytest.mark.standalone, pytest.mark.exhaustive, pytest.mark.xdist_group("installations")]


def environment(folder, **variables):
    usual = {"DJANGO_SETTINGS_MODULE": "config.settings.main", "DATABASE_URL": "", "REDIS_URL": "", "PYTHONUTF8": "1"}
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_ALLOW_ASYNC_UNSAFE"}
    return {**inherited, **usual, "TANKFARM_DATA_DIR": str(folder), **variables}


def run(command, env, status=0):
    command = [str(part) for part in command]
    done = subprocess.run(command, env=env, cwd=ROOT, capture_output=True, encoding="utf-8", timeout=4 * PATIENCE_S)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr


def tankfarm(env, *arguments, status=0):
    return run([*TANKFARM, *arguments], env, status)


def _postgres_programs():
    on_path = shutil.which("initdb")
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), *([Path(on_path)] if on_path else [])]
    if not found:
        pytest.skip("needs PostgreSQL's initdb, which is not installed")
    return found[-1].resolve().parent


class Postgres(Process):
    """A cluster of the tests' own."""

    def __init__(self, programs, folder):
        self.port = free_port()
        # PostgreSQL refuses to run as root.
        options = {"cwd": folder, "env": {**os.environ, "LC_ALL": "C"}, "user": None if os.geteuid() else "nobody"}
        if options["user"]:
            shutil.chown(folder, options["user"])
        make = [programs / "initdb", "-D", "data", "-U", "tankfarm", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run(make, check=True, capture_output=True, **options)
        # A killed process loses nothing that it gave the kernel, so fsync would only slow these tests down.
        settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off"]
        command = [programs / "postgres", "-D", "data", "-p", self.port, *(f"--{each}" for each in settings)]
        super().__init__(command, folder / "postgres.log", **options)

    def url(self, database="postgres"):
        return f"postgres://tankfarm@127.0.0.1:{self.port}/{database}"

    def execute(self, statement):
        with psycopg.connect(self.url(), autocommit=True) as server:
            cursor = server.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def new_database(self, template_url="/template1"):
        name = f"scratch_{secrets.token_hex(4)}"
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template_url.rpartition('/')[2]}")
        return self.url(name)

    def has_started(self):
        if not self.is_alive() and "shared memory block" in self.output():
            self.launch()  # The last of a killed server's children had not gone yet.
        assert self.is_alive(), self.output()
        with suppress(psycopg.OperationalError):
            return self.execute("SELECT 1")
        return False

    def kill(self):
        """Its children leave its process group, so it is asked for their ids."""
        children = self.execute("SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()")
        super().kill()
        for (pid,) in children:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)

    def stop(self):
        """Unlike `kill`, gives its shared memory back."""
        if self.is_alive():
            self.running.send_signal(signal.SIGQUIT)
            self.running.wait()


@contextmanager
def own_postgres():
    needs_posix()
    programs = _postgres_programs()
    # Not under pytest's folder, which another user cannot enter.
    with tempfile.TemporaryDirectory(prefix="tankfarm-postgres-", ignore_cleanup_errors=True) as folder:
        server = Postgres(programs, Path(folder))
        try:
            start(server)
            yield server
        finally:
            server.stop()
