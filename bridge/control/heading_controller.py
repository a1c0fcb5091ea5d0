"""Holding and changing a heading."""

import math
from dataclasses import replace

from bridge.control.law import order_terms
from bridge.control.reference_model import (
    TIGHTEST_TURN_PRIME,
    ReferenceModel,
    choose_bandwidth,
    easy_turn_rate,
    rudder_for,
)
from bridge.model.loop import Gains
from bridge.model.profile import ShipProfile
from bridge.model.roll import turn_heel
from bridge.model.turning import Helm
from bridge.model.units import DEGREE, TICK_S, clamp, wrap_signed
from bridge.snapshot.ship_state import ShipState
from bridge.snapshot.state import OrderTerms, Settings

TURNING_PRIME = 0.02  # r·L/V above which the plan counts as a turn
MAX_TRIM_R_PRIME = 0.1
MAX_TRIM = 15.0 * DEGREE
EASY_SHARE_OF_HEEL = 0.5
WAIT_FOR_SHIP_S = 2.0
REPLAN_CHANGE = 2.0 * DEGREE
REPLAN_SPEED_CHANGE = 0.05
LOST_REFERENCE = 30.0 * DEGREE  # when she is swung further off it, it is drawn after her
EITHER_WAY = 5.0 * DEGREE  # past half a circle, so that a turn of 180° does not change its side
TURN_TRIM_PRIME = 2.0  # time constant, in L/V
MIN_TURN_TRIM_S = 12.0


