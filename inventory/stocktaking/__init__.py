"""Stocktaking and the norms of natural loss. See docs/accounting.md."""
