"""Each part is killed with SIGKILL in the middle of a stream of gaugings, and started again."""

import signal
import socket
from types import SimpleNamespace

import pytest

from tests.faults.stream import Stream, assert_each_has_its_result, next_number, results, send_gauging
from tests.support.databases import STANDALONE
from tests.support.processes import PATIENCE_S, start, wait_for

pytestmark = STANDALONE


@pytest.fixture(scope="module")
def shared_company(install_on_postgres, postgres):
    with install_on_postgres() as installation:
        parts = {name: getattr(installation, f"add_{name}")() for name in ("redis", "web", "worker", "beat")}
        yield SimpleNamespace(installation=installation, postgres=postgres, **parts)


@pytest.fixture
def company(shared_company):
    start(shared_company.postgres, shared_company.redis)
    start(*shared_company.installation.processes)
    yield shared_company
    start(shared_company.postgres)


def status_of(company):
    return company.installation.call(company.web, "admin", "/api/v1/status/")[1]


def assert_tasks_run_without_the_sweep(company):
    company.beat.signal(signal.SIGSTOP)
    try:
        wait_for(lambda: (broker := status_of(company)["broker"])["workers"] and not broker["queued"], "the worker")
        number = next_number()
        pk = send_gauging(company.installation, company.web, number)[1]["id"]
        assert_each_has_its_result(company.installation, {pk: number}, after_id=pk - 1)
    finally:
        company.beat.signal(signal.SIGCONT)


def test_killing_the_web_process(company):
    with Stream(company.installation, company.web) as stream:
        stream.wait_for_more()
        company.web.kill()
        stream.wait_for_failures()
        start(company.web)
        stream.wait_for_more()
    stream.assert_nothing_lost()


@pytest.mark.parametrize(("part", "problem"), [("worker", "No worker answers"), ("redis", "Redis does not answer")])
def test_operators_do_not_notice_the_death_of(company, part, problem):
    with Stream(company.installation, company.web) as stream:
        stream.wait_for_more()
        getattr(company, part).kill()
        stream.wait_for_more()
        report = status_of(company)
        assert problem in " ".join(report["problems"])
        assert report["backlog"]["gaugings"] > 0
    assert not stream.failures
    start(getattr(company, part))
    stream.assert_nothing_lost()
    assert_tasks_run_without_the_sweep(company)


def test_killing_postgresql(company):
    with Stream(company.installation, company.web) as stream:
        stream.wait_for_more()
        company.postgres.kill()
        stream.wait_for_failures()
        assert company.installation.call(company.web, "admin", "/healthz")[0] == 503
        start(company.postgres)
        stream.wait_for_more()
    assert "automatic recovery in progress" in company.postgres.output()
    assert set(stream.failures) == {503}
    stream.assert_nothing_lost()
    assert_tasks_run_without_the_sweep(company)


def test_killing_the_only_process_of_a_depot_on_sqlite(on_sqlite):
    start(web := on_sqlite.add_web())
    with Stream(on_sqlite, web) as stream:
        stream.wait_for_more()
        web.kill()
        stream.wait_for_failures()
        start(web)
        stream.wait_for_more()
    stream.assert_nothing_lost()
    assert on_sqlite.query("PRAGMA integrity_check") == [("ok",)]


def test_a_second_web_process_works_alone_and_ends_with_the_first(on_postgres):
    start(web := on_postgres.add_web("--processes", 2))
    web.running.send_signal(signal.SIGSTOP)
    number = next_number()
    pk = send_gauging(on_postgres, web, number)[1]["id"]
    assert_each_has_its_result(on_postgres, {pk: number}, after_id=pk - 1)
    web.running.kill()
    wait_for(lambda: on_postgres.call(web, "admin", "/healthz")[0] == 0, "the port to close")


def test_an_operator_does_not_wait_for_a_broker_that_never_answers(on_sqlite):
    with socket.create_server(("127.0.0.1", 0)) as broker:
        broker.settimeout(PATIENCE_S)
        on_sqlite.env["REDIS_URL"] = f"redis://127.0.0.1:{broker.getsockname()[1]}/0"
        start(web := on_sqlite.add_web())
        assert send_gauging(on_sqlite, web, next_number())[0] == 201
        with broker.accept()[0] as caller:
            assert caller.recv(65536)
            assert send_gauging(on_sqlite, web, next_number())[0] == 201
            # Both are saved while the server is still waiting for the broker's first word: it has not hung up.
            caller.setblocking(False)
            with pytest.raises(BlockingIOError):
                while caller.recv(65536):
                    pass
    assert [status for _pk, status, _tonnes in results(on_sqlite)] == ["pending", "pending"]
