"""Segments: the recent heading, rudder and speed, and when to cut and fit one."""

import math
from enum import Enum, auto
from typing import Any

from bridge.estimation.manoeuvre_detector import MAX_SILENCE_S, ManoeuvreDetector
from bridge.model.segment import Segment
from bridge.model.series import SampleBuffer, Series

BIN_S = 0.2
BIN_EDGE = 0.037  # of a bin: keeps readings at round times off the edges

MAX_SEGMENT_S = 2000.0
LAST_LOOK_S = 3.0  # at most this long passes between a reading and a look at the schedule
TIDYING_INTERVAL_S = 10.0

# In own times, each with its least number of seconds.
LEAD_IN = (14.0, 120.0)  # long, because the quiet before a manoeuvre shows how gusty it is
LEAD_OUT = (4.0, 60.0)
LONGEST = (60.0, 360.0)
FIT_INTERVAL = (0.8, 6.0)
FIT_INTERVAL_ONCE_KNOWN = (2.5, 25.0)
# A long manoeuvre is fitted less often: when it has grown by this share.
GROWTH = 0.08
GROWTH_ONCE_KNOWN = 0.25


class BinnedBuffer(SampleBuffer):
    """Means over short bins of time, so that a fast sensor costs no more than a slow one."""

    def __init__(self) -> None:
        super().__init__(2)
        self._bin_end = -math.inf
        self._count = 0
        self._time_sum = self._value_sum = 0.0

    def take(self, time: float, value: float) -> None:
        if time < self._bin_end:
            self._count += 1
            self._time_sum += time
            self._value_sum += value
            return
        if self._count:
            self.add((self._time_sum / self._count, self._value_sum / self._count))
        self._bin_end = BIN_S * ((time / BIN_S + BIN_EDGE) // 1.0 + 1.0 - BIN_EDGE)
        self._count, self._time_sum, self._value_sum = 1, time, value

    def between(self, start: float, end: float) -> Series:
        columns = self.columns()
        return Series(*columns[:, slice(*columns[0].searchsorted([start, end]))])


class SegmentBuffer:
    def __init__(self) -> None:
        self._all = tuple(BinnedBuffer() for _ in range(6))
        self.heading, self.rudder, self.speed, self.approach_speed = self._all[:4]
        self.slide, self.shaft = self._all[4:]
        self.speed_measured = self.through_water = True

    def forget_before(self, time: float) -> None:
        for buffer in self._all:
            buffer.forget_before(time)

    def segment(self, start: float, end: float) -> Segment:
        series: list[Any] = [buffer.between(start, end) for buffer in self._all]
        return Segment._make([*series, self.speed_measured, self.through_water])


class Due(Enum):
    TIDYING = auto()
    FIT = auto()
    LAST_FIT = auto()


class FitScheduler:
    """When to fit: a segment runs from just before a manoeuvre until she is steady.

    Times go by the ship's own time, √(T/K), which is about how long she takes to run her length.
    """

    def __init__(self) -> None:
        self.manoeuvring = False
        self.kept_from = -math.inf
        """Nothing earlier will be fitted."""
        self.own_time = 0.0
        self._detector = ManoeuvreDetector()
        self._began_at = self._fitted_at = self._tidied_at = -math.inf
        self._helm_at = self._departed_at = -math.inf

    def observe(self, heading_time: float, heading: float, own_time: float, holding: bool) -> None:
        """Take the latest heading. It may be the same one as last time."""
        detector = self._detector
        if heading_time <= detector.heard_at:
            return
        if heading_time - detector.heard_at > MAX_SILENCE_S:
            self.kept_from = max(self.kept_from, heading_time - LAST_LOOK_S)
        self.own_time = own_time
        detector.observe(heading_time, heading, own_time)
        if not holding:
            self._helm_at = heading_time
        if detector.departed_at != heading_time:
            return
        if self.manoeuvring and heading_time - self._helm_at <= self._seconds(LEAD_IN):
            self._departed_at = heading_time
        elif not holding:
            self.manoeuvring = True
            self._began_at = self._fitted_at = self._departed_at = heading_time

    def due(self, time: float, ship_known: bool) -> Due | None:
        """What to do now. Saying so counts as having done it."""
        if not self.manoeuvring:
            if time < self._tidied_at + TIDYING_INTERVAL_S:
                return None
            self._tidied_at = time
            self.kept_from = max(self.kept_from, time - self._seconds(LEAD_IN))
            return Due.TIDYING
        span = time - self.kept_from
        if (
            time - self._departed_at > self._seconds(LEAD_OUT)
            or time - self._detector.heard_at > MAX_SILENCE_S - LAST_LOOK_S
            or span > min(self._seconds(LONGEST), MAX_SEGMENT_S)
        ):
            self.manoeuvring, self.kept_from = False, time
            return Due.LAST_FIT
        share = GROWTH_ONCE_KNOWN if ship_known else GROWTH
        interval = self._seconds(FIT_INTERVAL_ONCE_KNOWN if ship_known else FIT_INTERVAL)
        if time - self._fitted_at < max(interval, share * (time - self._began_at)):
            return None
        self._fitted_at = time
        return Due.FIT

    def _seconds(self, period: tuple[float, float]) -> float:
        return max(period[0] * self.own_time, period[1])
