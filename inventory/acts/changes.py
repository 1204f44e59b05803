"""How a live act differs from the ledger. It differs when anything that it prints does."""

from collections import defaultdict
from copy import copy
from typing import Any

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from common.bulk import id_list
from inventory.acts import readiness
from inventory.acts.form_rows import cell_text, instruments_of, rows_of
from inventory.acts.lines import lines_of
from inventory.acts.models import Act, ActLine, Claim
from inventory.conditions.wording import texts_of
from inventory.operations.models import Movement

# The day and the shift follow from the times, and a tank that is renamed is still the same tank.
_NOT_COMPARED = ("day", "shift", "tank")
_MASSES = ("gross_t", "ballast_t", "net_t")
# A line can have changed without its masses only if something that it stands on was replaced after it was issued.
_MAY_DIFFER = (
    Q(differs=True)
    | ~Q(line__opening=F("movement__opening"))
    | ~Q(line__closing=F("movement__closing"))
    | ~Q(line__analysis=F("movement__analysis"))
    | Q(movement__opening__result__table__approved_at__gte=F("act__issued_at"))
    | Q(movement__closing__result__table__approved_at__gte=F("act__issued_at"))
    | Q(movement__opening__result__analysis__approved_at__gte=F("act__issued_at"))
    | Q(movement__closing__result__analysis__approved_at__gte=F("act__issued_at"))
)


def masses_differ(line: ActLine, movement: Movement) -> bool:
    return (line.gross_t, line.net_t) != (movement.gross_t, movement.net_t)


def _printed(act: Act, line: ActLine) -> dict[str, list[Any]]:
    cells = {row.label: row.cells[0] for row in rows_of(act, [line]) if row.key not in (*_NOT_COMPARED, *_MASSES)}
    if "instruments" in line.facts:
        cells[_("Instruments")] = ["; ".join(instruments_of([line]))]
        cells[_("Findings")] = [" ".join(texts_of(line.findings))]
    return cells


def printed_changes(act: Act, was: ActLine, now: ActLine) -> list[list[str]]:
    """(label, old, new) for each printed fact besides the masses. Facts that `was` did not print are skipped."""
    now = copy(now)
    now.facts = {key: value for key, value in now.facts.items() if key in was.facts}
    before = _printed(act, was)
    after = _printed(act, now)
    return [
        [label, *(" / ".join(map(cell_text, cells.get(label, [None]))) for cells in (before, after))]
        for label in before | after
        if before.get(label) != after.get(label)
    ]


def changes_in_ledger(lines: list[ActLine]) -> dict[int, list[list[str]]]:
    """`printed_changes` by movement id, for one site's lines. A movement that has lost its mass is left out."""
    was = {line.movement_id: line for line in lines}
    by_version = defaultdict(list)
    for movement in readiness.with_inputs(Movement.objects.filter(pk__in=was, net_t__isnull=False)):
        by_version[max(was[movement.pk].result["method_version"], movement.method_version)].append(movement)
    return {
        now.movement_id: printed_changes(was[now.movement_id].act, was[now.movement_id], now)
        for version, movements in by_version.items()
        for now in lines_of(movements, version)
    }


def mark_differing(claims: QuerySet[Claim], *, closely: bool = False) -> None:
    """Updates `differs` for these claims of one site. With `closely`, every printed fact of each is compared."""
    masses: Any = claims.values_list(
        "pk", "differs", "line__gross_t", "line__net_t", "movement__gross_t", "movement__net_t"
    )
    marked = {}
    differs = {}
    for pk, is_marked, *tonnes in masses:
        marked[pk] = is_marked
        differs[pk] = tonnes[:2] != tonnes[2:]
    if same := [pk for pk, found in differs.items() if not found]:
        doubtful = Claim.objects.filter(Q() if closely else _MAY_DIFFER, pk__in=id_list(same))
        lines = list(ActLine.objects.filter(pk__in=doubtful.values("line")).defer("case").select_related("act"))
        differs |= {pk: bool(changes) for pk, changes in changes_in_ledger(lines).items()}
    if turned := [pk for pk in marked if marked[pk] != differs[pk]]:
        Claim.objects.filter(pk__in=id_list(turned)).update(differs=~F("differs"))
