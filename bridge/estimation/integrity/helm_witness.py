"""The helm as a witness against a compass that stands still, and the test helm that presses it."""

import math

from bridge.model.units import DEGREE, TICK_S, at_least, clamp
from bridge.snapshot.ship_state import ShipState

IDLE_HELM = 0.3 * DEGREE  # lost in backlash and the sensor's noise
TEST_HELM = 1.5 * DEGREE
MAX_INSISTENCE = 3.0 * DEGREE  # for a dead band, and for what the controller has undone
URGENCY = 4.0  # times quicker, once the compass is suspected

# In L/V.
HELM_MEMORY = 15.0  # older movements of the helm must not add up over hours
NEUTRAL_MEMORY = 3.0
MIN_DAMPING = 0.3  # so that an unstable ship's account does not run away by itself
# The same, each with its least number of seconds.
TEST_RISE = (1.5, 5.0)  # slow, so that a live compass answers to little helm
INSISTING = (0.4, 5.0)  # slower than the gear


class HelmAccount:
    """How far the helm has turned her, if she is a linear, stable ship.

    ψ̈ + h·ψ̇ = g·(δ − neutral)
    """

    __slots__ = ("heading_change", "neutral", "turn_rate")

    def __init__(self, neutral: float, turn_rate: float = 0.0) -> None:
        self.neutral, self.turn_rate, self.heading_change = neutral, turn_rate, 0.0

    def step(self, now: ShipState, rudder: float) -> None:
        pace, helm = now.speed / now.model.length, rudder - self.neutral
        acting = math.copysign(at_least(abs(helm) - IDLE_HELM, 0.0), helm)
        self.turn_rate += TICK_S * now.observer.rudder_gain * acting
        self.turn_rate /= 1.0 + TICK_S * at_least(now.observer.damping, MIN_DAMPING * pace)
        self.heading_change += TICK_S * (self.turn_rate - self.heading_change * pace / HELM_MEMORY)

    def settle(self, now: ShipState, rudder: float) -> None:
        """If the compass lives, the helm that she has is what keeps her straight."""
        share = TICK_S * now.speed / (now.model.length * NEUTRAL_MEMORY)
        self.neutral += share * (rudder - self.neutral)


class HelmTest:
    """A little helm that asks a live compass to move (active fault diagnosis).

    Its account starts from the rudder as it has lately stood, so it needs no knowledge of the wind.
    """

    def __init__(self, rudder: float, side: float) -> None:
        self.helm, self.urgent = 0.0, False
        self.account = HelmAccount(rudder)
        self._side = math.copysign(1.0, side)
        self._part = self._insistence = 0.0

    def step(self, now: ShipState, rudder: float) -> None:
        self.account.step(now, rudder)
        self._part += (URGENCY if self.urgent else 1.0) * TICK_S / seconds(TEST_RISE, now)
        if self._part > 1.0:
            short = TEST_HELM - self._side * (rudder - self.account.neutral)
            self._insistence += short * TICK_S / seconds(INSISTING, now)
            self._insistence = clamp(self._insistence, MAX_INSISTENCE)
        self.helm = self._side * (TEST_HELM * min(self._part, 1.0) ** 2 + self._insistence)


def seconds(period: tuple[float, float], now: ShipState) -> float:
    lengths, least = period
    return at_least(lengths * now.model.length / now.speed, least)
