"""What every import shows: its upload form, its preview, and what is wrong with the file."""
