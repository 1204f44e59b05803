from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Exists, Q
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from farm import registry
from farm.models import Product, Role, Site, Tank, User
from farm.registry import ChecklistStep, Link, MenuItem
from labs import indicators, search, selectors
from labs.models import Limit, Method, Sample
from labs.results import display
from labs.results.rulebook import WIDEST_CRUDE
from labs.services.samples import REGISTRARS

LISTED = 8
OVERDUE_AFTER = timedelta(hours=24)

registry.menu += [
    MenuItem("laboratory", _("Queue of samples"), "labs:queue", 10),
    MenuItem("laboratory", _("Register a sample"), "labs:sample_add", 15, REGISTRARS),
    MenuItem("laboratory", _("Samples and passports"), "labs:samples", 20),
    MenuItem("laboratory", _("Quality trends"), "labs:trends", 30),
    MenuItem("laboratory", _("Import results"), "labs:import", 40, (Role.LABORATORY,)),
    MenuItem("laboratory", _("Test methods"), "labs:methods", 50),
    MenuItem("laboratory", _("Quality limits"), "labs:limits", 60),
    MenuItem("laboratory", _("Quality indicators"), "labs:indicators", 70),
]
registry.checklist.append(
    ChecklistStep(
        80,
        _("Register a sample and approve its results"),
        "labs:queue",
        Role.LABORATORY,
        registry.any_at_site(Sample, state=Sample.State.COMPLETE),
    )
)


@registry.work.register(Role.LABORATORY, order=30)
def waiting_samples(user: User, site: Site) -> Iterator[Link]:
    waiting = selectors.queue(site).select_related(None).select_related("tank")
    oldest = list(waiting.only("number", "state", "taken_at", "tank__name")[: LISTED + 1])
    for sample in oldest[:LISTED]:
        tone = "warning" if timezone.now() - sample.taken_at > OVERDUE_AFTER else "plain"
        yield Link(sample.with_tank, reverse("labs:results", args=[sample.pk]), sample.get_state_display(), tone)
    if len(oldest) > LISTED:
        yield Link(_("The whole queue of samples"), reverse("labs:queue"), selectors.queue(site).count())


@registry.work.register(Role.LABORATORY, order=90)
def unconfirmed_rules(user: User, site: Site) -> Iterator[Link]:
    if count := Method.objects.filter(site=site, confirmed_at=None).count():
        yield Link(_("Check the test methods against the standards"), reverse("labs:methods_confirm"), count)
    stored = Tank.objects.filter(site=site)
    ungraded_crude = Exists(stored.filter(product__group=Product.Group.CRUDE, product__grade=""))
    used = (
        Q(product__isnull=False) | Q(grade__in=stored.values("product__grade")) | Q(ungraded_crude, grade=WIDEST_CRUDE)
    )
    if count := Limit.objects.filter(used, site=site, confirmed_at=None).count():
        yield Link(_("Check the quality limits against the standards"), reverse("labs:limits_confirm"), count)


@registry.search.register(order=40)
def find_samples(site: Site, text: str) -> Iterator[Link]:
    for sample in search.samples(site, text):
        yield Link(sample.with_tank, sample.get_absolute_url(), sample.get_state_display())
    for analysis in search.passports(site, text):
        yield Link(str(analysis), analysis.get_absolute_url(), analysis.sample.with_tank)


@registry.tank_actions.register(*REGISTRARS, order=40)
def register_from_tank(tank: Tank) -> Iterator[Link]:
    yield Link(_("Register a sample"), f"{reverse('labs:sample_add')}?tank={tank.pk}")


@registry.tank_quality_panels.register(order=40)
def quality_panel(request: HttpRequest, tank: Tank) -> str:
    samples = selectors.last_tested(tank)
    if not samples or not samples[0].current:
        return ""
    drawn = (indicators.DENSITY, indicators.WATER)
    trends = [each for each in selectors.trends(samples) if each["indicator"] in drawn and len(each["points"]) > 1]
    context = {
        "tank": tank,
        "sample": samples[0],
        "rows": display.rows(samples[0].current.results),
        "charts": [selectors.chart_of(each, tank.site, 160) for each in trends],
    }
    return render_to_string("labs/tank_panel.html", context)


@registry.tank_alerts.register(order=40)
def off_limits(site: Site, tank: Tank | None = None) -> Iterator[tuple[int, Link]]:
    for sample in selectors.off_limits(site, tank):
        yield sample.tank_id, Link(_("Quality is outside the limits"), sample.get_absolute_url(), sample, "warning")
