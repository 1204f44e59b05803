import json
import sys
from typing import Any

from django.core.management.base import CommandParser

from config.about.report import report
from config.management.json_command import Utf8Command
from metrology.messages import Json


class Command(Utf8Command):
    help = "Prints the version and checksum of the calculations, and runs the standards' published examples."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="print JSON instead of a table")

    def handle(self, *args: Any, **options: Any) -> None:
        found = report()
        self.stdout.write(json.dumps(found, ensure_ascii=False, indent=2) if options["json"] else as_text(found))
        if not found["agrees"]:
            sys.exit(1)


def as_text(found: Json) -> str:
    rows = [("Source", "Figure", "Printed", "Ours", "Unit", "")]
    for example in found["examples"]:
        printed, ours = (f"{example[key]:.{example['digits']}f}" for key in ("printed", "ours"))
        verdict = "agrees" if example["agrees"] else "DIFFERS"
        rows.append((example["source"], example["title"], printed, ours, example["unit"], verdict))
    formats = [f"{side}{max(len(row[column]) for row in rows)}" for column, side in enumerate("<<>><<")]
    return "\n".join(
        [
            f"Tankfarm {found['version']}, method version {found['method_version']}",
            f"SHA-256 of metrology/: {found['checksum']}",
            "",
            *("  ".join(map(format, row, formats)).rstrip() for row in rows),
            "",
            f"{sum(example['agrees'] for example in found['examples'])} of {len(rows) - 1} examples agree.",
        ]
    )
