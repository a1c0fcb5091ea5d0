"""The compass against the other witnesses of her turning."""

import math

from bridge.estimation.integrity.compasses import Compass, Compasses
from bridge.estimation.integrity.helm_witness import MODEL_ERROR, HelmWitness
from bridge.estimation.integrity.sources import SourceSelector
from bridge.estimation.integrity.witnesses import (
    COMPASS_ALLOWANCE,
    CourseWitness,
    RateGyroWitness,
    Witness,
)
from bridge.model.observer import CALM, CALM_YAW
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, TICK_S, at_least, clamp, lesser
from bridge.snapshot.ship_state import ShipState

MIN_STILL_S = 1.5  # a wave's crest lasts about this long
WAVE_STOPS_TURN_S = 3.0  # until then only her momentum can speak against the reading
WITNESS_MAX_AGE_S = 3.0
WAVE_SDS = 3.0
MOMENTUM_ALLOWANCE = 0.25 * DEGREE
SUSPICION = 0.25  # of a verdict: early enough for the test to answer first
LONE_SHIFT_WEIGHT = 1.3  # nothing else will tell, and a course-unstable ship does not wait
PLAIN_DISSENT = 2.0  # allowances: the officer is told, though the test has yet to answer
RATE_GYRO_WEIGHT = 0.6  # towards that, since its bias adds up while a coarse compass stands
WAVE_CANCELS_FOR_S = 40.0  # a wave can hide a turn for no longer than it yaws her one way
SEA_OVER_HIDDEN = 1.3  # RMS yaw that must show
MAX_LULL_WAVES, MAX_LULL_OVER_USUAL, MIN_LULL_S = 3.0, 5.0, 20.0
UNUSUAL_STILLNESS = 3.0  # times the longest of late
USUAL_MEMORY_S = 600.0


