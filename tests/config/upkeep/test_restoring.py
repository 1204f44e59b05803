"""Restoring, by the real commands and on both databases."""

import json
import shutil
import sqlite3
import zipfile
from contextlib import closing

import psycopg
import pytest

from tests.support.databases import STANDALONE, environment, tankfarm
from tests.support.needs import ROOT

pytestmark = STANDALONE

RELEASED = sorted((ROOT / "tests" / "fixtures" / "archives").glob("*.zip"))
GROWN_BY_MIGRATIONS = ["labs.limit"]
DATABASE = "tankfarm.sqlite3"


def manifest_of(archive):
    with zipfile.ZipFile(archive) as opened:
        return json.loads(opened.read("manifest.json"))


def query(env, statements):
    url = env["DATABASE_URL"]
    with closing(psycopg.connect(url) if url else sqlite3.connect(f"{env['TANKFARM_DATA_DIR']}/{DATABASE}")) as opened:
        answers = [opened.execute(statement).fetchall() for statement in statements]
        opened.commit()
        return answers


def table_of(label):
    return label.replace(".", "_")


def contents(env, labels):
    """Every cell as SQLite holds it, read without the product's help. PostgreSQL reorders the keys of JSON."""

    def cell(value):
        try:
            return json.loads(value) if isinstance(value, str) and value[:1] in ("[", "{") else value
        except ValueError:
            return value

    tables = query(env, [f"SELECT * FROM {table_of(label)} ORDER BY 1" for label in labels])
    return {label: [[cell(value) for value in row] for row in rows] for label, rows in zip(labels, tables, strict=True)}


def assert_restores_and_verifies(env, archive):
    tankfarm(env, "restore", archive)
    rows = {label: table["rows"] for label, table in manifest_of(archive)["tables"].items()}
    counted = query(env, [f"SELECT COUNT(*) FROM {table_of(label)}" for label in rows])
    found = dict(zip(rows, (count for [(count,)] in counted), strict=True))
    assert found | {label: min(found[label], rows[label]) for label in GROWN_BY_MIGRATIONS} == rows
    assert tankfarm(env, "verify") == f"Acts checked: {rows['acts.act']}. No faults.\n"


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    """An archive of the demo farm, beside the database that it was made from."""
    folder = tmp_path_factory.mktemp("generated")
    assert_restores_and_verifies(environment(folder / "demo"), RELEASED[-1])
    # From a copy, because a backup records itself in the database after it is written.
    tankfarm(environment(shutil.copytree(folder / "demo", folder / "copy")), "backup", folder / "this.zip")
    return folder


@pytest.fixture
def depot_folder(generated, tmp_path):
    return shutil.copytree(generated / "demo", tmp_path / "depot")


def test_the_archive_of_every_release_restores_into_either_database(generated, postgres, tmp_path):
    """Row counts hold while no migration adds or drops rows; one that does must allow for it here."""
    for archive in RELEASED:
        assert_restores_and_verifies(
            environment(tmp_path / archive.stem, DATABASE_URL=postgres.new_database()), archive
        )
    # `generated` has put the last into SQLite.
    for archive in RELEASED[:-1]:
        assert_restores_and_verifies(environment(tmp_path / f"{archive.stem}-sqlite"), archive)


def test_to_postgresql_and_back_changes_nothing(generated, postgres, tmp_path):
    original, back = environment(generated / "demo"), environment(tmp_path / "back")
    company = environment(tmp_path / "company", DATABASE_URL=postgres.new_database())
    tables = manifest_of(generated / "this.zip")["tables"]
    assert all(tables[label]["rows"] for label in ("acts.act", "common.storedfile", "gaugings.gauging"))
    tankfarm(company, "restore", generated / "this.zip")
    # This takes the next id, as a record does that is deleted later.
    assert query(company, ["SELECT nextval('farm_tank_id_seq')"]) == [[(tables["farm.tank"]["rows"] + 1,)]]
    tankfarm(company, "backup", tmp_path / "company.zip")
    assert_restores_and_verifies(back, tmp_path / "company.zip")

    was, now = contents(original, tables), contents(back, tables)
    for label in tables:
        assert now[label] == was[label], label
    ours = {table_of(label) for label in tables}
    ids_were, ids_are = (
        {name: last for name, last in query(env, ["SELECT name, seq FROM sqlite_sequence"])[0] if last and name in ours}
        for env in (original, back)
    )
    assert ids_are == ids_were | {"farm_tank": ids_were["farm_tank"] + 1}


def test_an_older_database_is_backed_up_before_migrating_and_that_archive_restores_forward(
    depot_folder, postgres, tmp_path
):
    old = environment(depot_folder)
    tankfarm(old, "migrate", "upkeep", "zero", "--no-backup", "--skip-checks")
    said = tankfarm(old, "migrate", "--skip-checks")
    [archive] = (depot_folder / "backups").glob("tankfarm-before-migration-*.zip")
    assert str(archive) in said
    assert "upkeep.backuprun" not in manifest_of(archive)["tables"]
    company = environment(tmp_path / "company", DATABASE_URL=postgres.new_database())
    tankfarm(company, "restore", archive)
    counts = ["SELECT COUNT(*) FROM upkeep_backuprun", "SELECT COUNT(*) FROM acts_act"]
    assert query(company, counts) == [[(0,)], [(manifest_of(archive)["tables"]["acts.act"]["rows"],)]]


def test_a_restore_that_fails_midway_says_where_the_old_data_is(generated, depot_folder, tmp_path):
    env, labels = environment(depot_folder), manifest_of(generated / "this.zip")["tables"]
    query(env, ["UPDATE farm_site SET name = 'Renamed since the backup' RETURNING id"])
    before = contents(env, labels)
    # Whole to look at, but its gaugings name tanks that it does not have.
    with zipfile.ZipFile(generated / "this.zip") as source, zipfile.ZipFile(tmp_path / "bad.zip", "w") as target:
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, content.replace(b"[1,", b"[999,", 1) if "farm.tank." in name else content)
    said = tankfarm(env, "restore", tmp_path / "bad.zip", "--overwrite", status=1)
    [saved] = (depot_folder / "backups").glob("tankfarm-before-restore-*.zip")
    assert f"tankfarm restore --overwrite {saved}" in said
    tankfarm(env, "restore", "--overwrite", saved)
    assert contents(env, labels) == before


def test_a_database_that_cannot_be_read_is_not_overwritten(generated, tmp_path):
    (tmp_path / DATABASE).write_bytes(b"ruined" * 1000)
    assert "new, empty database" in tankfarm(
        environment(tmp_path), "restore", generated / "this.zip", "--overwrite", status=1
    )
    assert (tmp_path / DATABASE).read_bytes() == b"ruined" * 1000
