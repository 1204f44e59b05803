"""Printed forms. Data goes in as JSON, so users' text is never read as markup."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.utils import translation


# Prescribed forms print in Russian, whatever the reader's language: `with in_russian(): ...` or `@in_russian()`.
def in_russian() -> translation.override:
    return translation.override("ru")


@cache
def _fonts() -> Any:
    import typst

    return typst.Fonts(include_system_fonts=False)


def render(template: str, data: dict[str, Any]) -> bytes:
    """`template` is a path from the project's root, such as `labs/print/passport.typ`."""
    import typst

    root = Path(settings.ROOT)
    inputs = {"data": json.dumps({"demo": settings.DEMO, **data}, cls=DjangoJSONEncoder, ensure_ascii=False)}
    # Tagging doubles the size and time of long tables.
    pdf = typst.compile(str(root / template), root=str(root), font_paths=_fonts(), sys_inputs=inputs, pdf_tags=False)
    assert isinstance(pdf, bytes)
    return pdf
