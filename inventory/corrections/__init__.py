"""What a correction would change, and recalculating once someone has agreed to it."""
