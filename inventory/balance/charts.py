"""Book and measured stock through a period."""

from collections import defaultdict, deque
from datetime import datetime

from django.utils import timezone
from django.utils.translation import gettext as _

from farm.models import Product, Tank
from inventory.balance import book, measured
from inventory.balance.entries import Side
from inventory.balance.lines import Balance
from inventory.balance.measured import Reading
from inventory.balance.periods import Period
from inventory.balance.seals import Seals
from inventory.balance.stretches import FAR_AHEAD
from inventory.gaugings.models import Gauging
from inventory.tonnes import Mass, minus, total


def _counted_readings(period: Period, balance: Balance) -> list[tuple[datetime, Reading]]:
    """Each gauging with the time from which it counts: one taken during an operation waits for its end."""
    spans = defaultdict(list)
    whole = {each.source.operation_id for each in balance.transfers if each.is_booked_whole}
    for entry in balance.entries:
        if isinstance(side := entry.source, Side) and entry.tank_id:
            spans[entry.tank_id].append((side.started_at, entry.at if side.operation_id in whole else side.ended_at))
    for line in balance.lines:
        if line.running:
            spans[line.running.tank_id].append((line.running.started_at, FAR_AHEAD))
    first = min([balance.start, *(started_at for each in spans.values() for started_at, _end in each)])
    gaugings = Gauging.objects.live().filter(site=period.site, taken_at__gt=first, taken_at__lte=balance.end)
    unweighed = Seals(period.site, first, balance.end).unweighed_since(first)
    counted = []
    for reading in measured.readings(gaugings.order_by("taken_at")):
        reading = reading._replace(gross_t=None) if reading.gauging_id in unweighed else reading
        ends = (end for start, end in spans[reading.tank_id] if start < reading.taken_at <= end)
        counted.append((next(ends, reading.taken_at), reading))
    return sorted(counted, key=lambda each: (each[0], each[1].taken_at))


def series(period: Period, tank: Tank | None, product: Product | None) -> list[tuple[datetime, Mass, Mass]]:
    """(moment, book, measured) in gross tonnes, up to now."""
    start, end = period.span
    whole = book.balance(period.site, start, end)
    opening = book.balance(period.site, start, start)
    readings = {line.reading.tank_id: line.reading for line in opening.lines if line.reading}
    coming = deque(_counted_readings(period, whole))
    shown = whole.narrowed(tank, product)
    entries = deque(each for each in shown.entries if not each.in_transit)
    book_t = total(line.opening_t for line in shown.lines if not line.in_transit)
    pipework_t = total(line.opening_t for line in shown.lines if line.is_pipework)
    moving = [] if tank else shown.transfers + shown.under_way
    now = timezone.now()
    points = []
    for mark in [each for each in period.marks() if each < now] + [now] * (start < now <= end):
        while entries and entries[0].at <= mark:
            entry = entries.popleft()
            book_t = total([book_t, entry.effect_t])
            pipework_t = pipework_t if entry.tank_id else total([pipework_t, entry.effect_t])
        while coming and coming[0][0] <= mark:
            reading = coming.popleft()[1]
            readings[reading.tank_id] = reading
        masses = [
            each.gross_t
            for each in readings.values()
            if (not tank or each.tank_id == tank.pk) and (not product or each.product_id == product.pk)
        ]
        if masses or book_t:
            transit_t = total(each.in_transit_t(mark) for each in moving)
            points.append((mark, total([book_t, transit_t]), total([pipework_t, transit_t, *masses])))
    return points


def chart_specs(period: Period, tank: Tank | None, product: Product | None) -> list[dict[str, object]]:
    if not (points := series(period, tank, product)):
        return []
    moments, books, gauged = zip(*points, strict=True)
    axes = {"x": [each.timestamp() for each in moments], "time": True, "zone": period.site.time_zone, "height": 220}
    axes |= {"x_label": _("Time"), "y_label": _("gross, t")}
    stocks = [
        {"label": _("Book stock"), "values": books, "kind": "line", "gaps": True},
        {"label": _("Measured stock"), "values": gauged, "kind": "points"},
    ]
    difference = {"label": _("Difference"), "values": list(map(minus, gauged, books)), "kind": "line", "gaps": True}
    return [
        {"title": _("Book and measured stock"), "series": stocks, **axes},
        {"title": _("Measured less book"), "series": [difference], **axes},
    ]
