"""A compass that drifts from the rate of turn indicator, told from that instrument's own bias."""

import numpy as np

from bridge.model.units import DEGREE

MARK_SAMPLES = 10  # seconds: their mean is rid of the waves and of a coarse compass's steps
MAX_MARKS = 120  # 20 minutes, over which a bias may be taken as steady
MIN_MARKS = 6
DRIFT_ALLOWANCE = 6.0 * DEGREE  # leaves the other terms room inside 15°
SCALE_ERROR, LAG_S = 0.05, 2.0  # of a sound indicator
MARK_ERROR = 1.0 * DEGREE  # a coarse compass's step, or a few lost readings of ROT
WALK_SDS = 4.0
MAX_REACH = 3.0  # m/n: further, and one rough spell long ago would be taken for the bias


class CreepTest:
    """Looks for a bend in ∫ROT − compass, which a steady bias leaves straight.

    Each earlier mark is tried as the start of a drift (a generalised likelihood ratio test). The
    line from the first mark through it is carried on to now, and the residual is held against it.
    With n marks before it and m since, the allowance grows with m/n, and with the residual's own
    random walk as √(m·(1 + m/n)).
    """

    def __init__(self) -> None:
        self.creep = 0.0
        """The largest departure, in allowances."""
        self._samples: list[tuple[float, float, float]] = []
        self._marks = np.empty((0, 3))

    def add(self, residual: float, heading: float, turn_rate: float, digit: float) -> None:
        """Once a second."""
        samples = self._samples
        samples.append((residual, heading, turn_rate))
        if len(samples) == MARK_SAMPLES:
            self._marks = np.vstack((self._marks[1 - MAX_MARKS :], np.mean(samples, axis=0)))
            samples.clear()
        if len(self._marks) >= MIN_MARKS and len(samples) in (0, MARK_SAMPLES // 2):
            self.creep = self._largest((residual, heading, turn_rate), digit)

    def _largest(self, latest: tuple[float, float, float], digit: float) -> float:
        marks = self._marks
        before = np.arange(1.0, len(marks))
        since = len(marks) - 0.5 + len(self._samples) / MARK_SAMPLES - before
        ratio = since / before
        departure, turned, _ = (latest - marks[1:] - ratio[:, None] * (marks[1:] - marks[0])).T
        rates = np.abs(marks[:, 2])
        lagging = abs(latest[2]) + (1.0 + ratio) * rates[1:] + ratio * rates[0]
        bends = np.sort(np.abs(np.diff(marks[:, 0], 2)))
        scatter = bends[2 * len(bends) // 3]  # about one sd, and deaf to a few turns
        variance = max(scatter**2 - (0.5 * digit) ** 2, 0.0)  # the compass's steps do not add up
        walk = WALK_SDS * np.sqrt(variance * since * (1.0 + ratio))
        allowed = DRIFT_ALLOWANCE + walk + MARK_ERROR * ratio
        creep = departure / (allowed + SCALE_ERROR * np.abs(turned) + LAG_S * lagging)
        creep[ratio > MAX_REACH] = 0.0
        return float(creep[np.abs(creep).argmax()])
