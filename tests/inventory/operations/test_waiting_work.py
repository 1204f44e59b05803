from farm.models import Site
from inventory.operations.hooks import waiting_for_the_laboratory
from tests.support.ledger import hour, move


def test_in_a_closed_period_only_what_needs_an_act_still_waits_for_the_laboratory(depot):
    tank = depot.add_tank()
    receipt = move(depot, tank, 2000, 9000, tested=False)
    own_use = move(depot, tank, 9000, 2000, hour(12), kind="own_use", tested=False)

    def listed():
        return [link.url for link in waiting_for_the_laboratory(depot.operator, Site.objects.get())]

    assert listed() == [receipt.get_absolute_url(), own_use.get_absolute_url()]
    Site.objects.update(closed_until=hour(24))
    assert listed() == [receipt.get_absolute_url()]
