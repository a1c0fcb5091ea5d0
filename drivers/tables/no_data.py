"""A logger's marks for no data, where they lie within what the column could hold.

A ship comes to a real value by way of the values next to it. A mark is one exact number that the
column leaps to and from, further than her own motion at that time explains.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.clock_check import Floats
from drivers.tables.quantities import DEGREE, HEADINGS, PORT_RUDDER, SPEEDS

Mask = NDArray[np.bool_]

_MAX_SUSPECTS = 8
_NEARBY = np.arange(-6, 6)  # the steps that show her own motion
_OWN_STEPS = 4.0  # times their upper quartile: 4.6 standard deviations of noise
_LONE_CODE_S = 10.0  # however far apart the rows, she is not astern only ever at exactly 1 kn
_FEW = 0.1  # of a column's cells
_OFTEN = 3
_MOVES = 20  # of a rudder: enough to show its pace


class _Motion(NamedTuple):
    """In `t` seconds a steady value may change by noise + rate t + acceleration t² / 2."""

    noise: float
    rate: float
    acceleration: float = 0.0
    low: float = -math.inf
    high: float = math.inf
    """Beyond these a value is possible but unusual, as sternway is."""
    noise_at_zero: float | None = None
    """None where it is usual to leap to zero."""


_POSITION_M, _POSITION_RAD = 20.0, 3e-6
_RUDDERS = ("rudder", PORT_RUDDER)
_MOTIONS = {
    **dict.fromkeys(HEADINGS, _Motion(2 * DEGREE, 0.0, 0.1 * DEGREE, 0.0, math.tau, 2 * DEGREE)),
    # A paddle wheel stands still below a knot or two.
    **dict.fromkeys(SPEEDS, _Motion(0.4, 0.05, low=0.0, noise_at_zero=2.0)),
    **dict.fromkeys(("roll", "pitch"), _Motion(2 * DEGREE, 2 * DEGREE)),
    **dict.fromkeys(_RUDDERS, _Motion(3 * DEGREE, 5 * DEGREE, noise_at_zero=3 * DEGREE)),
    "rpm": _Motion(20.0, 5.0),
    **dict.fromkeys(("north", "east"), _Motion(_POSITION_M, 15.0, noise_at_zero=_POSITION_M)),
    **dict.fromkeys(
        ("latitude", "longitude"), _Motion(_POSITION_RAD, 3e-6, noise_at_zero=_POSITION_RAD)
    ),
}


def is_code(written: float) -> bool:
    """Whether it is −1, a row of nines or the end of a binary field, wherever the point is."""
    digits = re.sub(r"\D", "", f"{written:.10g}").lstrip("0") or "0"
    whole = int(digits)
    is_binary = whole >= 127 and (whole & (whole + 1) == 0 or whole & (whole - 1) == 0)
    is_nines = set(digits) == {"9"} and (written <= -9 or whole >= 999)
    return math.isclose(written, -1.0) or is_nines or is_binary


def find_marks(quantity: str, times: Floats, values: Floats, to_si: float) -> Mask:
    """Which of one instrument's values are marks."""
    marks = np.zeros(len(values), dtype=bool)
    if quantity not in _MOTIONS or not len(places := np.flatnonzero(~np.isnan(values))):
        return marks
    for suspect in _Column(quantity, times[places], values[places], to_si).suspects():
        found = _Column(quantity, times[places], values[places], to_si).marks(suspect)
        marks[places[found]] = True
        places = places[~found]
    return marks


def doubted_value(quantity: str, times: Floats, values: Floats, to_si: float) -> float | None:
    """A mark's usual number, which the column comes to far more often than to any other."""
    present = ~np.isnan(values)
    if quantity not in _MOTIONS or quantity in _RUDDERS or not present.any():
        return None
    return _Column(quantity, times[present], values[present], to_si).favourite()


