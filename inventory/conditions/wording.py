"""Findings in few words: the same one is said once, and the facts left out make one list."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from common.templatetags.ui import message
from inventory.conditions.findings import condition_of, effect
from inventory.conditions.table import BLOCKS, NEEDS_REASON, NOTE
from metrology.messages import FindingJson


@dataclass(frozen=True)
class Remark:
    text: str
    effect: str
    codes: list[str]


def _where(gaugings: set[int | None]) -> str:
    if gaugings >= {0, 1}:
        return _("both gaugings")
    return _("opening gauging") if 0 in gaugings else _("closing gauging") if 1 in gaugings else ""


def _with_aside(text: str, *parts: str) -> str:
    aside = "; ".join(filter(None, parts))
    return f"{text} ({aside})" if aside else text


def remarks_of(findings: Iterable[FindingJson], *, of_operation: bool = True) -> list[Remark]:
    """In the reader's language, the gravest first. For an operation, each says which gauging it is about."""
    alike: dict[tuple[str, bool], list[FindingJson]] = defaultdict(list)
    for finding in findings:
        condition = condition_of(finding)
        omission = condition.omission if condition else ""
        alike[_(omission) if omission else message(finding).removesuffix("."), bool(omission)].append(finding)
    remarks = []
    left_out: list[tuple[str, FindingJson]] = []
    for (text, is_omission), same in alike.items():
        where = _where({each.get("gauging") for each in same}) if of_operation else ""
        text = _with_aside(text, where, same[0].get("clause", ""))
        if is_omission:
            left_out.append((text, same[0]))
        else:
            remarks.append(Remark(f"{text}.", effect(same[0]), [same[0]["code"]]))
    if left_out:
        text = _("Not recorded: %(facts)s.") % {"facts": ", ".join(text for text, _finding in left_out)}
        remarks.append(Remark(text, effect(left_out[0][1]), [finding["code"] for _text, finding in left_out]))
    return sorted(remarks, key=lambda remark: (BLOCKS, NEEDS_REASON, NOTE).index(remark.effect))


def texts_of(findings: Sequence[FindingJson], *, of_operation: bool = True) -> list[str]:
    return [remark.text for remark in remarks_of(findings, of_operation=of_operation)]
