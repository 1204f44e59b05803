"""What calibration's pages hand to the shared `facts` and `chart` tags."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

from common.types import Text

Facts = list[tuple[Text, object]]


class Series(TypedDict):
    label: str
    # None is a gap.
    values: Sequence[float | None]
    kind: str
    tone: NotRequired[str]


class Chart(TypedDict):
    """common/static/common/charts.js describes the keys."""

    title: str
    x: Sequence[float]
    x_label: str
    y_label: str
    series: list[Series]
    time: NotRequired[bool]
    height: NotRequired[int]
    least_span: NotRequired[float]
