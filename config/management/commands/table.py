"""`tankfarm table`: a calibration table as people keep it, printed as plain CSV."""

import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from calibration.tables.importing import (
    LEVEL_UNITS,
    VOLUME_UNITS,
    ChoiceNeededError,
    Reading,
    check_rows,
    read_table,
    table_of,
)
from calibration.tables.importing.rows import digits
from common.spreadsheets import SpreadsheetError

DECIMAL_MARKS = {"comma": ",", "point": "."}
SKIPPED_SHOWN = 100


class Command(BaseCommand):
    help = "Read a calibration table and print it as CSV: level_mm,volume_m3. Suspect rows go to standard error."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="CSV, TXT, XLSX, XLS or ODS; - for standard input")
        parser.add_argument("--level-unit", choices=list(LEVEL_UNITS), help="when the headings give none")
        parser.add_argument("--volume-unit", choices=list(VOLUME_UNITS), help="when the headings give none")
        parser.add_argument("--decimal-mark", choices=list(DECIMAL_MARKS), help="when 1,234 can be read two ways")
        parser.add_argument("--sheet", help="when the workbook holds several tables")

    def handle(self, *args: Any, **options: Any) -> None:
        reading = self._read(options)
        issues = check_rows(reading.rows)
        for skipped in reading.skipped[:SKIPPED_SHOWN]:
            self._say(f"Skipped: {skipped}")
        if len(reading.skipped) > SKIPPED_SHOWN:
            self._say(f"Skipped: {len(reading.skipped) - SKIPPED_SHOWN} more rows")
        for warning in reading.warnings:
            self._say(f"Warning: {warning}")
        for issue in issues:
            self._say(f"{'Error' if issue.blocking else 'Suspect'}: {issue.message}")
        if any(issue.blocking for issue in issues):
            raise CommandError("The table is refused. Mend the rows named as errors.")
        lines = (f"{digits(level)},{digits(volume, 3)}" for level, volume in table_of(reading.rows))
        self.stdout.write("\n".join(["level_mm,volume_m3", *lines]))

    def _say(self, message: str) -> None:
        self.stderr.write(message, style_func=str)

    def _read(self, options: dict[str, Any]) -> Reading:
        try:
            with sys.stdin.buffer if options["file"] == "-" else Path(options["file"]).open("rb") as file:
                return read_table(
                    file,
                    level_unit=options["level_unit"] or "",
                    volume_unit=options["volume_unit"] or "",
                    decimal_mark=DECIMAL_MARKS.get(options["decimal_mark"], ""),
                    sheet=options["sheet"] or "",
                )
        except OSError as error:
            raise CommandError(f"Cannot open {options['file']}: {error.strerror}") from None
        except ChoiceNeededError as error:
            flags = " and ".join("--" + option.replace("_", "-") for option in error.options)
            raise CommandError(f"{error} See {flags}.") from None
        except SpreadsheetError as error:
            raise CommandError(str(error)) from None
