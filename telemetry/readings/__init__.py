"""Taking raw readings in, storing them, and deleting old ones."""
