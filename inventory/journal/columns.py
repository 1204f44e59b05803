"""The columns of forms А.1 and А.2 of РМГ 86, Appendix А."""

from dataclasses import dataclass
from itertools import groupby
from typing import TypedDict

from django.utils.translation import pgettext

from farm.models import Tank


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    # The heading above this column and its neighbours.
    group: str = ""


def form_of(tank: Tank) -> str:
    """The appendix has no form for a horizontal tank; with no roof to correct for, А.1 fits it."""
    return "А.2" if tank.has_pontoon or tank.has_floating_roof else "А.1"


def substance_name(substance: str) -> str:
    """As it stands after "of"."""
    names = {
        "crude": pgettext("of a substance", "oil"),
        "mazut": pgettext("of a substance", "mazut"),
        "other": pgettext("of a substance", "oil product"),
    }
    return names.get(substance) or pgettext("of a substance", "product")


def columns_of(form: str, standard_c: int, substance: str = "crude") -> list[Column]:
    """In the active language."""
    held = {"substance": substance_name(substance)}
    check = pgettext("journal", "Check of base height")
    level = pgettext("journal", "Level, mm")
    density = pgettext("journal", "Density of %(substance)s, kg/m³, reduced") % held
    correction = pgettext("journal", "Correction")
    ballast = pgettext("journal", "Ballast")
    gross = pgettext("journal", "Gross mass, t")
    net = pgettext("journal", "Net mass, t")
    received = pgettext("journal", "received into the tank")
    delivered = pgettext("journal", "delivered from the tank")
    standard = pgettext("journal", "to the standard temperature (%(degrees)s °C)") % {"degrees": standard_c}
    roof = [
        Column("roof_gap_change_mm", "Δh", correction),
        Column("roof_correction_m3", "ΔV", correction),
        Column("corrected_volume_m3", pgettext("journal", "Volume of %(substance)s with the correction, m³") % held),
    ]
    return [
        Column("number", pgettext("journal", "No.")),
        Column("date", pgettext("journal", "Date")),
        Column("time", pgettext("journal", "Time")),
        Column("base_height_mm", pgettext("journal", "measured, mm"), check),
        Column("base_height_deviation_pct", pgettext("journal", "off by, per cent"), check),
        Column("temperature_c", pgettext("journal", "Temperature of %(substance)s in the tank, °C") % held),
        Column("level_mm", pgettext("journal", "of liquid"), level),
        Column("water_mm", pgettext("journal", "of free water"), level),
        Column("table_volume_m3", pgettext("journal", "Volume of %(substance)s by the calibration table, m³") % held),
        Column("density_kg_m3", pgettext("journal", "to the conditions of the volume"), density),
        Column("standard_density_kg_m3", standard, density),
        *(roof if form == "А.2" else []),
        Column("gross_t", pgettext("journal", "in the tank now"), gross),
        Column("gross_in_t", received, gross),
        Column("gross_out_t", delivered, gross),
        Column("water_pct", pgettext("journal", "water"), ballast),
        Column("impurities_pct", pgettext("journal", "impurities"), ballast),
        Column("salts_pct", pgettext("journal", "salts"), ballast),
        Column("net_in_t", received, net),
        Column("net_out_t", delivered, net),
        Column("operator", pgettext("journal", "Operator's name and signature")),
    ]


class Heading(TypedDict):
    title: str
    under: list[str]


def heading(columns: list[Column]) -> list[Heading]:
    """The upper tier: each entry has its `title`, and the titles `under` it if it is a group."""
    tiers: list[Heading] = []
    for group, members in groupby(columns, lambda column: column.group):
        titles = [column.title for column in members]
        tiers += [Heading(title=group, under=titles)] if group else [Heading(title=title, under=[]) for title in titles]
    return tiers
