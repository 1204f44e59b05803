"""The `tankfarm` command."""

import io
import os
import sys

from config import __version__, memory

OFFLINE_COMMANDS = {"calc", "calibrate", "table", "selfcheck"}


def main() -> None:
    memory.relax()
    from django.core.management import execute_from_command_line
    from django.db import OperationalError, ProgrammingError

    command = sys.argv[1] if len(sys.argv) > 1 else ""
    if command in ("--version", "version"):
        print(__version__)
        return
    if command == "demo":
        from config.demo.folder import enter

        enter(fresh="--fresh" in sys.argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace", line_buffering=True)
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings." + ("offline" if command in OFFLINE_COMMANDS else "main")
    try:
        execute_from_command_line(["tankfarm", *sys.argv[1:]])
    except (OperationalError, ProgrammingError) as error:
        if "--traceback" in sys.argv:
            raise
        sys.exit(f"The database is not usable: {str(error).strip()}\nCheck DATABASE_URL, and run `tankfarm migrate`.")
    except KeyboardInterrupt:
        sys.exit(130)
