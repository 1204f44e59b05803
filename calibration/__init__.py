"""Calibration tables, verifications and measuring instruments."""
