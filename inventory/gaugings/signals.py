"""Each is sent inside the transaction, so a receiver may refuse by raising ValidationError."""

from django.dispatch import Signal

# With `gauging_ids`: their results were stored or replaced.
gaugings_computed = Signal()
# With `old`, `new` and `user`. `new.cancels` tells a cancellation from a correction.
gauging_superseded = Signal()
