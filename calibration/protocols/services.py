"""Everything that writes a protocol. It is the metrologist's work throughout."""

from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import formats, timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.protocols import approval, lineage, selectors
from calibration.protocols.changes import changes_to
from calibration.protocols.importing.found import Found
from calibration.protocols.importing.reader import read_measurements
from calibration.protocols.layout.shape import check_shape
from calibration.protocols.models import GENERAL_FIELDS, Protocol, ProtocolTable
from calibration.protocols.selectors import Outcome
from calibration.tables import services as tables
from calibration.tables.models import CalibrationTable
from common import audit
from common.edits import apply_edit, save_new
from common.importing.preview import Errors
from common.spreadsheets import SpreadsheetError
from farm.access import require
from farm.models import Role, Site, Tank, User
from metrology.messages import Json, Refusal


@transaction.atomic
def start_protocol(user: User, tank: Tank, **values: object) -> Protocol:
    """The tank's type decides the method."""
    require(user, tank.site, Role.METROLOGIST)
    if not (method := selectors.method_for(tank)):
        raise ValidationError({"tank": _("Neither method covers a horizontal tank. Upload its table instead.")})
    protocol = Protocol(site=tank.site, tank=tank, method=method, **{"place": tank.site.name, **values})
    protocol.measurements = _checked(protocol, protocol.kind, protocol.measurements)
    return save_new(user, protocol)


@transaction.atomic
def edit_protocol(
    user: User, protocol: Protocol, values: Json, version: int | None = None, *, source: str = ""
) -> Protocol:
    """`version` is the one that the editor saw. `measurements` among the values replace the stored ones whole."""
    stored = _draft(user, protocol)
    if "measurements" in values:
        values = {**values, "measurements": _checked(stored, values.get("kind", stored.kind), values["measurements"])}
    return apply_edit(user, stored, values, version, changes_to(stored, values), reason=source)


def import_measurements(
    user: User, protocol: Protocol, content: bytes | str, name: str = "", angle_unit: str = ""
) -> Found:
    """All of the file goes into the draft, or none of it."""
    require(user, protocol.site, Role.METROLOGIST)
    try:
        found = read_measurements(protocol.method, content, angle_unit)
    except SpreadsheetError as error:
        raise ValidationError({"file": str(error)}) from None
    if found.errors:
        errors = Errors(found.errors)
        raise ValidationError([errors.heading, *errors.lines])
    with transaction.atomic():
        stored = _draft(user, protocol)
        measurements = found.applied_to(stored.verification_method.tables, stored.measurements)
        edit_protocol(user, stored, {"measurements": measurements}, source=name)
    return found


@transaction.atomic
def finish_as_fit(
    user: User,
    protocol: Protocol,
    valid_until: date | None = None,
    conclusion: str = "",
    version: int | None = None,
    *,
    checks: dict[str, bool] | None = None,
) -> CalibrationTable:
    """Freezes the protocol with its result, and returns the draft table that now awaits approval.

    `checks` are answers given at the last moment; they are added to those of the measurements.
    """
    stored = _ready_to_finish(user, protocol, version)
    if checks:
        answered = {**stored.measurements, "checks": {**stored.measurements.get("checks", {}), **checks}}
        stored = edit_protocol(user, stored, {"measurements": answered})
    outcome = selectors.outcome_of(stored)
    if outcome.problem:
        raise ValidationError(outcome.problem.message)
    if outcome.stops_verification:
        raise ValidationError(_("A failed inspection or a leak stops the verification: the tank cannot be found fit."))
    if outcome.departures and not conclusion.strip():
        raise ValidationError({"conclusion": _("There are findings. Mend the protocol, or say why the result stands.")})
    latest = selectors.latest_due_date(stored.verified_on)
    stored.valid_until = valid_until or latest
    if not stored.verified_on < stored.valid_until <= latest:
        message = _("Give a day after the verification, and no later than %(date)s.")
        raise ValidationError({"valid_until": message % {"date": formats.localize(latest)}})
    _finish(user, stored, Protocol.Status.FIT, outcome, conclusion)
    return make_table(user, stored)


@transaction.atomic
def finish_as_unfit(user: User, protocol: Protocol, conclusion: str, version: int | None = None) -> Protocol:
    """The measurements may be incomplete: a failed inspection ends the work before they are made."""
    stored = _ready_to_finish(user, protocol, version)
    if not conclusion.strip():
        raise ValidationError({"conclusion": _("Say why the tank is unfit.")})
    _finish(user, stored, Protocol.Status.UNFIT, selectors.outcome_of(stored), conclusion)
    return stored


