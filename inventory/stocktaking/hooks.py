from collections.abc import Iterator
from datetime import timedelta
from urllib.parse import urlencode

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.numbering import numbers_beginning
from farm import registry
from farm.models import Site, User
from farm.registry import Link, MenuItem
from inventory.balance.models import Closing, Holding
from inventory.balance.periods import Length, Period
from inventory.stocktaking import selectors
from inventory.stocktaking.models import Stocktaking
from inventory.stocktaking.services import KEEPERS

# A stocktaking this near a month's end is that month's.
NEAR_THE_END = timedelta(days=10)

registry.menu += [
    MenuItem("accounting", _("Stocktakings"), "stocktaking:list", 36),
    MenuItem("accounting", _("Norms of natural loss"), "stocktaking:norms", 38),
]


@registry.work.register(*KEEPERS)
def stocktakings_due(user: User, site: Site) -> Iterator[Link]:
    now = timezone.now()
    drafts = selectors.listed().filter(site=site, approved_at=None)
    if due := list(drafts.filter(moment__lte=now)[:3]):
        yield from (Link(str(draft), draft.get_absolute_url(), _("waits for approval"), "warning") for draft in due)
        return
    month = Period(site, Length.MONTH, site.reporting_day(now)).neighbour(-1)
    end = month.span[1]
    is_closed = site.closed_until and site.closed_until >= end - NEAR_THE_END
    if not is_closed and Holding.objects.filter(site=site, since__lt=end - NEAR_THE_END).exists():
        query = urlencode({"moment": f"{end.astimezone(site.zone):%Y-%m-%dT%H:%M}"})
        yield Link(_("Take stock and close the month"), f"{reverse('stocktaking:add')}?{query}", str(month), "warning")


@registry.search.register(order=70)
def find_stocktakings(site: Site, text: str) -> Iterator[Link]:
    closings = Closing.objects.filter(site=site, number__in=numbers_beginning(text))
    found = Stocktaking.objects.filter(closing__in=closings).values("pk")
    for each in selectors.listed().filter(pk__in=found).defer("sheet")[:5]:
        yield Link(str(each), each.get_absolute_url(), each.state.label)
