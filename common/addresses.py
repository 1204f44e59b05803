"""The addresses of records' pages. A list has hundreds, and `reverse` is slow."""

from functools import cache

from django.urls import get_script_prefix, reverse

_STAND_IN = "987654321"


@cache
def _around_the_id(url_name: str, script_prefix: str) -> tuple[str, str]:
    before, _stand_in, after = reverse(url_name, args=[_STAND_IN]).rpartition(_STAND_IN)
    return before, after


def address_of(url_name: str, pk: int | None) -> str:
    """What `reverse(url_name, args=[pk])` gives."""
    before, after = _around_the_id(url_name, get_script_prefix())
    return f"{before}{pk:d}{after}"
