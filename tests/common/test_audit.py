from django.utils import timezone

from common import audit
from tests.support.farm import make_depot
from tests.support.ledger import START, gauge


def test_a_time_in_a_records_name_is_the_sites_whatever_zone_is_active(db):
    depot = make_depot(time_zone="Asia/Yekaterinburg")
    gauging = gauge(depot, depot.add_tank("Р-1"), START, 2000)
    with timezone.override("UTC"):
        assert audit.record(None, "recalculated", gauging).label.endswith("13:00")
