"""What is wrong or doubtful in a table's rows, each with the likely value."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from itertools import pairwise

import numpy as np
from django.utils.translation import gettext as _

from common.spreadsheets.cells import place

from . import outliers
from .outliers import Floats
from .rows import MAX_LEVEL_MM, MAX_VOLUME_M3, Row, digits, level_text, volume_text

MAX_ISSUES = 200
SUSPECT_CODES = ("out_of_line", "jump", "gap")


@dataclass(frozen=True)
class Issue:
    """`index` is the row's place in the list that was checked."""

    index: int
    code: str
    message: str
    likely_level_mm: Decimal | None = None
    likely_volume_m3: Decimal | None = None

    @property
    def blocking(self) -> bool:
        """A blocking issue must be mended; a suspect row may also be confirmed as it stands."""
        return self.code not in SUSPECT_CODES


def check_rows(rows: Sequence[Row]) -> list[Issue]:
    """Issues in the order of the rows: at most MAX_ISSUES, the blocking ones being kept first."""
    return _Check(rows).run()


class _Check:
    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = rows
        self.codes: dict[int, str] = {}
        self.level = {index: row.level_mm for index, row in enumerate(rows) if row.level_mm is not None}
        self.volume = {index: row.volume_m3 for index, row in enumerate(rows) if row.volume_m3 is not None}
        self.likely_levels: dict[int, Decimal] = {}
        self.sound: list[int] = []

    def run(self) -> list[Issue]:
        self._find_bad_cells()
        copies = Counter(level for index, level in self.level.items() if index not in self.codes)
        usable = sorted((index for index in self.level if index not in self.codes), key=self.level.__getitem__)
        self.sound = [index for index in usable if copies[self.level[index]] == 1]
        self._find_outliers()
        self._find_conflicts([index for index in usable if copies[self.level[index]] > 1])
        self._find_falls_among(usable)
        self._find_gaps()
        chosen = sorted(self.codes, key=lambda index: self.codes[index] in SUSPECT_CODES)[:MAX_ISSUES]
        curve = self._curve()
        return [self._issue(index, curve) for index in sorted(chosen)]

    def _curve(self) -> tuple[Floats, Floats]:
        levels = np.array([self.level[index] for index in self.sound], dtype=float)
        return levels, np.array([self.volume[index] for index in self.sound], dtype=float)

    def _find_bad_cells(self) -> None:
        present = set(self.level.values())
        for index in range(len(self.rows)):
            level = self.level.get(index)
            volume = self.volume.get(index)
            middle = self._level_between_neighbours(index)
            if middle is not None and middle not in present:
                self.likely_levels[index] = middle
            if level is None:
                self.codes[index] = "no_level"
            elif index in self.likely_levels:
                self.codes[index] = "wrong_level"
            elif not 0 <= level <= MAX_LEVEL_MM:
                self.codes[index] = "level_out_of_range"
            elif volume is None:
                self.codes[index] = "no_volume"
            elif not 0 <= volume <= MAX_VOLUME_M3:
                self.codes[index] = "volume_out_of_range"

    def _level_between_neighbours(self, index: int) -> Decimal | None:
        """Where the row belongs, if its volume lies between its neighbours' in the file but its level does not."""
        try:
            low, high = sorted((self.level[index - 1], self.level[index + 1]))
            least, most = sorted((self.volume[index - 1], self.volume[index + 1]))
            fits = (most - least) / 4 < self.volume[index] - least < (most - least) * 3 / 4
        except KeyError:
            return None
        if not fits or low < self.level.get(index, low) < high:
            return None
        beyond = {self.level.get(index - 2), self.level.get(index + 2)}
        step = (high - low) / 2
        return low + step if beyond & {low - step, high + step} else None

    def _find_outliers(self) -> None:
        runs = [partial(outliers.spikes, run=run) for run in (1, 1, *range(2, outliers.LONGEST_RUN + 1))]
        for find in runs:
            self._take_out(find, "out_of_line")
        self._take_out(lambda _levels, volumes: outliers.falls(volumes), "falls")
        self._take_out(runs[0], "out_of_line")
        self._take_out(outliers.stray_ends, "out_of_line")
        self.codes |= {self.sound[position]: "jump" for position in outliers.jumps(*self._curve())}

    def _take_out(self, find: Callable[[Floats, Floats], list[int]], code: str) -> None:
        if len(self.sound) > 1:
            self.codes |= {self.sound[position]: code for position in find(*self._curve())}
            self.sound = [index for index in self.sound if index not in self.codes]

    def _find_conflicts(self, repeated: list[int]) -> None:
        """Of the rows that share a level, trust the one nearest to the line."""
        curve = self._curve()
        rivals: dict[Decimal, list[int]] = {}
        for index in repeated:
            rivals.setdefault(self.level[index], []).append(index)
        for level, indexes in rivals.items():
            judged = len(self.sound) > 1 and len(self.codes) < MAX_ISSUES
            expected = outliers.estimate(*curve, float(level)) if judged else float(self.volume[indexes[0]])
            best = min(indexes, key=lambda index: abs(float(self.volume[index]) - expected))
            self.codes |= {index: "conflict" for index in indexes if self.volume[index] != self.volume[best]}

    def _find_falls_among(self, usable: list[int]) -> None:
        """A suspect row that also breaks the rise cannot be confirmed."""
        kept = [index for index in usable if self.codes.get(index, "jump") in SUSPECT_CODES]
        for before, after in pairwise(kept):
            if self.volume[after] < self.volume[before]:
                blamed = [index for index in (before, after) if self.codes.get(index) in ("out_of_line", "falls")]
                self.codes |= dict.fromkeys(blamed or [after], "falls")

    def _find_gaps(self) -> None:
        """Missing rows in a table that otherwise goes in equal steps."""
        placed = self.level | self.likely_levels
        order = list({placed[index]: index for index in sorted(placed, key=placed.__getitem__)}.values())
        steps = [placed[after] - placed[before] for before, after in pairwise(order)]
        if len(steps) < 8:
            return
        usual, count = Counter(steps).most_common(1)[0]
        for position, step in enumerate(steps):
            around = steps[max(position - 1, 0) : position] + steps[position + 1 : position + 2]
            if count >= 0.8 * len(steps) and step >= 2 * usual and set(around) == {usual}:
                self.codes.setdefault(order[position + 1], "gap")

    def _likely_volume(self, index: int, curve: tuple[Floats, Floats]) -> Decimal | None:
        code = self.codes[index]
        if len(self.sound) < 2 or code in ("no_level", "wrong_level", "level_out_of_range", "gap"):
            return None
        quantum = outliers.resolution(curve[1])
        if code == "jump":
            below = self.sound.index(index)
            curve = curve[0][:below], curve[1][:below]
        estimate = outliers.estimate(*curve, float(self.level[index]))
        decimals = max(3, round(-np.log10(quantum)))
        typed = None if code == "volume_out_of_range" else self.volume.get(index)
        slips = [] if typed is None else [slip for slip in _slips(digits(typed, decimals)) if slip != typed]
        slips = [slip for slip in slips if slip == round(slip, decimals)]
        nearest = min(slips, key=lambda slip: abs(float(slip) - estimate), default=None)
        if nearest is not None and abs(float(nearest) - estimate) <= 2 * quantum:
            return nearest
        return Decimal(f"{estimate:.{decimals}f}")

    def _issue(self, index: int, curve: tuple[Floats, Floats]) -> Issue:
        row = self.rows[index]
        code = self.codes[index]
        likely_level = self.likely_levels.get(index)
        likely_volume = self._likely_volume(index, curve)
        level = "" if row.level_mm is None else level_text(row.level_mm, row.level_unit)
        volume = "" if row.volume_m3 is None else volume_text(row.volume_m3, row.volume_unit)
        where = place(row.sheet, row.line)
        cause = _cause(code, bool(row.unread)) % {"volume": volume, "text": row.unread}
        message = f"{level} ({where[0].lower()}{where[1:]})" if level and where else level or where
        message += f": {cause}"
        if likely_volume is not None:
            message += "; " + _("probably %s") % volume_text(likely_volume, row.volume_unit)
        elif likely_level is not None:
            message += "; " + _("probably %s") % level_text(likely_level, row.level_unit)
        return Issue(index, code, message, likely_level, likely_volume)


