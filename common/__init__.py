"""What every app shares, with no knowledge of tanks."""
