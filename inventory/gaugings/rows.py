"""A gauging and its result as one light record. Making model instances would take longer than the calculation."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import orjson

from calibration.tables.models import CalibrationTable
from farm.models import Site
from inventory.gaugings.models import Gauging, Status
from inventory.gaugings.types import GaugingFigures, Readings, Settings
from labs.models import Analysis, Sample
from metrology.messages import FindingJson, Json, RefusalJson
from metrology.methods import METHODS, Method

# Plain strings, which are quicker to reach than the members of an enum.
REFUSED = Status.REFUSED.value
WAITING = Status.WAITING.value
READY = Status.READY.value


@dataclass(slots=True)
class GaugingRow:
    """Its attributes have the names of `Gauging`'s and `GaugingResult`'s, so it can stand in for either."""

    pk: int | None
    site: Site
    tank_id: int
    product_id: int
    taken_at: datetime
    # JSON text if read from the database. It is parsed when needed, because parsed readings take far more memory.
    raw_readings: Readings | str
    settings: Settings

    # Of the result that is in the database.
    stored_status: str = ""
    stored_table_id: int | None = None
    stored_analysis_id: int | None = None

    sample: Sample | None = None
    table: CalibrationTable | None = None
    analysis: Analysis | None = None

    status: str = ""
    level_mm: int | None = None
    gross_t: float | None = None
    waiting_for: Sequence[str] = ()
    # As JSON text, which takes a third of the memory.
    raw_figures: str = "{}"
    findings: list[FindingJson] = field(default_factory=list)
    refusal: RefusalJson | None = None

    @classmethod
    def of(cls, gauging: Gauging) -> "GaugingRow":
        may_have_analysis = gauging.pk and not gauging.readings.get("density")
        return cls(
            pk=gauging.pk,
            site=gauging.site,
            tank_id=gauging.tank_id,
            product_id=gauging.product_id,
            taken_at=gauging.taken_at,
            raw_readings=gauging.readings,
            settings=gauging.settings,
            stored_analysis_id=gauging.result.analysis_id if may_have_analysis else None,
            sample=gauging.sample,
        )

    @property
    def method(self) -> Method:
        return METHODS[self.settings["case"]["method"]]

    @property
    def readings(self) -> Readings:
        """A new object each time, which the caller may change."""
        return orjson.loads(self.raw_readings) if isinstance(self.raw_readings, str) else self.raw_readings.copy()

    @property
    def analysis_id(self) -> int | None:
        return self.analysis.id if self.analysis else None

    @property
    def figures(self) -> GaugingFigures:
        return orjson.loads(self.raw_figures)

    def lacks_density(self) -> bool:
        # A result that is ready without the laboratory took its density from the readings, so they need no parsing.
        if self.stored_status == READY and not self.stored_analysis_id:
            return False
        return not self.readings.get("density")

    def apply_result(self, item: Json) -> None:
        """`item` is one of those that `calculate_many` returns."""
        figures = item.get("gauging", {})
        self.raw_figures = orjson.dumps(figures).decode()
        self.waiting_for = figures.get("waiting_for", ())
        self.findings = item.get("findings", [])
        self.refusal = item.get("refusal")
        level_mm = figures.get("level_mm")
        self.level_mm = None if level_mm is None else int(level_mm)
        self.gross_t = figures.get("gross_t")
        self.status = REFUSED if self.refusal else WAITING if "waiting_for" in figures else READY