class HeadingMonitor:
    """Tells a frozen compass from a steady ship, and a drifting one from a true one.

    While the reading stands still, each witness says how far she has turned, in its own allowance.
    Any one of them may be at fault, so an instrument's word counts for at most a half, and the
    helm's by half until an instrument bears it out. A test helm asks the compass to move, and a
    shift of that helm which goes unanswered is a witness too. The compass is frozen when they add
    to one, or when her momentum must have carried her on.
    """

    def __init__(self, ship: ShipProfile, compasses: Compasses) -> None:
        self.rate_gyro = SourceSelector(
            WITNESS_MAX_AGE_S, ship.sensors.turn_rate_source, DEGREE / 6
        )
        self.drifting = False
        self.course_dissent = 0.0
        """SpeedMonitor's, for the caller to keep up."""
        self._compasses = compasses
        self.helm = HelmWitness()
        self._spare = Witness(COMPASS_ALLOWANCE)
        self._gyro, self._course = RateGyroWitness(), CourseWitness()
        self._compass: Compass | None = None
        self._moved_at = self._reviewed_moved_at = self._next_review = -math.inf
        self._usual_stillness = self._votes = self._rate_then = self._acceleration_then = 0.0
        self._seaway_then = CALM

    def is_frozen(
        self, compass: Compass, now: ShipState, rudder: float | None, steering: bool
    ) -> bool:
        """Every tick. `rudder` is None unless it is known to act on her."""
        if (rate := self.rate_gyro.value(now.time)) is not None:
            self._gyro.add(rate)
        if now.time >= self._next_review:
            self._review(compass, now, rate is not None)
        self.helm.step(now, rudder)
        if compass.moved_at != self._moved_at:
            self._restart(compass, now)
        still = compass.still
        if still < MIN_STILL_S or compass.interpolates:
            return False
        if steering and rudder is not None:
            self._test(compass, now, rudder)
        else:
            self.helm.test = None
        waves = WAVE_SDS * max(now.seaway.yaw_rms - CALM_YAW, 0.0)
        waves *= math.exp(-((still / WAVE_CANCELS_FOR_S) ** 2))
        # Tugs or a quay can stop her at once, and so can a wave if the spare is still too.
        free = now.under_way and (self._spare.residual is None or self._votes > 0.0)
        if free and self._overran(now, still, compass.blur + 2.0 * waves):  # crest to trough
            return True
        allowance = self.helm.allowance(compass, now, waves)
        turn = abs(self.helm.account.heading_change) if still >= WAVE_STOPS_TURN_S else 0.0
        if turn > SUSPICION * allowance and now.holding and rudder is not None:
            self.helm.shift(compass, now, allowance)
        return self._evidence(compass, turn / allowance) >= 1.0

    def _evidence(self, compass: Compass, helm_dissent: float) -> float:
        votes, test, has_spare = self._votes, self.helm.test, self._spare.residual is not None
        if has_spare and test and test.turn < compass.hidden_movement:
            votes = min(votes, 0.5)  # it may only drift: the test will tell, and there is time
        if has_spare and not test:  # untested, the helm cannot outweigh a second compass
            helm_dissent = min(helm_dissent, 1.0)
        weight, alone = min(0.5 + votes, 1.0), not has_spare and self._course.residual is None
        by_shift = (LONE_SHIFT_WEIGHT if alone else weight) * self.helm.unanswered
        return votes + weight * helm_dissent + by_shift + self._by_sea(compass)

    def _restart(self, compass: Compass, now: ShipState) -> None:
        first = self._moved_at == -math.inf
        stood = 0.0 if first else min(compass.moved_at - self._moved_at, USUAL_MEMORY_S)
        kept = 1.0 - stood / USUAL_MEMORY_S
        self._usual_stillness = at_least(stood, kept * self._usual_stillness)
        self._moved_at, self._votes = compass.moved_at, 0.0
        # A wrong model can put into the filter a turn that the compass never showed.
        self._rate_then = lesser(now.turn_rate, compass.least_rate(stood))
        self._seaway_then, self._acceleration_then = now.seaway, compass.max_acceleration
        self.helm.restart(now, self._rate_then, kept)

    def _test(self, compass: Compass, now: ShipState, rudder: float) -> None:
        helm, contradicted = self.helm, self._votes >= SUSPICION
        unusual = compass.still > UNUSUAL_STILLNESS * (self._usual_stillness or math.inf)
        if helm.test is not None:
            helm.test.urgent |= contradicted or unusual or helm.is_overdue(compass)
            helm.test.step(now, rudder)
        elif contradicted:
            helm.begin_test(-self._spare.turn - self._gyro.turn - self._course.turn)
        else:
            helm.press(compass, now, unusual, vouched_for=self._course.residual is not None)

    def _by_sea(self, compass: Compass) -> float:
        """A ship cannot lie still for several waves in a sea that has been yawing her."""
        rms, frequency, _ = self._seaway_then
        if frequency is None or rms < SEA_OVER_HIDDEN * compass.hidden_movement:
            return 0.0
        lull = max(
            MAX_LULL_WAVES * math.tau / frequency,
            MAX_LULL_OVER_USUAL * self._usual_stillness,
            MIN_LULL_S,
        )
        return (compass.still / lull) ** 2

    def _overran(self, now: ShipState, still: float, hidden: float) -> bool:
        """Whether she could not have stopped turning within what the reading hides."""
        rate, design = abs(self._rate_then), now.observer
        checking = design.rudder_gain * self.helm.checking
        braking = MODEL_ERROR * (checking + abs(design.damping) * rate) + self._acceleration_then
        stopping = min(still, rate / braking)
        return stopping * (rate - 0.5 * braking * stopping) > MOMENTUM_ALLOWANCE + hidden

    def _review(self, compass: Compass, now: ShipState, has_gyro: bool) -> None:
        """Once a second, hear the instruments."""
        self._next_review = now.time + 1.0 - 0.5 * TICK_S
        gyro, course = self._gyro, self._course
        if compass is not self._compass or not compass.healthy(now.time):
            self._compass, self.drifting = compass, False
            self._spare.residual = course.residual = None
            gyro.forget()
            return
        lives = compass.moved_at != self._reviewed_moved_at
        self._reviewed_moved_at, spare = compass.moved_at, self._compasses.spare(now.time)
        blur = compass.digit + WAVE_SDS * now.seaway.yaw_rms
        self._spare.update(None if spare is None else spare.angle - compass.angle, lives, blur)
        course.review(compass, now, lives, blur)
        if has_gyro:
            gyro.review(compass, now, lives, blur)
        else:
            gyro.forget()
        by_gyro = RATE_GYRO_WEIGHT * gyro.dissent if gyro.bias_known else 0.0
        plain = max(course.dissent, by_gyro) > PLAIN_DISSENT
        # Short waves alias a slow ROT, so beside GNSS its word too counts for a half.
        creep = gyro.creep if course.residual is None else 0.5 * clamp(gyro.creep, 1.0)
        crept = abs(creep + self.course_dissent) > (0.8 if self.drifting else 1.0)
        crept |= self.drifting and abs(gyro.creep) > 1.0  # though that is enough to hold the alert
        self.drifting = spare is None and (plain or crept)  # Compasses compares a spare itself
        self._votes = self._spare.vote + gyro.vote + course.vote
