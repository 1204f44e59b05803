"""Checks that issued acts are what they were. Each function returns the faults, in the reader's language."""

import hashlib
from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Max
from django.utils.translation import gettext as _

from common.models import Counter
from common.numbers import exact
from farm.models import Site
from inventory.acts.discrepancy import SERIES
from inventory.acts.models import Act, ActLine, Annulment, DiscrepancyAct
from metrology.calc import calculate
from metrology.messages import Refusal

MASSES = ("gross_t", "net_t")


def _figures(result: dict[str, Any]) -> dict[str, Any]:
    parts = {f"gaugings[{index}]": gauging for index, gauging in enumerate(result["gaugings"])}
    parts["transfer"] = result["transfer"]
    return {f"{part}.{name}": value for part, figures in parts.items() for name, value in figures.items()}


def _line_faults(line: ActLine) -> Iterator[str]:
    try:
        again = _figures(calculate(line.versioned_case))
    except Refusal as refusal:
        yield _("its frozen input is refused: %(cause)s") % {"cause": refusal}
        return
    # A later version may add figures, but must give each of these again.
    compared = [(name, value, again.get(name)) for name, value in _figures(line.result).items()]
    compared += [(name, getattr(line, name), exact(again.get(f"transfer.{name}") or 0)) for name in MASSES]
    for name, was, now in compared:
        if was != now:
            yield _("%(name)s is %(was)s on the act and %(now)s recomputed") % {"name": name, "was": was, "now": now}


def verify_act(act: Act) -> list[str]:
    lines = list(act.lines.all())
    faults = [f"{line}: {fault}" for line in lines for fault in _line_faults(line)]
    if not lines or any(sum(getattr(line, name) for line in lines) != getattr(act, name) for name in MASSES):
        faults.append(_("%(act)s: the totals are not the sum of the lines.") % {"act": act})
    if hashlib.sha256(act.pdf.content).hexdigest() != act.pdf.sha256:
        faults.append(_("%(act)s: the PDF does not match its hash.") % {"act": act})
    is_withdrawn = Annulment.objects.filter(act=act).exists() or act.corrections.filter(annulment=None).exists()
    held = set(act.claims.values_list("movement", "line"))
    if held != (set() if is_withdrawn else {(line.movement_id, line.pk) for line in lines}):
        faults.append(_("%(act)s: the operations that it holds are not those on it.") % {"act": act})
    return faults


def verify_discrepancy_acts(site: Site) -> list[str]:
    faults = _numbering_faults(site, SERIES, DiscrepancyAct)
    for act in DiscrepancyAct.objects.filter(site=site).iterator(50):
        try:
            again = exact(calculate(act.case)["transfer"]["net_t" if act.is_net else "gross_t"] or 0)
        except Refusal as refusal:
            faults.append(f"{act}: " + _("its frozen input is refused: %(cause)s") % {"cause": refusal})
            continue
        if again != act.received_t:
            values = {"name": "received_t", "was": act.received_t, "now": again}
            faults.append(f"{act}: " + _("%(name)s is %(was)s on the act and %(now)s recomputed") % values)
    return faults


def verify_numbering(site: Site) -> list[str]:
    return _numbering_faults(site, "act", Act)


def _numbering_faults(site: Site, series: str, model: type[Act] | type[DiscrepancyAct]) -> list[str]:
    """A constraint rules out a repeat, so a year is whole when its count, last number and counter agree."""
    prefix = f"{series}:{site.pk}:"
    counters = Counter.objects.filter(name__startswith=prefix)
    given = {int(counter.name.removeprefix(prefix)): counter.value for counter in counters}
    by_year = model.objects.filter(site=site).values_list("year").annotate(Count("pk"), Max("serial"))
    stored = {year: (count, last) for year, count, last in by_year}
    text = _("%(site)s, %(year)s: %(given)s act numbers were given out; %(count)s acts are stored, up to № %(last)s.")
    faults = []
    for year in sorted(given.keys() | stored.keys()):
        count, last = stored.get(year, (0, 0))
        if not count == last == given.get(year, 0):
            faults.append(
                text % {"site": site, "year": year, "given": given.get(year, 0), "count": count, "last": last}
            )
    return faults
