"""Where the rudder is going, when the order is someone else's."""

import math
from collections import deque

from bridge.model.profile import Steering
from bridge.model.units import DEGREE

SPAN_S = 0.95
READINGS_KEPT = 64
FLAT_OUT = 0.7  # of the gear's rate. Less may be a step of the indicator, or the end of the travel
CARRY = 7.0 * DEGREE
"""More would suit hard over better, but overshoot an order of 10°."""


class RudderTravel:
    """A rudder that moves as fast as its gear can is short of its order, so it is carried on."""

    def __init__(self, steering: Steering) -> None:
        self._rate = steering.rate_deg_s * DEGREE
        self._readings: deque[tuple[float, float]] = deque(maxlen=READINGS_KEPT)

    def add(self, time: float, angle: float) -> None:
        self._readings.append((time, angle))

    @property
    def still_to_go(self) -> float:
        """As of the last reading."""
        for then, before in reversed(self._readings):
            time, angle = self._readings[-1]
            if time - then >= SPAN_S:
                rate = (angle - before) / (time - then)
                return math.copysign(CARRY, rate) if abs(rate) > FLAT_OUT * self._rate else 0.0
        return 0.0
