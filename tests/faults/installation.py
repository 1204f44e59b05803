"""An installation made of real processes, and the clients that use it."""

import http.client
import json
import sqlite3
import sys
from contextlib import closing

import psycopg

from tests.support.databases import environment, tankfarm
from tests.support.needs import TANKFARM, free_port, program
from tests.support.processes import PATIENCE_S, Process, says

CELERY = [sys.executable, "-m", "celery"]


class Installation:
    def __init__(self, folder, seeded, **variables):
        self.folder, self.seeded, self.processes = folder, seeded, []
        self.env = environment(folder, TANKFARM_BACKUPS_KEPT="0", PYTHONUNBUFFERED="1", **variables)

    def _add(self, name, command, ready):
        log = self.folder / f"{name}-{len(self.processes)}.log"
        self.processes.append(Process(command, log, is_ready=says(ready), env=self.env))
        return self.processes[-1]

    def add_web(self, *options):
        port = free_port()
        web = self._add("web", [*TANKFARM, "serve", "--port", port, *options], "Stop it with")
        web.port = port
        return web

    def add_redis(self):
        """It keeps nothing on disk, so a kill loses its whole queue."""
        port = free_port()
        self.env["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
        command = [program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", self.folder]
        return self._add("redis", command, "Ready to accept")

    def add_worker(self):
        quick_start = ["--concurrency", "2", "--without-mingle", "--loglevel", "INFO"]
        return self._add("worker", [*CELERY, "-A", "config.celery", "worker", *quick_start], " ready.")

    def add_beat(self):
        command = [*CELERY, "-A", "tests.faults.hurried_beat", "beat", "--loglevel", "INFO"]
        return self._add("beat", command, "beat: Starting")

    def close(self):
        for process in self.processes:
            process.kill()

    def call(self, web, role, path, body=None, key=None):
        """The status and the JSON answer; 0 and None if the connection failed."""
        headers = {"Authorization": f"Bearer {self.seeded['tokens'][role]}", "Accept-Language": "en"}
        headers |= {"Content-Type": "application/json"} | ({"Idempotency-Key": key} if key else {})
        with closing(http.client.HTTPConnection("127.0.0.1", web.port, timeout=PATIENCE_S)) as connection:
            try:
                connection.request("POST" if body else "GET", path, body and json.dumps(body), headers)
                response = connection.getresponse()
                return response.status, json.loads(response.read())
            except (ConnectionError, http.client.HTTPException):
                return 0, None

    def query(self, statement):
        """Straight from the database, because the API shows a pending result as it is about to be."""
        url = self.env["DATABASE_URL"]
        opened = psycopg.connect(url, autocommit=True) if url else sqlite3.connect(self.folder / "tankfarm.sqlite3", 60)
        with closing(opened):
            cursor = opened.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def verify(self):
        return tankfarm(self.env, "verify")
