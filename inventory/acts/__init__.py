"""Acceptance-delivery acts: what two companies sign for."""
