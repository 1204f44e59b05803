from itertools import count

import pytest
from django.core.signals import request_finished, request_started
from django.template import Context, Template
from django.utils import timezone, translation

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


def test_a_remembered_fragment_is_drawn_again_for_another_key_language_or_zone():
    fragment = Template("{% load remembered %}{% remembered key %}{{ text }}{% endremembered %}")

    def draw(key, text):
        return fragment.render(Context({"key": key, "text": text}))

    with translation.override("en"):
        assert [draw(1, "<a>"), draw(1, "b"), draw(2, "c")] == ["&lt;a&gt;", "&lt;a&gt;", "c"]
        with timezone.override("Asia/Omsk"):
            assert draw(1, "d") == "d"
    with translation.override("ru"):
        assert draw(1, "e") == "e"
