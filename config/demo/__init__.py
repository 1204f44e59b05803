"""A generated farm, made through the real services with dates counted back from today."""