class _Column:
    def __init__(self, quantity: str, times: Floats, values: Floats, to_si: float) -> None:
        self._quantity, self._motion = quantity, _MOTIONS[quantity]
        self._times, self._values, self._to_si = times, values, to_si

    def suspects(self) -> Iterator[float]:
        """The least likely first, so that a real value between two marks is judged without them."""
        values = self._values
        leaps = np.flatnonzero(self._changes(values[:-1], values[1:]) > self._motion.noise)
        ends, counts = np.unique(values[np.append(leaps, leaps + 1)], return_counts=True)
        if (values == values[0]).all():
            ends, counts = values[:1], np.zeros(1, dtype=int)
        by_count = ends[np.argsort(-counts, kind="stable")].tolist()
        odd = [v for v in by_count[:1000] if self._is_unusual(v) or self._is_round(v)]
        odd.sort(key=lambda v: (not self._is_unusual(v), not self._is_round(v)))
        yield from odd[:_MAX_SUSPECTS]
        yield from (v for v in by_count[:2] if v not in odd and self._recurs(v, leaps))

    def favourite(self) -> float | None:
        values = self._values
        leaps = self._changes(values[:-1], values[1:]) > self._motion.noise
        ends, counts = np.unique(values[1:][leaps], return_counts=True)
        if len(ends) <= _OFTEN:
            return None
        *_, second, first = np.argsort(counts)
        is_often = counts[first] >= _OFTEN * counts[second]
        return float(ends[first]) if is_often and self._is_round(ends[first]) else None

    def marks(self, value: float) -> Mask:
        held: Mask = self._values == value
        is_plain_mark = self._is_unusual(value) and is_code(value / self._to_si)
        if held.all():  # an instrument that is not fitted
            return held & is_plain_mark
        if self._quantity in _RUDDERS and not self._is_a_gear(held):
            return np.zeros_like(held)
        edges = np.diff(held.astype(int), prepend=0, append=0)
        firsts, ends = np.flatnonzero(edges > 0), np.flatnonzero(edges < 0)
        rate, is_lively = self._own_motion(~held, firsts)
        into = self._leaps(firsts, firsts - 1, rate, is_plain_mark)
        out_of = self._leaps(ends - 1, ends, rate, is_plain_mark)
        lengths, at_an_end = ends - firsts, (firsts == 0) | (ends == len(held))
        # One leap may be the fault of the value on its other side, such as a compass's jump.
        is_known = is_plain_mark or (into & out_of).any()
        is_odd = (is_lively & (lengths >= _OFTEN)) | (at_an_end & (lengths < _FEW * len(held)))
        found = np.zeros_like(held)
        if self._is_unusual(value) or (~held).mean() >= _FEW:
            found[held] = np.repeat((into | out_of) & (is_known | is_odd), lengths)
        return found

    def _is_a_gear(self, held: Mask) -> bool:
        """Whether, between the cells that hold a value, the rest moves as a rudder does.

        Orders leap from one held value to the next, even if she was steered smoothly before.
        """
        beside, steps = ~held[1:] & ~held[:-1], np.abs(np.diff(self._values))
        reach = self._motion.noise + self._motion.rate * np.diff(self._times)
        first, last = np.flatnonzero(held)[[0, -1]]
        moves = np.count_nonzero((beside & (steps > DEGREE))[first:last])
        return bool(moves >= _MOVES and held.mean() < 0.5 and not (steps > reach)[beside].any())

    def _is_unusual(self, value: float) -> bool:
        return not self._motion.low <= value <= self._motion.high + 1e-3

    def _is_round(self, value: float) -> bool:
        if value == 0:
            return self._motion.noise_at_zero is not None
        if self._quantity == "rpm" and 0 < value < 999:  # it may be an order, which leaps
            return False
        return abs(value - self._motion.high) < 1e-3 or is_code(value / self._to_si)

    def _recurs(self, value: float, leaps: NDArray[np.intp]) -> bool:
        """Whether most leaps are to this one value, from wherever she was."""
        if self._quantity not in (*HEADINGS, *SPEEDS, *_RUDDERS):
            return False
        origins = self._values[leaps[self._values[leaps + 1] == value]]
        is_rare = len(origins) >= _OFTEN and _OFTEN * (self._values == value).mean() < 1
        is_from_anywhere = len(np.unique(origins)) >= _OFTEN
        return bool(is_rare or is_from_anywhere) and _OFTEN * len(origins) > len(leaps)

    def _changes(self, before: Floats, after: Floats) -> Floats:
        changes: Floats = np.abs(after - before)
        if self._quantity in HEADINGS:  # the short way, if both are on one compass card
            low, high = np.minimum(before, after), np.maximum(before, after)
            for start in (0.0, -math.pi, -math.tau):
                on_card = (low >= start - 1e-3) & (high <= start + math.tau + 1e-3)
                changes = np.where(on_card, np.minimum(changes, abs(math.tau - changes)), changes)
        return changes

    def _own_motion(self, others: Mask, places: NDArray[np.intp]) -> tuple[Floats, Mask]:
        """Near each place, how fast the other values change, and whether most rows differ."""
        times, values = self._times[others], self._values[others]
        if len(times) < 2:
            return np.zeros(len(places)), np.zeros(len(places), dtype=bool)
        rates = self._changes(values[:-1], values[1:]) / np.maximum(np.diff(times), 1e-3)
        nearest = np.cumsum(others)[places, None] + _NEARBY
        nearby = rates[np.abs(nearest).clip(max=len(rates) - 1)]
        return np.quantile(nearby, 0.75, axis=1), np.median(nearby, axis=1) > 0

    def _leaps(
        self, own: NDArray[np.intp], beside: NDArray[np.intp], rate: Floats, is_plain_mark: bool
    ) -> Mask:
        beside = beside.clip(0, len(self._values) - 1)  # at an end, a row is beside itself
        values, motion, value = self._values, self._motion, self._values[own[0]]
        steps = np.abs(self._times[own] - self._times[beside])
        unusual = (values < motion.low) | (values > motion.high + 1e-3)
        is_lone = is_plain_mark and (values[unusual] == value).all()
        free = np.minimum(steps, _LONE_CODE_S) if is_lone else steps
        noise = (motion.noise_at_zero if value == 0 else None) or motion.noise
        if self._quantity in SPEEDS and not (np.round(values / self._to_si, 6) % 1).any():
            noise = max(noise, self._to_si)  # written in whole numbers
        reach = noise + motion.rate * free + motion.acceleration * free**2 / 2
        return self._changes(values[own], values[beside]) > reach + _OWN_STEPS * rate * steps
