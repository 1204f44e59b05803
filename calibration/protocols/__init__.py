"""Verification protocols: what was measured, the table it gives, and their printed forms."""
