"""The online learner: it notices manoeuvres, has each one fitted, and says what is known."""

import math
from dataclasses import replace
from typing import Any

from bridge.estimation.learner.hull import HullLearner
from bridge.estimation.learner.posterior import beats_profile, is_steerable, is_valid
from bridge.estimation.learner.saved import from_saved, to_saved
from bridge.estimation.learner.segment import Due, FitScheduler, SegmentBuffer
from bridge.estimation.learner.speed_loss import speed_loss
from bridge.estimation.learner.update import LearnedState, Prior, fit_segment, initial_state
from bridge.model.jobs import Job
from bridge.model.priors import prior_model
from bridge.model.profile import ShipProfile
from bridge.model.segment import NOTHING
from bridge.snapshot.estimate import Estimate

MIN_SPEED_SHARE = 0.2  # of the service speed
ENOUGH_SPEED = 1.5  # m/s: any ship has steerage way
ENGINE_CHANGE = 0.12
ENGINE_SETTLED = 0.05
ENGINE_SMOOTHING_S = 8.0
"""While a small craft's throttle is worked, her speed says little of the flow at her rudder."""
LOOK_INTERVAL_S = 0.95
SUSPECT_S = 15.0  # how long a fault may have gone unnoticed


class Learner:
    """The K-T estimator: Bayesian identification of Nomoto's T·ṙ + r + α·r³ = K·(δ + δr).

    The scheduler cuts a segment round each manoeuvre, yaw_fit.py gives its likelihood, and
    update.py adds that to the posterior. `model` is always the best guess so far.

    `valid` says that K and T are known. `steerable` says only that K/T and 1/T are, which is all
    that can be said of a ship on the edge of course stability, whose K and T are near infinite.

    `hull` learns her turning circle from the same readings. It cuts its own segments, because it
    allows for engine orders, and K and T do not hold through those.
    """

    def __init__(self, ship: ShipProfile, saved: dict[str, Any] | None = None) -> None:
        self.model = prior_model(ship)
        self.valid = self.steerable = self.rudder_reversed = False
        self._prior = Prior(self.model, ship.nomoto is not None and ship.nomoto.alpha != 0.0)
        self._min_speed = min(MIN_SPEED_SHARE * ship.service_speed, ENOUGH_SPEED)
        self._service_pace = ship.service_speed / ship.length_m
        self._buffer = SegmentBuffer()
        self._scheduler = FitScheduler()
        self._segment_from = -math.inf
        self._job_rudder = NOTHING
        self._settled = self._known = initial_state(self._prior)
        """From the segments that are over, and with the present one as well."""
        self._relative_sds: tuple[float, float] | None = None
        """The sd of K and of T as shares, once `model` is a learned one."""
        self._job: Job[LearnedState | None] | None = None
        self._job_settles = False
        self._has_way = False
        self._engine_is_steady = True
        self._heading = self._time = self._recent_approach = 0.0
        self._heading_time = self._next_look = self._maybe_astern_at = -math.inf
        self._job_surely_ahead = True
        if saved is not None and (restored := from_saved(saved, ship.length_m)):
            self._settled, self.valid = restored
            self._adopt(self._settled)
        indices = None if self._relative_sds is None else self.model
        self.hull = HullLearner(ship, saved and saved.get("hull"), indices)

    def add_heading(self, time: float, angle: float) -> None:
        """A compass reading, unwrapped."""
        if self._has_way:
            self._heading, self._heading_time = angle, time
            self._buffer.heading.take(time, angle)

    def add_rudder(self, time: float, angle: float) -> None:
        self._buffer.rudder.take(time, angle)

    def add_shaft(self, time: float, rpm: float) -> None:
        if self._has_way:
            self._buffer.shaft.take(time, rpm)

    def step(
        self,
        time: float,
        speed: float | None,
        approach_speed: float | None,
        speed_measured: bool = True,
        surely_ahead: bool = True,
        holding: bool = False,
        through_water: bool = True,
        slide: tuple[float, float] | None = None,
    ) -> None:
        """One tick. An assumed speed says nothing of the speed that she loses in a turn.

        Unless she is `surely_ahead`, turning against her rudder may be only sternway. While
        the pilot is `holding` a heading the helm only answers the sea, which is no excitation.
        `slide` is the navigator's.
        """
        if self._job is None:
            self.hull.step()
        elif self._job.advance():
            self._finish(self._job.result)
        if time < self._next_look:
            return
        elapsed = time - self._time
        self._time, self._next_look = time, time + LOOK_INTERVAL_S
        was_steady = self._engine_is_steady
        self._engine_is_steady = self._engine_steady(elapsed, approach_speed or speed)
        if self._has_way and was_steady and not self._engine_is_steady:
            self._cut_short()
        if not (was_steady and self._engine_is_steady):
            self._segment_from = time
        self._has_way = speed is not None and speed >= self._min_speed
        if speed is not None and self._has_way:
            self._buffer.speed_measured, self._buffer.through_water = speed_measured, through_water
            if slide is not None:
                self._buffer.slide.take(*slide)
            if not surely_ahead:
                self._maybe_astern_at = time
            self._buffer.speed.take(time, speed)
            self._buffer.approach_speed.take(time, approach_speed or speed)
            own_time = self.model.length / (speed * math.sqrt(self.model.rudder_gain))
            self.hull.scheduler.observe(self._heading_time, self._heading, own_time, holding)
            if was_steady:
                self._scheduler.observe(self._heading_time, self._heading, own_time, holding)
        self.hull.keep_schedule(time, self._buffer)
        if self._job is None:
            self._keep_schedule(time)

    def interrupt(self) -> None:
        """The inputs cannot be trusted now, nor for the last few seconds."""
        self.hull.cut_short(self._time - SUSPECT_S, self._buffer)
        self._cut_short()
        self._buffer, self._segment_from = SegmentBuffer(), -math.inf

    def conclude(self) -> None:
        """The input has ended: give the hull at once what the last manoeuvre teaches."""
        if self._job is not None and self._job_settles:
            while not self._job.advance():
                pass
            self._finish(self._job.result)
        self.hull.conclude(self._time, self._buffer)

    def estimate(self, speed: float | None) -> Estimate:
        """K and T at this speed."""
        model = self.model
        has_way = speed is not None and speed >= self._min_speed
        note = self._note(speed, has_way)
        if self._relative_sds is None or self.rudder_reversed:
            return Estimate(False, model, speed, note=note)
        if speed is None or not has_way or model.damping == 0.0:
            return Estimate(False, model, speed, rudder_offset=model.rudder_offset, note=note)
        pace = speed / model.length
        k, t = model.rudder_gain * pace / model.damping, 1.0 / (model.damping * pace)
        k_sd, t_sd = abs(k) * self._relative_sds[0], abs(t) * self._relative_sds[1]
        valid, alpha = self.valid and self._engine_is_steady, model.cubic_damping / model.damping
        offset = model.rudder_offset
        return Estimate(valid, model, speed, k, t, k_sd, t_sd, offset, alpha, note)

    def state(self) -> dict[str, Any]:
        """What to start from next time."""
        return to_saved(self._known, self.model.length, self.valid) | {"hull": self.hull.state()}

    def _engine_steady(self, elapsed: float, approach_speed: float | None) -> bool:
        if approach_speed is None:
            return self._engine_is_steady
        recent = self._recent_approach or approach_speed
        recent += (approach_speed - recent) * elapsed / (abs(elapsed) + ENGINE_SMOOTHING_S)
        self._recent_approach = recent
        return abs(approach_speed - recent) <= recent * (
            ENGINE_CHANGE if self._engine_is_steady else ENGINE_SETTLED
        )

    def _cut_short(self) -> None:
        if self._job is None or not self._job_settles:
            self._start_fit(self._time - SUSPECT_S, settles=True)
        self._scheduler = FitScheduler()

    def _forget_before(self, time: float) -> None:
        self._segment_from = max(self._segment_from, time)
        self._buffer.forget_before(min(self._segment_from, self.hull.scheduler.kept_from))

    def _keep_schedule(self, time: float) -> None:
        due = self._scheduler.due(time, self.valid or self._settled.posterior is not None)
        if due is Due.TIDYING:
            self._forget_before(self._scheduler.kept_from)
        elif due is not None:
            self._start_fit(time, settles=due is Due.LAST_FIT)

    def _start_fit(self, until: float, settles: bool) -> None:
        segment = self._buffer.segment(self._segment_from, until)
        self._job = Job(fit_segment, segment, self._settled, self._prior, self._scheduler.own_time)
        self._job_settles, self._job_rudder = settles, segment.rudder
        self._job_surely_ahead = not (segment.speed.times <= self._maybe_astern_at).any()
        if settles:
            self._forget_before(until)

    def _finish(self, learned: LearnedState | None) -> None:
        self._job = None
        if learned and learned.rudder_reversed and not self._job_surely_ahead:
            learned = None
        if learned and learned.changed and not learned.rudder_reversed:
            self.hull.forget_before(self._job_rudder)
        known = learned or self._settled
        if self._job_settles:
            self._settled = known
        if known is not self._known:
            self._adopt(known)

    def _adopt(self, known: LearnedState) -> None:
        before = self._known.posterior
        self._known, self.rudder_reversed = known, known.rudder_reversed
        posterior = known.posterior
        if posterior is None or known.rudder_reversed:
            self.valid = self.steerable = False
            return
        self.valid = is_valid(posterior, before, self._service_pace, self.valid)
        self.steerable = self.valid or is_steerable(posterior, self.steerable)
        if self._relative_sds is None and not beats_profile(posterior):
            return
        self._relative_sds = posterior.relative_sds()
        gain, damping, cubic = posterior.nomoto.tolist()
        loss = speed_loss(known.speed, self._prior.model)
        self.model = replace(
            self._prior.model,
            rudder_gain=gain,
            damping=damping,
            cubic_damping=max(cubic, 0.0),
            slipstream=posterior.slipstream,
            surge_recovery=loss.surge_recovery,
            turn_drag=loss.turn_drag,
            rudder_offset=known.rudder_offset,
        )

    def _note(self, speed: float | None, has_way: bool) -> str:
        if self.rudder_reversed:
            return "She turns against the rudder shown: its sensor seems to be reversed"
        if not has_way:
            return "No speed" if speed is None else "Too little way on to learn"
        if not self._engine_is_steady:
            return "Her speed is changing too fast for K and T to hold"
        if self.valid:
            return "From the last voyage" if self._known.from_last_voyage else ""
        if self.steerable and abs(self.model.damping) < 0.5:
            return "Near the edge of course stability: K/T is known, but not K and T apart"
        return "Learning" if self._scheduler.manoeuvring else "Waiting for an alteration of course"
