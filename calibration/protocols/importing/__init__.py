"""Measurements from files: our workbook, people's own sheets of doses or points, and Nikon RAW."""
