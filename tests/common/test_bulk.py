from datetime import UTC, datetime
from decimal import Decimal

import pytest

from common import bulk
from common.models import AuditEntry, Counter, Notification


@pytest.mark.parametrize("count", [0, 3, 40_000])
def test_any_number_of_ids_may_be_named(db, count):
    Counter.objects.bulk_create(Counter(pk=pk, name=str(pk)) for pk in (1, 2, 39_999, 50_000))
    found = Counter.objects.filter(pk__in=bulk.id_list(range(count))).values_list("pk", flat=True)
    assert set(found) == {pk for pk in (1, 2, 39_999) if pk < count}


@pytest.mark.parametrize("count", [2, 120])
def test_an_update_stores_text_as_it_is_and_leaves_other_rows(depot, count, monkeypatch):
    monkeypatch.setattr(bulk, "ROWS_AT_ONCE", 50)
    notes = [Notification(user=depot.operator, key=str(number), texts={}, url="was") for number in range(count + 1)]
    *changed, spared = Notification.objects.bulk_create(notes)
    texts = {each.pk: f"%s '\t\\N\n«{each.pk}»" for each in changed}
    for _again in range(2):
        bulk.update(Notification, ["url", "read_at"], [(text, None, pk) for pk, text in texts.items()])
    assert dict(Notification.objects.values_list("pk", "url")) == texts | {spared.pk: "was"}


def test_an_insert_stores_what_the_orm_would(depot):
    at = datetime(2025, 3, 10, 8, 0, 0, 250, depot.site.zone)
    own = {"object_id": 7, "labels": None, "changes": {"мера": [Decimal("1.500"), at.astimezone(UTC)]}}
    same = {"at": at, "action": "tried", "model": "farm.tank", "label": "%s «Р-1»", "reason": ""}
    AuditEntry.objects.create(user=depot.operator, **own, **same)

    bulk.insert(AuditEntry, list(own), [list(own.values())], user=depot.operator.pk, **same)

    by_orm, in_bulk = AuditEntry.objects.filter(at=at, labels__isnull=True).values("user", "site_id", *own, *same)
    assert in_bulk == by_orm
