"""Real servers that a test starts on loopback, and may kill."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

from tests.support.needs import ROOT

# Only a failing test waits this long.
PATIENCE_S = 180


def needs_posix():
    if sys.platform == "win32":
        pytest.skip("needs POSIX process groups and signals")


def wait_for(condition, what):
    """The condition's first true value. `what` is a text, or a function that gives one."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Waited in vain for {what() if callable(what) else what}"
        time.sleep(0.05)
    return value


class Process:
    """A program in a process group of its own, so that its children die with it and nothing else does."""

    def __init__(self, command, log, *, is_ready=None, **options):
        needs_posix()
        self.command, self.log, self.is_ready = [str(part) for part in command], log, is_ready
        self.options, self.running, self.log_offset = {"cwd": ROOT, **options}, None, 0

    def output(self):
        """Since the last start."""
        return self.log.read_bytes()[self.log_offset :].decode(errors="replace")

    def is_alive(self):
        return bool(self.running) and self.running.poll() is None

    def launch(self):
        with self.log.open("ab") as log:
            self.log_offset = log.tell()
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            self.running = subprocess.Popen(self.command, start_new_session=True, **streams, **self.options)

    def has_started(self):
        assert self.is_alive(), f"{self.command} ended:\n{self.output()}"
        return self.is_ready(self)

    def signal(self, number):
        with suppress(ProcessLookupError):
            os.killpg(self.running.pid, number)

    def kill(self):
        if self.running:
            self.signal(signal.SIGKILL)
            self.running.wait()
            self.running = None


def says(text):
    return lambda process: text in process.output()


def start(*processes):
    """Those that are not running, side by side; returns when all are ready."""
    for process in processes:
        if not process.is_alive():
            process.launch()
    for process in processes:
        wait_for(process.has_started, process.output)
