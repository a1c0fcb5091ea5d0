"""Values as text, for the window, the terminal and print. What is unknown or stale is dashes."""

import math
from typing import NamedTuple

from bridge.model.units import DEGREE, KNOT, NAUTICAL_MILE

DASHES = "– – –"
DISTANCE_UNITS = {
    "metres": (1.0, "m"),
    "cables": (NAUTICAL_MILE / 10, "cb"),
    "miles": (NAUTICAL_MILE, "NM"),
}
"""Each one's length in metres, and its sign."""
# Decimal places, and the metres under which there is one more, so that little is not nothing.
_PLACES = {"metres": (0, 20.0), "cables": (1, 185.0), "miles": (2, 185.0)}

Line = tuple[str, str]
"""A label and its text."""


class Section(NamedTuple):
    title: str
    lines: list[Line]


def number(value: float | None, decimals: int = 1, unit: str = "", per: float = 1.0) -> str:
    """`per` is the unit's size in SI."""
    if value is None or not math.isfinite(value):
        return DASHES
    return f"{value / per:z.{decimals}f}{unit}".replace("-", "−")


def figures(value: float | None, count: int = 3, unit: str = "") -> str:
    """To a number of significant figures, but never with an exponent."""
    if not value or not math.isfinite(value):
        return number(value, 0, unit)
    return number(value, min(max(count - 1 - math.floor(math.log10(abs(value))), 0), 5), unit)


def angle(value: float | None, decimals: int = 1) -> str:
    return number(value, decimals, "°", DEGREE)


def bearing(value: float | None, decimals: int = 1) -> str:
    if value is None or not math.isfinite(value):
        return DASHES
    width = 4 + decimals if decimals else 3
    return f"{round(value / DEGREE, decimals) % 360:0{width}.{decimals}f}°"


def side(value: float | None, least: float = 0.05 * DEGREE) -> str:
    """Starboard is positive. Nothing is said of a value that shows as zero."""
    if value is None or not least <= abs(value) < math.inf:
        return ""
    return "STBD" if value > 0.0 else "PORT"


def sided_angle(value: float | None, decimals: int = 1) -> str:
    size = angle(value and abs(value), decimals)
    return f"{size} {side(value, 0.5 * DEGREE / 10**decimals)}".strip()


def speed(value: float | None) -> str:
    return number(value, 1, " kn", KNOT)


def distance(metres: float | None, unit: str = "metres") -> str:
    """In one of DISTANCE_UNITS, but from five miles up always in miles."""
    if metres is None or abs(metres) >= 5 * NAUTICAL_MILE:
        return number(metres, 1, " NM", NAUTICAL_MILE)
    size, sign = DISTANCE_UNITS[unit]
    places, short = _PLACES[unit]
    return number(metres, places + (abs(metres) < short), f" {sign}", size)


def position(latitude: float | None, longitude: float | None) -> str:
    """Degrees and decimal minutes, as on a chart."""
    if latitude is None or longitude is None:
        return DASHES
    return f"{_coordinate(latitude, 2, 'NS')}  {_coordinate(longitude, 3, 'EW')}"


def _coordinate(value: float, digits: int, letters: str) -> str:
    degrees, thousandths = divmod(round(abs(value) / DEGREE * 60_000), 60_000)
    return f"{degrees:0{digits}d}°{thousandths / 1000:06.3f}′{letters[value < 0.0]}"


def time_of_day(unix_seconds: float | None) -> str:
    return DASHES if unix_seconds is None else clock(unix_seconds % 86_400).zfill(8)


def clock(seconds: float | None) -> str:
    if seconds is None:
        return DASHES
    minutes, second = divmod(max(int(seconds), 0), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{second:02d}"


def minutes(seconds: float) -> str:
    whole = round(seconds)
    return f"{whole // 60} min {whole % 60:02d} s" if whole >= 60 else f"{seconds:.1f} s"


def span(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 60 else f"{round(seconds / 60, 1):g} min"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def printable(text: str) -> str:
    """With nothing in it that a terminal would obey."""
    return "".join(char if char.isprintable() or char == "\n" else "?" for char in text)
