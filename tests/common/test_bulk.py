import pytest

from common import bulk
from common.models import Counter, Notification


@pytest.mark.parametrize("count", [0, 3, 40_000])
def test_any_number_of_ids_may_be_named(db, count):
    Counter.objects.bulk_create(Counter(pk=pk, name=str(pk)) for pk in (1, 2, 39_999, 50_000))
    found = Counter.objects.filter(pk__in=bulk.id_list(range(count))).values_list("pk", flat=True)
    assert set(found) == {pk for pk in (1, 2, 39_999) if pk < count}


@pytest.mark.parametrize("count", [2, 120])
def test_an_update_stores_text_as_it_is_and_leaves_other_rows(depot, count):
    notes = [Notification(user=depot.operator, key=str(number), texts={}, url="was") for number in range(count + 1)]
    *changed, spared = Notification.objects.bulk_create(notes)
    texts = {each.pk: f"%s '\t\\N\n«{each.pk}»" for each in changed}
    for _again in range(2):
        bulk.update(Notification, ["url", "read_at"], [(text, None, pk) for pk, text in texts.items()])
    assert dict(Notification.objects.values_list("pk", "url")) == texts | {spared.pk: "was"}


def test_nothing_is_sent_after_a_part_has_failed(db, monkeypatch):
    sent = []

    def fail(statements, database, rows):
        sent.append(rows[0])
        raise OSError("No space left")

    for name in ("on_sqlite", "on_postgresql"):
        monkeypatch.setattr(bulk._Update, name, fail)
    with pytest.raises(OSError, match="No space left"):
        bulk.update(Counter, ["value"], [(0, pk) for pk in range(20_000)])
    assert sent == [(0, 0)]
