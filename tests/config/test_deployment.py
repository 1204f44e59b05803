import sys

import pytest

from farm.models import User
from farm.services import first_start_code
from tests.support.databases import environment, run, tankfarm


@pytest.mark.standalone
def test_the_deployment_check_is_clean_behind_tls(tmp_path):
    env = environment(tmp_path, TANKFARM_URL="https://tankfarm.example.org")
    assert "no issues" in tankfarm(env, "check", "--deploy", "--fail-level", "WARNING")


def test_from_another_computer_the_first_start_needs_the_printed_code(db, client):
    afar = {"REMOTE_ADDR": "192.0.2.7"}
    assert client.post("/welcome/?code=guess", {"username": "stranger"}, **afar).status_code == 403
    assert client.get(f"/welcome/?code={first_start_code()}", **afar).status_code == 200
    assert not User.objects.exists()


@pytest.mark.standalone
def test_a_command_on_an_unmigrated_database_says_what_to_do(tmp_path):
    assert "tankfarm migrate" in tankfarm(environment(tmp_path), "verify", status=1)


@pytest.mark.standalone
def test_a_worker_without_redis_refuses_to_start(tmp_path):
    worker = [sys.executable, "-m", "celery", "-A", "config.celery", "worker"]
    assert "need REDIS_URL" in run(worker, environment(tmp_path), status=1)


def test_health(db, client):
    assert client.get("/healthz").json() == {"status": "ok"}
