from django.utils.translation import get_language

from common.types import Text


def quoted(text: Text) -> str:
    """In the quotation marks of the reader's language."""
    return f"«{text}»" if get_language() == "ru" else f"“{text}”"
