"""Time zones as people choose them: the near ones first, under their cities' names."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.utils.translation import gettext_lazy as _

from farm.models.sites import known_zones

_NEAR_ZONES = {
    "Europe/Kaliningrad": _("Kaliningrad"),
    "Europe/Moscow": _("Moscow"),
    "Europe/Minsk": _("Minsk"),
    "Europe/Samara": _("Samara"),
    "Asia/Baku": _("Baku"),
    "Asia/Yerevan": _("Yerevan"),
    "Asia/Yekaterinburg": _("Yekaterinburg"),
    "Asia/Almaty": _("Astana, Almaty"),
    "Asia/Tashkent": _("Tashkent"),
    "Asia/Omsk": _("Omsk"),
    "Asia/Bishkek": _("Bishkek"),
    "Asia/Krasnoyarsk": _("Krasnoyarsk, Novosibirsk"),
    "Asia/Irkutsk": _("Irkutsk"),
    "Asia/Yakutsk": _("Yakutsk"),
    "Asia/Vladivostok": _("Vladivostok"),
    "Asia/Magadan": _("Magadan, Sakhalin"),
    "Asia/Kamchatka": _("Kamchatka"),
}


def zone_label(name: str) -> str:
    return f"{_NEAR_ZONES.get(name, name)} (UTC{datetime.now(ZoneInfo(name)).isoformat()[-6:]})"


def zone_choices() -> list[Any]:
    others = sorted(name for name in known_zones() - _NEAR_ZONES.keys() if "/" in name or name == "UTC")
    near = [(name, zone_label(name)) for name in _NEAR_ZONES]
    return [("", "—"), *near, (_("Other zones"), [(name, name) for name in others])]
