from django.dispatch import Signal

# Sent inside the approving transaction, with `table` and `user`.
table_approved = Signal()
