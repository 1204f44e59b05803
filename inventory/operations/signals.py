"""Each is sent inside the transaction, so a receiver may refuse by raising ValidationError."""

from django.dispatch import Signal

# With `movements`: their results were stored or replaced. `times_changed` is given when their times may have too.
movements_computed = Signal()
# With `operation` and `user`.
operation_cancelled = Signal()
# With `operation` and `fields`, the names of those that changed.
papers_changed = Signal()
