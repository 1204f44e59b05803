"""A method's repeatability r and reproducibility R, by ranges of the result."""

from dataclasses import dataclass
from decimal import Decimal
from typing import TypedDict

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common.numbers import exact

MOST_BANDS = 8
LARGEST = 1_000_000


class Band(TypedDict):
    """An item of `Method.precision`. Only the last may have no upper end."""

    up_to: float | None
    r: float
    R: float


@dataclass(frozen=True)
class Precision:
    repeatability: Decimal
    reproducibility: Decimal
    # The result lies above the last range, whose r and R were scaled in proportion.
    scaled: bool = False

    def times(self, factor: Decimal) -> "Precision":
        return Precision(self.repeatability * factor, self.reproducibility * factor, self.scaled)


def precision_at(bands: list[Band], value: Decimal) -> Precision | None:
    """A range includes its upper end."""
    if not bands:
        return None
    for band in bands:
        if band["up_to"] is None or value <= exact(band["up_to"]):
            return Precision(exact(band["r"]), exact(band["R"]))
    assert band["up_to"] is not None
    return Precision(exact(band["r"]), exact(band["R"]), True).times(value / exact(band["up_to"]))


def _is_positive(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 < value < LARGEST


def _fault(band: object, below: float | None) -> str:
    if not isinstance(band, dict) or band.keys() != {"up_to", "r", "R"}:
        return _("give up_to, r and R")
    if not (_is_positive(band["r"]) and _is_positive(band["R"])):
        return _("r and R must be numbers above zero")
    if band["R"] < band["r"]:
        return _("R cannot be less than r")
    if below is None:
        return _("only the last range may have no upper end")
    if band["up_to"] is not None and not (_is_positive(band["up_to"]) and band["up_to"] > below):
        return _("its upper end must be above zero and above that of the range before it")
    return ""


def check_bands(bands: object) -> None:
    if not isinstance(bands, list) or len(bands) > MOST_BANDS:
        raise ValidationError({"precision": _("Give a list of at most %(limit)s ranges.") % {"limit": MOST_BANDS}})
    below = 0
    for number, band in enumerate(bands, 1):
        if fault := _fault(band, below):
            raise ValidationError({"precision": _("Range %(number)s: %(fault)s.") % {"number": number, "fault": fault}})
        below = band["up_to"]
