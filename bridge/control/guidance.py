"""The heading that brings her onto a leg and keeps her there."""

import cmath
import copy
import math
from dataclasses import replace

from bridge.control.course import MAX_DRIFT_ANGLE, allowance
from bridge.control.heading_controller import HeadingController
from bridge.control.reference_model import ReferenceModel
from bridge.control.route import POSITION_ERROR_M, Leg, true_north
from bridge.model.loop import Gains
from bridge.model.turning import Helm
from bridge.model.units import DEGREE, clamp, wrap_signed
from bridge.snapshot.ship_state import ShipState
from bridge.snapshot.state import Settings

MAX_APPROACH = 25.0 * DEGREE
LOOKAHEAD_LENGTHS = 3.0  # about the run in which a small alteration takes effect
LOOKAHEAD_S = 40.0  # so that a boat does not chase GNSS noise
OBSERVER_S = 40.0
MAX_STEADY_R_PRIME = 0.1  # in a harder turn her slide would be taken for a current
SMALL_TURN = 1.0 * DEGREE
MAX_STEPS = 600  # a whole turn takes fewer


class Guidance:
    """Line-of-sight guidance (Fossen's Handbook), on the error that she would be left with.

        χd = χ − atan((y + s)/Δ)        ψd = χd − asin(set across χd/U)

    χ is the leg's course, y her distance to starboard of it, and Δ the lookahead. s is how much
    further she would go if she steadied along the leg now. With s the heading's lag is out of the
    loop, as in a Smith predictor, so one law holds a leg, joins it and finishes a turn onto it.

    The set is the measured current, and a drift b for whatever that leaves unexplained, which is
    all of it where the plotter is the only sign of GNSS. An observer finds b and smooths y:

        ŷ' = U·sin(ψ − χ) + (current + b) across χ + (2/T)·(y − ŷ)        b' = (y − ŷ)/T²

    b rests on how y moves and not on its size, so joining from afar winds nothing up.
    """

    def __init__(self, controller: HeadingController) -> None:
        self.transfer = 0.0
        """s in the equation above."""
        self._controller = controller
        self._offset: float | None = None
        self._observed = (0.0, 0.0)
        """The last time and heading."""
        self._current: complex | None = None
        self._drift = 0j

    def restart(self, keep_drift: bool = True) -> None:
        """The next cross-track error does not follow from the last."""
        self._offset = None
        if not keep_drift:
            self._drift = 0j

    def heading(self, now: ShipState, leg: Leg) -> float:
        """The continuous heading to steer, give or take whole turns."""
        lookahead = max(LOOKAHEAD_LENGTHS * now.model.length, LOOKAHEAD_S * now.speed)
        approach = clamp(math.atan2(self.final_offset(leg), lookahead), MAX_APPROACH)
        return self._heading_for(now, leg.course - approach)

    def final_offset(self, leg: Leg) -> float:
        """y + s"""
        if leg.cross_track is None:
            return 0.0
        return (-leg.cross_track if self._offset is None else self._offset) + self.transfer

    def step(self, now: ShipState, settings: Settings, leg: Leg, steering: bool) -> None:
        """About once a second while `steering` along this leg. Otherwise it only looks ahead."""
        self._take_current(now)
        heading = self._heading_for(now, leg.course)
        if steering:
            self._observe(now, leg)
            trial = copy.copy(self._controller)
            trial.reference = replace(trial.reference)
            trial.follow(now, settings, heading)
            plan = trial.reference
        else:
            self.restart()
            plan = self._plan(now, settings, now.heading, heading, now.turn_rate)
        self.transfer = _transfer(now, plan, leg.course)

    def transfer_in_turn(
        self, now: ShipState, settings: Settings, course: float, change: float
    ) -> float:
        """How far she carries on across a new course, from steady on the old one."""
        start, end = self._heading_for(now, course), self._heading_for(now, course + change)
        transfer = _transfer(now, self._plan(now, settings, start, end), course + change)
        return -transfer if change > 0.0 else transfer

    def wheel_over(self, now: ShipState, settings: Settings, course: float, change: float) -> float:
        """How far short of the waypoint a turn must start, to end on the next leg."""
        change = math.copysign(max(abs(change), SMALL_TURN), change)
        return self.transfer_in_turn(now, settings, course, change) / abs(math.sin(change))

    def helm_in_turn(
        self, now: ShipState, settings: Settings, gains: Gains, course: float, change: float
    ) -> Helm:
        """For a prediction: the controller's helm from the wheel-over point on."""
        start, end = self._heading_for(now, course), self._heading_for(now, course + change)
        trial = copy.copy(self._controller)
        trial.reference = self._plan(now, settings, start, end)
        return trial.helm(now, settings, gains)

    def _heading_for(self, now: ShipState, course: float) -> float:
        stream = (self._current or 0j) + self._drift
        return course + allowance(course, stream, now.speed) - now.compass_offset

    def _plan(
        self, now: ShipState, settings: Settings, start: float, end: float, rate: float = 0.0
    ) -> ReferenceModel:
        """The turn as the heading controller would plan it."""
        trial = copy.copy(self._controller)
        trial.reference = ReferenceModel(start, start + wrap_signed(end - start), rate)
        trial.replan(now, settings)
        return trial.reference

    def _take_current(self, now: ShipState) -> None:
        """The last one known stands when GNSS is lost, and the drift follows its changes."""
        north = true_north(now)
        if now.current is not None and north is not None:
            if self._current is None:
                self._drift = 0j
            self._current = now.current * cmath.rect(1.0, north)

    def _observe(self, now: ShipState, leg: Leg) -> None:
        # By the planned heading, so that b takes up a standing error of the steering too.
        heading = self._controller.reference.heading
        (then, before), self._observed = self._observed, (now.time, heading)
        if leg.cross_track is None or self._offset is None:
            self._offset = None if leg.cross_track is None else -leg.cross_track
            return
        seconds, along = now.time - then, cmath.rect(1.0, leg.course)
        old, new = (math.sin(h + now.compass_offset - leg.course) for h in (before, heading))
        stream = ((self._current or 0j) + self._drift) / along
        self._offset += seconds * (0.5 * now.speed * (old + new) + stream.imag)
        self._offset -= now.model.pivot * now.model.length * (new - old)
        innovation = -leg.cross_track - self._offset
        if abs(innovation) > 2.0 * POSITION_ERROR_M:  # the leg was moved, or the fix jumped
            self._offset += innovation
            return
        self._offset += 2.0 * seconds / OBSERVER_S * innovation
        steady = abs(now.turn_rate) * now.model.length < MAX_STEADY_R_PRIME * now.speed
        if steady and now.under_way:
            self._drift += 1j * along * innovation * seconds / OBSERVER_S**2
            most = now.speed * math.sin(MAX_DRIFT_ANGLE)
            self._drift *= most / max(abs(self._drift), most)


