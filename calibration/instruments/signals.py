from django.dispatch import Signal

# Sent inside the recording transaction, with `verification` and `user`.
instrument_verified = Signal()
