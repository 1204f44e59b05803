"""The demo's own folder. It is entered before the settings load, so that the demo cannot reach real data."""

import json
import os
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from config import __version__
from config.data_folder import data_folder

OUTSIDE_SETTINGS = (
    "DATABASE_URL",
    "REDIS_URL",
    "EMAIL_URL",
    "TANKFARM_URL",
    "TANKFARM_SECRET_KEY",
    "TANKFARM_BACKUP_DIR",
)


def _stamp() -> str:
    return f"{__version__} {datetime.now(UTC).date()}"


def _manifest_file() -> Path:
    return data_folder() / "demo.json"


def manifest() -> dict[str, Any]:
    """Written last, so a farm whose generation was cut short has none."""
    try:
        return json.loads(_manifest_file().read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}


def write_manifest(content: dict[str, Any]) -> None:
    _manifest_file().write_text(json.dumps({**content, "stamp": _stamp()}), encoding="utf-8")


def enter(*, fresh: bool) -> None:
    for name in OUTSIDE_SETTINGS:
        os.environ.pop(name, None)
    os.environ.update(TANKFARM_DATA_DIR=str(data_folder() / "demo"), TANKFARM_DEMO="1")
    if fresh or manifest().get("stamp") != _stamp():
        for file in [_manifest_file(), *data_folder().glob("tankfarm.sqlite3*")]:
            file.unlink(missing_ok=True)
