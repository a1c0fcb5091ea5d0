"""The unit of a time that is written as a bare number.

The numbers' size and steps allow a few units, and the log's other evidence rules some of those
out. If exactly one is left, it is taken. Otherwise the user is asked.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from drivers.clock_check import ClockEvidence, Floats
from drivers.clock_times import DAY_S, LATEST_UTC, epoch_seconds

MIN_STEP_S = 0.00099
"""No instrument of a ship is logged at over 1 kHz."""
MIN_MILLISECOND_STEP = 5  # 200 Hz
MAX_STEP_S = 15
"""An instrument sends at least this often."""
MIN_UNIX_S = 1e9
"""2001. A smaller number may as well be a computer's running time in milliseconds."""

_DAY_ORIGINS = (2_440_587.5, 719_529.0, 25_569.0)  # 1970 as a Julian, MATLAB and spreadsheet day
_SLOW_STEPS_S = (300, 600, 900, 1200, 1800, 3600)
_NEARLY_ALL = 0.98  # a damaged line does not hide the form
_SURE_ROWS = 15  # so many counts pass for hhmmss once in 2,000 times: 0.6 to the 15th


class TimeUnit(NamedTuple):
    name: str
    """As `--time-unit` takes it."""
    words: str
    factor: float
    """To seconds; if packed, to the digits hhmmss."""
    packed: bool = False
    origin: float = 0.0

    def seconds(self, numbers: Any) -> Any:
        """Of a number or an array. Packed digits give the time of day, whatever date leads."""
        if not self.packed:
            return (numbers - self.origin) * self.factor
        hours, minutes, seconds = self._digits(numbers)
        return 3600 * hours + 60 * minutes + seconds

    def running(self, numbers: Floats) -> Floats:
        """Seconds that count on through midnight."""
        seconds: Floats = self.seconds(numbers)
        return np.unwrap(seconds, period=DAY_S) if self.packed else seconds

    def fits(self, numbers: Any) -> Any:
        if not self.packed:
            return np.isfinite(numbers)
        hours, minutes, seconds = self._digits(numbers)
        return (numbers >= 0) & (hours <= 24) & (minutes < 60) & (seconds < 60)

    def _digits(self, numbers: Any) -> tuple[Any, Any, Any]:
        digits = (numbers * self.factor if self.factor >= 1 else numbers / (1 / self.factor)) % 1e6
        return digits // 10_000, digits // 100 % 100, digits % 100


TIME_UNITS = {
    unit.name: unit
    for unit in (
        TimeUnit("s", "seconds", 1.0),
        TimeUnit("ms", "milliseconds", 1e-3),
        TimeUnit("ds", "tenths of a second", 0.1),
        TimeUnit("cs", "hundredths of a second", 0.01),
        TimeUnit("us", "microseconds", 1e-6),
        TimeUnit("100ns", "ticks of 100 ns", 1e-7),
        TimeUnit("ns", "nanoseconds", 1e-9),
        TimeUnit("min", "minutes", 60.0),
        TimeUnit("h", "hours", 3600.0),
        TimeUnit("days", "days", DAY_S),
        TimeUnit("hhmmss", "hours, minutes and seconds (hhmmss)", 1.0, packed=True),
        TimeUnit("hhmmssms", "hhmmss with three digits of milliseconds", 1e-3, packed=True),
        TimeUnit("hhmm", "hours and minutes (hhmm)", 100.0, packed=True),
    )
}
SECONDS, _MILLISECONDS = TIME_UNITS["s"], TIME_UNITS["ms"]


class TimeUnitError(ValueError):
    """Numbers whose unit cannot be told, with the remedy."""


def is_unix(numbers: Floats) -> bool:
    """Whether they have the size of Unix time since 2001, in any unit."""
    size = np.nanmedian(numbers)
    return bool(size >= MIN_UNIX_S and MIN_UNIX_S <= epoch_seconds(size) < LATEST_UTC)


def stated_unit(name: str, numbers: Floats) -> TimeUnit:
    unit = TIME_UNITS[name]
    if name == "days" and len(numbers):
        origin = next((day for day in _DAY_ORIGINS if np.median(numbers) >= day), 0.0)
        return unit._replace(origin=origin, words="day numbers" if origin else "days")
    return unit


def doubt_of_unit(unit: TimeUnit) -> str:
    """Words to follow those of a guessed unit. Unix time and the like speak for themselves."""
    is_a_count = unit in (SECONDS, _MILLISECONDS)
    return ", which nothing in the file confirms (--time-unit gives another unit)" * is_a_count


