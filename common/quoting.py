from typing import Any

from django.utils.translation import get_language


def quoted(text: Any) -> str:
    """In the quotation marks of the reader's language."""
    return f"«{text}»" if get_language() == "ru" else f"“{text}”"