class HeadingController:
    """A PD law about a reference model, with feedforward and trim for integral action.

        δ = −C1·(ψ − ψd) − C2·(r − rd) + δff(rd, ṙd) + trim

    The PD law is Yun and Son's. δff is the ship's model inverted. The trim follows the steady
    moment that the wave filter estimates, so it holds her against wind as an integrator would.

    In a turn a second integrator takes up the rudder that the model missed.

    Anti-windup: the trim stands still in a turn, at the rudder limit and without a heading, and the
    reference waits for a ship whose rudder is saturated.
    """

    def __init__(self, ship: ShipProfile, now: ShipState) -> None:
        self.reference = ReferenceModel(0.0, 0.0)
        self.trim = -now.steady_moment
        self.turning = False
        self._ship = ship
        self._turn_trim = 0.0
        """Rudder that the model missed, at the full rate of the turn under way."""
        self._planned_setpoint = 0.0
        self._planned_speed = now.approach_speed
        self._untested = OrderTerms(0.0, 0.0, 0.0, self.trim)
        self._long_way = False
        """The operator has chosen the side."""
        self.usual_rate = 0.0
        """Of a turn at the present speed and settings, as far as her rudder can give it."""

    def hold(self, now: ShipState, settings: Settings, setpoint: float, rate: float = 0.0) -> None:
        """Start afresh from the present heading and this turn rate."""
        self.reference = ReferenceModel(now.heading, setpoint, rate)
        self.turning = False
        self.replan(now, settings)

    def steady_up(self, now: ShipState, settings: Settings, setpoint: float | None) -> None:
        """Take over a turning ship. With no target, settle wherever she stops turning."""
        self.hold(now, settings, now.heading if setpoint is None else setpoint, now.turn_rate)
        if setpoint is None:
            self.reference.setpoint += 2.0 * now.turn_rate / self.reference.bandwidth

    def turn_to(self, now: ShipState, settings: Settings, setpoint: float, side: int = 0) -> None:
        """Turn to a direction: to starboard for a side of 1, to port for −1, else the short way."""
        change = wrap_signed(setpoint - now.heading)
        self._long_way = side * change < 0
        self.reference.setpoint = now.heading + change + (side * math.tau if self._long_way else 0)
        self.replan(now, settings)

    def replan(self, now: ShipState, settings: Settings) -> None:
        reference = self.reference
        easy = self._easy_rate(now, settings)
        reference.top_rate = self._set_rate(now, settings) or easy
        self.usual_rate, self._planned_speed = min(reference.top_rate, easy), now.approach_speed
        trail = self._gear_trail(now) + TICK_S
        reference.bandwidth = choose_bandwidth(now, reference, settings.rudder_limit, trail)
        if not self.turning:
            self._turn_trim = 0.0
        self._planned_setpoint = reference.setpoint

    def review(self, now: ShipState, settings: Settings) -> None:
        """Once a second: keep the reference in step with her speed and her real heading."""
        reference = self.reference
        to_go = reference.setpoint - now.heading
        self._long_way &= abs(to_go) > 0.5 * math.pi
        if abs(to_go) > (math.tau if self._long_way else math.pi) + EITHER_WAY:
            to_go = math.fmod(to_go, math.tau) if self._long_way else wrap_signed(to_go)
            self.hold(now, settings, now.heading + to_go)
        elif (now.heading - reference.heading) * math.copysign(1.0, to_go) > 0.5 * LOST_REFERENCE:
            reference.heading = now.heading  # she is well ahead of it, and need not be turned back
            self.replan(now, settings)
        elif abs(reference.heading - now.heading) > LOST_REFERENCE:
            reference.heading = now.heading + clamp(reference.heading - now.heading, LOST_REFERENCE)
            self.replan(now, settings)
        elif abs(now.approach_speed / self._planned_speed - 1.0) > REPLAN_SPEED_CHANGE:
            self.replan(now, settings)

    def update_trim(self, now: ShipState, settings: Settings) -> None:
        """A first-order lag towards the rudder that cancels the wave filter's steady moment.

        The integrator is the filter's. The caller leaves this out at the rudder limit.
        """
        steady = abs(now.turn_rate) * now.model.length < MAX_TRIM_R_PRIME * now.approach_speed
        if steady and now.under_way and not self.turning and now.measured_heading is not None:
            wanted = clamp(-now.steady_moment, clamp(settings.rudder_limit, MAX_TRIM))
            self.trim += TICK_S * now.observer.trim_bandwidth * (wanted - self.trim)

    def neutral(self, now: ShipState, settings: Settings) -> float:
        """The order that holds her straight, as far as it is known."""
        if settings.trim:
            return self.trim + now.gear_offset
        return -now.model.rudder_offset if now.model_trusted else 0.0

    def steer(self, now: ShipState, settings: Settings, gains: Gains) -> OrderTerms:
        reference = self.reference
        reference.top_rate = self._set_rate(now, settings) or reference.top_rate
        reference.advance(TICK_S)
        self.turning = abs(reference.rate) * now.model.length > TURNING_PRIME * now.approach_speed
        trim = self.neutral(now, settings) if settings.trim else 0.0
        trim += self._turn_trim * clamp(reference.rate / reference.top_rate, 1.0)
        terms = self._terms(reference, now, gains, now.heading, now.turn_rate, now.speed, trim)
        if self.turning:
            self._adapt_turn(now, settings, gains, terms)
        if self.turning or not now.compass_suspected:  # else the law would only undo the test
            self._untested = terms
        if not now.test_helm:
            return self._untested
        return self._untested._replace(trim=self._untested.trim + now.test_helm)

    def follow(self, now: ShipState, settings: Settings, setpoint: float) -> None:
        """Move the set heading a little, as a track does all the time."""
        self.reference.setpoint += wrap_signed(setpoint - self.reference.setpoint)
        change = abs(self.reference.setpoint - self._planned_setpoint)
        if change > REPLAN_CHANGE:
            self.replan(now, settings)

    def helm(self, now: ShipState, settings: Settings, gains: Gains) -> Helm:
        """This controller as a helmsman for a prediction, which leaves the real plan alone."""
        reference, planned_until = replace(self.reference), 0.0

        def order(ahead: float, heading: float, turn_rate: float, speed: float) -> float:
            nonlocal planned_until
            arrived = reference.heading == reference.setpoint and not reference.rate
            steps = (
                0 if arrived else math.ceil((ahead - planned_until) * reference.bandwidth / 0.15)
            )
            for _ in range(steps):
                reference.advance((ahead - planned_until) / steps)
            planned_until = ahead
            heading = reference.heading + wrap_signed(
                heading - now.compass_offset - reference.heading
            )
            terms = self._terms(
                reference, now, gains, heading, turn_rate, speed, -now.model.rudder_offset
            )
            if not arrived:
                reference.heading -= _lead_past_limit(
                    reference, terms, gains, settings.rudder_limit
                )
            return clamp(sum(terms), settings.rudder_limit)

        return order

    def _terms(
        self,
        reference: ReferenceModel,
        now: ShipState,
        gains: Gains,
        heading: float,
        turn_rate: float,
        speed: float,
        trim: float,
    ) -> OrderTerms:
        # The feed-forward reaches the rudder late, so she is expected that far behind the plan.
        trail = self._gear_trail(now)
        expected_rate = reference.rate - trail * reference.acceleration
        expected_heading = reference.heading - trail * expected_rate
        feed_forward = rudder_for(
            now.model, reference.rate, reference.acceleration, speed, now.approach_speed
        )
        return order_terms(
            gains, heading - expected_heading, turn_rate - expected_rate, feed_forward, trim
        )

    def _adapt_turn(
        self, now: ShipState, settings: Settings, gains: Gains, terms: OrderTerms
    ) -> None:
        reference = self.reference
        lead = _lead_past_limit(reference, terms, gains, settings.rudder_limit)
        if lead:  # she cannot turn faster, so the plan waits for her, but it never goes back
            reference.heading -= TICK_S * clamp(lead / WAIT_FOR_SHIP_S, abs(reference.rate))
        elif (
            abs(reference.rate) > 0.8 * reference.top_rate
            and abs(sum(terms)) < settings.rudder_limit
        ):
            memory = max(TURN_TRIM_PRIME * now.model.length / now.speed, MIN_TURN_TRIM_S)
            step = terms.proportional * math.copysign(TICK_S / memory, reference.rate)
            self._turn_trim = clamp(self._turn_trim + step, settings.rudder_limit)

    def _gear_trail(self, now: ShipState) -> float:
        return now.gear_lag + self._ship.steering.delay_s

    def _set_rate(self, now: ShipState, settings: Settings) -> float | None:
        rate = now.speed / settings.turn_radius if settings.turn_radius else settings.turn_rate
        return rate and min(rate, TIGHTEST_TURN_PRIME * now.approach_speed / now.model.length)

    def _easy_rate(self, now: ShipState, settings: Settings) -> float:
        rate = easy_turn_rate(now, settings.rudder_limit)
        ship = self._ship
        heel = turn_heel(ship, now.approach_speed, rate, settings.gm, now.measured_roll_period)
        allowed = EASY_SHARE_OF_HEEL * ship.limits.turn_heel_deg * DEGREE
        return rate if not heel or abs(heel) <= allowed else rate * allowed / abs(heel)


def _lead_past_limit(
    reference: ReferenceModel, terms: OrderTerms, gains: Gains, limit: float
) -> float:
    """How much of the plan's lead over the ship asks for rudder that she has not got."""
    side = math.copysign(1.0, reference.rate)
    excess = min(side * sum(terms) - limit, side * terms.proportional)
    return side * excess / gains.c1 if excess > 0.0 else 0.0
