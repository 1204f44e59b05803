"""Writing many readings and feeds at once.

On PostgreSQL the rows go as one JSON parameter: building the ORM's statement would cost more than all the rest of a
batch, in the process that also serves the pages.
"""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from django.db import connection

from telemetry.channels.quantities import Measured
from telemetry.models import Feed, Reading

_INSERT_READINGS = """
    INSERT INTO telemetry_reading (feed_id, taken_at, grain, indicated_mm, "values")
    SELECT (r->>0)::bigint, to_timestamp((r->>1)::float8), (r->>2)::smallint, (r->>3)::float8, r->4
    FROM jsonb_array_elements(%s::jsonb) AS r
    ON CONFLICT DO NOTHING
"""
_UPDATE_FEEDS = """
    UPDATE telemetry_feed
    SET "values" = r->1,
        taken_at = to_timestamp((r->>2)::float8),
        changed_at = to_timestamp((r->>3)::float8),
        good_at = to_timestamp((r->>4)::float8)
    FROM jsonb_array_elements(%s::jsonb) AS r
    WHERE id = (r->>0)::bigint
"""
_FEED_FIELDS = ["values", "taken_at", "changed_at", "good_at"]


class NewReading(NamedTuple):
    feed_id: int
    taken_at: datetime
    grain: int
    indicated_mm: float | None
    values: dict[str, Measured]


def write(readings: Sequence[NewReading], feeds: Sequence[Feed]) -> None:
    if connection.vendor != "postgresql":
        Reading.objects.bulk_create((Reading(**each._asdict()) for each in readings), ignore_conflicts=True)
        Feed.objects.bulk_create(feeds, update_conflicts=True, unique_fields=["id"], update_fields=_FEED_FIELDS)
        return
    states = [[feed.pk, *(getattr(feed, name) for name in _FEED_FIELDS)] for feed in feeds]
    with connection.cursor() as cursor:
        for statement, rows in ((_INSERT_READINGS, readings), (_UPDATE_FEEDS, states)):
            cursor.execute(statement, [json.dumps(rows, default=datetime.timestamp)])
