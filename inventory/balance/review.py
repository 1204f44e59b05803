"""Keeps what is derived from runs of gaugings up to date: where books start, revaluations and unexplained changes.

Each review reads only the stretch of one tank's journal that changed, and a gauging on either side of it.
"""

from dataclasses import replace
from datetime import datetime

from django.db import transaction
from django.db.models import Count, Q

from farm.access import lock_ledger
from farm.models import Site, Tank
from inventory.balance.alerts import review_changes
from inventory.balance.holdings import review_holdings
from inventory.balance.records import INSTANT, LONG_AGO
from inventory.balance.revaluing import review_revaluations
from inventory.balance.stretches import FAR_AHEAD, Stretch


def review(tank_id: int, first: datetime, last: datetime = FAR_AHEAD) -> None:
    """After the tank's gaugings or operations changed between these times. The caller holds the ledger's lock."""
    approved_tables = Count("tables", filter=Q(tables__approved_at__isnull=False))
    tank = Tank.objects.select_related("site").annotate(table_count=approved_tables).get(pk=tank_id)
    open_from = tank.site.closed_until + INSTANT if tank.site.closed_until else LONG_AGO
    first = max(first, open_from)
    stretch = Stretch.around(tank.site, tank_id, first, max(first, last))
    if stretch.before and stretch.before.taken_at < open_from:
        stretch = replace(stretch, first=open_from)
    review_holdings(stretch)
    revaluations = review_revaluations(stretch) if tank.table_count > 1 else []
    review_changes(stretch, revaluations)


@transaction.atomic
def review_site(site: Site) -> None:
    """All of the open period, as after a reopening."""
    lock_ledger(site)
    for tank_id in Tank.objects.filter(site=site).values_list("pk", flat=True):
        review(tank_id, LONG_AGO)
