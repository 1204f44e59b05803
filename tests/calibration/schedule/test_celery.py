"""Reminders through a real Redis, a worker, two beats and a mail server, all started here on loopback."""

import email
import email.policy
import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from datetime import timedelta

import pytest
import time_machine
from aiosmtpd.controller import Controller
from celery.beat import PersistentScheduler
from django.db import connection
from django.utils import timezone

from calibration.schedule import tasks
from common.models import Notification
from common.tasks import send_mail
from config.celery import app
from farm.models import User
from tests.support.farm import make_depot
from tests.support.instruments import add_instrument
from tests.support.needs import ROOT, free_port, program

PATIENCE_SECONDS = 120


class Mailbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@contextmanager
def mail_server(port):
    controller = Controller(Mailbox(), hostname="127.0.0.1", port=port, server_hostname="localhost", ready_timeout=30)
    controller.start()
    try:
        yield controller.handler
    finally:
        controller.stop()


@contextmanager
def running(command, log, environment=None):
    with log.open("ab") as output:
        process = subprocess.Popen(command, cwd=ROOT, env=environment, stdout=output, stderr=output)
    try:
        yield
    finally:
        process.kill()
        process.wait()


def wait_until(condition, log):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, log.read_text(errors="replace")[-4000:]
        time.sleep(0.1)


def database_url():
    name = connection.settings_dict["NAME"]
    if connection.vendor == "sqlite":
        return f"sqlite:///{name}"
    return f"{os.environ['TEST_DATABASE_URL'].rpartition('/')[0]}/{name}"


def switched_off_a_week_ago(path):
    """Leaves the state file of a beat that last ran then."""
    app.loader.import_default_modules()
    app.finalize()
    with time_machine.travel(timezone.now() - timedelta(days=7)):
        PersistentScheduler(app, schedule_filename=str(path)).close()


def depot_with_an_overdue_tape():
    depot = make_depot()
    User.objects.filter(pk=depot.metrologist.pk).update(language="ru")
    User.objects.filter(pk=depot.manager.pk).update(language="en")
    add_instrument(depot, serial="0042", valid_until=depot.site.local_date() - timedelta(days=3))


def assert_one_letter_each(mailbox):
    manager, metrologist = sorted(mailbox, key=lambda letter: letter["To"])
    assert (manager["To"], metrologist["To"]) == ("manager@depot.example", "metrologist@depot.example")
    assert "Tape № 0042 is overdue" in manager["Subject"]
    assert "Рулетка № 0042 — срок истёк" in metrologist["Subject"]


@pytest.mark.django_db(transaction=True)
def test_two_beats_make_each_reminder_once_and_mail_waits_for_its_server(tmp_path):
    redis_server, redis_port, mail_port, log = program("redis-server"), free_port(), free_port(), tmp_path / "log"
    depot_with_an_overdue_tape()
    environment = os.environ | {
        "DJANGO_SETTINGS_MODULE": "config.settings.main",
        "DATABASE_URL": database_url(),
        "REDIS_URL": f"redis://127.0.0.1:{redis_port}/0",
        "EMAIL_URL": f"smtp://127.0.0.1:{mail_port}",
        "PYTHONUTF8": "1",
    }
    celery = [sys.executable, "-m", "celery", "-A", "config.celery"]

    def logged(text):
        return log.read_text(errors="replace").count(text)

    def finished(task):
        lines = log.read_text(errors="replace").splitlines()
        return sum(task.name in line and "succeeded" in line for line in lines)

    with ExitStack() as servers:
        redis = [redis_server, "--bind", "127.0.0.1", "--port", str(redis_port), "--save", "", "--dir", str(tmp_path)]
        servers.enter_context(running(redis, log))
        wait_until(lambda: logged("Ready to accept connections"), log)
        worker = ["worker", "--pool=threads", "--concurrency=2", "--without-mingle", "--loglevel=info"]
        servers.enter_context(running([*celery, *worker], log, environment))
        for name in ("first", "second"):
            switched_off_a_week_ago(tmp_path / name)
            servers.enter_context(running([*celery, "beat", "--schedule", str(tmp_path / name)], log, environment))

        wait_until(lambda: finished(tasks.send_reminders) == 2 and logged("is delayed"), log)
        assert list(Notification.objects.values_list("mail_due", flat=True)) == [True, True]

        with mail_server(mail_port) as mailbox, app.connection_for_write(environment["REDIS_URL"]) as broker:

            def all_mailed():
                # Beat would ask again within a minute.
                app.send_task(send_mail.name, connection=broker)
                return not Notification.objects.filter(mail_due=True).exists()

            wait_until(all_mailed, log)
    assert_one_letter_each(mailbox)
    assert Notification.objects.count() == 2


@pytest.mark.django_db(transaction=True)
def test_with_no_redis_the_server_sends_reminders_itself(tmp_path):
    depot_with_an_overdue_tape()
    mail_port, log = free_port(), tmp_path / "log"
    environment = os.environ | {
        "DJANGO_SETTINGS_MODULE": "config.settings.main",
        "DATABASE_URL": database_url(),
        "EMAIL_URL": f"smtp://127.0.0.1:{mail_port}",
    }
    serve = [sys.executable, "manage.py", "serve", "--port", str(free_port())]
    with mail_server(mail_port) as mailbox, running(serve, log, environment):
        wait_until(lambda: Notification.objects.exclude(mailed_at=None).count() == 2, log)
    assert_one_letter_each(mailbox)
