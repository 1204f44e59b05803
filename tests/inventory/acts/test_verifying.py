import pytest

from common.models import Counter
from inventory.acts.models import Act, Claim
from inventory.acts.verifying import verify_act, verify_numbering
from tests.support.acts import issue


@pytest.fixture
def act(depot, receipt):
    """As read back, with its line and PDF in memory, where a test can spoil them."""
    issue(depot, receipt)
    return Act.objects.prefetch_related("lines").select_related("pdf").get()


def test_a_changed_reading_or_an_input_that_cannot_be_computed(act):
    [line] = act.lines.all()
    line.case["gaugings"][1]["level"]["readings_mm"] = [10001, 10001]
    assert any("gross_t is 6800.000 on the act and 6800.85 recomputed" in fault for fault in verify_act(act))
    line.case["gaugings"][1]["level"]["readings_mm"] = [99999, 99999]
    assert ["frozen input is refused" in fault for fault in verify_act(act)] == [True]


def test_a_changed_total_pdf_and_hold(act):
    assert verify_act(act) == []
    act.net_t += 1
    act.pdf.content = b"%PDF-other"
    Claim.objects.all().delete()
    totals, pdf, hold = verify_act(act)
    assert "totals" in totals and "hash" in pdf and "holds" in hold


def test_a_number_that_was_given_to_no_act(act):
    Counter.objects.filter(name=f"act:{act.site_id}:2025").update(value=2)
    [fault] = verify_numbering(act.site)
    assert "2025: 2 act numbers were given out; 1 acts are stored" in fault
