"""The shapes of the JSON in `Analysis.results`."""

from collections.abc import Mapping
from typing import Final, NotRequired, TypedDict

CORRECTION: Final = "correction_kg_m3"


class AppliedLimit(TypedDict):
    minimum: float | None
    maximum: float | None
    source: str
    confirmed: bool
    # The grade whose limit was taken for a crude that has none.
    assumed_grade: NotRequired[str]


class Wording(TypedDict):
    """`kind` is one of those in `notation`. A result in words has the `bound` that they stand for."""

    kind: str
    written: str
    bound: NotRequired[float]


class Repeatability(TypedDict):
    """In the unit of the result, except `errors`, which has r and R as `calc` takes them."""

    difference: float | None
    r: float | None
    R: float | None
    precision_scaled: bool
    repeatable: bool | None
    errors: NotRequired[dict[str, float]]


class Result(Wording, Repeatability):
    """One indicator's determinations, with the method, precision and limit that were applied."""

    indicator: str
    order: int
    name: str
    name_en: str
    unit: str
    limit_unit: str
    method: str
    method_id: int | None
    method_confirmed: bool
    tested_on: str
    determinations: list[str]
    value: float
    in_limit_unit: float | None
    limit: AppliedLimit | None
    verdict: str | None
    # Density only. Its `value` is at 20 °C.
    by: NotRequired[str]
    at_c: NotRequired[list[float]]
    reading_kg_m3: NotRequired[float]
    density15_kg_m3: NotRequired[float]
    correction_kg_m3: NotRequired[float]


# By indicator code.
Results = Mapping[str, Result]
