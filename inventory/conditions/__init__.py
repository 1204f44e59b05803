"""The conditions that an act stands on: what each standard asks, how it is tested, and what it does to an act."""
