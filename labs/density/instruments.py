"""The laboratory's hydrometers and density meters: which to offer, and what a passport keeps of one."""

from datetime import date
from typing import Any

from django.db.models import Q
from django.utils import translation
from django.utils.translation import gettext as _

from calibration.instruments import selectors
from calibration.instruments.models import Instrument
from labs.density.conditions import KINDS
from labs.indicators import DENSITY
from labs.models import Analysis, Sample


def offered(sample: Sample, named: Instrument | None) -> list[Instrument]:
    """Each with its `standing` today. An unverified one is offered too: the passport must name what was used."""
    site = sample.site
    in_use = selectors.in_use(site, site.local_date(sample.taken_at)).filter(kind__in=KINDS)
    found = Instrument.objects.filter(Q(pk__in=in_use) | Q(pk=named.pk if named else None))
    return list(selectors.with_latest(found, site.local_date()))


def with_standing(instrument: Any) -> str:
    """For one of those `offered`. The standing comes first, where a narrow list does not cut it off."""
    if instrument.standing == "valid":
        return str(instrument)
    return f"{selectors.STANDINGS[instrument.standing]}: {instrument}"


def last_used(sample: Sample, instruments: list[Instrument]) -> dict[str, int]:
    """By kind, the id of the one last used for this product, or else for any."""
    found = {}
    for kind in {each.kind for each in instruments}:
        used = Analysis.objects.filter(instrument__in=[each for each in instruments if each.kind == kind])
        ids = used.order_by("-pk").values_list("instrument", flat=True)
        if pk := ids.filter(sample__product=sample.product_id).first() or ids.first():
            found[kind] = pk
    return found


def names_of(instrument: Instrument) -> dict[str, str]:
    names = {}
    for key, language in (("instrument", "ru"), ("instrument_en", "en")):
        with translation.override(language):
            names[key] = str(instrument)
    return names


def heading_of(analysis: Analysis) -> dict[str, Any]:
    """The instrument's name, and its verification on the day when the density was measured."""
    if not (instrument := analysis.instrument):
        return {}
    density = analysis.results.get(DENSITY)
    day = date.fromisoformat(density["tested_on"]) if density else analysis.tested_on
    latest = instrument.verifications.filter(withdrawn_at=None, passed=True, verified_on__lte=day).first()
    return names_of(instrument) | {
        "instrument_certificate": latest.certificate if latest else "",
        "instrument_valid_until": latest.valid_until.isoformat() if latest and latest.valid_until else "",
        "instrument_verified": not selectors.unverified([instrument], day),
    }


def verification_text(heading: dict[str, Any]) -> str:
    parts = []
    if certificate := heading["instrument_certificate"]:
        parts.append(_("certificate of verification № %(number)s") % {"number": certificate})
    if until := heading["instrument_valid_until"]:
        parts.append(_("verified until %(day)s") % {"day": f"{date.fromisoformat(until):%d.%m.%Y}"})
    if not heading["instrument_verified"]:
        parts.append(_("no valid verification on the day of the test"))
    return ", ".join(parts)
