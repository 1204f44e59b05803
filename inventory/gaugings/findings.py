"""A gauging's findings: those kept with its result, and those tested against the registers as they stand today."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time

from calibration.instruments.models import Instrument
from calibration.instruments.selectors import histories
from calibration.tables.models import CalibrationTable
from farm.models import Site
from inventory.conditions import findings
from inventory.conditions.facts import GaugingFacts, MovementFacts
from inventory.gaugings.evidence import facts_of, verified_on
from inventory.gaugings.instruments import with_mounted_gauge
from inventory.gaugings.models import Gauging, GaugingResult
from inventory.gaugings.rows import GaugingRow
from metrology.messages import FindingJson

# These follow from frozen facts alone, so lists can show them without testing anything.
_STORED = findings.with_codes("table_out_of_verification", "dip_not_allowed")


def stored_findings(gauging: Gauging | GaugingRow, table: CalibrationTable | None, index: int = 0) -> list[FindingJson]:
    day = gauging.site.local_date(gauging.taken_at)
    facts = GaugingFacts(gauging.method, day, gauging.readings, table, "ullage_only" in gauging.settings)
    return findings.of_gauging(facts, index, _STORED)


def stored_findings_of(
    gaugings: Sequence[GaugingRow], table: CalibrationTable | None
) -> list[tuple[GaugingRow, list[FindingJson]]]:
    """For many of one table, passing over those that can have none."""
    until = (table and table.verified_until) or date.max
    # No zone is a whole day ahead of UTC.
    safe_until = datetime.combine(until, time(), UTC)
    doubtful = (each for each in gaugings if each.taken_at > safe_until or "ullage_only" in each.settings)
    return [(each, stored_findings(each, table)) for each in doubtful]


def judged_findings(site: Site, facts: GaugingFacts, result: GaugingResult) -> list[FindingJson]:
    found = findings.untested(result.findings) + findings.of_gauging(facts)
    return findings.judged(found, facts.method, site.strict_acts)


def todays_findings(site: Site, pairs: Sequence[tuple[Gauging, GaugingResult]]) -> list[list[FindingJson]]:
    """For each gauging. They are never stored: an instrument may fail its verification long afterwards."""
    tested = zip(facts_of(site, pairs), pairs, strict=True)
    return [judged_findings(site, facts, result) for facts, (_gauging, result) in tested]


def draft_findings(gauging: Gauging, result: GaugingResult, named: Sequence[Instrument]) -> list[FindingJson]:
    """For a gauging that is being typed: what the operator can still put right."""
    if result.refusal:
        return []
    used = with_mounted_gauge(gauging.tank, gauging.taken_at, gauging.readings["level"]["by"], named)
    past = histories(used)
    day = gauging.site.local_date(gauging.taken_at)
    facts = GaugingFacts(
        method=gauging.method,
        day=day,
        readings=gauging.readings,
        table=result.table,
        ullage_only="ullage_only" in gauging.settings,
        instruments=used,
        verified=[verified_on(each, past[each.pk], day) for each in used],
    )
    return judged_findings(gauging.site, facts, result)


def scope_findings(gauging: Gauging) -> list[FindingJson]:
    """About its tank and product, which an act says once for an operation."""
    method = gauging.method
    found = findings.of_movement(MovementFacts(method, gauging.tank, gauging.product))
    return findings.judged(found, method, gauging.site.strict_acts)
