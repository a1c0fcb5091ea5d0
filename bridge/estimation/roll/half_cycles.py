"""A signal cut into half-cycles, each from one extreme to the next."""

from collections import deque
from itertools import pairwise
from typing import NamedTuple

import numpy as np

KEPT_HALF_CYCLES = 64
REVERSAL_SHARE = 0.15  # of the half-cycle, before its end counts as an extreme
MAX_HALF_CYCLE_S = 150.0


class HalfCycle(NamedTuple):
    end: float
    duration: float
    amplitude: float
    """Half the distance between its extremes, so that a steady heel does not count."""
    extreme: float
    """Where it ended."""


class HalfCycleDetector:
    """Peak detection with hysteresis. `latest` is an unbroken series, oldest first."""

    def __init__(self, min_reversal: float, max_duration: float = MAX_HALF_CYCLE_S) -> None:
        self.latest: deque[HalfCycle] = deque(maxlen=KEPT_HALF_CYCLES)
        self._min_reversal, self._max_duration = min_reversal, max_duration
        self._side = 1.0
        self._last_extreme: tuple[float, float] | None = None
        self._before: tuple[float, float] | None = None
        self._best: tuple[float, float] | None = None
        self._after: tuple[float, float] | None = None
        self._previous: tuple[float, float] | None = None

    def add(self, time: float, value: float) -> bool:
        """Say whether a half-cycle has just been completed."""
        point, previous = (time, value), self._previous
        self._previous = point
        best = self._best
        if best is None or (reversal := self._side * (best[1] - value)) < 0.0:
            self._before, self._best, self._after = previous, point, None
            return False
        self._after = self._after or point
        if reversal < self._min_reversal:
            return False
        start = self._last_extreme
        # A lasting shift of heel must not hide the small roll that follows it.
        if (
            start is not None
            and reversal < REVERSAL_SHARE * abs(best[1] - start[1])
            and time - best[0] < best[0] - start[0]
        ):
            return False
        extreme = _vertex(self._before, best, self._after) if self._before else None
        self._side, self._last_extreme = -self._side, extreme
        self._before, self._best, self._after = previous, point, None
        if start is None or extreme is None or extreme[0] - start[0] > self._max_duration:
            self.latest.clear()
            return False
        duration, amplitude = extreme[0] - start[0], 0.5 * abs(extreme[1] - start[1])
        self.latest.append(HalfCycle(extreme[0], duration, amplitude, extreme[1]))
        return True

    def going_on(self, time: float) -> bool:
        """Whether the series reaches to the present."""
        if len(self.latest) < 2:
            return False
        before, last = self.latest[-2], self.latest[-1]
        return time - last.end < max(2.0 * (before.duration + last.duration), 30.0)


def _vertex(
    before: tuple[float, float], best: tuple[float, float], after: tuple[float, float]
) -> tuple[float, float]:
    """The top of the parabola through three samples, as a slow sensor misses the true extreme."""
    back, ahead = best[0] - before[0], after[0] - best[0]
    rise, fall = (best[1] - before[1]) / back, (after[1] - best[1]) / ahead
    if rise * fall >= 0.0:
        return best
    bend = (fall - rise) / (back + ahead)
    shift = -(rise + bend * back) / (2.0 * bend)
    return best[0] + shift, best[1] - bend * shift * shift


def mean_period(run: list[HalfCycle]) -> float:
    return 2.0 * sum(half_cycle.duration for half_cycle in run) / len(run)


def cycle_periods(run: list[HalfCycle]) -> list[float]:
    return [one.duration + other.duration for one, other in pairwise(run)]


def envelope(run: list[HalfCycle]) -> tuple[float, float]:
    """The straight line through ln A: its slope for each half-cycle, and the scatter about it."""
    logs = np.log([half_cycle.amplitude for half_cycle in run])
    counts = np.arange(len(run)) - 0.5 * (len(run) - 1)
    growth = float(counts @ logs / (counts @ counts))
    return growth, float(np.std(logs - growth * counts))


def is_regular(run: list[HalfCycle], within: float) -> bool:
    """Whether every whole cycle took the same time, to a share of it."""
    cycles = cycle_periods(run)
    return max(cycles) - min(cycles) <= within * (max(cycles) + min(cycles))
