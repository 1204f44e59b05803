import re
from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.prepared import prepared
from farm import registry
from farm.filters import text_matches
from farm.models import Product, Role, Site, Tank, User
from farm.registry import ChecklistStep, Link, MenuItem
from labs import indicators, selectors
from labs.models import Analysis, Limit, Method, Sample
from labs.results import display
from labs.results.rulebook import WIDEST_CRUDE
from labs.services.samples import REGISTRARS

LISTED = 8
OVERDUE_AFTER = timedelta(hours=24)
NAMED_NUMBER = re.compile(
    r"(?:проба|sample|(?P<passport>паспорт(?: качества)?|(?:quality )?passport))[\s№#N]*(?P<number>\d.*)", re.IGNORECASE
)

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


@prepared
def _oldest_waiting(site: Site) -> QuerySet[Sample]:
    return selectors.queue(site)[: LISTED + 1]


@registry.work.register(Role.LABORATORY, order=30)
def waiting_samples(user: User, site: Site) -> Iterator[Link]:
    oldest = _oldest_waiting(site)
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
    """“Проба 7” finds only the sample, “паспорт № 7” only the passport, and a bare number both."""
    named = NAMED_NUMBER.fullmatch(text)
    number = named["number"] if named else text
    start = f"{number}/" if number.isdecimal() else number
    if not (named and named["passport"]):
        for sample in selectors.samples(site).filter(Q(number__startswith=start) | text_matches(text, "label"))[:10]:
            yield Link(sample.with_tank, sample.get_absolute_url(), sample.get_state_display())
    if named and not named["passport"]:
        return
    matches = Q(passport_number__startswith=start) | (text_matches(text, "source") if len(text) > 2 else Q())
    passports = Analysis.objects.filter(matches, site=site, approved_at__isnull=False).select_related("sample__tank")
    for analysis in passports.order_by("-pk")[:10]:
        yield Link(str(analysis), analysis.get_absolute_url(), analysis.sample.with_tank)


@registry.tank_actions.register(*REGISTRARS, order=40)
def register_from_tank(tank: Tank) -> Iterator[Link]:
    yield Link(_("Register a sample"), f"{reverse('labs:sample_add')}?tank={tank.pk}")


@registry.tank_quality_panels.register(order=40)
def quality_panel(request: HttpRequest, tank: Tank) -> str:
    samples = list(selectors.tested(tank)[:30])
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


@prepared
def _last_off_limits(site: Site, since: datetime) -> QuerySet[Sample]:
    recent = Sample.objects.filter(tank=OuterRef("pk"), taken_at__gte=since, cancelled_at=None)
    latest = recent.filter(current__within_limits__isnull=False).order_by("-taken_at").values("pk")[:1]
    ids = Tank.objects.filter(site=site).annotate(latest=Subquery(latest)).values("latest")
    return Sample.objects.filter(pk__in=ids, current__within_limits=False)


@registry.tank_alerts.register(order=40)
def off_limits(site: Site) -> Iterator[tuple[int, Link]]:
    for sample in _last_off_limits(site, timezone.now() - selectors.NEWS_FOR):
        yield sample.tank_id, Link(_("Quality is outside the limits"), sample.get_absolute_url(), sample, "warning")
