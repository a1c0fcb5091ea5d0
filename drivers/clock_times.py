"""Dates and times of day as loggers and spreadsheets write them."""

import math
import re
from datetime import UTC, datetime
from functools import lru_cache

DAY_S = 86400.0
EARLIEST_UTC = 347_155_200.0
"""1981. A clock that says less has not been set, or counts from the start of the log."""
LATEST_UTC = 7_258_118_400.0
"""2200."""
MAX_GAP_S = 366 * DAY_S
"""A longer jump is a clock being set, as from 1970."""

TWELVE_HOURS = "on a 12-hour clock, which may be 12 hours from the true time"

_HOUR_S = 3600.0
_DROPPED_S = 300.0  # rows that are missing as the dial turns
_TOP_OF_THE_DIAL = ({11, 12}, {12, 1}, {11, 0})
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = (
    r"(?:19|20)\d\d(?:[01]\d[0-3]\d|[-+:/.,_ ][0-3]\d\d(?!\d)|[0-3]\d\d(?!\d))"
    r"|\d\d[-+:/][0-3]\d\d(?!\d)"  # the year and its day, as research ships write
    r"|(?!\d+[-/.]\w+ \d\d?:)"  # a date with no year must not take the hour for one
    r"\d{1,4}[-/. ] ?(?:\d\d?|[a-z]{3,9})[-/. ] ?\d{1,4}(?!\d)|[a-z]{3,9} \d\d?,? \d{4}"
)
_SECOND = r"(?:[0-5]\d|60)"
_ENDING = r" ?(?P<half>[ap]\.?m\b\.?)? ?(?:Z|UTC|GMT)?(?P<zone>[+-]\d\d(?::?\d\d)?)?"
_FORMS = (
    rf"(?:(?P<date>{_DATE})\.?[T ,:/_-]{{1,3}}|(?P<day>[0-3]\d\d|\d)[T:/-](?=\d\d:\d\d:))?"
    rf"(?P<hour>\d{{1,3}}):(?P<minute>[0-5]\d)"
    rf"(?::(?P<second>{_SECOND})(?P<part>[.,]\d{{1,9}}|:\d{{3}})?)?",
    # Without colons, only a date before them shows that the digits are a time.
    rf"(?P<date>{_DATE})(?P<day>)[T ,:._-]{{0,3}}(?P<hour>[01]\d|2[0-3])(?P<mark>[-._ ]?)"
    rf"(?P<minute>[0-5]\d)(?P=mark)(?P<second>{_SECOND})(?P<part>[.,]\d{{1,9}}|[-_ ]?\d{{3}})?",
)
_PARTS = ("date", "day", "hour", "minute", "second", "part", "half", "zone")
# A time is never part of a longer run of numbers, such as an address.
_CLOCKS = [
    re.compile(rf"(?<!\d)(?<!\d[:.]){form}{_ENDING}(?<! )(?!\d|[:.]\d)", re.IGNORECASE | re.ASCII)
    for form in _FORMS
]
# Korean, Chinese and Japanese put their AM and PM before the time.
_HALF_FIRST = re.compile(r"(?:(오전|上午|午前)|오후|下午|午後) ?(\d\d?:[\d:.]*\d)")


def epoch_seconds(number: float) -> float:
    """Unix time in seconds, from seconds, milli-, micro- or nanoseconds: its size tells which."""
    for _ in range(3):
        if number >= 1e11:  # as seconds the year 5138, and as milliseconds 1973
            number /= 1000.0
    return number


def nearest_day(seconds_of_day: float, near: float) -> float:
    """That time of day on whichever day puts it closest to `near`."""
    return seconds_of_day + DAY_S * round((near - seconds_of_day) / DAY_S)


