from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError

from config.upkeep import backups, schema


class Command(BaseCommand):
    help = "Writes one consistent archive of all data, attachments and issued PDFs, while people work."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", nargs="?", type=Path, help="default: a new file in the backup folder")

    def handle(self, *args: Any, file: Path | None, **options: Any) -> None:
        if file and file.exists():
            raise CommandError(f"{file} exists already. Name a new file.")
        try:
            if not schema.holds_data():
                raise CommandError("The database holds no data. Check TANKFARM_DATA_DIR and DATABASE_URL.")
            self.stdout.write(str(backups.back_up("manual", file and file.resolve())))
        except (OSError, DatabaseError, schema.ArchiveError) as error:
            raise CommandError(f"No backup was written: {error}") from None
