from collections.abc import Iterator

from django.db.models import Count, Max, QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.memo import request_cached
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


@request_cached
def _counts(site: Site) -> dict[int, int]:
    """By the id of each tank's newest. There is seldom one, and then nothing more is read."""
    return dict(_open(site).values("tank").annotate(last=Max("pk"), count=Count("pk")).values_list("last", "count"))


@registry.tank_alerts.register(order=5)
def alerts(site: Site, tank: Tank | None = None) -> Iterator[tuple[int, Link]]:
    """Each tank's newest, or the list when it has several."""
    counts = _counts(site)
    newest = UnexplainedChange.objects.filter(pk__in=counts)
    for change in newest.filter(tank=tank) if tank else newest:
        url = change.get_absolute_url()
        note = ""
        if more := counts[change.pk] - 1:
            url = f"{reverse('balance:changes')}?state=open&tank={change.tank_id}"
            note = _("and %(number)s more") % {"number": more}
        yield change.tank_id, Link(change.summary, url, note, "danger")


@registry.work.register(*WATCHERS, order=5)
def changes_to_explain(user: User, site: Site) -> Iterator[Link]:
    newest = list(_open(site).select_related("tank").order_by("-ended_at")[:4]) if _counts(site) else []
    for change in newest[:3]:
        yield Link(f"{change.tank}: {change.summary}", change.get_absolute_url(), change.get_state_display(), "danger")
    if newest[3:]:
        yield Link(_("All unexplained changes"), f"{reverse('balance:changes')}?state=open", tone="danger")


@registry.tank_actions.register(order=70)
def tank_balance(tank: Tank) -> Iterator[Link]:
    yield Link(_("Balance"), f"{reverse('balance:balance')}?tank={tank.pk}")
