from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.instruments.models import Instrument
from common import audit
from common.edits import Difference, StaleEdit
from common.numbering import next_number
from common.wiring import events
from farm import access
from farm.models import Role, User
from labs import indicators
from labs.density import conditions, instruments
from labs.density.conditions import Kept, Number
from labs.models import Analysis, Sample
from labs.results import display, evaluation, notation
from labs.results.calculation import Circumstances
from labs.results.rulebook import Rulebook
from labs.results.stored import CORRECTION, Result, Results
from labs.services.samples import hold


def _note_change(sample: Sample, state: str) -> None:
    sample.state = state
    sample.results_version = sample.results_version + 1
    sample.save(update_fields=["state", "current", "results_version"])


def _settled_state(sample: Sample) -> str:
    if not sample.current:
        return Sample.State.WAITING
    return Sample.State.COMPLETE if sample.current.ballast or sample.density_only else Sample.State.PARTIAL


def _as_written(result: Result | None) -> str:
    if not result:
        return ""
    text = "; ".join(map(notation.shown, result["determinations"]))
    return f"{text} ({display.signed(result[CORRECTION])})" if CORRECTION in result else text


def _differences(stored: Results, yours: Results) -> list[Difference]:
    both = evaluation.in_order({**stored, **yours})
    names = {each["indicator"]: indicators.local_name(each["name"], each["name_en"]) for each in both}
    pairs = {code: (_as_written(stored.get(code)), _as_written(yours.get(code))) for code in names}
    return [Difference(code, names[code], *pair) for code, pair in pairs.items() if pair[0] != pair[1]]


def _other_conditions(stored: Mapping[str, Any], yours: Mapping[str, Any]) -> list[Difference]:
    return [
        Difference(name, conditions.label(name), conditions.as_text(stored[name]), conditions.as_text(yours[name]))
        for name in conditions.FIELDS
        if stored[name] != yours[name]
    ]


def circumstances(sample: Sample, tested_on: date | None, book: Rulebook | None = None) -> Circumstances:
    taken_on = sample.site.local_date(sample.taken_at)
    today = sample.site.local_date()
    tested_on = tested_on or max(today, taken_on)
    if not taken_on <= tested_on <= max(today, taken_on):
        raise ValidationError({"tested_on": _("The test must be between the day of sampling and today.")})
    return Circumstances(book or Rulebook(sample.site), sample.product, taken_on, tested_on)


@transaction.atomic
def record_results(
    user: User,
    sample: Sample,
    results: Mapping[str, object],
    *,
    approve: bool = False,
    reason: str = "",
    tested_on: date | None = None,
    source: str | None = None,
    approved_at: datetime | None = None,
    version: int | None = None,
    book: Rulebook | None = None,
    instrument: Instrument | Kept | None = Kept.AS_IT_IS,
    pressure_kpa: Number | Kept | None = Kept.AS_IT_IS,
    humidity_pct: Number | Kept | None = Kept.AS_IT_IS,
) -> Analysis:
    """Puts results, by indicator code, into the sample's draft, which begins as a copy of what is approved.

    `version` is the sample's `results_version` as the caller saw it. The instrument, pressure and humidity are those
    of the test of density: each stays as it is unless given, and None takes it out.
    """
    access.require(user, sample.site, Role.LABORATORY)
    hold(sample)
    around = circumstances(sample, tested_on or (approved_at and sample.site.local_date(approved_at)), book)
    approved = sample.current.results if sample.current else {}
    approved_conditions = conditions.of(sample.current)
    carried = {"results": approved, "source": sample.current.source if sample.current else "", **approved_conditions}
    analysis = sample.draft or Analysis(site=sample.site, sample=sample, supersedes=sample.current, **carried)
    merged = evaluation.merge(analysis.results, results, approved, around)
    given = {"instrument": instrument, "pressure_kpa": pressure_kpa, "humidity_pct": humidity_pct}
    measured = conditions.merge(analysis, given, merged)
    differences = _differences(analysis.results, merged) + _other_conditions(conditions.of(analysis), measured)
    if version is not None and version != sample.results_version:
        raise StaleEdit(sample.results_version, differences)
    if not merged:
        raise ValidationError(_("Enter at least one result."))
    analysis.is_retest = bool(
        evaluation.retested(merged, approved) or conditions.replaced(measured, approved_conditions)
    )
    if not analysis.is_retest and merged.keys() == approved.keys() and measured == approved_conditions:
        raise ValidationError(_("These results are the same as the approved ones."))
    changes = {each.label: [each.stored, each.yours] for each in differences}
    for name, value in (evaluation.summary(merged, sample.product) | measured).items():
        setattr(analysis, name, value)
    analysis.reason = reason.strip() or analysis.reason
    if source is not None:
        analysis.source = source.strip()
    analysis.tested_on = around.tested_on
    analysis.recorded_by = user
    analysis.clean_fields(exclude=["site", "sample", "supersedes", "recorded_by", "instrument"])
    audit.record(user, gettext_noop("results entered"), sample, changes=changes)
    if approve:
        return _approve(user, sample, analysis, approved_at)
    analysis.save()
    _note_change(sample, Sample.State.DRAFT)
    return analysis


