"""Imports a generated journal into a throwaway database, beside signing gaugings one by one.

python benchmarks/journal_import.py [ROWS]
"""

import os
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import django

START = datetime(2024, 1, 2, tzinfo=UTC)
LEVELS_MM = (2000, 2000, 10000, 10000)
MOVED = {0: ";6800", 2: "6800;"}
SIGNED_ONE_BY_ONE = 50


def journal(row_count: int) -> bytes:
    lines = ["Дата;Уровень;Температура;Плотность;Принято;Сдано;Wм.в;Wм.п;Wх.с"]
    for index in range(row_count):
        moment = START + timedelta(minutes=30 * index)
        moved = MOVED.get(index % 4, ";")
        lines.append(f"{moment:%d.%m.%Y %H:%M};{LEVELS_MM[index % 4]};20;850,0;{moved};0,3;0,03;0,02")
    return "\n".join(lines).encode()


def measure(row_count: int) -> None:
    from django.core.files.uploadedfile import SimpleUploadedFile
    from django.core.management import call_command
    from django.db import connection

    from inventory.imports import services
    from tests.support.farm import make_depot
    from tests.support.ledger import gauge, hour

    call_command("migrate", verbosity=0)
    depot = make_depot()
    tank = depot.add_tank()
    other = depot.add_tank("Р-2")
    marks = [time.process_time()]
    upload = services.upload_journal(
        depot.accountant, depot.site, SimpleUploadedFile("j", journal(row_count)), tank=tank
    )
    upload.refresh_from_db()
    marks.append(time.process_time())
    services.confirm(depot.accountant, upload, upload.preview)
    marks.append(time.process_time())
    for index in range(SIGNED_ONE_BY_ONE):
        gauge(depot, other, hour(index), 2000)
    each_s = (time.process_time() - marks[2]) / SIGNED_ONE_BY_ONE
    print(f"{tank.gaugings.count()} gaugings and {tank.movements.count()} operations")
    print(f"processor time: check {marks[1] - marks[0]:.1f} s, import {marks[2] - marks[1]:.1f} s")
    print(f"the import is {each_s * row_count / (marks[2] - marks[1]):.0f} times as fast as signing one by one")
    connection.close()


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(TANKFARM_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="config.settings.main")
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        django.setup()
        measure(int(sys.argv[1]) if len(sys.argv) > 1 else 20_000)