class TwelveHourClock:
    """Makes a 12-hour clock without AM or PM count on, given its times as a 24-hour clock's.

    It shows itself at the top of the dial, by a leap of whole half days and one ordinary step.
    """

    def __init__(self) -> None:
        self.has_turned = False
        self._shows_24_hours = False
        self._last, self._step, self._offset = math.nan, 0.0, 0.0

    def counted_on(self, seconds: float) -> float:
        self._shows_24_hours |= seconds % DAY_S >= 13 * _HOUR_S
        if self._shows_24_hours:
            return seconds
        step = seconds - self._last
        if abs(step) > DAY_S / 4:
            short = math.remainder(step, DAY_S / 2)
            hours = {each % DAY_S // _HOUR_S for each in (seconds, self._last)}
            is_ordinary = self._step <= _HOUR_S and abs(short) <= 2 * self._step + _DROPPED_S
            if is_ordinary and abs(step - short) <= DAY_S and hours in _TOP_OF_THE_DIAL:
                self._offset += short - step
                self.has_turned, step = True, short
        self._last, self._step = seconds, step if step > 0 else self._step
        return seconds + self._offset


class ClockReader:
    """Reads one file's clock times in turn, as seconds that count on through midnight.

    They are Unix seconds if the first has a date that can be read in only one way. With a date
    such as 01/02/2024 only the days that pass are counted, which needs no guess.
    """

    def __init__(self) -> None:
        self.dated = False
        self._last: float | None = None
        self._midnights: dict[str, float] = {}
        self._day = 0.0
        self._dial = TwelveHourClock()

    @property
    def words(self) -> str:
        """What has been read, for a note."""
        words = "dates and times of day" if self._midnights else "times of day"
        return f"{words} {TWELVE_HOURS}" if self._dial.has_turned else words

    @property
    def is_used(self) -> bool:
        return self._last is not None

    def read(self, text: str) -> float | None:
        """The text must be a time and nothing else."""
        if text[3:4] == " " and text[:3].isdigit():  # in a prefix, this might be a counter
            text = text.replace(" ", ":", 1)
        text = _half_last(text)
        match = _CLOCKS[0].fullmatch(text) or _CLOCKS[1].fullmatch(text)
        return self._seconds(match) if match else None

    def find(self, text: str) -> tuple[float, str] | None:
        """The first time with seconds anywhere in the text, and the text without it."""
        text = _half_last(text)
        for clock in _CLOCKS:
            for match in clock.finditer(text):
                if match["second"] and (seconds := self._seconds(match)) is not None:
                    return seconds, f"{text[: match.start()]} {text[match.end() :]}"
        return None

    def _seconds(self, match: re.Match[str]) -> float | None:
        date, day, hour, minute, second, part, half, zone = match.group(*_PARTS)
        hours = int(hour) % 12 + 12 * (half[0] in "pP") if half else int(hour)
        fraction = part.lstrip(".,:-_ ") if part else ""
        seconds = 3600.0 * hours + 60 * int(minute) + float(f"{second or 0}.{fraction}")
        if zone:
            zone_minutes = 60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0)
            seconds -= 60 * zone_minutes * (1 if zone[0] == "+" else -1)
        if day:
            self._last = DAY_S * int(day) + seconds
        elif date is None:
            self._last = seconds if self._last is None else nearest_day(seconds, self._last)
        elif midnights := _midnights(date):
            self._turn_to(midnights)
            self._last = self._day + seconds
        else:
            return None
        return self._last if half or zone else self._dial.counted_on(self._last)

    def _turn_to(self, midnights: dict[str, float]) -> None:
        if midnights is self._midnights:
            return
        steps = [day - self._midnights[o] for o, day in midnights.items() if o in self._midnights]
        if steps:
            self._day += min(steps, key=abs)
        else:
            # A short year is seldom first, so that order only helps to count the days.
            likely = {day for order, day in midnights.items() if order != "ymd"}
            days = likely or set(midnights.values())
            self.dated = len(days) == 1
            self._day = min(days) if self.dated else 0.0
        self._midnights = midnights


def _half_last(text: str) -> str:
    if text.isascii():
        return text
    return _HALF_FIRST.sub(lambda found: f"{found[2]} {'AM' if found[1] else 'PM'}", text)


@lru_cache(maxsize=16)
def _midnights(date: str) -> dict[str, float]:
    """The Unix time of the day's start, for each order of the three parts that gives a date."""
    if by_day := re.fullmatch(r"((?:19|20)?\d\d)\D?(\d{3})", date):
        new_year = _midnights(f"20{by_day[1]}"[-4:] + "-1-1")["ymd"]
        return {"ymd": new_year + DAY_S * (int(by_day[2]) - 1)}
    parts = [date[:4], date[4:6], date[6:]] if date.isdigit() else re.findall(r"\w+", date.lower())
    if len(parts[0]) == 4 and parts[0].isdigit():
        orders = ["ymd"]
    elif "." in date or parts[1].isalpha():
        orders = ["dmy"]
    else:
        orders = ["dmy", "mdy"]
    if len(parts[0]) == len(parts[2]) == 2 and parts[1].isdigit():
        orders.append("ymd")
    midnights = {}
    for order in orders:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        try:
            number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
            full_year = int(year) + (2000 if len(year) <= 2 else 0)
            midnights[order] = datetime(full_year, number, int(day), tzinfo=UTC).timestamp()
        except ValueError:
            continue
    return midnights
