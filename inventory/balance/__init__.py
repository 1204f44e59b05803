"""Stock, the book and the balance of a period. See docs/accounting.md."""
