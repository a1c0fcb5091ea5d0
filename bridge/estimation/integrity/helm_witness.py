"""The helm as a witness against a compass that stands still, and the test helm that presses it."""

import math

from bridge.estimation.integrity.compasses import Compass
from bridge.model.units import DEGREE, TICK_S, at_least, clamp
from bridge.snapshot.ship_state import ShipState

IDLE_HELM = 0.3 * DEGREE  # lost in backlash and the sensor's noise
HELM_ALLOWANCE = 1.3 * DEGREE  # backlash can swallow this much of a turn
PLAIN_TURN = 0.5 * DEGREE  # less is the doing of backlash and of a neutral that is not quite known
MODEL_ERROR, UNTRUSTED_MODEL_ERROR = 2.0, 2.5  # she may answer this many times less
HELM_OVER_USUAL = 2.0
TEST_HELM = 1.5 * DEGREE
MAX_INSISTENCE = 3.0 * DEGREE  # for a dead band, and for what the controller has undone
SHIFT_BEYOND = 1.5  # digits: any sooner would turn back a ship that is only closing her heading
GEAR_LAGS = 4.0  # by then it is within 2% of a step
HARD_OVER = 35.0 * DEGREE  # what may be checking her swing, when no rudder angle is heard
URGENCY = 4.0  # times quicker, once the compass is suspected

# In L/V.
HELM_MEMORY = 15.0  # older movements of the helm must not add up over hours
NEUTRAL_MEMORY = 3.0
RUDDER_SMOOTHING = 0.7  # a flickering reading makes the rudder dance
MIN_DAMPING = 0.3  # so that an unstable ship's account does not run away by itself
# The same, each with its least number of seconds.
MIN_PATIENCE = (1.0, 6.0)
FINE_PATIENCE = (3.0, 25.0)  # a course-unstable ship has not gone far by then
COARSE_PATIENCE = (3.0, 45.0)  # whole degrees take more helm to move, and more would wear the gear
TEST_RISE = (1.5, 5.0)  # slow, so that a live compass answers to little helm
INSISTING = (0.4, 5.0)  # slower than the gear


class HelmAccount:
    """How far the helm has turned her, if she is a linear, stable ship.

    ψ̈ + h·ψ̇ = g·(δ − neutral), where helm within the doubt about that neutral counts for nothing
    """

    __slots__ = ("_doubt", "heading_change", "neutral", "turn_rate")

    def __init__(self, neutral: float, turn_rate: float = 0.0, doubt: float = 0.0) -> None:
        self._doubt = doubt
        self.neutral, self.turn_rate, self.heading_change = neutral, turn_rate, 0.0

    def step(self, now: ShipState, rudder: float) -> None:
        pace, helm = now.speed / now.model.length, rudder - self.neutral
        self._doubt *= 1.0 - TICK_S * pace / NEUTRAL_MEMORY
        acting = helm - clamp(helm, at_least(self._doubt, IDLE_HELM))
        if acting * self.turn_rate < 0.0:  # she may be checked as much sooner as she may turn less
            acting *= MODEL_ERROR
        self.turn_rate += TICK_S * now.observer.rudder_gain * acting
        self.turn_rate /= 1.0 + TICK_S * at_least(now.observer.damping, MIN_DAMPING * pace)
        self.heading_change += TICK_S * (self.turn_rate - self.heading_change * pace / HELM_MEMORY)


class HelmTest:
    """A little helm that asks a live compass to move (active fault diagnosis).

    Its account starts from the rudder as it has lately stood, so it needs no knowledge of the wind.
    """

    def __init__(self, rudder: float, side: float, shift_from: float | None = None) -> None:
        """It comes on gently, unless it is shifted across from the test helm that she has."""
        self.urgent = self.shifted = shift_from is not None
        self.helm = self._start = shift_from or 0.0
        self.account = HelmAccount(rudder)
        self._side = math.copysign(1.0, side)
        self._size, self._part = (2.0 * TEST_HELM, 1.0) if self.shifted else (TEST_HELM, 0.0)
        self._insistence = self._age = 0.0
        self._from = rudder

    @property
    def turn(self) -> float:
        """How far it should have turned her, to its own side."""
        return at_least(self._side * self.account.heading_change, 0.0)

    def step(self, now: ShipState, rudder: float) -> None:
        self.account.step(now, rudder)
        self._part += (URGENCY if self.urgent else 1.0) * TICK_S / _seconds(TEST_RISE, now)
        if self.shifted and not self._age:
            self._from = rudder
        self._age += TICK_S
        # Only once the gear has had time to follow, or it would be driven past the test helm.
        if self._part > 1.0 and self._age > GEAR_LAGS * now.gear_lag:
            short = self._size - self._side * (rudder - self._from)
            self._insistence += short * TICK_S / _seconds(INSISTING, now)
            self._insistence = clamp(self._insistence, MAX_INSISTENCE)
        helm = self._size * min(self._part, 1.0) ** 2 + self._insistence
        self.helm = self._start + self._side * helm