def _transfer(now: ShipState, plan: ReferenceModel, course: float) -> float:
    """How far a planned turn moves her to starboard of a course. It uses the plan up.

        s = ∫U·(sin(ψ − χ) − sin(ψ∞ − χ)) dt + (U·lag + p·L)·(sin(ψ0 − χ) − sin(ψ∞ − χ))

    The final heading ψ∞ just stems the set. The last term is the gear's lag and her slide outwards.
    """
    model, speed, quick = now.model, now.speed, plan.bandwidth
    turned_from = course - now.compass_offset
    final = math.sin(plan.setpoint - turned_from)
    arm = speed * now.gear_lag + model.pivot * model.length
    transfer = arm * (math.sin(plan.heading - turned_from) - final)
    for _ in range(MAX_STEPS):
        left = abs(plan.setpoint - plan.heading)
        if left + abs(plan.rate) / quick <= SMALL_TURN:
            break
        before, seconds = plan.heading, 0.2 / quick
        towards = plan.rate if plan.setpoint > plan.heading else -plan.rate
        if towards > 0.98 * plan.top_rate and left > 3.0 * towards / quick + SMALL_TURN:
            seconds = SMALL_TURN / towards  # a steady turn needs no small steps, however slow
            plan.heading += seconds * plan.rate
        else:
            plan.advance(seconds)
        transfer += (
            seconds * speed * (math.sin(0.5 * (before + plan.heading) - turned_from) - final)
        )
        slowing = model.surge_acceleration(plan.rate, speed, now.approach_speed)
        speed = max(speed + slowing * min(seconds, model.length / speed), 0.3 * now.speed)
    # The rest is the integral of the triple pole's free response.
    rest = 3.0 * (plan.heading - plan.setpoint + plan.rate / quick) / quick
    return transfer + speed * rest * math.cos(plan.setpoint - turned_from)
