"""A prepared query gives what the ORM gives."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import pytest
from django.db import connection
from django.utils import timezone

from common.prepared import prepared
from farm.models import Contract, Site, Tank
from inventory.gaugings.models import Gauging
from tests.support.ledger import gauge, hour


def between(tank, first, last):
    found = Gauging.objects.filter(tank=tank, taken_at__gt=first, taken_at__lte=last)
    return found.select_related("result", "tank").order_by("taken_at")


def test_each_call_reads_afresh_with_its_own_arguments(depot, django_assert_num_queries):
    one, other, read = depot.add_tank("Р-1"), depot.add_tank("Р-2"), prepared(between)
    assert read(one, hour(0), hour(9)) == []
    early, late, apart = (
        gauge(depot, one, hour(1), 2000),
        gauge(depot, one, hour(2), 3000),
        gauge(depot, other, hour(2), 4000),
    )

    assert read(one, hour(0), hour(2)) == [early, late]
    assert read(one, hour(1).astimezone(depot.site.zone), hour(2)) == [late]
    assert read(other, hour(0), hour(2)) == read(other.pk, hour(0), hour(2)) == [apart]
    with django_assert_num_queries(1):
        [found] = read(other, hour(0), hour(2))
        assert (found.taken_at, found.tank.name, found.result.level_mm) == (hour(2), "Р-2", 4000)


def test_days_are_parameters_and_text_flags_and_none_are_variants(depot):
    @prepared
    def numbers(field, day, newest_first):
        found = Contract.objects.filter(**({f"{field}__lte": day} if day else {}), number__in=["A", "B"])
        return found.order_by("-signed_on" if newest_first else "signed_on").values_list("number", flat=True)

    for number, day in (("A", 1), ("B", 2)):
        depot.save(Contract, counterparty=depot.contract.counterparty, number=number, signed_on=date(2020, 1, day))
    assert numbers("signed_on", date(2020, 1, 1), False) == ["A"]
    assert numbers("signed_on", date(2020, 1, 2), False) == ["A", "B"]
    assert numbers("signed_on", None, True) == ["B", "A"]
    assert numbers("valid_until", date(2020, 1, 2), False) == []


@pytest.mark.parametrize(
    "build",
    [
        lambda site, moment: Gauging.objects.filter(site=site, taken_at__gt=moment - timedelta(days=1)),
        lambda site, moment: Gauging.objects.filter(site=site, taken_at__range=(moment, timezone.now())),
        lambda site, moment: Gauging.objects.filter(site=site)[: moment.day],
    ],
)
def test_a_query_that_would_keep_a_stale_value_is_refused(depot, build):
    with pytest.raises(TypeError, match="computes with its arguments"):
        prepared(build)(depot.site, hour(0))


def test_a_record_gives_only_its_id(depot):
    with pytest.raises(Site.DoesNotExist):
        prepared(lambda site: Tank.objects.filter(name=site.name))(depot.site)
    with pytest.raises(TypeError, match="cannot take"):
        prepared(lambda ids: Tank.objects.filter(pk__in=ids))([1, 2])


def test_another_thread_uses_its_own_connection(depot):
    """The site is not committed, so only this thread sees it."""
    read = prepared(lambda pk: Site.objects.filter(pk=pk))

    def elsewhere():
        try:
            return read(depot.site.pk)
        finally:
            connection.close()

    assert read(depot.site.pk) == [depot.site]
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(elsewhere).result() == []
