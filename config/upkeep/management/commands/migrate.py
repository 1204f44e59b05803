from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.core.management import CommandError, CommandParser
from django.core.management.commands import migrate
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from common import triggers
from config.upkeep import archive, backups, schema
from inventory.balance.services import finish_upgrade

LOCK_ID = 0x7A_4E_FA_12


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    """Web processes that start together all migrate: the first does the work, and the others find it done."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [LOCK_ID])
    try:
        yield
    finally:
        with suppress(DatabaseError), connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [LOCK_ID])


def _is_behind() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


class Command(migrate.Command):
    help = "Updates the database to this version, after backing it up."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--no-backup", action="store_false", dest="backup", help="do not back up first")

    def _will_change(self, options: dict[str, Any]) -> bool:
        if options["plan"] or options["check_unapplied"]:
            return False
        return bool(options["app_label"]) or _is_behind()

    def _back_up(self, options: dict[str, Any]) -> None:
        try:
            if schema.holds_data() and options["backup"] and self._will_change(options):
                archive.write(path := backups.new_path("before-migration"))
                self.stdout.write(f"Backed up to {path}")
        except (OSError, schema.ArchiveError) as error:
            raise CommandError(f"The database was left as it is. {error}") from None

    def handle(self, *args: Any, **options: Any) -> None:
        with _one_at_a_time():
            self._back_up(options)
            try:
                super().handle(*args, **options)
            except Exception:
                # They are lifted for the migration, and a failed one must not leave signed records unguarded.
                with suppress(DatabaseError):
                    triggers.after_migrate(connection.alias)
                raise
            if not options["plan"] and not options["check_unapplied"] and not _is_behind():
                finish_upgrade()
