"""Acts under a crowd, and on a disk that fills up."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.databases import STANDALONE
from tests.support.processes import start

pytestmark = STANDALONE

TRACES_OF_AN_ACT = [
    *(f"SELECT COUNT(*) FROM {table}" for table in ("acts_act", "acts_actline", "acts_claim", "common_storedfile")),
    "SELECT COUNT(*) FROM common_auditentry",
    "SELECT COUNT(*) FROM common_submission",
    "SELECT COUNT(*) FROM operations_movement WHERE awaits_act",
    "SELECT name, value FROM common_counter WHERE name LIKE 'act:%' ORDER BY name",
]


def issue(installation, web, operation, key=None):
    body = {"operations": [operation], "issued_on": "2025-04-01"}
    return installation.call(web, "accountant", "/api/v1/acts/", body, key)


def traces(installation):
    return [installation.query(statement) for statement in TRACES_OF_AN_ACT]


@pytest.mark.parametrize("database", ["on_sqlite", "on_postgres"])
def test_twenty_clients_issue_acts_at_once(database, request):
    installation = request.getfixturevalue(database)
    start(*(webs := [installation.add_web(), installation.add_web()]))
    operations, together = installation.seeded["operations"], threading.Barrier(20)

    def client(number):
        # Two clients, one on each web process, want the same operation at the same moment; then another.
        together.wait()
        return [issue(installation, webs[number % 2], operations[number // 2 + step]) for step in (0, 10)]

    with ThreadPoolExecutor(20) as pool:
        answers = [answer for pair in pool.map(client, range(20)) for answer in pair]
    assert sorted(status for status, _body in answers) == [201] * 20 + [400] * 20, [web.output() for web in webs]
    assert all("already" in str(body) for status, body in answers if status == 400)
    assert {body["number"] for status, body in answers if status == 201} == {f"{n}/2025" for n in range(1, 21)}
    lines = "SELECT operation_id FROM acts_actline JOIN operations_movement m ON m.id = movement_id ORDER BY 1"
    assert installation.query(lines) == [(operation,) for operation in operations]
    assert "Acts checked: 20. No faults." in installation.verify()
    assert not any("locked" in web.output() for web in webs)


def test_a_full_disk_under_sqlite_leaves_no_half_issued_act(on_sqlite):
    resource = pytest.importorskip("resource")
    if not hasattr(resource, "prlimit"):
        pytest.skip("needs Linux, to limit the size of a running server's files")
    start(web := on_sqlite.add_web())
    before, operation = traces(on_sqlite), on_sqlite.seeded["operations"][0]
    _soft, hard = resource.prlimit(web.running.pid, resource.RLIMIT_FSIZE)
    # The room grows, so that the write breaks off further on each time, until the whole act fits.
    for failures in itertools.count():
        resource.prlimit(web.running.pid, resource.RLIMIT_FSIZE, (2**15 * (1 + failures), hard))
        status, body = issue(on_sqlite, web, operation, key="the same request")
        if status == 201:
            break
        assert (status, failures < 100) == (503, True), body
        assert traces(on_sqlite) == before
    assert failures > 1
    assert "disk" in web.output()
    assert body["number"] == "1/2025"
    web.kill()
    assert on_sqlite.query("PRAGMA integrity_check") == [("ok",)]
    assert "Acts checked: 1. No faults." in on_sqlite.verify()


def test_a_full_disk_under_postgresql_leaves_no_half_issued_act(on_postgres):
    """Here the server is made to report one, because a real one would take the shared cluster down."""
    start(web := on_postgres.add_web())
    before, operation = traces(on_postgres), on_postgres.seeded["operations"][0]
    on_postgres.query("CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END'")
    for table in ("common_storedfile", "acts_act", "acts_actline", "acts_claim", "common_auditentry"):
        on_postgres.query(f"CREATE TRIGGER no_room AFTER INSERT ON {table} EXECUTE FUNCTION no_room()")
        assert issue(on_postgres, web, operation)[0] == 503
        assert traces(on_postgres) == before
        on_postgres.query(f"DROP TRIGGER no_room ON {table}")
    assert issue(on_postgres, web, operation)[1]["number"] == "1/2025"
