"""The standards as pure functions: NumPy only, no Django, no I/O."""
