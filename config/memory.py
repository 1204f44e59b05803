"""Settings of Python's collector of cycles for a long-running server. It always stays on."""

import gc


def relax() -> None:
    """Starting, migrating and drawing a page make thousands of objects that counting alone frees."""
    gc.set_threshold(20_000)


def settle() -> None:
    """For a process that has started and will stay. A full collection would otherwise walk all of its code."""
    from django.urls import get_resolver

    _views_are_imported = get_resolver().url_patterns
    gc.collect()
    gc.freeze()
    relax()
