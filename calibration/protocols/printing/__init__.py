"""The printed forms of a verification. Only `documents` reads the database; the others lay out plain values."""
