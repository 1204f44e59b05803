"""Which instruments the gauging form offers, and which it starts with."""

from datetime import datetime

from django import forms
from django.utils.translation import gettext as _

from calibration.instruments.models import FIXED_KINDS, Instrument
from calibration.instruments.mountings import Mountings
from calibration.instruments.selectors import in_use_with_histories, is_verified
from farm.models import Tank
from inventory.gaugings.forms.fields import INSTRUMENT_KINDS
from inventory.gaugings.models import Gauging, GaugingInstrument

# How many of the site's last entries are searched for the portable instruments in use.
REMEMBERED = 60


class Offer:
    """An instrument with no valid verification is offered too, marked: leaving it out must not be the easier way."""

    def __init__(self, tank: Tank, moment: datetime, kept: list[Instrument]) -> None:
        day = tank.site.local_date(moment)
        histories = in_use_with_histories(tank.site, day)
        self.verified = {each for each, history in histories if is_verified(history, day)}
        in_use = [each for each, _history in histories]
        fixed = any(each.tank_id or each.is_fixed_gauge for each in in_use)
        self.mounted = set(Mountings([tank.pk]).on(tank, moment)) if fixed else set()
        usable = [each for each in in_use if each in self.mounted or not each.tank_id]
        self.instruments = list(dict.fromkeys(usable + kept))

    def fitting(self, name: str) -> list[Instrument]:
        found = [each for each in self.instruments if each.kind in INSTRUMENT_KINDS[name]]
        return self.mounted_for(name, found) or found

    def mounted_for(self, name: str, fitting: list[Instrument]) -> list[Instrument]:
        """A level by gauge or radar can only have come from one on the tank."""
        return [each for each in fitting if each in self.mounted] if name in FIXED_KINDS else []

    def obvious(self, name: str) -> Instrument | None:
        fitting = self.fitting(name)
        likely = [each for each in fitting if each in self.mounted] or [
            each for each in fitting if each in self.verified
        ]
        return likely[0] if len(likely) == 1 else None

    def _label(self, instrument: Instrument) -> str:
        parts = [f"{instrument.model_name} № {instrument.serial}" if instrument.model_name else str(instrument)]
        parts += [instrument.get_material_display().lower()] * (instrument.material == Instrument.Material.ALUMINIUM)
        parts += [_("not verified")] * (instrument not in self.verified)
        return ", ".join(parts)

    def field(self, name: str) -> forms.Field:
        fitting = self.fitting(name)
        by_id = {str(each.pk): each for each in fitting}
        unnamed = [] if self.mounted_for(name, fitting) and len(fitting) == 1 else [("", _("Not named"))]
        return forms.TypedChoiceField(
            label=_("Tape or rod") if name == "tape" else Instrument.Kind(name).label,
            choices=[*unnamed, *((pk, self._label(each)) for pk, each in by_id.items())],
            coerce=by_id.get,
            empty_value=None,
            required=False,
            error_messages={"invalid_choice": _("That instrument was not in use on this tank at this time.")},
        )


def last_used_at_site(tank: Tank) -> list[Instrument]:
    """Portable ones, from the site's latest gaugings, oldest first."""
    latest = Gauging.objects.filter(site=tank.site_id).order_by("-taken_at").values("pk")[:REMEMBERED]
    links = GaugingInstrument.objects.filter(gauging__in=latest).select_related("instrument").order_by("pk")
    # Sifted here: with this condition in the query, SQLite starts from the instruments and reads every gauging.
    return [link.instrument for link in links if link.instrument.tank_id is None]
