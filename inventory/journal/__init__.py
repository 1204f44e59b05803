"""Shifts, the journal of РМГ 86 Appendix А, and the overview of the farm."""
