"""Where the buttons that move an operation on lead."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from inventory.gaugings.models import Gauging
from inventory.operations.models import Operation


def log_gauging_url(tank_id: int, back_path: str, back_query: Mapping[str, Any]) -> str:
    """The gauging form, which then returns to this page with `gauging` added to its query."""
    back = f"{back_path}?{urlencode(back_query)}"
    return f"{reverse('gaugings:add')}?{urlencode({'tank': tank_id, 'next': back})}"


def close_url(operation: Operation) -> str:
    """The closing form's URL, or the gauging form's if the operation's only tank has no later gauging yet."""
    url = reverse("operations:close", args=[operation.pk])
    if operation.kind == Operation.Kind.TRANSFER:
        return url
    movement = operation.movements.get()
    is_gauged = Gauging.objects.live().filter(tank_id=movement.tank_id, taken_at__gt=movement.started_at).exists()
    return url if is_gauged else log_gauging_url(movement.tank_id, url, {"for": "closing"})
