"""Bringing in an existing journal from a spreadsheet."""
