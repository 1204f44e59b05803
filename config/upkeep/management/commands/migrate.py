from typing import Any

from django.core.management import CommandError, CommandParser
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from config.upkeep import archive, backups, schema


class Command(migrate.Command):
    help = "Updates the database to this version, after backing it up."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--no-backup", action="store_false", dest="backup", help="do not back up first")

    def _will_change(self, options: dict[str, Any]) -> bool:
        if options["plan"] or options["check_unapplied"]:
            return False
        executor = MigrationExecutor(connection)
        return bool(options["app_label"] or executor.migration_plan(executor.loader.graph.leaf_nodes()))

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            if schema.holds_data() and options["backup"] and self._will_change(options):
                archive.write(path := backups.new_path("before-migration"))
                self.stdout.write(f"Backed up to {path}")
        except (OSError, schema.ArchiveError) as error:
            raise CommandError(f"The database was left as it is. {error}") from None
        super().handle(*args, **options)
