"""What a table may hold: each quantity's usual column names, its units and its range."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from drivers.sentences.fields import KNOT, MAX_ROLL_DEG, MAX_RUDDER_DEG, MAX_SPEED_KN, NAUTICAL_MILE

DEGREE = math.pi / 180.0


def _units(*groups: tuple[float, str]) -> dict[str, float]:
    return {word: factor for factor, words in groups for word in words.split()}


_ANGLE = _units((DEGREE, "deg degs degree degrees degt"), (1.0, "rad rads radian radians"))
_SPEED = _units(
    (KNOT, "kn kt kts knot knots"),
    (1.0, "m/s mps ms"),
    (1 / 3.6, "km/h kmh kph kmph"),
    (0.44704, "mph"),
    (0.3048, "ft/s fps"),
)
_LENGTH = _units(
    (1.0, "m metre metres meter meters"),
    (1e3, "km"),
    (NAUTICAL_MILE, "nm nmi"),
    (0.3048, "ft feet"),
)
TIME_WORDS = {
    word: name
    for name, others in {
        "s": "sec secs second seconds",
        "ms": "msec millis millisecond milliseconds",
        "ds": "decisecond deciseconds tenths",
        "cs": "csec centisecond centiseconds hundredths",
        "us": "μs microseconds",
        "100ns": "",
        "ns": "nanoseconds",
        "min": "mins minute minutes",
        "h": "hr hrs hour hours",
        "days": "d day",
        "hhmmss": "yymmddhhmmss yyyymmddhhmmss",
        "hhmmssms": "hhmmssmmm hhmmsssss",
        "hhmm": "yyyymmddhhmm",
    }.items()
    for word in (name, *others.split())
}
"""The name of the time unit that each word stands for."""
_TIME = dict.fromkeys(TIME_WORDS, 1.0)  # a time's numbers are converted once their unit is checked


class Quantity(NamedTuple):
    names: str
    """Parted by commas. A column with the first name is preferred to one with any other."""
    units: Mapping[str, float]
    """Factors to SI. The first is taken when a column states none."""
    limit: float = math.inf
    """Anything larger is a logger's mark for no data, such as 999."""
    incidental: bool = False
    """A column that cannot be made out is left unread, and does not stop the table."""


QUANTITIES = {
    "time": Quantity(
        "time, t, timestamp, time stamp, elapsed, elapsed time, datetime, date time, "
        "date and time, utc, utc time, gps time, local time, clock, clock time, time of day, "
        "epoch, unix time, seconds, sec, secs",
        _TIME,
    ),
    "date": Quantity("date, utc date", _TIME),
    "source": Quantity(
        "source, sensor, instrument, device, talker",
        _units((1.0, "id name no number")),
        incidental=True,
    ),
    "heading": Quantity(
        "heading, hdg, hdt, head, true heading, heading angle, ship heading, ships heading, "
        "gyro, gyro heading, compass, compass heading, yaw, yaw angle, psi, ψ",
        _ANGLE,
    ),
    "magnetic-heading": Quantity(
        "magnetic heading, heading magnetic, heading mag, hdg mag, hdm", _ANGLE
    ),
    "rudder": Quantity(
        "rudder, rudder angle, rudder position, rudder feedback, rud, rudd, rdr, rsa, helm, "
        "helm angle, delta, δ",
        _ANGLE,
        MAX_RUDDER_DEG * DEGREE,
    ),
    "speed": Quantity(
        "speed, stw, spd, ship speed, boat speed, water speed, log speed, speed through water, "
        "velocity, surge speed, u, bsp",
        _SPEED,
        MAX_SPEED_KN * KNOT,
    ),
    "ground-speed": Quantity(
        "sog, ground speed, speed over ground, gps speed", _SPEED, MAX_SPEED_KN * KNOT
    ),
    "roll": Quantity("roll, roll angle, heel, heel angle, phi, φ", _ANGLE, MAX_ROLL_DEG * DEGREE),
    "pitch": Quantity(
        "pitch, pitch angle, theta, θ", _ANGLE, MAX_ROLL_DEG * DEGREE, incidental=True
    ),
    "rpm": Quantity(
        "rpm, shaft rpm, engine rpm, propeller rpm, prop rpm, me rpm, shaft speed, engine speed, "
        "propeller speed, revolutions, revs, rps, n prop",
        _units((1.0, "rpm"), (60.0, "rps hz")),
        9000.0,
        incidental=True,
    ),
    "north": Quantity("north, northing", _LENGTH, 1e8),
    "east": Quantity("east, easting", _LENGTH, 1e8),
    "latitude": Quantity("latitude, lat", _ANGLE, 90 * DEGREE),
    "longitude": Quantity("longitude, lon, long, lng", _ANGLE, 360 * DEGREE),
}

PORT_RUDDER = "port-rudder"
"""The second of two rudder columns, until they are made one."""
LABELS = ("time", "date", "source")
"""They say when and by what a row was measured."""
HEADINGS = ("heading", "magnetic-heading")
SPEEDS = ("speed", "ground-speed")
PAIRS = {"north": "east", "latitude": "longitude"}


def about(quantity: str) -> Quantity:
    return QUANTITIES["rudder" if quantity == PORT_RUDDER else quantity]
