"""Which values differ between two states of a protocol, for the audit trail and for a stale edit."""

from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import Any

from calibration.protocols.layout import locate
from calibration.protocols.models import Protocol
from common.edits import Difference, differences
from metrology.messages import Json
from metrology.reading import join

# An imported file changes thousands of values; the audit trail names the file and the first of them.
MOST_DIFFERENCES = 40


def changes_to(stored: Protocol, values: Json) -> list[Difference]:
    found = differences(stored, {name: value for name, value in values.items() if name != "measurements"})
    typed = values.get("measurements", stored.measurements)
    for path, was, now in islice(_differing(stored.measurements, typed, ""), MOST_DIFFERENCES):
        label = locate(stored.verification_method.parts, stored.measurements if now is None else typed, path).label
        found.append(Difference(path, label, was, now))
    return found


def _differing(was: Any, now: Any, path: str) -> Iterator[tuple[str, Any, Any]]:
    if was == now:
        return
    if all(isinstance(side, dict | None) for side in (was, now)):
        for key in {**(was or {}), **(now or {})}:
            yield from _differing((was or {}).get(key), (now or {}).get(key), join(path, key))
    elif all(isinstance(side, list | None) for side in (was, now)):
        for index, pair in enumerate(zip_longest(was or [], now or [])):
            yield from _differing(*pair, f"{path}[{index}]")
    else:
        yield path, was, now
