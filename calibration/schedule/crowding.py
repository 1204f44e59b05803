"""Days on which too many tanks of one product would be out for verification."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby

from django.utils import formats
from django.utils.translation import gettext as _

from calibration.schedule.models import Job
from calibration.schedule.selectors import open_plans, settings_of
from farm.models import Product, Site, Tank


@dataclass(frozen=True)
class Crowding:
    product: Product
    tanks: tuple[Tank, ...]
    first_day: date
    last_day: date
    limit: int

    def __str__(self) -> str:
        text = _(
            "%(product)s: tanks %(tanks)s would be out together from %(first)s to %(last)s. The limit is %(limit)s."
        )
        days = {"first": formats.localize(self.first_day), "last": formats.localize(self.last_day)}
        return text % {"product": self.product, "tanks": ", ".join(map(str, self.tanks)), "limit": self.limit, **days}


def crowdings(site: Site) -> list[Crowding]:
    """From today on. Each is a run of days with the same tanks out."""
    if not (plans := [plan for plan in open_plans(site) if plan.job == Job.TANK]):
        return []
    limit = settings_of(site).most_tanks_out
    today = site.local_date()
    out: dict[Product, dict[date, list[Tank]]] = defaultdict(lambda: defaultdict(list))
    for plan in plans:
        assert plan.tank
        for offset in range(max(0, (today - plan.planned_on).days), plan.days_out):
            out[plan.tank.product][plan.planned_on + timedelta(days=offset)].append(plan.tank)
    found = []
    for product, by_day in out.items():
        # A tank's days out are consecutive, so equal neighbours are too.
        for tanks, run in groupby(sorted(by_day), key=by_day.__getitem__):
            if len(tanks) > limit:
                days = list(run)
                found.append(Crowding(product, tuple(tanks), days[0], days[-1], limit))
    return sorted(found, key=lambda crowding: crowding.first_day)
