import base64
import io
import json
import threading
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.db import connection

from common import triggers
from common.models import StoredFile, Submission
from config.upkeep import archive, backups, status
from farm.models import Product
from inventory.acts.models import ActLine
from tests.support.acts import issue
from tests.support.ledger import move


def run(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output)
    return output.getvalue()


@pytest.fixture(autouse=True)
def backup_folder(settings, tmp_path):
    settings.BACKUP_DIR = tmp_path / "backups"
    return settings.BACKUP_DIR


def rewritten(path, name, change):
    copy = path.with_name("changed.zip")
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        for member in source.namelist():
            target.writestr(member, change(source.read(member)) if member == name else source.read(member))
    return copy


def test_a_backup_is_one_moment_and_holds_nobody_up(transactional_db, depot, tmp_path, monkeypatch):
    def add_product():
        depot.save(Product, name="Added meanwhile")
        connection.close()

    write_table, writer = archive._write_table, threading.Thread(target=add_product)

    def write_and_let_another_work(*arguments):
        written = write_table(*arguments)
        if not writer.ident:
            writer.start()
            writer.join(20)
        return written

    monkeypatch.setattr(archive, "_write_table", write_and_let_another_work)
    run("backup", tmp_path / "a.zip")
    assert Product.objects.count() == 2
    assert json.loads(zipfile.ZipFile(tmp_path / "a.zip").read("manifest.json"))["tables"]["farm.product"]["rows"] == 1


def test_the_archive_holds_values_exactly_as_its_format_says(depot, tmp_path):
    content, at = bytes(range(256)), datetime(2026, 1, 2, 3, 4, 5, 678901, UTC)
    StoredFile.objects.create(name="скан\n.pdf", content=content)
    Submission.objects.create(user=depot.admin, key="k", answer={"t": [0.1, 850.0, None]}, created_at=at)
    run("backup", tmp_path / "a.zip")
    with zipfile.ZipFile(tmp_path / "a.zip") as opened:
        tables = json.loads(opened.read("manifest.json"))["tables"]
        file, submission = (
            dict(zip(tables[label]["columns"], json.loads(opened.read(f"tables/{label}.jsonl")), strict=True))
            for label in ("common.storedfile", "common.submission")
        )
    assert (file["name"], base64.b64decode(file["content"])) == ("скан\n.pdf", content)
    assert repr(submission["answer"]) == "{'t': [0.1, 850.0, None]}"
    assert submission["created_at"] == "2026-01-02T03:04:05.678901+00:00"


def test_neither_command_overwrites_unasked_or_takes_a_bad_archive(depot, tmp_path):
    path = tmp_path / "a.zip"
    run("backup", path)
    with pytest.raises(CommandError, match="exists already"):
        run("backup", path)
    with pytest.raises(CommandError, match="--overwrite"):
        run("restore", path)
    with pytest.raises(CommandError, match=r"rows of farm\.user are missing"):
        run("restore", rewritten(path, "tables/farm.user.jsonl", lambda content: b""), "--overwrite")
    with pytest.raises(CommandError, match="later Tankfarm"):
        run("restore", rewritten(path, "manifest.json", lambda text: text.replace(b"0001_", b"9999_")), "--overwrite")
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(CommandError, match="damaged"):
        run("restore", path, "--overwrite")
    assert Product.objects.count() == 1


def test_one_backup_a_night_and_only_the_newest_are_kept(depot, settings, backup_folder, monkeypatch):
    settings.BACKUPS_KEPT = 2
    monkeypatch.setattr(archive, "write", lambda path: path.write_text("archive"))
    for half_hours in range(3 * 48):
        with time_machine.travel(datetime(2026, 1, 1, 12, tzinfo=UTC) + timedelta(minutes=30 * half_hours), tick=False):
            backups.back_up_if_due()
    assert sorted(path.name[17:-4] for path in backup_folder.iterdir()) == ["20260103-020000", "20260104-020000"]


def test_a_failed_backup_leaves_no_file_and_reaches_the_administrator(depot, web, backup_folder, monkeypatch):
    def full_disk(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(archive, "_write_table", full_disk)
    with pytest.raises(CommandError, match="No space left"):
        run("backup")
    assert list(backup_folder.iterdir()) == []
    assert "No space left" in web(depot.admin).get("/").text


def test_the_status_page_shows_the_last_backup(depot, web, api):
    assert api(depot.admin).post("/api/v1/status/backup/").status_code == 202
    assert status.report()["last_backup"]["path"] in web(depot.admin).get("/status/").text
    assert web(depot.manager).get("/status/").status_code == 403


def test_verify_finds_what_was_tampered_with(depot):
    act = issue(depot, move(depot, depot.add_tank(), 2000, 10000))
    assert run("verify") == "Acts checked: 1. No faults.\n"
    if connection.vendor == "postgresql":
        connection.check_constraints()
    triggers.remove()
    ActLine.objects.update(net_t=1)
    StoredFile.objects.filter(pk=act.pdf_id).update(content=b"%PDF-other")
    output = io.StringIO()
    with pytest.raises(CommandError):
        call_command("verify", stdout=output)
    assert all(word in output.getvalue() for word in ("trigger", "PDF", "net"))
