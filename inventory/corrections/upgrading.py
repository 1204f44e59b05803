"""After an upgrade: stored figures that the newer method would change are offered, and never changed unseen."""

from datetime import timedelta

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.instruments.models import FIXED_KINDS, GaugeSetting
from common.background import periodic
from common.models import Counter
from common.notifications import notify
from farm.access import lock_ledger, people
from farm.models import Role, Site, Tank
from inventory.acts.changes import mark_differing
from inventory.acts.models import Claim
from inventory.corrections import services
from inventory.corrections.models import Recalculation
from inventory.gaugings import evidence, results
from inventory.gaugings.models import Gauging
from metrology import METHOD_VERSION

# Counts up to the last method version whose changes have been offered at a site, and for a tank.
OFFERED = "method offered:%s"
OFFERED_FOR_TANK = "method offered for tank:%s"
BATCH = 500


def _lacking_gauge_settings(tank: Tank) -> list[Gauging]:
    """A gauge's zero is frozen with the gauging, so only a correction can add it."""
    if not GaugeSetting.objects.filter(instrument__tank=tank).exclude(value_mm=0).exists():
        return []
    by_gauge = Gauging.objects.live().filter(tank=tank, readings__level__by__in=FIXED_KINDS)
    unnamed = list(
        by_gauge.exclude(instruments__kind__in=FIXED_KINDS).order_by("taken_at").values_list("pk", flat=True)
    )
    found = []
    for start in range(0, len(unnamed), BATCH):
        batch = list(
            tank.gaugings.filter(pk__in=unnamed[start : start + BATCH]).select_related("result").order_by("taken_at")
        )
        stored = results.current_of(tank.site, batch)
        facts = evidence.facts_of(tank.site, [(each, stored[each.pk]) for each in batch])
        found += [each for each, tested in zip(batch, facts, strict=True) if tested.unapplied_gauge]
    return found


def _offer_corrections(tank: Tank) -> None:
    if not (gaugings := _lacking_gauge_settings(tank)):
        return
    first, last = (tank.site.local_date(each.taken_at) for each in (gaugings[0], gaugings[-1]))
    notify(
        people(tank.site, Role.ACCOUNTANT, Role.MANAGER),
        f"gauge-settings:{tank.pk}",
        lambda: (
            _(
                "Gaugings of %(tank)s signed without their gauge's zero or correction: %(count)s. "
                "Correcting each one adds it, and shows the change of mass first."
            )
            % {"tank": tank, "count": len(gaugings)}
        ),
        reverse("gaugings:list", query={"tank": tank.pk, "since": first, "until": last, "_site": tank.site_id}),
    )


@periodic(timedelta(minutes=1))
def offer_newer_method() -> None:
    """Does its work once for each site and method version, and after that costs two queries."""
    offered = dict(Counter.objects.filter(name__startswith=OFFERED % "").values_list("name", "value"))
    for site in Site.objects.all():
        if offered.get(OFFERED % site.pk, 0) < int(METHOD_VERSION):
            _offer_at(site)


def _offer_at(site: Site) -> None:
    """A transaction for each tank, so that a large site can go on working meanwhile."""
    for tank in Tank.objects.filter(site=site).select_related("site"):
        _offer_for(tank)
    Counter.objects.update_or_create(name=OFFERED % site.pk, defaults={"value": int(METHOD_VERSION)})


@transaction.atomic
def _offer_for(tank: Tank) -> None:
    lock_ledger(tank.site)
    counter, _created = Counter.objects.get_or_create(name=OFFERED_FOR_TANK % tank.pk)
    if counter.value >= int(METHOD_VERSION):
        return
    services.raise_if_needed(None, tank, Recalculation.Cause.METHOD)
    _offer_corrections(tank)
    # Older versions marked an act only when its masses changed.
    mark_differing(Claim.objects.filter(movement__tank=tank))
    counter.value = int(METHOD_VERSION)
    counter.save()