def _slips(typed: str) -> Iterator[Decimal]:
    """What the number would be without one slip of the hand: a wrong, swapped, extra or missing digit, or point."""
    typed = typed.lstrip("-")
    for at in range(len(typed)):
        head = typed[:at]
        tail = typed[at + 1 :]
        spellings = [head + tail, head + tail[:1] + typed[at] + tail[1:]]
        spellings += [head + digit + rest for digit in "0123456789" for rest in (tail, typed[at:])]
        yield from (Decimal(text) for text in spellings if text.count(".") == 1 and text != ".")
    yield from (Decimal(typed).scaleb(power) for power in (-3, -2, -1, 0, 1, 2, 3))


def _cause(code: str, has_text: bool) -> str:
    return {
        "no_level": _("the level “%(text)s” is not a number") if has_text else _("the volume %(volume)s has no level"),
        "no_volume": _("the volume “%(text)s” is not a number") if has_text else _("the volume is missing"),
        "wrong_level": _("the level is out of order"),
        "level_out_of_range": _("the level must be from 0 to 50 m; check its unit"),
        "volume_out_of_range": _("the volume %(volume)s is negative or too large for a tank"),
        "falls": _("the volume %(volume)s makes the table fall as the level rises"),
        "conflict": _("the level is given again with another volume, %(volume)s"),
        "out_of_line": _("the volume %(volume)s is out of line with its neighbours"),
        "jump": _("the volume jumps to %(volume)s, and the rows above follow it"),
        "gap": _("rows are missing below this level"),
    }[code]
