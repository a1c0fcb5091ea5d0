"""Where she should be: what the operator asked for, worked out without the pilot's own plan."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridge.bench.bench_log import BenchLog
from bridge.model.series import Floats
from bridge.model.units import DEGREE, clamp, wrap_signed
from bridge.orders import Order, parse_order

SLOWEST_TURN_PRIME = 0.04  # r·L/V, a circle 50 lengths across
SHARE_OF_SET_RATE = 0.5
GRACE_S, GRACE_LENGTHS = 30.0, 4.0  # for the rudder to go over, and for her to answer it
CARRY_LENGTHS = 3.0  # a ship that is already turning goes on for about this far
ARRIVED = 10.0 * DEGREE
THROWN_OFF = 15.0 * DEGREE
EITHER_WAY = 165.0 * DEGREE
ENGAGES_WITHIN = 3.0 * DEGREE  # of her heading, by a coarse or biased compass
_COMPASS_ALERTS = ("heading_lost", "heading_mismatch")
_NOT_A_HEADING = frozenset({"heading", "track", "course", "rudder", "zigzag", "circle", "spiral"})


class Intent(NamedTuple):
    """Once a second. The angles are NaN unless the pilot has the helm and a heading to steer."""

    time: Floats
    error: Floats
    """Of her mean heading, from the one that was asked for."""
    astray: Floats
    """How far she is from every heading on which she might rightly be."""
    turning: NDArray[np.bool_]
    """She is on her way round to a heading that was ordered, and is not yet late."""
    alarmed: NDArray[np.bool_]


def intent_of(log: BenchLog) -> Intent:
    every = round(1.0 / log.world.step)
    names = "time", "heading", "mean_heading", "turn_rate", "speed", "order"
    columns = [log.column(name)[::every] for name in names]
    alarmed, sector = log.alarmed(columns[0]), _Sector(log)
    rows = zip(*(column.tolist() for column in columns), alarmed.tolist(), strict=True)
    error, astray, turning = np.array([sector.step(*row) for row in rows]).T
    return Intent(columns[0], error, astray, turning > 0.0, alarmed)


class _Sector:
    """The headings on which she may be: from the one asked for, round to `_edge` from it.

    An order opens the sector as far as her heading, the short way. It closes behind her as she
    turns, so she may not fall back, and after a grace it closes at the slowest fair rate whatever
    she does. A ship that is thrown off under an alarm may come back in the same way.
    """

    def __init__(self, log: BenchLog) -> None:
        self._log, self._length = log, log.world.ship.length_m
        self._orders = deque((time, parse_order(text)) for time, text in log.world.scenario.orders)
        self._engagements = [time for time, order in self._orders if order.name == "engage"]
        self._steered_at = -math.inf
        self._reports = log.headings.columns()
        told = (time for time, name in log.raised() if name in _COMPASS_ALERTS)
        self._told_at = next(told, math.inf)
        self._steering = self._ordered = False
        self._target = math.nan
        self._edge = self._carry = self._grace_s = self._grace_m = 0.0
        self._set_rate = self._set_radius = math.inf

    def step(
        self,
        time: float,
        heading: float,
        mean: float,
        turn_rate: float,
        speed: float,
        rudder_order: float,
        alarmed: bool,
    ) -> tuple[float, float, bool]:
        was_steering, self._steering = self._steering, not math.isnan(rudder_order)
        carry = abs(turn_rate) * CARRY_LENGTHS * self._length / max(abs(speed), 0.5)
        if self._steering and not was_steering:
            # After a short break in the cable, the pilot goes on with what it was asked.
            if any(self._steered_at < engaged <= time for engaged in self._engagements):
                leeway = carry + abs(heading - mean) + ENGAGES_WITHIN
                self._target = mean + clamp(self._held_from(time, mean), leeway)
                self._ordered = False
            self._open(mean, carry, self._ordered)
        if self._steering:
            self._steered_at = time
        # An order given with `engage` waits here for the gear to follow.
        while self._orders and self._orders[0][0] <= time - (0.0 if self._steering else 2.0):
            self._take(*self._orders.popleft(), mean, carry)
        if not self._steering or math.isnan(self._target):
            return math.nan, math.nan, False
        error = wrap_signed(mean - self._target)
        if alarmed and abs(error) > THROWN_OFF:
            self._open(mean, carry, self._ordered)
        on_time = self._close(error, abs(speed))
        inside = min(self._edge, 0.0) <= error <= max(self._edge, 0.0)
        astray = 0.0 if inside else min(abs(error), abs(wrap_signed(error - self._edge)))
        return error, max(astray - self._carry, 0.0), self._ordered and on_time

    def _take(self, time: float, order: Order, mean: float, carry: float) -> None:
        value = order.values[0] if order.values else math.inf
        if order.name == "heading" and not order.word:  # a side may mean the long way round
            self._target = value - self._compass_error(time)
            self._open(mean, carry, ordered=True)
        elif order.name == "turn-rate":
            self._set_rate, self._set_radius = value, math.inf
        elif order.name == "turn-radius":
            self._set_rate, self._set_radius = math.inf, value
        elif order.name in _NOT_A_HEADING:
            self._target = math.nan

    def _open(self, mean: float, carry: float, ordered: bool) -> None:
        self._edge, self._carry, self._ordered = wrap_signed(mean - self._target), carry, ordered
        self._grace_s, self._grace_m = GRACE_S, GRACE_LENGTHS * self._length

    def _close(self, error: float, speed: float) -> bool:
        """By one second, and say whether she keeps up."""
        if min(abs(error), abs(self._edge)) > EITHER_WAY:
            self._edge = error
        side = math.copysign(1.0, self._edge)
        width = abs(self._edge)
        if self._grace_s > 0.0:
            self._grace_s -= 1.0
        elif self._grace_m > 0.0:
            self._grace_m -= speed
        else:
            self._carry = 0.0
            width -= self._slowest_rate(speed)
        if abs(wrap_signed(error - self._edge)) < 0.5 * math.pi:
            width = min(width, side * error)
        if width < ARRIVED and abs(error) < ARRIVED:
            width, self._ordered = 0.0, False
        self._edge = side * max(width, 0.0)
        return side * error <= width + self._carry + 0.1 * ARRIVED

    def _slowest_rate(self, speed: float) -> float:
        on_radius = speed / self._set_radius if self._set_radius < math.inf else math.inf
        set_rate = SHARE_OF_SET_RATE * min(self._set_rate, on_radius)
        return min(SLOWEST_TURN_PRIME * speed / self._length, set_rate)

    def _held_from(self, time: float, mean: float) -> float:
        """How far from her heading is the one that HTD shows as set, just after engaging."""
        times, _, set_headings = self._reports
        soon = set_headings[(times > time - 1.0) & (times <= time + 2.0) & ~np.isnan(set_headings)]
        return wrap_signed(float(soon[0]) - self._compass_error(time) - mean) if soon.size else 0.0

    def _compass_error(self, time: float) -> float:
        """An operator who has been told that the compass is wrong orders by what it shows."""
        times, errors, _ = self._reports
        known = errors[(times <= time) & ~np.isnan(errors)]
        return float(known[-1]) if time > self._told_at and known.size else 0.0