@transaction.atomic
def make_table(user: User, protocol: Protocol) -> CalibrationTable:
    """The protocol's table, made anew if its draft was discarded."""
    stored = _locked(user, protocol)
    if stored.status != Protocol.Status.FIT or stored.is_superseded or not (result := stored.result):
        raise ValidationError(_("Only a standing protocol of a fit tank gives a table."))
    if table := selectors.table_of(stored):
        return table
    wrong = lineage.table_to_replace(stored)
    reason = stored.correction_reason if wrong else ""
    valid_from = stored.verified_on
    if wrong and (open_day := _first_open_day(stored.site)) > min(valid_from, wrong.valid_from or valid_from):
        # Closed books keep the table that they were made with, so the new one follows it instead.
        valid_from = max(valid_from, wrong.valid_from or valid_from, open_day)
        wrong = None
    table = tables.create_draft(
        user,
        stored.tank,
        result["table"],
        source=f"{stored.verification_method.designation}, № {stored.shown_number}",
        valid_from=valid_from,
        valid_until=stored.valid_until,
        limit_level_mm=approval.highest_limit_mm(stored),
        corrects=wrong,
        reason=reason,
        **approval.fixed_particulars(stored),
    )
    ProtocolTable.objects.create(protocol=stored, table=table)
    return table


@transaction.atomic
def correct_protocol(user: User, protocol: Protocol, reason: str) -> Protocol:
    """A draft copy, which supersedes the original once it is finished. Both stay visible."""
    stored = _locked(user, protocol)
    if stored.is_draft or hasattr(stored, "correction"):
        raise ValidationError(_("Only a finished protocol is corrected, and only once. Edit the draft instead."))
    if not reason.strip():
        raise ValidationError({"reason": _("Say what was wrong.")})
    names = (*GENERAL_FIELDS, "tank", "site", "method", "measurements")
    copy = Protocol(corrects=stored, correction_reason=reason, **{name: getattr(stored, name) for name in names})
    if (table := lineage.current_table(stored)) and approval.lacks_roof(table, stored) and (roof := _roof_of(table)):
        copy.measurements = {**stored.measurements, "roof": roof}
    return save_new(user, copy)


def _roof_of(table: CalibrationTable) -> Json:
    """As much of a protocol's `roof` as was given when the table was approved."""
    known = {
        "mass_kg": table.pontoon_mass_kg,
        "calibration_density_kg_m3": table.calibration_density_kg_m3 and float(table.calibration_density_kg_m3),
        "rests_below_mm": table.rests_below_mm,
        "afloat_from_mm": table.afloat_from_mm,
    }
    return {key: value for key, value in known.items() if value is not None}


@transaction.atomic
def discard_protocol(user: User, protocol: Protocol) -> None:
    stored = _draft(user, protocol)
    audit.record(user, gettext_noop("draft discarded"), stored)
    stored.delete()


def _first_open_day(site: Site) -> date:
    closed_until = Site.objects.values_list("closed_until", flat=True).get(pk=site.pk)
    return site.local_date(closed_until - timedelta(microseconds=1)) + timedelta(days=1) if closed_until else date.min


def _locked(user: User, protocol: Protocol) -> Protocol:
    require(user, protocol.site, Role.METROLOGIST)
    if not (stored := Protocol.objects.select_for_update().filter(pk=protocol.pk).first()):
        raise ValidationError(_("This draft was discarded."))
    return stored


def _draft(user: User, protocol: Protocol) -> Protocol:
    if not (stored := _locked(user, protocol)).is_draft:
        raise ValidationError(_("This protocol is finished and cannot change. Make a correction instead."))
    return stored


def _ready_to_finish(user: User, protocol: Protocol, version: int | None) -> Protocol:
    stored = _draft(user, protocol)
    if version not in (None, stored.version):
        raise ValidationError(_("The protocol has changed since you opened this page. Look at its result again."))
    if not stored.verifier:
        raise ValidationError(_("Name the verifier in the protocol's general data."))
    if stored.verified_on > stored.site.local_date():
        raise ValidationError(_("The date of the verification is still ahead."))
    return stored


def _finish(user: User, protocol: Protocol, status: str, outcome: Outcome, conclusion: str) -> None:
    protocol.measurements = outcome.measurements
    protocol.result = outcome.result
    protocol.status = status
    protocol.conclusion = conclusion.strip()
    protocol.names = selectors.names_of(protocol)
    protocol.finished_by = user
    protocol.finished_at = timezone.now()
    protocol.full_clean()
    protocol.save()
    action = (
        gettext_noop("found the tank fit") if status == Protocol.Status.FIT else gettext_noop("found the tank unfit")
    )
    audit.record(user, action, protocol, reason=protocol.conclusion)
    if protocol.corrects:
        audit.record(
            user, gettext_noop("superseded by a correction"), protocol.corrects, reason=protocol.correction_reason
        )
        if (table := selectors.table_of(protocol.corrects)) and not table.approved_at:
            tables.discard_draft(user, table)


def _checked(protocol: Protocol, kind: str, measurements: Json) -> Json:
    """A whole `calibrate` input may be given: its method and kind must then be the protocol's.

    Its `general` and `method_version` are left out: the protocol's own fields and the newest method stand for them.
    """
    if isinstance(measurements, dict):
        own = {"method": protocol.method, "kind": kind}
        if any(measurements.get(key, value) != value for key, value in own.items()):
            raise ValidationError({"measurements": _("These measurements are of another method or kind.")})
        left_out = {*own, "general", "method_version"}
        measurements = {key: value for key, value in measurements.items() if key not in left_out and value is not None}
    method = protocol.verification_method
    try:
        check_shape([*method.values, *method.tables], measurements)
    except Refusal as refusal:
        raise ValidationError({"measurements": selectors.worded(refusal)}) from None
    return dict(measurements)
