from django.dispatch import Signal

# Sent with `table` before it is saved as approved. A receiver refuses by raising ValidationError.
table_approving = Signal()
# Sent inside the approving transaction, with `table` and `user`.
table_approved = Signal()
