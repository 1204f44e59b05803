"""Where a generated farm lives. Settings are read once a process, so each farm is worked on in a process of its own."""

import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from config.demo.folder import OUTSIDE_SETTINGS

CHECKOUT = Path(__file__).parents[2]
# 4,000 gaugings in each cycle of a fortnight: one year, and ten.
CYCLES = {"small": 25, "large": 250}


@dataclass(frozen=True)
class Place:
    """`postgres` is the URL of any database on the server that is to hold the farms. Without it they are in SQLite."""

    root: Path
    name: str
    postgres: str = ""
    # Whose product works on this farm.
    checkout: Path = CHECKOUT

    @property
    def folder(self) -> Path:
        return self.root.resolve() / (self.name + "-postgres" * bool(self.postgres))

    @property
    def database(self) -> str:
        return f"tankfarm_benchmark_{self.name}"

    @property
    def environment(self) -> dict[str, str]:
        own = {"TANKFARM_DATA_DIR": str(self.folder), "DJANGO_SETTINGS_MODULE": "config.settings.main"}
        if self.postgres:
            own["DATABASE_URL"] = f"{self.postgres.rsplit('/', 1)[0]}/{self.database}"
        inherited = {name: value for name, value in os.environ.items() if name not in OUTSIDE_SETTINGS}
        return inherited | own | {"TANKFARM_BACKUPS_KEPT": "0"}

    def start(self, function: str, *arguments: object) -> "subprocess.Popen[str]":
        """Calls `module:function` on this farm. What it returns comes as a line of JSON."""
        command = [sys.executable, "-m", "benchmarks.farm.worker", str(self.checkout), function, json.dumps(arguments)]
        pipe = subprocess.PIPE
        return subprocess.Popen(command, cwd=CHECKOUT, env=self.environment, stdin=pipe, stdout=pipe, text=True)

    def call(self, function: str, *arguments: object) -> Any:
        process = self.start(function, *arguments)
        answer = process.communicate()[0]
        if process.returncode:
            sys.exit(f"{function} failed on the {self.name} farm.")
        return json.loads(answer.splitlines()[-1])

    def _on_server(self, statement: str) -> None:
        import psycopg

        with psycopg.connect(self.postgres, autocommit=True) as server:
            server.execute(statement)

    def remove(self) -> None:
        for file in [self.folder / "built", *self.folder.glob("tankfarm.sqlite3*"), *self.folder.glob("journal.*")]:
            file.unlink(missing_ok=True)
        if self.postgres:
            self._on_server(f"DROP DATABASE IF EXISTS {self.database}")

    def build(self) -> None:
        """Unless it is there from an earlier run."""
        if not (self.folder / "built").exists():
            self.remove()
            if self.postgres:
                self._on_server(f"CREATE DATABASE {self.database}")
            print(f"Building the {self.name} farm in {self.folder}", flush=True)
            self.call("benchmarks.farm.building:build", CYCLES[self.name])
            (self.folder / "built").touch()
        self.call("benchmarks.farm.building:migrate")

    def _copy_file_to(self, twin: "Place") -> None:
        twin.folder.mkdir(parents=True, exist_ok=True)
        source, target = (sqlite3.connect(each.folder / "tankfarm.sqlite3") for each in (self, twin))
        with closing(source), closing(target):
            source.backup(target)

    def take_from(self, other: "Place") -> None:
        """Has another checkout build its farm and makes this one a copy of it, so that both work on the same rows."""
        if not (other.folder / "built").exists():
            command = [sys.executable, "-m", "benchmarks.farm", "--only", "build", "--folder", other.root.resolve()]
            subprocess.run([str(word) for word in command], cwd=other.checkout, check=True)
        built = self.folder / "built"
        origin = f"{other.folder} at {(other.folder / 'built').stat().st_mtime}"
        if not built.exists() or built.read_text() != origin:
            print(f"Copying the {self.name} farm from {other.folder}", flush=True)
            self.remove()
            other._copy_file_to(self)
            built.write_text(origin)

    def copy(self, name: str) -> "Place":
        twin = replace(self, name=name)
        twin.remove()
        if self.postgres:
            twin.folder.mkdir(exist_ok=True)
            self._on_server(f"CREATE DATABASE {twin.database} TEMPLATE {self.database}")
        else:
            self._copy_file_to(twin)
        return twin
