"""Geometric verification of steel tanks with a total station: МП 0074-2023."""
