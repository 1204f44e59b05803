"""Writing the backup archive: a ZIP of `manifest.json` and one file of JSON lines for each table."""

import base64
import json
import os
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import TypedDict

import orjson
from django.db import connection, models, transaction
from django.db.models.functions import Cast
from django.utils import timezone
from django.utils.duration import duration_string

from common.bulk import IsoText
from config import __version__
from config.upkeep import schema, sequences

FORMAT = 1
MANIFEST = "manifest.json"


class TableManifest(TypedDict):
    columns: list[str]
    rows: int
    last_id: int | None


class Manifest(TypedDict):
    format: int
    version: str
    created_at: str
    migrations: list[schema.Migration]
    tables: dict[str, TableManifest]


def member(label: str) -> str:
    return f"tables/{label}.jsonl"


def _as_json(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, timedelta):
        return duration_string(value)
    return str(value)


@contextmanager
def snapshot() -> Iterator[None]:
    """Reads see the database as of one moment, while others go on writing."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # Not `atomic`, which here begins IMMEDIATE and would hold every writer up.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def _selected(field: models.Field) -> tuple[str | models.Func, Callable[[str], object] | None]:
    """What to select, and what makes it ready to write. Parsing JSON only to write it again took most of the time."""
    if isinstance(field, models.JSONField):
        return Cast(field.attname, models.TextField()), orjson.Fragment
    if isinstance(field, models.DateTimeField):
        return IsoText(field.attname), datetime.fromisoformat
    return field.attname, None


def _write_table(archive: zipfile.ZipFile, label: str, model: type[models.Model]) -> TableManifest:
    fields = model._meta.local_concrete_fields
    columns = [field.attname for field in fields]
    selected, readers = zip(*map(_selected, fields), strict=True)
    texts = [(index, read) for index, read in enumerate(readers) if read]
    together = 4 if any(isinstance(field, models.BinaryField) for field in fields) else 500
    rows = map(list, model._base_manager.order_by("pk").values_list(*selected).iterator(together))
    count = 0
    with archive.open(member(label), "w", force_zip64=True) as lines:
        while chunk := list(islice(rows, together)):
            for index, read in texts:
                for row in chunk:
                    row[index] = row[index] and read(row[index])
            lines.write(b"".join(orjson.dumps(row, _as_json, orjson.OPT_APPEND_NEWLINE) for row in chunk))
            count += len(chunk)
    return {"columns": columns, "rows": count, "last_id": sequences.last_id(model)}


def write(path: Path) -> None:
    """The file appears whole or not at all, and only its owner can read it."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        draft.touch(mode=0o600)
        with draft.open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, snapshot():
                migrations = schema.applied()
                tables = {
                    label: _write_table(archive, label, model) for label, model in schema.models_at(migrations).items()
                }
                about = {"format": FORMAT, "version": __version__, "created_at": timezone.now().isoformat()}
                archive.writestr(MANIFEST, json.dumps({**about, "migrations": migrations, "tables": tables}, indent=1))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
