"""Keeping an installation safe: backups, restoring, checking the ledger, and the status page."""
