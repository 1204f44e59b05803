from django.db import transaction

from common.models import Counter


def next_number(*series: object) -> int:
    """The next number of a series such as ("act", site.pk, year).

    The counter stays locked until the caller's transaction ends and rolls back with it: no gap, no repeat.
    """
    if not transaction.get_connection().in_atomic_block:
        raise RuntimeError("next_number needs the transaction that saves the numbered record")
    counter, _ = Counter.objects.select_for_update().get_or_create(name=":".join(map(str, series)))
    counter.value += 1
    counter.save(update_fields=["value"])
    return counter.value
