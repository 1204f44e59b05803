"""The `tankfarm` command."""

import io
import os
import sys

from config import __version__

OFFLINE_COMMANDS = {"calc", "calibrate", "table", "selfcheck"}


def main() -> None:
    from django.core.management import execute_from_command_line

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
    execute_from_command_line(["tankfarm", *sys.argv[1:]])
