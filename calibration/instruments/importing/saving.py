"""Saving an imported register: all of it or nothing."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibration.instruments import accuracy, services
from calibration.instruments.importing.reader import RegisterRow
from calibration.instruments.models import Instrument, InstrumentVerification
from common.quoting import quoted
from common.spreadsheets import RowError
from farm import access
from farm.models import Role, Site, Tank, User

MOST_ERRORS = 200


@dataclass(frozen=True)
class Line:
    row: int
    instrument: Instrument
    is_new: bool
    verification: InstrumentVerification | None
    warnings: list[str]

    @property
    def errors_text(self) -> str:
        return accuracy.errors_text(self.instrument)

    @property
    def range_text(self) -> str:
        return accuracy.range_text(self.instrument)


@dataclass
class Report:
    lines: list[Line] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    @property
    def new_instruments(self) -> int:
        return sum(line.is_new for line in self.lines)

    @property
    def new_verifications(self) -> int:
        return sum(line.verification is not None for line in self.lines)


@transaction.atomic
def import_rows(user: User, site: Site, rows: list[RegisterRow], *, preview: bool = False) -> Report:
    """An instrument that the register has already keeps its facts, and gains only a new verification."""
    access.require(user, site, Role.METROLOGIST)
    access.lock_ledger(site)
    report = Report()
    tanks = {tank.name: tank for tank in Tank.objects.filter(site=site)}
    for row in rows:
        try:
            with transaction.atomic():
                report.lines.append(_save_row(user, site, row, tanks))
        except ValidationError as error:
            faults = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
            for name, texts in faults.items():
                report.errors.append(str(RowError(row["sheet"], row["row"], _label(name), " ".join(texts))))
            if len(report.errors) >= MOST_ERRORS:
                break
    if preview or report.errors:
        transaction.set_rollback(True)
    return report


def _label(name: str) -> str:
    fields = [*Instrument._meta.fields, *InstrumentVerification._meta.fields]
    return next((quoted(capfirst(each.verbose_name)) for each in fields if each.name == name), "")


def _save_row(user: User, site: Site, row: RegisterRow, tanks: dict[str, Tank]) -> Line:
    texts = {"type_number": "", **row["instrument"]}
    values: dict[str, object] = {**texts}
    if "tank" in texts:
        if texts["tank"] not in tanks:
            raise ValidationError({"tank": _("The site has no tank “%(name)s”.") % {"name": texts["tank"][:40]}})
        values["tank"] = tanks[texts["tank"]]
    known = Instrument.objects.filter(site=site, type_number=texts["type_number"], serial=texts["serial"]).first()
    if known and known.kind != values["kind"]:
        raise ValidationError({"serial": _("This type and serial number belong to %(other)s.") % {"other": known}})
    instrument = known or services.save_instrument(user, site, Instrument(), values)
    warnings = list(accuracy.warnings(instrument))
    if known and (differing := _differing(known, values)):
        warnings.append(_("The file differs from the register in %(fields)s. The register stays.") % differing)
    return Line(row["row"], instrument, not known, _save_verification(user, instrument, row["verification"]), warnings)


def _differing(known: Instrument, values: dict[str, object]) -> dict[str, str]:
    fields = [each for each in Instrument._meta.fields if each.name in values]
    names = [
        _label(each.name)
        for each in fields
        if getattr(known, each.name) != (values[each.name] if each.is_relation else each.to_python(values[each.name]))
    ]
    return {"fields": ", ".join(names)} if names else {}


def _save_verification(user: User, instrument: Instrument, texts: dict[str, str]) -> InstrumentVerification | None:
    if not texts.keys() - {"verifier"}:
        return None
    if "verified_on" not in texts:
        raise ValidationError({"verified_on": _("A certificate or a last valid day needs the date of verification.")})
    values: dict[str, Any] = {name: text for name, text in texts.items() if name != "failed"}
    values |= {name: date.fromisoformat(texts[name]) for name in ("verified_on", "valid_until") if name in texts}
    values["passed"] = "failed" not in texts
    if instrument.verifications.filter(
        verified_on=values["verified_on"], passed=values["passed"], withdrawn_at=None
    ).exists():
        return None
    return services.record_verification(user, instrument, **values)
