"""Compiles the translations into the wheel, so that installing needs no gettext."""

from pathlib import Path
from typing import Any

import polib
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileTranslations(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        for package in self.build_config.packages:
            for catalogue in Path(self.root, package).rglob("*.po"):
                compiled = catalogue.with_suffix(".mo")
                content = polib.pofile(str(catalogue)).to_binary()
                # A server running from this checkout may be reading it.
                if not compiled.exists() or compiled.read_bytes() != content:
                    compiled.write_bytes(content)
