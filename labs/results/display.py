"""Stored results in the reader's language, for pages and the passport."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from common.numbers import DASH, show
from labs import indicators
from labs.density import conditions, instruments
from labs.models import Analysis
from labs.results import notation
from labs.results.calculation import OUTSIDE, UNDECIDED, WITHIN
from labs.results.evaluation import in_order
from labs.results.stored import CORRECTION, Result, Results


def limit_text(minimum: Decimal | float | None, maximum: Decimal | float | None) -> str:
    low, high = (None if end is None else show(float(end)) for end in (minimum, maximum))
    if low and high:
        return _("from %(low)s to %(high)s") % {"low": low, "high": high}
    if low:
        return _("not less than %(low)s") % {"low": low}
    return _("not more than %(high)s") % {"high": high}


def signed(value: float) -> str:
    return f"+{show(value)}" if value > 0 else show(value)


@dataclass(frozen=True)
class Shown:
    result: Result
    # The approved result that this one replaces, if it differs.
    was: "Shown | None" = None

    @property
    def name(self) -> str:
        return indicators.local_name(self.result["name"], self.result["name_en"])

    @property
    def unit(self) -> str:
        return indicators.unit_label(self.result["unit"])

    @property
    def text(self) -> str:
        return notation.shown(self.result["written"])

    @property
    def determinations(self) -> str:
        texts = [notation.shown(each) for each in self.result["determinations"]]
        if "at_c" in self.result:
            pairs = zip(texts, self.result["at_c"], strict=True)
            texts = [
                _("%(density)s at %(at_c)s °C")
                % {"density": text, "at_c": show(at_c, 1 if at_c == round(at_c, 1) else None)}
                for text, at_c in pairs
            ]
        return "; ".join(texts)

    @property
    def instrument(self) -> str:
        return str(indicators.DENSITY_BY.get(self.result.get("by", ""), ""))

    @property
    def correction(self) -> str:
        if CORRECTION not in self.result:
            return ""
        return _("instrument's correction %(value)s") % {"value": signed(self.result[CORRECTION])}

    @property
    def notes(self) -> list[str]:
        """What the figure that goes further is, where it is not the one written."""
        result = self.result
        notes = []
        if result["kind"] != notation.NUMBER:
            notes.append(_("taken as %(value)s") % {"value": show(result["value"])})
        if result["in_limit_unit"] is not None and result["value"]:
            notes.append(f"= {show(result['in_limit_unit'])} {indicators.unit_label(result['limit_unit'])}")
        if "density15_kg_m3" in result:
            notes.append(_("%(density)s at %(at_c)s °C") % {"density": show(result["density15_kg_m3"], 1), "at_c": 15})
        return notes

    @property
    def repeatability(self) -> str:
        result = self.result
        if result["difference"] is None:
            return _("one determination")
        values = {"difference": show(result["difference"]), "r": show(result["r"])}
        if result["r"] is None:
            return _("differ by %(difference)s; the method has no r") % values
        if result["precision_scaled"]:
            return _("differ by %(difference)s; allowed %(r)s, scaled from the method's last range") % values
        return _("differ by %(difference)s; allowed %(r)s") % values

    @property
    def limit(self) -> str:
        if not (limit := self.result["limit"]):
            return DASH
        other_unit = self.result["limit_unit"] if self.result["limit_unit"] != self.result["unit"] else ""
        return f"{limit_text(limit['minimum'], limit['maximum'])} {indicators.unit_label(other_unit)}".strip()

    @property
    def verdict(self) -> str:
        return {
            WITHIN: pgettext("quality", "conforms"),
            OUTSIDE: pgettext("quality", "does not conform"),
            UNDECIDED: pgettext("quality", "not established"),
            None: pgettext("quality", "no limit"),
        }[self.result["verdict"]]

    @property
    def tone(self) -> str:
        return {OUTSIDE: "danger", UNDECIDED: "warning"}.get(self.result["verdict"] or "", "plain")

    @property
    def limit_unconfirmed(self) -> bool:
        return bool(self.result["limit"] and not self.result["limit"]["confirmed"])

    @property
    def unconfirmed(self) -> bool:
        return self.limit_unconfirmed or (self.result["r"] is not None and not self.result["method_confirmed"])


def rows(results: Results, before: Results | None = None) -> list[Shown]:
    def replaced(result: Result) -> Shown | None:
        was = (before or {}).get(result["indicator"])
        return Shown(was) if was and (was["written"], was["unit"]) != (result["written"], result["unit"]) else None

    return [Shown(result, replaced(result)) for result in in_order(results)]


def assumed_grade_note(results: Results) -> str:
    if not any("assumed_grade" in (each["limit"] or {}) for each in results.values()):
        return ""
    return _("The crude has no group set, so it is held to group 3, the widest in ГОСТ Р 51858 (РМГ 86 9.1.2).")


def conditions_of(analysis: Analysis) -> dict[str, str]:
    """By field, those that are recorded. A passport's instrument is as it was at approval."""
    texts = {name: conditions.as_text(value) for name, value in conditions.of(analysis).items() if value is not None}
    heading = analysis.heading if analysis.approved_at else instruments.heading_of(analysis)
    if "instrument" in heading:
        name = indicators.local_name(heading["instrument"], heading["instrument_en"])
        texts["instrument"] = f"{name}; {instruments.verification_text(heading)}"
    return texts


def _condition_rows(analysis: Analysis) -> list[dict[str, str]]:
    now = conditions.of(analysis)
    before = conditions.of(analysis.supersedes)
    texts = conditions_of(analysis)
    replaced = conditions.replaced(now, before)
    return [
        {
            "label": conditions.label(name),
            "text": texts.get(name, DASH),
            "was": conditions.as_text(before[name]) if name in replaced else "",
        }
        for name in conditions.FIELDS
        if name in texts or name in replaced
    ]


def results_context(analysis: Analysis) -> dict[str, object]:
    """For labs/results_table.html."""
    before = analysis.supersedes.results if analysis.supersedes else {}
    shown = rows(analysis.results, before)
    return {
        "analysis": analysis,
        "rows": shown,
        "conditions": _condition_rows(analysis),
        "assumed_grade": assumed_grade_note(analysis.results),
        "withdrawn": [each for each in rows(before) if each.result["indicator"] not in analysis.results],
        "unconfirmed": any(each.unconfirmed for each in shown),
    }
