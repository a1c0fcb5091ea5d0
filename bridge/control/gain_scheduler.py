"""The gains in use, and the standing judgement on them."""

import math
from dataclasses import replace

from bridge.control.law import profile_loop
from bridge.control.stability import judge, nearest_safe, verdict_of
from bridge.model.jobs import Job, finish
from bridge.model.loop import Gains, Loop
from bridge.model.manoeuvre import ManoeuvreModel
from bridge.model.observer import (
    CALM,
    ObserverDesign,
    Seaway,
    design_observer,
    fit_to_steer_by,
    long_sea_share,
)
from bridge.model.priors import prior_model
from bridge.model.profile import ShipProfile
from bridge.model.units import TICK_S, at_least
from bridge.snapshot.ship_state import ShipState
from bridge.snapshot.stability import Judgement, Verdict
from bridge.snapshot.state import Settings

GLIDE_PER_S = 0.02  # of each gain
SPEED_TOLERANCE = 0.04
TOLERANCE = 0.12
NEAR = 0.02  # stable gains this near to those wanted stay, since any move means another check
# The sea and the speed never stand still. Small changes are followed at this pace, large at once.
FOLLOW_EVERY_S = 20.0
LARGE_CHANGE = 5.0  # tolerances
SUDDEN_SPEED_RISE = 1.3  # in a second, which only a corrected log gives
EASING = Gains(0.5, 0.7)  # C1 falls by the square of C2's share, which keeps the damping ratio
MIN_EASING = 0.12
EASING_TAKES = 25.0  # in L/V: longer than the alarm outlasts a swing

ECONOMY_C1 = 0.8
PRECISION_C1 = 3.2
DAMPING_RATIO = 0.85
RATE_LOOP_BY_TRAIL = 0.36  # g·C2·τ that the gear can bear
RATE_LOOP_BY_FILTER = 0.55  # g·C2 over the heading filter's bandwidth
LONG_SEA_SHARES = Gains(0.4, 1.5)  # these give back the damping that so low a notch takes
MIN_C2_SHARE = 0.5  # of C1·τ, to make up for the gear