class HelmWitness:
    """What the helm says of her turning since the compass last moved, tested if need be.

    A gust, a long wave or a wrong neutral can cancel the helm, and so keep a live compass still.
    None of them can follow the helm when it is shifted to the other side at a moment of the pilot's
    choosing. So that is done once the helm dissents, and the shift has an account of its own.
    """

    def __init__(self) -> None:
        self.steered = HelmAccount(0.0)
        self.test: HelmTest | None = None
        self.checking = 0.0
        """The most helm that there has been against her swing."""
        self._swing_side = self._allowed_at_shift = 0.0
        self._usual = self._mean_rudder = self._mean_moment = self._doubt = 0.0

    @property
    def account(self) -> HelmAccount:
        """The one that has her furthest from the reading."""
        test, turn = self.test, abs(self.steered.heading_change)
        if test and not test.shifted and abs(test.account.heading_change) > turn:
            return test.account
        return self.steered

    @property
    def unanswered(self) -> float:
        """The turn that the shift should have made, in allowances."""
        return self.test.turn / self._allowed_at_shift if self.test and self.test.shifted else 0.0

    def restart(self, now: ShipState, turn_rate: float, kept: float) -> None:
        """The compass has moved. What was said of it meanwhile is the helm's own noise."""
        self._usual = at_least(abs(self.account.heading_change), kept * self._usual)
        self.steered, self.test = HelmAccount(-now.steady_moment, turn_rate, self._doubt), None
        self.checking, self._swing_side = 0.0, 1.0 if turn_rate > 0.0 else -1.0

    def step(self, now: ShipState, rudder: float | None) -> None:
        """Every tick. `rudder` is None unless it is known to act on her."""
        lengths, steered = TICK_S * now.speed / now.model.length, self.steered
        # The neutral is known only as well as it has lately stood still.
        self._mean_moment += (now.steady_moment - self._mean_moment) * lengths / NEUTRAL_MEMORY
        moved = abs(now.steady_moment - self._mean_moment)
        self._doubt = at_least(moved, self._doubt * (1.0 - lengths / NEUTRAL_MEMORY))
        if rudder is None:
            self._mean_rudder = now.rudder or 0.0
            # When she has way again, whatever rudder she has may be what meets the wind.
            self._doubt = at_least(abs(self._mean_rudder + now.steady_moment), self._doubt)
            self.steered, self.test = HelmAccount(self._mean_rudder), None
            checking = HARD_OVER if now.rudder is None else abs(now.rudder)  # she may be astern
        else:
            self._mean_rudder += (rudder - self._mean_rudder) * lengths / RUDDER_SMOOTHING
            # If the compass lives, the helm that she has is what keeps her straight.
            steered.neutral += (rudder - steered.neutral) * lengths / NEUTRAL_MEMORY
            steered.step(now, rudder)
            checking = self._swing_side * (steered.neutral - rudder)
        if checking > self.checking:
            self.checking = checking

    def allowance(self, compass: Compass, now: ShipState, waves: float) -> float:
        """The most that a live compass might have hidden of a turn by the helm's account."""
        error = MODEL_ERROR if now.model_trusted else UNTRUSTED_MODEL_ERROR
        allowed = HELM_ALLOWANCE + error * compass.hidden_movement + waves
        return at_least(allowed, HELM_OVER_USUAL * self._usual)

    def press(self, compass: Compass, now: ShipState, unusual: bool, vouched_for: bool) -> None:
        """Begin a test when one is due, to the side where a live compass will move soonest.

        Where that is not known, it goes against the turn that she may be making.
        """
        turn, hidden = self.steered.heading_change, compass.hidden_movement
        coarse, coming_on = hidden > PLAIN_TURN, abs(turn) > max(PLAIN_TURN, 0.4 * hidden)
        patience = COARSE_PATIENCE if coarse else FINE_PATIENCE
        due = compass.still > _seconds(MIN_PATIENCE if unusual or coming_on else patience, now)
        if due and (coming_on or not vouched_for):
            side = turn if coming_on and coarse and not unusual else compass.edge
            self.begin_test(side or -turn)

    def begin_test(self, side: float) -> None:
        self.test = HelmTest(self._mean_rudder, side)

    def is_overdue(self, compass: Compass) -> bool:
        """By its account, a live compass would have moved."""
        return abs(self.account.heading_change) > max(PLAIN_TURN, compass.hidden_movement)

    def shift(self, compass: Compass, now: ShipState, allowance: float) -> None:
        """Shift the test helm against its account, once that is well beyond the reading."""
        test, turn = self.test, abs(self.account.heading_change)
        balanced = compass.still > _seconds(MIN_PATIENCE, now)  # and not only checked in a swing
        if balanced and turn > SHIFT_BEYOND * compass.digit and not (test and test.shifted):
            self.steered, self._allowed_at_shift = self.account, allowance
            side = -self.steered.heading_change
            self.test = HelmTest(self._mean_rudder, side, test.helm if test else 0.0)


def _seconds(period: tuple[float, float], now: ShipState) -> float:
    lengths, least = period
    return at_least(lengths * now.model.length / now.speed, least)
