"""Verification of tanks: volumetric by РМГ 108—2011, geometric by МП 0074-2023."""
