from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Case, Exists, OuterRef, QuerySet, Value, When

from farm.models import Site
from inventory.acts.models import Act, ActLine, Annulment, Claim
from inventory.operations.models import Movement
from inventory.tonnes import minus, total

LIVE, DIFFERS, CORRECTED, ANNULLED = "live", "differs", "corrected", "annulled"
AWAITING_LISTED = 300


def with_state(acts: QuerySet[Act]) -> QuerySet[Act]:
    claims = Claim.objects.filter(act=OuterRef("pk"))
    state = Case(
        When(Exists(claims.filter(differs=True)), then=Value(DIFFERS)),
        When(Exists(claims), then=Value(LIVE)),
        When(Exists(Annulment.objects.filter(act=OuterRef("pk"))), then=Value(ANNULLED)),
        default=Value(CORRECTED),
    )
    return acts.annotate(state=state)


def awaiting_act(site: Site) -> QuerySet[Movement]:
    """Closed receipts and deliveries that are on no live act, whether or not they are ready for one."""
    return Movement.objects.filter(site=site, awaits_act=True)


@dataclass(frozen=True)
class Disagreement:
    """A live act that the ledger has moved away from. A difference is ledger less act, or None if unknown."""

    act: Act
    # Only those that differ; each one's `movement` has the ledger's figures.
    lines: list[ActLine]

    def _difference(self, name: str) -> Decimal | None:
        return total(minus(getattr(line.movement, name), getattr(line, name)) for line in self.lines)

    @property
    def gross_difference_t(self) -> Decimal | None:
        return self._difference("gross_t")

    @property
    def net_difference_t(self) -> Decimal | None:
        return self._difference("net_t")


def disagreements(site: Site, acts: Iterable[Act] | None = None) -> list[Disagreement]:
    marked = Claim.objects.filter(differs=True).values("line")
    lines = ActLine.objects.filter(pk__in=marked).defer("case", "result").select_related("act", "movement")
    by_act = defaultdict(list)
    for line in lines if acts is None else lines.filter(act__in=acts):
        if line.act.site_id == site.pk:
            by_act[line.act].append(line)
    return [Disagreement(act, lines) for act, lines in by_act.items()]
