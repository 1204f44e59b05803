"""An effect as pages and spreadsheets show it: acts first, then operations, then gaugings."""

from django.db.models import QuerySet, prefetch_related_objects
from django.utils.translation import gettext as _

from common.numbers import show
from common.spreadsheets import Sheet, write_xlsx
from inventory.acts.views.marks import state_badge
from inventory.corrections.effects import ActChange, Changes, Effect
from inventory.corrections.models import Change
from inventory.tonnes import Mass

SHOWN = 50
GROSS = ("was_gross_t", "gross_t", "gross_difference_t")
NET = ("was_net_t", "net_t", "net_difference_t")


def _masses(change: Change | ActChange, names: tuple[str, ...], label: str, absent: str = "") -> dict[str, str | bool]:
    was, now, difference = (getattr(change, name) for name in names)
    return {
        "label": label,
        "was": show(was, 3),
        "now": absent if now is None and was is not None else show(now, 3),
        "difference": ("+" if (difference or 0) > 0 else "") + show(difference, 3),
        "differs": was != now,
    }


def _count(changes: Changes) -> int:
    return changes.count() if isinstance(changes, QuerySet) else len(changes)


def sections(effect: Effect, *, is_done: bool = False, absent: str = "") -> list[dict[str, object]]:
    """`absent` stands for a mass that there would no longer be."""
    absent = absent or _("will wait for data")
    gaugings = list(effect.gaugings[:SHOWN])
    movements = list(effect.movements[:SHOWN])
    prefetch_related_objects(gaugings, "gauging__tank")
    prefetch_related_objects(movements, "movement__operation", "movement__tank", "act")

    def row(change: Change | ActChange, record: object, with_net: bool = True, **more: object) -> dict[str, object]:
        masses = [_masses(change, GROSS, _("Gross mass, t"), absent)]
        masses += [_masses(change, NET, _("Net mass, t"), absent)] if with_net else []
        return {"record": record, "masses": masses, **more}

    now = _("Is now") if is_done else _("Would be")
    acts = [
        row(each, each.act, at=each.act.issued_on, badge=is_done and state_badge(each.act), state=each.act.state)
        | {"differed_before": each.differed_before}
        for each in effect.acts[:SHOWN]
    ]
    operations = [row(each, each.movement, at=each.at, act=each.act) for each in movements]
    found = [
        (_("Issued acts"), _("On the act"), len(effect.acts), acts),
        (_("Operations"), _("Was"), _count(effect.movements), operations),
        (_("Gaugings"), _("Was"), _count(effect.gaugings), [row(each, each.gauging, False) for each in gaugings]),
    ]
    return [
        {"title": title, "was": was, "now": now, "count": count, "rows": rows, "is_cut": count > len(rows)}
        for title, was, count, rows in found
        if rows
    ]


def context_of(effect: Effect, *, is_done: bool = False, absent: str = "") -> dict[str, object]:
    return {"effect": effect, "sections": sections(effect, is_done=is_done, absent=absent)}


def workbook(effect: Effect, title: str) -> bytes:
    """Of a stored effect, in full."""
    tiers = (_("Was"), _("Is now"), _("Difference"))
    gross, net = ([(label, tier) for tier in tiers] for label in (_("Gross mass, t"), _("Net mass, t")))

    def masses(change: Change | ActChange, names: tuple[str, ...] = GROSS + NET) -> list[Mass]:
        return [getattr(change, name) for name in names]

    acts = [[str(each.act), each.act.issued_on, *masses(each)] for each in effect.acts]
    assert isinstance(effect.movements, QuerySet)
    movements = effect.movements.select_related("movement__operation", "movement__tank", "act")
    operations = [[str(each.movement), each.at, each.act and each.act.number, *masses(each)] for each in movements]
    gaugings = [[each.at, *masses(each, GROSS)] for each in effect.gaugings]
    return write_xlsx(
        [
            Sheet(_("Issued acts"), [_("Act"), _("Date"), *gross, *net], acts, title=title),
            Sheet(_("Operations"), [_("Operation"), _("Time"), _("Act"), *gross, *net], operations, title=title),
            Sheet(_("Gaugings"), [_("Time"), *gross], gaugings, title=title),
        ]
    )
