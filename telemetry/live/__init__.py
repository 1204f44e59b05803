"""What the gauges say now, and the estimates, wording and charts made from it."""

from telemetry.live.state import live_of, lives

__all__ = ["live_of", "lives"]
