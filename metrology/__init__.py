"""The standards as pure functions: NumPy only, no Django, no I/O."""

# Goes up whenever the same input may give another figure. A stored result names the version that made it.
METHOD_VERSION = "2"
# A case may name any of these, so that a signed paper recomputes to its figures for good.
METHOD_VERSIONS = ("1", "2")
