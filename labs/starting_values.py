"""What every site's laboratory starts with. None of it is confirmed until that laboratory says so."""

from datetime import date
from decimal import Decimal

from farm.models import Site
from labs.models import Indicator, Limit, Method

SINCE = date(1950, 1, 1)

INDICATORS = {
    "density": ("Плотность при 20 °C", "Density at 20 °C", "kg_m3"),
    "water": ("Содержание воды", "Water", "mass_pct"),
    "impurities": ("Механические примеси", "Mechanical impurities", "mass_pct"),
    "salts": ("Хлористые соли", "Chloride salts", "mg_dm3"),
    "sulphur": ("Массовая доля серы", "Sulphur", "%"),
    "pour_point": ("Температура застывания", "Pour point", "°C"),
}
# Indicator, standard, decimals in a mean, (up to, r, R) of each range, other fields.
METHODS: list[tuple[str, str, int, list[tuple[float | None, float, float]], dict[str, object]]] = [
    ("density", "ГОСТ 3900", 1, [(None, 0.6, 1.5)], {"instrument": "hydrometer"}),
    ("density", "ГОСТ Р 57037", 1, [(None, 0.6, 1.5)], {"instrument": "meter"}),
    ("water", "ГОСТ 2477", 2, [(1, 0.1, 0.2)], {"traces_below": Decimal("0.03")}),
    ("impurities", "ГОСТ 6370", 4, [(0.01, 0.0025, 0.005), (0.1, 0.005, 0.01), (1, 0.01, 0.02), (None, 0.1, 0.2)], {}),
    ("salts", "ГОСТ 21534-76", 1, [(10, 1.5, 3), (50, 3, 6), (200, 6, 12), (1000, 25, 50)], {}),
    ("salts", "ГОСТ 21534-2021", 1, [(10, 1.5, 4.2), (50, 3, 8.5), (200, 6, 18), (1000, 25, 79.3)], {}),
    ("sulphur", "ГОСТ Р 51947", 3, [], {}),
    ("pour_point", "ГОСТ 20287", 0, [], {}),
]
CRUDE = "ГОСТ Р 51858"
MAZUT = "ГОСТ 10585"
# Table 2 of ГОСТ Р 8.786 prints 1.0 % of impurities for Ф5, against 0.12 for the heavier Ф12: we read 0.10.
MAXIMA = {
    "crude_1": (CRUDE, {"water": "0.5", "impurities": "0.05", "salts": "100"}),
    "crude_2": (CRUDE, {"water": "0.5", "impurities": "0.05", "salts": "300"}),
    "crude_3": (CRUDE, {"water": "1.0", "impurities": "0.05", "salts": "900"}),
    "F5": (MAZUT, {"density": "955", "water": "0.3", "impurities": "0.10", "pour_point": "-5"}),
    "F12": (MAZUT, {"density": "960", "water": "0.3", "impurities": "0.12", "pour_point": "-8"}),
    "40": (MAZUT, {"water": "1.0", "impurities": "0.5", "pour_point": "10"}),
    "40_waxy": (MAZUT, {"water": "1.0", "impurities": "0.5", "pour_point": "25"}),
    "100": (MAZUT, {"water": "1.0", "impurities": "1.0", "pour_point": "25"}),
    "100_waxy": (MAZUT, {"water": "1.0", "impurities": "1.0", "pour_point": "42"}),
}


def supply(site: Site) -> None:
    made = Indicator.objects.bulk_create(
        Indicator(site=site, code=code, name=name, name_en=name_en, unit=unit)
        for code, (name, name_en, unit) in INDICATORS.items()
    )
    shared = {each.code: {"site": site, "indicator": each, "valid_from": SINCE} for each in made}
    Method.objects.bulk_create(
        Method(
            name=name,
            decimals=decimals,
            precision=[dict(zip(("up_to", "r", "R"), band, strict=True)) for band in bands],
            **shared[code],
            **others,
        )
        for code, name, decimals, bands, others in METHODS
    )
    Limit.objects.bulk_create(
        Limit(grade=grade, source=source, maximum=Decimal(maximum), **shared[code])
        for grade, (source, maxima) in MAXIMA.items()
        for code, maximum in maxima.items()
    )