def _check_approvable(sample: Sample, analysis: Analysis) -> None:
    faults = evaluation.unrepeatable(analysis.results)
    if analysis.is_retest and not analysis.reason:
        faults["reason"] = _("This changes an approved result. Say why.")
    if faults:
        raise ValidationError(faults)
    was = sample.current
    if was and set(evaluation.retested(analysis.results, was.results)) & set(indicators.OF_MASS):
        access.require_open_period(sample.site, sample.taken_at)


def _heading(user: User, sample: Sample, analysis: Analysis) -> dict[str, object]:
    site = sample.site
    return {
        "organisation": site.organisation,
        "site": site.name,
        "address": site.address,
        "time_zone": site.time_zone,
        "tank": sample.tank.name,
        "tank_kind": sample.tank.kind_code,
        "product": sample.product.name,
        "grade": sample.product.grade,
        "recorded_by": analysis.recorded_by.full_name,
        "recorded_by_position": analysis.recorded_by.position,
        "approved_by": user.full_name,
        "approved_by_position": user.position,
        **instruments.heading_of(analysis),
    }


def _approve(user: User, sample: Sample, analysis: Analysis, approved_at: datetime | None) -> Analysis:
    _check_approvable(sample, analysis)
    analysis.approved_by = user
    analysis.approved_at = approved_at or timezone.now()
    year = sample.site.local_date(analysis.approved_at).year
    analysis.passport_number = f"{next_number('passport', sample.site_id, year)}/{year}"
    analysis.heading = _heading(user, sample, analysis)
    analysis.save()
    sample.current = analysis
    _note_change(sample, _settled_state(sample))
    action = gettext_noop("re-test approved") if analysis.is_retest else gettext_noop("results approved")
    changes = {
        "passport_number": [analysis.supersedes and analysis.supersedes.passport_number, analysis.passport_number]
    }
    audit.record(user, action, sample, changes=changes, reason=analysis.reason)
    events.analysis_approved(analysis, user)
    return analysis


def _held_draft(user: User, analysis: Analysis, version: int | None) -> Analysis:
    access.require(user, analysis.site, Role.LABORATORY)
    sample = analysis.sample
    hold(sample)
    draft = sample.draft
    if not draft or draft.pk != analysis.pk:
        raise ValidationError(_("These results are no longer a draft."))
    if version is not None and version != sample.results_version:
        raise StaleEdit(sample.results_version, [])
    return draft


@transaction.atomic
def approve_analysis(
    user: User, analysis: Analysis, *, reason: str = "", approved_at: datetime | None = None, version: int | None = None
) -> Analysis:
    """Issues the passport. The results are judged by the limits as they stand now."""
    draft = _held_draft(user, analysis, version)
    sample = draft.sample
    results = evaluation.merge(draft.results, {}, {}, circumstances(sample, draft.tested_on))
    for name, value in evaluation.summary(results, sample.product).items():
        setattr(draft, name, value)
    draft.reason = reason.strip() or draft.reason
    return _approve(user, sample, draft, approved_at)


@transaction.atomic
def discard_draft(user: User, analysis: Analysis, *, version: int | None = None) -> Sample:
    draft = _held_draft(user, analysis, version)
    draft.delete()
    _note_change(draft.sample, _settled_state(draft.sample))
    audit.record(user, gettext_noop("draft of results discarded"), draft.sample)
    return draft.sample
