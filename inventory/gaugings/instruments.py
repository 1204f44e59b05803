"""The instruments that a gauging is signed with."""

from collections.abc import Sequence
from datetime import datetime

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibration.instruments.models import FIXED_KINDS, Instrument
from calibration.instruments.mountings import Mountings
from farm.models import Tank


def _refusal(text: str, **names: object) -> ValidationError:
    return ValidationError({"instruments": text % names})


def with_mounted_gauge(tank: Tank, moment: datetime, level_by: str, named: Sequence[Instrument]) -> list[Instrument]:
    """`named` and, for a level by gauge or radar, the one that was on the tank then, verified or not.

    Its zero and its verification count whether or not the operator names it.
    """
    elsewhere = [each for each in named if each.tank_id not in (None, tank.pk)]
    if level_by not in FIXED_KINDS and not elsewhere:
        return list(named)
    mountings = Mountings([tank.pk])
    there = mountings.on(tank, moment)
    if strays := [each for each in elsewhere if each not in there]:
        raise _refusal(_("%(instrument)s is fixed on another tank."), instrument=strays[0])
    gauges = mountings.gauges(tank, level_by, moment) if level_by in FIXED_KINDS else []
    chosen = [each for each in named if each.kind == level_by and each.is_fixed_gauge]
    if len(set(chosen)) > 1 or (not chosen and len(gauges) > 1):
        text = _("Name the one gauge that gave the level, as each has its own zero: %(gauges)s.")
        raise _refusal(text, gauges=", ".join(map(str, chosen or gauges)))
    if chosen and gauges and chosen[0] not in there:
        text = _("%(instrument)s was not on this tank at that time; %(mounted)s was.")
        raise _refusal(text, instrument=chosen[0], mounted=gauges[0])
    return [*named, *([] if chosen else gauges)]
