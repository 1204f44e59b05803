"""Refusals whose text is ready to show to the person who brought the file."""


class SpreadsheetError(ValueError):
    """The file as a whole cannot be read."""


class CellError(SpreadsheetError):
    """One cell cannot be read. The caller adds its row and column."""


class AmbiguousNumberError(CellError):
    """A comma or point may be a decimal mark or a thousands separator; naming the decimal mark settles it."""
