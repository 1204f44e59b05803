from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Max, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.prepared import prepared
from farm import registry
from farm.models import Site, Tank, User
from farm.registry import Link, MenuItem
from inventory.balance.models import UnexplainedChange
from inventory.balance.tasks import WATCHERS

registry.menu += [
    MenuItem("accounting", _("Stock"), "balance:stock", 30),
    MenuItem("accounting", _("Balance"), "balance:balance", 32),
    MenuItem("accounting", _("Unexplained changes"), "balance:changes", 34),
]


def _open(site: Site) -> QuerySet[UnexplainedChange]:
    return UnexplainedChange.objects.filter(site=site, state=UnexplainedChange.State.OPEN)


@prepared
def _counts(site: Site) -> QuerySet[UnexplainedChange, Any]:
    return _open(site).values("tank").annotate(last=Max("pk"), count=Count("pk")).values_list("last", "count")


@prepared
def _newest_of_each_tank(site: Site) -> QuerySet[UnexplainedChange]:
    return UnexplainedChange.objects.filter(pk__in=_open(site).values("tank").annotate(last=Max("pk")).values("last"))


@prepared
def _newest(site: Site) -> QuerySet[UnexplainedChange]:
    return _open(site).select_related("tank").order_by("-ended_at")[:4]


@registry.tank_alerts.register(order=5)
def alerts(site: Site) -> Iterator[tuple[int, Link]]:
    """Each tank's newest, or the list when it has several."""
    counts = dict(_counts(site))
    for change in _newest_of_each_tank(site) if counts else ():
        url, note = change.get_absolute_url(), ""
        if more := counts.get(change.pk, 1) - 1:
            url = f"{reverse('balance:changes')}?state=open&tank={change.tank_id}"
            note = _("and %(number)s more") % {"number": more}
        yield change.tank_id, Link(change.summary, url, note, "danger")


@registry.work.register(*WATCHERS, order=5)
def changes_to_explain(user: User, site: Site) -> Iterator[Link]:
    newest = _newest(site)
    for change in newest[:3]:
        yield Link(f"{change.tank}: {change.summary}", change.get_absolute_url(), change.get_state_display(), "danger")
    if newest[3:]:
        yield Link(_("All unexplained changes"), f"{reverse('balance:changes')}?state=open", tone="danger")


@registry.tank_actions.register(order=70)
def tank_balance(tank: Tank) -> Iterator[Link]:
    yield Link(_("Balance"), f"{reverse('balance:balance')}?tank={tank.pk}")
