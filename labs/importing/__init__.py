"""Importing results from a spreadsheet."""