class GainScheduler:
    """Gain scheduling on speed, sea and the learned model, with a standing check of the gains.

    Automatic gains come from `nominal_gains`, are moved to the nearest that the coupled model
    passes, and glide there at 2% a second. The check runs again whenever the loop has changed, a
    slice a tick.
    """

    def __init__(
        self, ship: ShipProfile, settings: Settings, learned: ManoeuvreModel | None
    ) -> None:
        self.loop = profile_loop(ship, ship.service_speed)
        self._model = learned or prior_model(ship)
        if learned is not None:
            observer = design_observer(learned, ship.service_speed, Seaway())
            self.loop = replace(self.loop, observer=observer, learned=learned)
        self._wanted = nominal = nominal_gains(self.loop, self._model, settings.precision)
        self.gains = self._target = finish(nearest_safe(self.loop, nominal)) or nominal
        self.verdict: Verdict | None = None
        self.judgement: Judgement | None = None
        self._tuning: Job[Gains | None] | None = None
        self._checking: Job[Verdict] | None = None
        self._judging: Job[Judgement] | None = None
        self._followed = self.loop, settings
        self._followed_at = -math.inf
        self._judged_loop = self.loop
        self._judged_gains: Gains | None = None
        self._apply_at_once = False
        self._reviewed_at = self._next_easing = -math.inf
        self._easing = Gains(1.0, 1.0)
        """The share of each automatic gain that is left, after she has been seen to oscillate."""
        self._observer = design_observer(self._model, ship.service_speed, CALM)
        self._observer_for: tuple[object, ...] = ()

    @property
    def being_mended(self) -> bool:
        """The verdict is on automatic gains that the pilot is leaving, or has just left."""
        return bool(self._tuning or self._checking) or self._judged_gains != self._target

    def set_by_hand(self, gains: Gains) -> None:
        self._tuning, self._apply_at_once = None, False
        self._use(gains)

    def resume_auto(self, settings: Settings) -> None:
        """The operator asked, so the gains need not glide there."""
        self._apply_at_once, self._easing = True, Gains(1.0, 1.0)
        self._start_tuning(settings)

    def follow(
        self, now: ShipState, settings: Settings, learned: ManoeuvreModel | None, oscillating: bool
    ) -> None:
        """Take in the loop as it now is: once a second, and after an order."""
        ship, speed = self.loop.ship, now.approach_speed
        if learned is not None and self.loop.learned is None:
            self._easing = Gains(1.0, 1.0)
        self._model = learned or self._model
        # Gains for a lower speed are too strong, so they must not linger.
        self._apply_at_once |= speed > SUDDEN_SPEED_RISE * self.loop.speed and settings.auto_gains
        if oscillating and settings.auto_gains and now.time >= self._next_easing:
            self._next_easing = now.time + EASING_TAKES * ship.length_m / speed
            self._easing = Gains(
                *(max(a * b, MIN_EASING) for a, b in zip(self._easing, EASING, strict=True))
            )
            self._apply_at_once = True
        self.loop = Loop(
            ship,
            speed,
            now.gear_lag,
            now.gear_rate,
            ship.steering.delay_s,
            settings.rudder_limit,
            now.observer if learned or not now.model_trusted else self._unlearned_observer(now),
            settings.trim,
            now.heading_interval,
            settings.gm,
            now.measured_roll_period,
            learned,
        )
        self._glide(min(now.time - self._reviewed_at, 1.0))
        self._reviewed_at = now.time

    def review(self, time: float, settings: Settings) -> None:
        """After `follow`: start whatever tuning and judging that calls for."""
        if self._is_due(time, settings) or (self._apply_at_once and not self._tuning):
            self._followed, self._followed_at = (self.loop, settings), time
            if settings.auto_gains:
                self._start_tuning(settings)
            self._start_judging()
        elif self._judged_gains != self.gains and self.gains == self._target:
            self._start_judging()

    def go_unchecked(self, settings: Settings) -> None:
        """In place of `review` when the check has failed: the gains may fall, but never rise."""
        self.verdict = self.judgement = self._tuning = self._checking = self._judging = None
        if settings.auto_gains:
            self.gains = self._target = Gains(*map(min, self.gains, self._nominal(settings)))

    def step(self) -> None:
        """One slice of the most urgent job. The bare verdict comes well ahead of its reasons."""
        if self._checking:
            if self._checking.advance():
                self._finish_checking(self._checking.result)
        elif self._tuning:
            if self._tuning.advance():
                self._finish_tuning(self._tuning.result)
        elif self._judging and self._judging.advance():
            self.judgement, self._judging = self._judging.result, None

    def _finish_checking(self, verdict: Verdict | None) -> None:
        self.verdict, self._checking = verdict, None
        self._judging = Job(judge, self._judged_loop, self._judged_gains, verdict)
        if self.judgement and self.judgement.verdict != verdict:
            self.judgement = None
        settled = self._judged_gains == self.gains == self._target and not self._apply_at_once
        if verdict == "stable" and settled and max(map(_apart, self.gains, self._wanted)) < NEAR:
            self._tuning = None
        self._retune_if_flagged()

    def _retune_if_flagged(self) -> None:
        """Automatic gains were passed for the loop as it was, which may have drifted since."""
        loop, settings = self._followed
        if self.verdict != "stable" and settings.auto_gains and self._judged_loop is not loop:
            self._followed = self._judged_loop, settings
            self._start_tuning(settings)

    def _is_due(self, time: float, settings: Settings) -> bool:
        loop, followed_settings = self._followed
        if settings is not followed_settings or self._judged_gains is None:
            return True
        if self._checking or self._tuning:
            return False
        change = _change(loop, self.loop)
        if time - self._followed_at < FOLLOW_EVERY_S or self._judging:
            return change > LARGE_CHANGE
        return change > 1.0 or self._judged_gains != self.gains

    def _use(self, gains: Gains) -> None:
        self.gains = self._target = gains
        self.verdict = self.judgement = None
        self._start_judging()

    def _start_tuning(self, settings: Settings) -> None:
        self._wanted = self._nominal(settings)
        self._tuning = Job(nearest_safe, self.loop, self._wanted)

    def _nominal(self, settings: Settings) -> Gains:
        c1, c2 = nominal_gains(self.loop, self._model, settings.precision)
        return Gains(c1 * self._easing.c1, c2 * self._easing.c2)

    def _unlearned_observer(self, now: ShipState) -> ObserverDesign:
        """The filter for the model that the gains go by, which early learning must not move."""
        needs = self._model, now.observer
        if needs != self._observer_for:
            model = fit_to_steer_by(self._model, now.approach_speed, False)
            self._observer = design_observer(model, now.approach_speed, now.filtered_seaway, False)
            self._observer_for = needs
        return self._observer

    def _finish_tuning(self, passed: Gains | None) -> None:
        if passed is not None:
            self._target = passed
            if self._apply_at_once:
                self._use(passed)
        self._tuning, self._apply_at_once = None, False

    def _start_judging(self) -> None:
        self._judged_loop, self._judged_gains = self.loop, self.gains
        self._checking, self._judging = Job(verdict_of, self.loop, self.gains), None

    def _glide(self, seconds: float) -> None:
        """Along the straight line to the target, no gain by more than GLIDE_PER_S of its size."""
        if self.gains == self._target:
            return
        farthest = max(map(_apart, self.gains, self._target))
        share = seconds * GLIDE_PER_S / farthest
        moved = (at + share * (to - at) for at, to in zip(self.gains, self._target, strict=True))
        self.gains = self._target if share >= 1.0 else Gains(*moved)


