"""The `tankfarm` command."""

import os
import sys

OFFLINE_COMMANDS = {"calc", "calibrate", "table", "selfcheck"}


def main() -> None:
    from django.core.management import execute_from_command_line

    command = sys.argv[1] if len(sys.argv) > 1 else ""
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings." + ("offline" if command in OFFLINE_COMMANDS else "main")
    execute_from_command_line(["tankfarm", *sys.argv[1:]])
