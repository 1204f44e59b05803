"""Calibration tables: reading, checking, approval and versions."""
