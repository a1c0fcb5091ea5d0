"""The mode, and the rudder order that it gives, through the last guard."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from bridge.control.course import CourseController
from bridge.control.heading_controller import HeadingController
from bridge.control.track import TrackController
from bridge.control.trial.run import TrialRun
from bridge.model.loop import Gains
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, TICK_S, clamp, lesser, wrap_compass
from bridge.orders import Refused
from bridge.pilot.modes import Event, next_mode
from bridge.snapshot.ship_state import ShipState
from bridge.snapshot.state import Mode, OrderTerms, Sample, Settings
from bridge.snapshot.track import TrackState
from drivers.readings import Reading

BLIND_STEERING_S = 9.5  # from the last heading believed

Announce = Callable[[str], None]


class _Left(NamedTuple):
    """What a dodge interrupted."""

    mode: Mode
    setpoint: float


class Autopilot:
    """Keeps the mode, asks that mode's controller for a rudder angle, and guards the order."""

    def __init__(self, ship: ShipProfile, now: ShipState, announce: Announce) -> None:
        self.mode = Mode.STANDBY
        self.settings = Settings(
            ship.steering.max_rudder_deg * DEGREE, ship.limits.off_heading_deg * DEGREE
        )
        self.order: float | None = None
        self.terms: OrderTerms | None = None
        self.at_limit = False
        self.controller = HeadingController(ship, now)
        self.track = TrackController(self.controller)
        self.trial: TrialRun | None = None
        self.plotter_lost = ""
        """Why track or course mode ended during this tick."""
        self._now = now
        self._announce = announce
        self._gear_rate = ship.steering.rate_deg_s * DEGREE
        self._hard_over = self.settings.rudder_limit
        self._blind = False
        self._course: CourseController | None = None
        self._rudder = 0.0
        self._left = _Left(Mode.HEADING, 0.0)
        self._resumed_at = -math.inf

    @property
    def setpoint(self) -> float | None:
        """The continuous heading that she is to hold or to come back to."""
        steered = self.mode in (Mode.HEADING, Mode.TRACK, Mode.COURSE)
        return self.controller.reference.setpoint if steered else None

    @property
    def set_course(self) -> float | None:
        """True, and over the ground."""
        return self._course.course if self._course and self.mode is Mode.COURSE else None

    @property
    def resumes(self) -> tuple[Mode, float] | None:
        """In follow-up: the mode that `resume` returns to, and its heading or course."""
        if self.mode is not Mode.FOLLOW_UP:
            return None
        mode, setpoint = self._left
        if mode is Mode.COURSE and self._course is not None:
            return mode, self._course.course
        return mode, wrap_compass(setpoint + self._now.compass_offset)

    @property
    def held_rudder(self) -> float | None:
        """The angle asked for, where that is not the heading controller's."""
        if self.mode is Mode.FOLLOW_UP:
            return clamp(self._rudder, self.settings.rudder_limit)
        trial = self.trial if self.mode is Mode.TRIAL else None
        return None if trial is None else trial.wanted_rudder or 0.0

    def take(self, reading: Reading) -> None:
        """Any reading that is not a measurement of the ship."""
        self.track.route.add(reading)

    def track_state(self) -> TrackState | None:
        return self.track.state(self._now, self.settings.off_track_limit, self.mode is Mode.TRACK)

    def conditions(self) -> dict[str, str]:
        """The route's alerts that hold now, each with its detail."""
        if self.mode is Mode.COURSE and self._course is not None and self._course.too_slow:
            return {"off_track": "She is too slow to make good the course against the current"}
        if self.mode is not Mode.TRACK:
            return {}
        return self.track.conditions()

    def engage(self) -> None:
        """On the present heading, from where the rudder stands."""
        self.mode = next_mode(self.mode, Event.ENGAGE)
        self._end_trial("the autopilot was engaged")
        self.order, self._blind = clamp(self._now.rudder or 0.0, self._hard_over), False
        self.controller.hold(self._now, self.settings, self._now.heading)

    def stand_by(self, event: Event, why: str) -> None:
        self.mode = next_mode(self.mode, event)
        self._end_trial(why)
        self.order = self.terms = None
        self.at_limit = self.controller.turning = False

    def set_heading(self, compass_heading: float, side: int = 0) -> None:
        mode = next_mode(self.mode, Event.SET_HEADING)
        if self.mode is Mode.TRIAL:
            self._end_trial("a heading was set")
        self._turn_to(mode, compass_heading - self._now.compass_offset, side)

    def hold_course(self, course: float, side: int = 0) -> None:
        mode = next_mode(self.mode, Event.SET_COURSE)
        self._course = CourseController(wrap_compass(course), self._now)
        self._end_trial("a course was set")
        self._turn_to(mode, self._course.heading(self._now), side)

    def follow_track(self) -> None:
        mode = next_mode(self.mode, Event.FOLLOW_TRACK)
        self._turn_to(mode, self.track.start(self._now, self.settings, self._dodging_track))
        self._end_trial("track mode was chosen")

    def hold_rudder(self, angle: float) -> None:
        mode = next_mode(self.mode, Event.SET_RUDDER)
        if self.setpoint is not None:
            self._left = _Left(self.mode, self.setpoint)
        elif self.mode is Mode.TRIAL and self.trial is not None:
            self._left = _Left(Mode.HEADING, self.trial.base_heading)
        self.track.disarm()
        self._end_trial("a rudder angle was ordered")
        self.mode, self._rudder, self.controller.turning = mode, angle, False

    def resume(self) -> None:
        """End a dodge. For want of the plotter or GNSS, she returns to the heading she left."""
        self._turn_to(*self._left)
        self._resumed_at = self._now.time

    @property
    def leg_waits(self) -> bool:
        return self.track.asking and self.mode is Mode.TRACK

    def confirm_leg(self) -> str:
        now, was_holding = self._now, self.track.holding
        answer = self.track.confirm(now)
        if was_holding:  # to the side that the answer names
            self.controller.turn_to(now, self.settings, self.track.heading())
        return answer

    def _turn_to(self, mode: Mode, heading: float, side: int = 0) -> None:
        now = self._now
        if self.setpoint is None:  # the plan has stood still, so it starts from her swing
            self.controller.hold(now, self.settings, now.heading, now.turn_rate)
        self.controller.turn_to(now, self.settings, heading, side)
        self.mode = mode

    def start_trial(self, trial: TrialRun, approach: Iterable[Sample]) -> None:
        """In standby the trial runs all the same, with the helmsman on the wheel."""
        if self.mode is not Mode.STANDBY:
            self.mode = next_mode(self.mode, Event.START_TRIAL)
        trial.start(self._now, approach)

    def step(self, gains: Gains) -> None:
        now = self._now
        self.plotter_lost = ""
        if not self.at_limit:
            self.controller.update_trim(now, self.settings)
        if self.trial is not None:
            self._step_trial(self.trial)
        if self.order is None:
            self.track.step(now, self.settings, attached=False, steering=False)
            return
        self._step_track()
        self.terms = None
        if now.measured_heading is None:
            wanted = self._steer_blind(gains)
        elif (held := self.held_rudder) is not None:
            wanted = held
        else:
            self.terms = self._steer(gains)
            wanted = sum(self.terms)
        limit = self.settings.rudder_limit
        self.order = guard(wanted, self.order, limit, self._gear_rate * TICK_S)
        self.at_limit = abs(self.order) >= limit

    def _steer(self, gains: Gains) -> OrderTerms:
        now = self._now
        if self._blind:
            self._blind = False
            plan = self.controller.reference
            # A swing that the plan did not ask for is to be met, and not carried on.
            rate = lesser(now.turn_rate, plan.rate)
            self.controller.hold(now, self.settings, plan.setpoint, rate)
        if not self._guide() and now.time != self._resumed_at:
            turning = self.controller.turning
            self.controller.steady_up(now, self.settings, None if turning else now.heading)
        return self.controller.steer(now, self.settings, gains)

    def _guide(self) -> bool:
        """Move the set heading as the track or course asks. False when that mode has to end."""
        now = self._now
        try:
            if self.mode is Mode.TRACK:
                heading = self.track.heading()
                if not self.track.holding:
                    self.controller.follow(now, self.settings, heading)
            elif self.mode is Mode.COURSE and self._course is not None:
                self.controller.follow(now, self.settings, self._course.heading(now))
        except Refused as why:
            self.mode, self.plotter_lost = next_mode(self.mode, Event.GUIDANCE_LOST), str(why)
            return False
        return True

    def _steer_blind(self, gains: Gains) -> float:
        """Stop the turn on the model, with no more rudder than can be taken off in time."""
        now = self._now
        self._blind = True
        time_left = max(0.0, BLIND_STEERING_S - 1.0 - now.heading_age)
        checking = -max(gains.c2, gains.c1 / now.observer.bandwidth) * now.turn_rate
        return self.controller.neutral(now, self.settings) + clamp(
            checking, time_left * now.gear_rate
        )

    @property
    def _dodging_track(self) -> bool:
        return self.mode is Mode.FOLLOW_UP and self._left.mode is Mode.TRACK

    def _step_track(self) -> None:
        track, steering = self.track, self.mode is Mode.TRACK
        was_holding = track.holding
        track.step(self._now, self.settings, steering or self._dodging_track, steering)
        if steering and track.holding and not was_holding:
            self._announce("New leg: holding the heading until you confirm the turn")

    def _step_trial(self, trial: TrialRun) -> None:
        before = trial.stage, trial.wanted_rudder
        trial.step(self._now)
        if (trial.stage, trial.wanted_rudder) == before:
            return
        asking = trial.stage == "proposed" and not trial.confirmed
        self._announce(f"Trial: {trial.describe()}" + (". Confirm to start" if asking else ""))
        if self.mode is Mode.TRIAL and trial.stage != "running":
            now = self._now
            self.mode = next_mode(self.mode, Event.TRIAL_ENDED)
            # She is steadied gently: meeting a hard turn sharply would heel her further.
            came_back = trial.stage == "done" and trial.manoeuvre.kind == "zigzag"
            self.controller.steady_up(now, self.settings, trial.base_heading if came_back else None)

    def _end_trial(self, why: str) -> None:
        if self.trial is not None:
            self.trial.abort(why)


def guard(wanted: float, previous: float, limit: float, largest_step: float) -> float:
    """Finite, within the rudder limit, and within the gear's rate of the order before.

    A rudder found beyond the limit, on engaging or lowering it, is brought inside at that rate.
    """
    if not math.isfinite(wanted):
        wanted = previous
    wanted = clamp(wanted, limit)
    step = wanted - previous
    return wanted if abs(step) <= largest_step else previous + math.copysign(largest_step, step)
