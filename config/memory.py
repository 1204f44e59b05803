"""Garbage-collector tuning, to cut request latency. The collector always stays on."""

import gc


def relax() -> None:
    """Collects less often: a page makes thousands of short-lived objects, and reference counting frees them."""
    gc.set_threshold(20_000)


def settle() -> None:
    """Freezes what a long-running process has imported, so that full collections skip it."""
    from django.urls import get_resolver

    _views_are_imported = get_resolver().url_patterns
    gc.collect()
    gc.freeze()
    relax()
