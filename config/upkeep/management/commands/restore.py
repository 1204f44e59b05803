from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from config.upkeep import restoring
from config.upkeep.schema import ArchiveError


class Command(BaseCommand):
    help = "Brings a backup archive back, into SQLite or PostgreSQL."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--overwrite", action="store_true", help="replace existing data, after backing it up")

    def handle(self, *args: Any, file: Path, overwrite: bool, **options: Any) -> None:
        try:
            restoring.restore(file, overwrite=overwrite, report=self.stdout.write)
        except (OSError, ArchiveError) as error:
            raise CommandError(str(error)) from None
        self.stdout.write(f"Restored {file}. Check it with `tankfarm verify`.")
