"""What the apps above this one contribute to it."""

from collections.abc import Callable, Iterable
from datetime import datetime

from farm.models import Tank

# Operators' checks of a tank's base height: (when, measured mm), newest first. Often only the first few are read.
daily_checks: list[Callable[[Tank], Iterable[tuple[datetime, float]]]] = []
