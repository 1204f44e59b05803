from unittest.mock import patch

from django.utils import timezone

from inventory.gaugings import services
from tests.support.gauging_page import posted


def test_the_page_signs_the_draft_that_its_form_computed(depot, web):
    tank = depot.add_tank()
    typed = posted(taken_at=timezone.localtime(timezone=depot.site.zone), level=5000, note="Calm")
    with patch.object(services, "draft_gauging", wraps=services.draft_gauging) as drafting:
        web(depot.operator).post(f"/gaugings/add/?tank={tank.pk}", typed)
    assert drafting.call_count == 1
    signed = tank.gaugings.get()
    assert (signed.note, signed.signed_by, signed.readings["level"]["readings_mm"]) == (
        "Calm",
        depot.operator,
        [5000] * 2,
    )
