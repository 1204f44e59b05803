"""Volumetric verification of concrete tanks: РМГ 108—2011."""
