from itertools import count

import pytest
from django.core.signals import request_finished, request_started

from common.memo import request_cached


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("method", "within", "after"), [("GET", [0, 0, 1], [2, 3]), ("POST", [0, 1, 2], [3, 4])])
def test_only_a_get_request_remembers_and_only_until_it_ends(method, within, after):
    readings = count()
    read = request_cached(lambda name: next(readings))

    request_started.send(None, environ={"REQUEST_METHOD": method})
    answers = [read("a"), read("a"), read("b")]
    request_finished.send(None)

    assert answers == within
    assert [read("a"), read("a")] == after
