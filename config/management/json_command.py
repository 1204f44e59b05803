"""The base of the commands that turn JSON cases into JSON results, with no database."""

import json
import logging
import os
import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from metrology.messages import N_, Json, Refusal

MOST_MEGABYTES = 32
MOST_CASES = 10_000

logger = logging.getLogger(__name__)


class Utf8Command(BaseCommand):
    """Prints UTF-8 whatever the console's code page, and needs no database."""

    requires_system_checks: list[str] = []

    def execute(self, *args: Any, **options: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(encoding="utf-8", errors="replace")
        try:
            return super().execute(*args, **options)
        except BrokenPipeError:  # piped into `head`: keep Python from complaining again when it flushes at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(1)


class JsonCommand(Utf8Command):
    """Reads one object or an array of them and prints the same shape. A subclass gives `compute`."""

    def compute(self, case: object) -> Json:
        """The result of one case, which may be any JSON value. Raises `Refusal`."""
        raise NotImplementedError

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a JSON object or an array of them; - for standard input")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            document = parse_json(read_bytes(options["file"]))
        except Refusal as refusal:
            many = False
            results = [{"refusal": refusal.as_json()}]
        else:
            many = isinstance(document, list)
            results = [self._result(case) for case in (document if many else [document])]
        self.stdout.write(json.dumps(results if many else results[0], ensure_ascii=False, indent=2))
        self.stdout.flush()
        refusals = {index: result["refusal"] for index, result in enumerate(results) if "refusal" in result}
        for index, item in refusals.items():
            self.stderr.write((f"[{index}] " if many else "") + item["message"])
        if refusals:
            sys.exit(1)

    def _result(self, case: object) -> Json:
        try:
            result = self.compute(case)
            json.dumps(result, allow_nan=False)
        except Refusal as refusal:
            return {"refusal": refusal.as_json()}
        except Exception as error:  # a fault of ours must not cost the user the other cases of the file
            logger.debug("A case failed", exc_info=True)
            template = N_("The program failed on this case (%(error)s). Please report it, with the input.")
            return {"refusal": Refusal("internal_error", template, {"error": type(error).__name__}).as_json()}
        return result


def read_bytes(name: str) -> bytes:
    most_bytes = MOST_MEGABYTES * 2**20
    try:
        if name == "-":
            content = sys.stdin.buffer.read(most_bytes + 1)
        else:
            with Path(name).open("rb") as file:
                content = file.read(most_bytes + 1)
    except OSError as error:
        raise _unreadable(N_("Cannot read %(file)s: %(reason)s."), file=name, reason=error.strerror) from None
    if len(content) > most_bytes:
        raise _unreadable(N_("The input is larger than %(limit)s MB."), limit=MOST_MEGABYTES)
    return content


def parse_json(content: bytes) -> Any:
    """JSON in UTF-8, UTF-16 or UTF-32, with or without a byte order mark. Raises `Refusal`."""
    try:
        document = json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        template = N_("The input is not JSON: see line %(line)s, column %(column)s.")
        raise _unreadable(template, line=error.lineno, column=error.colno) from None
    except UnicodeDecodeError:
        raise _unreadable(N_("The input is not text in UTF-8 or UTF-16.")) from None
    except (RecursionError, ValueError):
        raise _unreadable(N_("The input is nested too deeply or holds a number that is too long.")) from None
    if isinstance(document, list) and len(document) > MOST_CASES:
        raise _unreadable(N_("The input holds more than %(limit)s cases."), limit=MOST_CASES)
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    values: Json = {}
    for key, value in pairs:
        if key in values:
            raise _unreadable(N_("The key %(key)s is given twice in one object."), key=key[:60])
        values[key] = value
    return values


def _unreadable(template: str, **params: Any) -> Refusal:
    return Refusal("invalid_input", template, params)
