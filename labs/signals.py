"""Sent inside the service's transaction: a receiver that raises ValidationError refuses the change."""

from django.dispatch import Signal

# analysis, user
analysis_approved = Signal()
# sample, user; on registering and on cancelling
sample_changed = Signal()