def _change(old: Loop, new: Loop) -> float:
    """The largest difference, in tolerances."""
    if (old.learned is None) != (new.learned is None):
        return math.inf
    roll = _apart(old.measured_roll_period or 0.0, new.measured_roll_period or 0.0)
    return max(
        max(_apart(old.speed, new.speed), roll) / SPEED_TOLERANCE,
        max(map(_apart, _traits(old), _traits(new))) / TOLERANCE,
    )


def _traits(loop: Loop) -> tuple[float, ...]:
    design = loop.observer
    assert design is not None
    return (
        1.0 + loop.gear_lag + loop.heading_interval,
        loop.gear_rate,
        design.rudder_gain,
        design.damping + math.copysign(0.3 * loop.speed / loop.ship.length_m, design.damping),
        design.bandwidth,
        math.sqrt(design.wave_frequency),  # the notch is broad
        2.0 + long_sea_share(design.wave_frequency),
    )


def _apart(a: float, b: float) -> float:
    return 0.0 if a == b else abs(a - b) / at_least(abs(a), abs(b))


def nominal_gains(loop: Loop, model: ManoeuvreModel, precision: float) -> Gains:
    """Pole placement from K, T and speed, before the coupled model has judged the gains.

    With the gear's lag and dead time lumped as τ, the slow part of the loop is near
    (1 + h·τ)·s² + (h + g·C2)·s + g·C1 = 0, where g = K/T and h = 1/T.
    """
    pace = loop.speed / model.length
    gain, damping = model.rudder_gain * pace * pace, model.damping * pace
    trail = loop.gear_lag + loop.delay + 0.5 * (TICK_S + loop.heading_interval)
    inertia = 1.0 + max(damping, 0.0) * trail
    added = RATE_LOOP_BY_TRAIL / trail
    if loop.observer is not None:
        added = min(added, RATE_LOOP_BY_FILTER * loop.observer.bandwidth)
    max_damping = max(1.3 * damping + added, abs(damping))
    max_c1 = (max_damping / (2.0 * DAMPING_RATIO)) ** 2 / (gain * inertia)
    c1 = min(
        ECONOMY_C1 * (PRECISION_C1 / ECONOMY_C1) ** precision, max_c1 * (0.7 + 0.6 * precision)
    )
    c2 = (2.0 * DAMPING_RATIO * math.sqrt(gain * c1 * inertia) - damping) / gain
    c2 = max(c2, MIN_C2_SHARE * c1 * trail)
    slowness = long_sea_share(loop.observer.wave_frequency) if loop.observer else 0.0
    return Gains(c1 * LONG_SEA_SHARES.c1**slowness, c2 * LONG_SEA_SHARES.c2**slowness)
