"""A table's cells as numbers and times, however the spreadsheet's country writes them."""

import math
import re
from collections.abc import Iterable

from drivers.clock_times import ClockReader
from drivers.tables.header import Column
from drivers.tables.quantities import TIME_WORDS, about
from drivers.text import plain_characters, quoted

_NO_VALUE = re.compile(r"|-+|—|\?|nan|-nan|na|n/a|#n/a|null|none|nil|missing", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_GROUPING_SPACE = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_LAST_MARK = re.compile(r"[+-]?[\d., ]*([.,])\d+(?:[eE][+-]?\d+)?")
_WITH_UNIT = re.compile(r"(.*\d) ?([A-Za-z/]+)")
_TWO_PARTS = re.compile(r"(\d{1,4}):([0-5]\d)([.,]\d+)?")
_COLON = re.compile(r"\d[:：]\d")
_BELOW_A_MINUTE = re.compile(r" *[0-5]?\d([.,]\d+)? *")  # as a stopwatch shows it
_SIX_DIGITS = re.compile(r"\A(\d\d)(\d\d)(\d\d)\Z")
_PADDING = " \t\0\"'°º"
_MAX_CELL = 64


class CellError(ValueError):
    """A cell that cannot be read, with the remedy."""


def tidy(cell: str) -> str:
    return plain_characters(cell).strip(_PADDING)[:_MAX_CELL]


def is_empty(text: str) -> bool:
    return bool(_NO_VALUE.fullmatch(text))


def _plain_date(cell: str) -> str:
    """Only under a title can six digits be known for a date."""
    return _SIX_DIGITS.sub(r"\1/\2/\3", tidy(cell))


def without_unit(cell: str, quantity: str, column: Column) -> str:
    """`10.2 kn` is 10.2 in a column of knots. Any other unit stays, to be refused."""
    match = _WITH_UNIT.fullmatch(tidy(cell)) if cell.rstrip()[-1:].isalpha() else None
    if match is None:
        return cell
    if quantity == "time":
        is_same = TIME_WORDS.get(match[2].lower()) == TIME_WORDS[column.unit or "s"]
    else:
        is_same = about(quantity).units.get(match[2].lower()) == column.to_si
    return match[1] if is_same else cell


class NumberStyle:
    """Which of point and comma a table uses for decimals, judged by cells that leave no doubt."""

    def __init__(self, cells: Iterable[str]) -> None:
        self._decimal_marks = set()
        for cell in map(tidy, cells):
            match = _LAST_MARK.fullmatch(cell)
            if match and not _GROUPED[match[1]].fullmatch(cell):
                self._decimal_marks.add(match[1])
        self.is_plain = self._decimal_marks != {","}
        """Whether Python's own reading of a number is right wherever it gives one."""

    def number(self, cell: str) -> float:
        """NaN for an empty cell."""
        text = tidy(cell)
        if is_empty(text):
            return math.nan
        text = self._ungrouped(_GROUPING_SPACE.sub("", text)).replace(",", ".")
        if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
            raise CellError(f"{quoted(cell.strip())} is not a number. Correct it or leave it empty")
        return value

    def _ungrouped(self, text: str) -> str:
        for mark, other in (",.", ".,"):
            if mark not in text or not _GROUPED[mark].fullmatch(text):
                continue
            if other in text or text.count(mark) > 1 or self._decimal_marks == {other}:
                return text.replace(mark, "")
            if mark == "," and not self._decimal_marks:
                raise CellError(
                    f"{quoted(text)} can be read in two ways. "
                    "Save the table with decimal points, and no thousands separators"
                )
        return text


class TimeCells:
    """The time column: clock times as seconds, or bare numbers as they are."""

    def __init__(self, column: Column, numbers: NumberStyle, sample: list[str]) -> None:
        self._column = column
        self._numbers = numbers
        self._title = column.title.lower()
        self._in_minutes = "mm:ss" in self._title and "h:mm" not in self._title
        # A spreadsheet saves a stopwatch's 1:30 as 01:30:00.
        written = [text for text in map(tidy, sample) if text.count(":") == 2]
        self._was_taken_for_hours = self._in_minutes and all(t.endswith(":00") for t in written)
        self.clock, self._calendar = ClockReader(), ClockReader()
        first = (ClockReader().read(tidy(cell)) for cell in sample[:3])
        self.by_clock = bool(_COLON.search(" ".join(sample))) or any(t is not None for t in first)

    def midnights(self, dates: list[str]) -> list[float]:
        """The start of each row's day, in seconds from any one day. NaN where it is no date."""
        days = {
            day: self._calendar.read(f"{_plain_date(day)} 0:00") for day in dict.fromkeys(dates)
        }
        known = {day: start for day, start in days.items() if start is not None and tidy(day)}
        return [known.get(day, math.nan) for day in dates]

    def read(self, cell: str, date: str) -> float:
        """NaN for an empty cell."""
        if not self.by_clock or _BELOW_A_MINUTE.fullmatch(cell) or is_empty(tidy(cell)):
            return self._numbers.number(without_unit(cell, "time", self._column))
        text = " ".join(tidy(cell).split())
        if self._was_taken_for_hours:
            text = text.removesuffix(":00") if text.count(":") == 2 else text
        if parts := _TWO_PARTS.fullmatch(text):
            if parts[3] or self._in_minutes:
                return 60.0 * int(parts[1]) + float(parts[2] + (parts[3] or "").replace(",", "."))
            if not date and "h:mm" not in self._title:
                raise CellError(
                    f"{quoted(text)} may be hours and minutes, or minutes and seconds. "
                    "Add (hh:mm) or (mm:ss) to the column's title"
                )
        seconds = self.clock.read(f"{_plain_date(date)} {text}".lstrip())
        if seconds is None and date:  # the time may hold a date of its own
            seconds = self.clock.read(text)
        if seconds is None and ":" not in text:  # a spreadsheet leaves out the time at midnight
            seconds = self.clock.read(f"{text} 0:00")
        if seconds is None:
            raise CellError(
                f"{quoted(text)} is not a clock time, as others in the column are. "
                "Write 14:05:09 or 2024-06-30 14:05:09"
            )
        return seconds
