from common.quoting import quoted

from .records import Record, RowError


class RowRefused(ValueError):
    """A row that was read, but cannot be imported. `key` is that of the column at fault, if there is one."""

    def __init__(self, cause: str, key: str = "") -> None:
        super().__init__(cause)
        self.cause = cause
        self.key = key


def row_error(record: Record, cause: str, heading: str | None = None) -> RowError:
    return RowError(record.sheet, record.row, quoted(heading) if heading else "", cause)
