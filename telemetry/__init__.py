"""Readings from the tanks' own gauges."""
