"""What a person is told of a file before it is imported. The templates are in `common/templates/importing/`."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from django.utils.functional import Promise
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.numbers import show

MOST_REMARKS_SHOWN = 200
MOST_REMARKS_UNFOLDED = 10

READ_THE_FILE = _("Read the file")
BLANK_FILE = _("Blank spreadsheet")
ANOTHER_FILE = _("Upload another file")
NOTHING_SAVED_YET = _("You see what was read before anything is saved. A file goes in whole or not at all.")
WHAT_THE_FILE_HOLDS = _("What the file should hold")
DAMAGED = _("The preview is damaged. Upload the file again.")


@dataclass(frozen=True)
class Remarks:
    """Messages about a file's rows. `total` counts them where `items` holds only the first."""

    items: Sequence[object] = ()
    total: int = 0

    def __len__(self) -> int:
        return max(self.total, len(self.items))

    @property
    def lines(self) -> list[str]:
        lines = [str(item) for item in self.items[:MOST_REMARKS_SHOWN]]
        if left := len(self) - len(lines):
            lines.append(gettext("Not shown: %(count)s more.") % {"count": show(left)})
        return lines


class Errors(Remarks):
    @property
    def heading(self) -> str:
        text = gettext("Errors in the file: %(count)s. Nothing is imported until they are mended.")
        return text % {"count": show(len(self))}


class Skipped(Remarks):
    @property
    def heading(self) -> str:
        return gettext("Passed over in the file: %(count)s") % {"count": show(len(self))}

    @property
    def is_short(self) -> bool:
        return len(self) <= MOST_REMARKS_UNFOLDED


@dataclass(frozen=True)
class Preview:
    """`counts` are (label, number) pairs; `has_news` is whether importing would save anything."""

    counts: Sequence[tuple[str | Promise, int]] = ()
    has_news: bool = False
    errors: Errors = field(default_factory=Errors)
    skipped: Skipped = field(default_factory=Skipped)
    ignored_columns: Sequence[str] = ()
    warnings: Sequence[str | Promise] = ()

    nothing_new = _("The file holds nothing new.")
    while_importing = _("Importing. Keep this page open: either every row is saved or none.")

    @property
    def can_import(self) -> bool:
        return self.has_news and not self.errors

    @property
    def all_warnings(self) -> list[str]:
        names = "; ".join(dict.fromkeys(self.ignored_columns))
        return [
            *map(str, self.warnings),
            *([gettext("Columns not read: %(names)s.") % {"names": names}] if names else []),
        ]
