"""The conditions of both methods. `table` lists them; the modules beside it hold their tests."""

from metrology.verification.conditions.table import CONDITIONS, Condition, Effect, checklist, codes_with, findings_on

__all__ = ["CONDITIONS", "Condition", "Effect", "checklist", "codes_with", "findings_on"]
