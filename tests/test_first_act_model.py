from collections import Counter

import pytest

from benchmarks import first_act


def test_the_model_charges_for_each_thing_that_a_person_does():
    counts = Counter()
    for done in [("page", ""), ("text", "Р-1"), ("date", "2024-01-10"), ("select-one", "crude"), ("click", "")]:
        first_act.count(counts, *done)
    assert counts == {"pages": 1, "fields typed": 2, "keystrokes": 4 + 8, "choices": 1, "clicks": 1}
    # A page 5, two fields at 3.45, twelve keys at 0.75, a choice 5.3 and a click 2.65.
    assert first_act.modelled_s(counts, 0.75) == pytest.approx(28.85)