def choose_unit(
    numbers: Floats, evidence: ClockEvidence, titled: str = "", sentences: bool = False
) -> TimeUnit:
    """`numbers` are one instrument's stamps, or a table's. `titled` is a column title's unit."""
    allowed = _allowed(numbers, sentences)
    if titled:
        return _confirmed(stated_unit(titled, numbers), allowed, evidence)
    left = [unit for unit in allowed if not evidence.objection(unit.running)]
    if not left and "gnss" in evidence.values:
        every = (stated_unit(name, numbers) for name in TIME_UNITS)
        left = [u for u in every if u.fits(numbers).all() and not evidence.objection(u.running)]
    if left == [SECONDS, _MILLISECONDS]:
        step = _step(numbers)
        if step <= MAX_STEP_S and not evidence.shows_a_turn:
            return SECONDS  # a quiet passage is not logged at 100 Hz, and has no turn to get wrong
        if sentences and MAX_STEP_S < step <= 1000 * MAX_STEP_S:
            return _MILLISECONDS
    if len(left) == 1:
        return left[0]
    if left:
        problem = f"may be {' or '.join(unit.words for unit in left[:3])}"
    elif allowed:
        objection = evidence.objection(allowed[0].running)
        problem = f"cannot be in {allowed[0].words}, since then {objection}"
    else:
        problem = f"moves in steps of {_step(numbers):.3g}, and is in no unit that can be told"
    names = [unit.name for unit in left] or list(TIME_UNITS)
    if left == [SECONDS, _MILLISECONDS]:
        names += ["ds", "cs"]
    raise TimeUnitError(f"{problem}. Give its unit with --time-unit: {', '.join(names)}")


def _confirmed(titled: TimeUnit, allowed: list[TimeUnit], evidence: ClockEvidence) -> TimeUnit:
    """A title is believed, unless the numbers are plainly in another unit."""
    looks_so = titled != SECONDS or any(unit.name == "s" for unit in allowed)
    if looks_so and not evidence.objection(titled.running):
        return titled
    rivals = [u for u in allowed if u.name != titled.name and not evidence.objection(u.running)]
    if not rivals:
        return titled
    raise TimeUnitError(
        f"seems to be in {rivals[0].words}, and its title says {titled.words}. "
        f"Say which is right with --time-unit {rivals[0].name} or --time-unit {titled.name}"
    )


def _step(numbers: Floats) -> float:
    steps = np.diff(numbers)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else math.nan


def _allowed(numbers: Floats, sentences: bool) -> list[TimeUnit]:
    """By the numbers alone."""
    size, step = float(np.median(numbers)), _step(numbers)
    packed, is_sure = _packed(numbers, size)
    if is_sure:
        return packed
    is_slow = step in (120, 180, *_SLOW_STEPS_S) or step % 3600 == 0
    by_the_clock = step in (30, 60) or (is_slow and not sentences)
    may_be_uptime = sentences and size < 2**32 and step >= 100 and not is_slow
    if size >= MIN_UNIX_S:
        units = (TIME_UNITS[name] for name in ("s", "ms", "us", "ns"))
        unix = [unit for unit in units if MIN_UNIX_S <= size * unit.factor < LATEST_UTC]
        named = [unit._replace(words=f"Unix {unit.words}") for unit in unix]
        return named + packed + [_MILLISECONDS] * may_be_uptime
    if math.isnan(step):
        return [SECONDS]
    span = float(np.ptp(numbers))
    days = stated_unit("days", numbers)
    is_date = 0 < days.seconds(size) < LATEST_UTC and days.origin > 0
    if step < MIN_STEP_S or (step < 10 * MIN_STEP_S and span < 1.0):
        return [days] if is_date else []
    if is_date and np.isclose(step * DAY_S, _SLOW_STEPS_S, rtol=0.01).any():
        return [SECONDS, days]
    if step >= MIN_MILLISECOND_STEP and (span >= 2000 or step >= 100) and not by_the_clock:
        return [SECONDS, _MILLISECONDS, *packed]
    return [SECONDS, *packed]


def _packed(numbers: Floats, size: float) -> tuple[list[TimeUnit], bool]:
    """The packed forms that fit, and whether the numbers cannot be a plain count.

    A count passes through 60 to 99. Packed digits leap over them, in a step that is an ordinary
    one when they are unpacked.
    """
    after_a_date = 1e11 <= size < 1e12  # yymmdd: as Unix milliseconds, it would be before 2001
    possible = {
        "hhmmss": True,  # a date in any form may lead
        "hhmm": (size < 2400 or 1990e8 <= size < 2100e8) and not (numbers % 1).any(),
        "hhmmssms": 6e4 <= size < 24e7,
    }
    found, is_sure = [], False
    for unit in (TIME_UNITS[name] for name in possible if possible[name]):
        fitting = numbers[unit.fits(numbers)]
        if len(fitting) < _NEARLY_ALL * len(numbers):
            continue
        steps = np.diff(unit.running(fitting))
        counted = np.diff(fitting) * float(unit.seconds(1))
        leaps = np.abs(counted - steps) > 1.0
        plain = steps[~leaps & (steps > 0)]
        if len(plain) and leaps.any():
            ordinary = 2 * np.quantile(plain, 0.9)
            if np.median(steps[leaps]) <= ordinary < np.median(np.abs(counted[leaps])):
                found.append(unit)
                is_sure |= len(np.unique(fitting)) >= _SURE_ROWS or bool(np.ptp(steps) < 1e-3)
        elif after_a_date or (leaps.any() and 1e4 <= size < 24e4 and not (steps % 60).any()):
            found.append(unit)  # within one minute, or with a row at each
    return found, is_sure
