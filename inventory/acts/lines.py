"""A movement as an act prints it."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from calibration.instruments.models import InstrumentVerification
from common import pdf
from common.numbers import exact
from inventory.acts.models import ActLine
from inventory.acts.readiness import justification_of
from inventory.conditions.facts import MovementFacts, Settling, Verified
from inventory.operations import findings, results
from inventory.operations.models import Movement
from metrology import METHOD_VERSION
from metrology.calc import calculate

Json = dict[str, Any]

# A longer rest is printed as "over 24 h".
LONG_SETTLING = timedelta(hours=24)


def _settling_min(settling: Settling | None) -> list[int] | None:
    """The least and the most that it can have been."""
    if not settling or settling.least > LONG_SETTLING:
        return None
    return [each // timedelta(minutes=1) for each in (settling.least, settling.most)]


def _instruments(used: Sequence[Verified]) -> list[Json]:
    standing = InstrumentVerification.objects.filter(
        instrument__in={each.instrument for each in used}, passed=True, withdrawn_at=None
    )
    certificates = {
        (pk, day): number for pk, day, number in standing.values_list("instrument", "verified_on", "certificate")
    }
    found = {}
    for each in used:
        day, _passed, until = each.verification or (None, None, None)
        found[each.instrument.pk, day] = {
            "id": each.instrument.pk,
            "name": str(each.instrument),
            "certificate": certificates.get((each.instrument.pk, day), "") if day else "",
            "valid_until": until and until.isoformat(),
        }
    return list(found.values())


def _facts(movement: Movement, tested: MovementFacts, version: str) -> Json:
    site = movement.site
    operation = movement.operation
    assert movement.ended_at
    day, shift = site.shift_at(movement.ended_at)
    ends = results.ends_of(movement)
    tables = [result.table for _gauging, result in (ends if version == "1" else ends[:1]) if result.table]
    filled = tested.gaugings[movement.direction == Movement.Direction.IN]
    return {
        "operation": operation.number,
        "tank": movement.tank.name,
        "day": day.isoformat(),
        "shift": shift,
        "times": [moment.astimezone(site.zone).isoformat() for moment in (movement.started_at, movement.ended_at)],
        "passport": movement.analysis.passport_number if movement.analysis else "",
        "certificates": list(dict.fromkeys(table.certificate for table in tables)),
        "waybill": operation.waybill_number,
        "table_origin_mm": tables[0].origin_mm,
        "settling_min": _settling_min(filled.settling),
        "water_measured": [gauging.is_water_measured for gauging, _result in ends],
        "instruments": _instruments([each for gauging in tested.gaugings for each in gauging.verified]),
    }


def lines_of(movements: Sequence[Movement], version: str = METHOD_VERSION) -> list[ActLine]:
    """Unsaved, for movements whose gross mass is known. The net mass is None while the ballast is awaited.

    Instruments are named as they are printed, whatever language the accountant reads.
    """
    with pdf.in_russian():
        found = findings.findings_of_each(movements)
        facts = [_facts(*pair, version) for pair in zip(movements, findings.facts_of(movements), strict=True)]
    lines = []
    for position, movement in enumerate(movements, 1):
        case = results.case_of(movement, version)
        result = calculate(case)
        net_t = result["transfer"]["net_t"]
        line = ActLine(
            position=position,
            movement=movement,
            opening_id=movement.opening_id,
            closing_id=movement.closing_id,
            analysis_id=movement.analysis_id,
            case=case,
            result=result,
            gross_t=exact(result["transfer"]["gross_t"]),
            net_t=None if net_t is None else exact(net_t),
        )  # type: ignore[misc]
        line.facts = facts[position - 1]
        line.findings = found[movement.pk]
        if given := justification_of(movement, line.findings):
            at = given.given_at.astimezone(movement.site.zone).isoformat()
            line.justification = {"reason": given.reason, "by": given.given_by.full_name, "at": at}
        lines.append(line)
    return lines
