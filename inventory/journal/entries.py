"""One tank's journal over a period: a row for each gauging, with the movement that it closed."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from common.numbers import fixed, show
from farm.models import Product, Tank
from inventory.gaugings import results, selectors
from inventory.gaugings.models import Gauging, GaugingResult
from inventory.journal.columns import Column, columns_of, form_of
from inventory.operations.figures import substance_of
from inventory.operations.models import Movement, Operation

Value = Decimal | int | str | date | time | None

MOST_ROWS = 2000
USUAL_DAYS = 31
STANDARD_TEMPERATURES_C = (20, 15)


def sole(substances: set[str]) -> str:
    return next(iter(substances)) if len(substances) == 1 else "mixed"


def general_notes(substances: set[str], rows: list["Row"]) -> list[str]:
    notes = [
        _("Ballast is in per cent by mass. A mass received or delivered stands in the row of its closing gauging.")
    ]
    if not all(row.gauging.is_water_measured for row in rows):
        notes.append(_("A dash for free water means that it was not measured."))
    if "other" in substances:
        notes.append(
            _("РМГ 86 and ГОСТ Р 8.786 do not cover this product: their form and formulas are used by analogy.")
        )
    return notes


@dataclass(frozen=True)
class Journal:
    """`since` and `until` are reporting days, both included."""

    tank: Tank
    since: date
    until: date
    standard_c: int = 20

    @classmethod
    def of(
        cls, tank: Tank, since: date | None = None, until: date | None = None, standard_c: int | None = None
    ) -> "Journal":
        """With no period, the month that ends with the tank's last gauging."""
        if not until:
            latest = None if since else selectors.latest_gauging(tank)
            until = tank.site.reporting_day(latest.taken_at if latest else timezone.now())
            until = max(until, since or until)
        since = since or until - timedelta(days=USUAL_DAYS - 1)
        if since > until:
            raise ValidationError({"until": _("The period cannot end before it begins.")})
        return cls(tank, since, until, standard_c or STANDARD_TEMPERATURES_C[0])

    @property
    def form(self) -> str:
        return form_of(self.tank)

    def substances(self) -> set[str]:
        """What the tank held in these days: see `substance_of`."""
        products = Product.objects.filter(pk__in=self._gaugings().values("product"))
        return set(map(substance_of, products or [self.tank.product]))

    def columns(self, substances: set[str] | None = None) -> list[Column]:
        return columns_of(self.form, self.standard_c, sole(substances or self.substances()))

    def _gaugings(self) -> QuerySet[Gauging]:
        site = self.tank.site
        start = site.day_start(self.since)
        end = site.day_start(self.until + timedelta(days=1))
        return Gauging.objects.filter(tank=self.tank, cancels=False, taken_at__gt=start, taken_at__lte=end)

    def numbers(self, *, with_superseded: bool = False) -> list[tuple[int, int | None]]:
        """Each row's gauging and its number. Only those that count are numbered, so screen and print agree."""
        gaugings = self._gaugings() if with_superseded else self._gaugings().filter(superseded_by=None)
        found = list(gaugings.order_by("taken_at", "pk").values_list("pk", "superseded_by")[: MOST_ROWS + 1])
        if len(found) > MOST_ROWS:
            text = _("The journal holds at most %(limit)s rows at a time. Choose a shorter period.")
            raise ValidationError(text % {"limit": show(MOST_ROWS)})
        counting = iter(range(1, len(found) + 1))
        return [(pk, None if successor else next(counting)) for pk, successor in found]

    def rows(self, numbers: list[tuple[int, int | None]] | None = None) -> list["Row"]:
        numbers = self.numbers() if numbers is None else numbers
        ids = [pk for pk, _number in numbers]
        gaugings = {
            each.pk: each
            for each in Gauging.objects.filter(pk__in=ids).select_related(
                "result", "superseded_by", "signed_by", "product"
            )
        }
        computed = results.current_of(self.tank.site, gaugings.values())
        closed = Movement.objects.live().filter(closing__in=ids).exclude(operation__kind=Operation.Kind.DRAIN)
        movements = {each.closing_id: each for each in closed.select_related("operation")}
        return [Row(gaugings[pk], computed[pk], movements.get(pk), number, self.standard_c) for pk, number in numbers]


def water_measured_in(gauging_ids: list[int]) -> set[int]:
    """For gaugings that were read without their readings."""
    return set(Gauging.objects.filter(pk__in=gauging_ids, readings__has_key="water_mm").values_list("pk", flat=True))


def _fixed(value: float | Decimal | None, places: int) -> Decimal | None:
    return None if value is None else fixed(value, places)


@dataclass(frozen=True)
class Row:
    gauging: Gauging
    result: GaugingResult
    movement: Movement | None
    number: int | None
    standard_c: int

    def values(self) -> dict[str, Value]:
        """By column key. What is not known, or does not apply, is None."""
        figures: Mapping[str, Any] = self.result.figures
        mass = self.gauging.mass_places
        local = self.gauging.taken_at.astimezone(self.gauging.site.zone)
        places = {
            **dict.fromkeys(["base_height_mm", "level_mm", "water_mm", "roof_gap_change_mm"], 0),
            **dict.fromkeys(["temperature_c", "density_kg_m3"], 1),
            **dict.fromkeys(["table_volume_m3", "roof_correction_m3", "corrected_volume_m3"], mass or 1),
            "base_height_deviation_pct": 3,
            "gross_t": mass,
        }
        values: dict[str, Value] = {key: _fixed(figures.get(key), digits) for key, digits in places.items()}
        values |= {
            "number": self.number,
            "date": local.date(),
            "time": local.time().replace(second=0, microsecond=0),
            "standard_density_kg_m3": _fixed(figures.get(f"density{self.standard_c}_kg_m3"), 1),
            "operator": self.gauging.operator_name,
        }
        moved = self.movement.figures if self.movement else {}
        values |= {key: _fixed(moved.get(key), 4) for key in ("water_pct", "impurities_pct", "salts_pct")}
        for direction in Movement.Direction.values:
            this_way = self.movement if self.movement and self.movement.direction == direction else None
            values[f"gross_{direction}_t"] = _fixed(this_way.gross_t if this_way else None, mass)
            values[f"net_{direction}_t"] = _fixed(this_way.net_t if this_way else None, mass)
        return values

    def shown_values(self) -> dict[str, Value]:
        return self.values() | ({} if self.gauging.is_water_measured else {"water_mm": "—"})

    def awaited(self) -> set[str]:
        """The keys of the masses that will come, so that a gap is not taken for nothing."""
        keys = set() if self.result.gross_t is not None else {"gross_t"}
        if movement := self.movement:
            masses = {"gross": movement.gross_t, "net": movement.net_t}
            keys |= {f"{kind}_{movement.direction}_t" for kind, mass_t in masses.items() if mass_t is None}
        return keys


def as_text(value: Value) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, int | Decimal):
        return show(value)
    return f"{value:%d.%m.%Y}" if isinstance(value, date) else f"{value:%H:%M}"
