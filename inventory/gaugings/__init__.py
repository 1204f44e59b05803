"""Shifts, signed gaugings and the results derived from them."""
