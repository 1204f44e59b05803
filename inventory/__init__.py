"""Gaugings, operations, acts and the books."""
