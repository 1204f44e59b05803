"""Findings that only the ledger can make, and what each finding does to an act."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time
from typing import Any

from calibration.instruments.selectors import Verdict, histories, is_verified
from calibration.tables.models import CalibrationTable
from inventory.gaugings.models import Gauging
from metrology.messages import N_, Finding

Json = dict[str, Any]

BLOCKS, NEEDS_REASON, NOTE = "blocks", "needs_reason", "note"
_EFFECTS = {
    **dict.fromkeys(["roof_not_afloat", "level_below_origin", "level_in_dead_cavity", "no_movement"], BLOCKS),
    **dict.fromkeys(["table_out_of_verification", "instrument_out_of_verification", "dip_not_allowed"], BLOCKS),
    **dict.fromkeys(["level_ratio", "error_over_limit", "temperature_out_of_range"], NEEDS_REASON),
    "quality_outside_limits": NEEDS_REASON,
}


def effect(finding: Json) -> str:
    if finding["code"] == "base_height_drift":
        return BLOCKS if finding["params"].get("by") == "dip" else NOTE
    return _EFFECTS.get(finding["code"], NOTE)


def stored_findings(gauging: Gauging, table: CalibrationTable | None, index: int = 0) -> list[Json]:
    """Those that follow from frozen facts, and so are kept with a result."""
    found = []
    if (until := table and table.valid_until) and gauging.site.local_date(gauging.taken_at) > until:
        template = N_("The tank's verification ran out on %(day)s, before this gauging.")
        found.append(Finding("table_out_of_verification", template, {"day": f"{until:%d.%m.%Y}"}, index).as_json())
    if gauging.settings.get("ullage_only") and gauging.readings["level"]["by"] == "dip":
        template = N_("The level was dipped while the tank was on ullage gauging because of its base height.")
        found.append(Finding("dip_not_allowed", template, {}, index).as_json())
    return found


def stored_findings_of(gaugings: Sequence[Any], table: CalibrationTable | None) -> list[tuple[Any, list[Json]]]:
    """For many of one table, passing over those that can have none."""
    until = (table and table.valid_until) or date.max
    # No zone is a whole day ahead of UTC.
    safe_until = datetime.combine(until, time(), UTC)
    doubtful = (each for each in gaugings if each.taken_at > safe_until or "ullage_only" in each.settings)
    return [(each, stored_findings(each, table)) for each in doubtful]


def instrument_findings(gauging: Gauging, index: int = 0, past: dict[int, list[Verdict]] | None = None) -> list[Json]:
    """Never stored: an instrument may fail its verification long after the gauging. `past` is from `histories`."""
    instruments, day = list(gauging.instruments.all()), gauging.site.local_date(gauging.taken_at)
    past = histories(instruments) if past is None else past
    template = N_("%(instrument)s had no valid verification on the day of the gauging.")
    return [
        Finding("instrument_out_of_verification", template, {"instrument": str(instrument)}, index).as_json()
        for instrument in instruments
        if not is_verified(past[instrument.pk], day)
    ]
