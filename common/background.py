"""Running Celery tasks with a broker or without one.

Queueing is only a prompt: what needs doing is recorded in the database first, tasks are idempotent, and a
periodic sweep finds whatever a dead broker, worker or process left undone.
"""

import logging
import queue
import threading
import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from celery import Task, shared_task
from django.conf import settings
from django.db import close_old_connections, transaction

logger = logging.getLogger(__name__)

PERIODIC: list[tuple[Task, timedelta]] = []
# Long-running jobs, such as polling gauges, that `serve` keeps going beside the pages.
services: list[Callable[[], Any]] = []
RESTART_AFTER = timedelta(seconds=5)


def periodic(every: timedelta) -> Callable[[Callable[[], None]], Task]:
    """Declares a task that beat, or `serve` itself, runs. It works out from the database what is due."""

    def declare(function: Callable[[], None]) -> Task:
        task = shared_task(function)
        PERIODIC.append((task, every))
        return task

    return declare


def _attempt(job: Callable[[], object]) -> None:
    try:
        job()
    except Exception:
        logger.exception("A background job failed; the next sweep will try it again")


class _Lane:
    """A thread that works through jobs in order, started by the first of them."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.jobs: queue.Queue[Callable[[], Any]] = queue.Queue(maxsize=10_000)
        self.thread: threading.Thread | None = None
        self.starting = threading.Lock()

    def add(self, job: Callable[[], object]) -> None:
        with self.starting:
            if self.thread is None or not self.thread.is_alive():
                self.thread = threading.Thread(target=self._work, name=self.name, daemon=True)
                self.thread.start()
        try:
            self.jobs.put_nowait(job)
        except queue.Full:
            logger.warning("The %s queue is full; the next sweep will pick the job up", self.name)

    def _work(self) -> None:
        while True:
            job = self.jobs.get()
            _attempt(close_old_connections)
            _attempt(job)


_publisher = _Lane("publisher")
_quick = _Lane("quick tasks")
_slow = _Lane("slow tasks")
_serving = threading.Event()


def _dispatch(task: Task, arguments: tuple[Any, ...], slow: bool) -> None:
    if settings.REDIS_URL:
        # From a thread, so that a broker that is down does not keep an operator waiting.
        _publisher.add(partial(task.apply_async, arguments, retry=False))
    elif _serving.is_set():
        (_slow if slow else _quick).add(partial(task, *arguments))
    else:
        task(*arguments)


def enqueue(task: Task, *arguments: Any, slow: bool = False) -> None:
    """Runs the task once the current transaction commits. A `slow` one does not hold up the others."""
    transaction.on_commit(partial(_dispatch, task, arguments, slow))


def _repeat(task: Callable[[], object], every: timedelta) -> None:
    while True:
        _attempt(close_old_connections)
        _attempt(task)
        time.sleep(every.total_seconds())


def run_in_this_process(*, periodic_too: bool = True) -> None:
    """Stands in for the worker and beat. Each periodic task runs at once, which catches up after downtime."""
    _serving.set()
    for task, every in PERIODIC if periodic_too else ():
        threading.Thread(target=_repeat, args=(task, every), name=task.name, daemon=True).start()


def start_services() -> None:
    for service in services:
        threading.Thread(target=_repeat, args=(service, RESTART_AFTER), daemon=True).start()
