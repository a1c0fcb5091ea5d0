"""The compass against the other witnesses of her turning."""

import math

from bridge.estimation.integrity.compasses import Compass, Compasses
from bridge.estimation.integrity.helm_witness import HelmAccount, HelmTest, seconds
from bridge.estimation.integrity.sources import SourceSelector
from bridge.model.observer import CALM, CALM_YAW
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, TICK_S, at_least, lesser, wrap_signed
from bridge.snapshot.ship_state import ShipState

MIN_STILL_S = 1.5  # a wave's crest lasts about this long
WITNESS_MAX_AGE_S = 3.0
NOISE_SDS = 4.0
WAVE_SDS = 3.0
NOISE_MEMORY_S = 60.0
COMPASS_ALLOWANCE = 1.5 * DEGREE
RATE_GYRO_ALLOWANCE = 1.0 * DEGREE
COURSE_ALLOWANCE = 2.5 * DEGREE  # leeway and tide move it too
HELM_ALLOWANCE = 1.3 * DEGREE  # backlash can swallow this much of a turn
MOMENTUM_ALLOWANCE = 0.25 * DEGREE
PLAIN_DISSENT = 2.0  # allowances: the officer is told, though the test has yet to answer
RATE_GYRO_WEIGHT = 0.6  # towards that, since its bias adds up while a coarse compass stands
MODEL_ERROR, UNTRUSTED_MODEL_ERROR = 2.0, 2.5  # she may answer this many times less
HELM_OVER_USUAL = 2.0
RUDDER_SMOOTHING = 0.7  # in L/V
WAVE_CANCELS_FOR_S = 40.0  # a wave can hide a turn for no longer than it yaws her one way
SEA_OVER_HIDDEN = 1.3  # RMS yaw that must show
MAX_LULL_WAVES, MAX_LULL_OVER_USUAL, MIN_LULL_S = 3.0, 5.0, 20.0
RATE_BIAS_MEMORY_S = 1200.0
RATE_BIAS_KNOWN_S = 60.0
USUAL_RATE_BIAS = 5.0 * DEGREE / 60.0
RATE_GYRO_DRIFT = 10.0 * DEGREE
RATE_GYRO_SCALE_ERROR = 0.05
RATE_GYRO_LAG_S = 3.0

PLAIN_TURN = 0.5 * DEGREE  # less is the doing of backlash and of a neutral that is not quite known
# Before a test, in L/V, each with its least number of seconds.
MIN_PATIENCE = (1.0, 6.0)
FINE_PATIENCE = (3.0, 25.0)  # a course-unstable ship has not gone far by then
COARSE_PATIENCE = (3.0, 45.0)  # whole degrees take more helm to move, and more would wear the gear
PATIENCE_OVER_USUAL = 3.0
USUAL_MEMORY_S = 600.0


class Witness:
    """Another instrument's running account of her heading, less the compass's."""

    def __init__(self, allowance: float) -> None:
        self.residual: float | None = None
        self._allowance = allowance
        self._base = self._mean = self._variance = self._blur = 0.0

    def update(self, residual: float | None, compass_lives: bool, blur: float) -> None:
        """Once a second. Its noise is learned only from a compass that is seen to live.

        `blur` is what the compass's steps and the waves put into the residual.
        """
        if residual is not None and self.residual is None:
            self._base = self._mean = residual
        self.residual, self._blur = residual, blur
        if residual is not None and compass_lives:
            self._base, departure = residual, residual - self._mean
            self._mean += 0.2 * departure
            self._variance += (departure * departure - self._variance) / NOISE_MEMORY_S

    @property
    def turn(self) -> float:
        """How far she has turned by this account, since the compass last moved."""
        return 0.0 if self.residual is None else self.residual - self._base

    @property
    def dissent(self) -> float:
        """The same, in allowances."""
        if self.residual is None:
            return 0.0
        noise = NOISE_SDS * math.sqrt(self._variance)
        return abs(self.turn) / (self._allowance + self._blur + noise)

    @property
    def vote(self) -> float:
        """For the compass being frozen: at most a half."""
        return 0.0 if (dissent := self.dissent) <= 0.5 else min(dissent - 0.5, 0.5)


class HeadingMonitor:
    """Tells a frozen compass from a steady ship, and a drifting one from a true one.

    While the reading stands still, each witness says how far she has turned, in its own allowance.
    An instrument's word counts for at most a half, because it may be the one at fault. The helm
    through the model counts in full, or by half in standby and while GNSS or a second compass is
    content. The compass is frozen when they add to one, or when her momentum must have carried her
    on. Before that, a test helm asks it to move.
    """

    def __init__(self, ship: ShipProfile, compasses: Compasses) -> None:
        self.rate_gyro = SourceSelector(
            WITNESS_MAX_AGE_S, ship.sensors.turn_rate_source, DEGREE / 6
        )
        self.drifting = False
        self.course_dissent = 0.0
        """SpeedMonitor's, for the caller to keep up."""
        self._compasses = compasses
        self._spare = Witness(COMPASS_ALLOWANCE)
        self._gyro = Witness(RATE_GYRO_ALLOWANCE)
        self._course = Witness(COURSE_ALLOWANCE)
        self._compass: Compass | None = None
        self._moved_at = self._reviewed_moved_at = self._next_review = -math.inf
        self._usual_stillness = self._usual_helm = self._dissent = 0.0
        self._rate_then = self._acceleration_then = self._mean_rudder = 0.0
        self._steered = HelmAccount(0.0)
        self._test: HelmTest | None = None
        self._seaway_then, self._speed_then = CALM, ship.service_speed
        self._gyro_angle = self._gyro_bias = self._gyro_known_s = 0.0
        self._gyro_mark: tuple[float, float] | None = None
        self._gyro_mean = self._heading_mean = 0.0

    @property
    def test_helm(self) -> float:
        return 0.0 if self._test is None else self._test.helm

    @property
    def suspects(self) -> bool:
        """A test is on, and a live compass should by now have moved."""
        return self._test is not None and self._test.urgent

    @property
    def by_helm(self) -> HelmAccount:
        """The account that has her furthest from where the compass last moved."""
        test = self._test
        if test and abs(test.account.heading_change) > abs(self._steered.heading_change):
            return test.account
        return self._steered

    def is_frozen(
        self, compass: Compass, now: ShipState, rudder: float | None, steering: bool
    ) -> bool:
        """Every tick. `rudder` is None unless it is known to act on her."""
        if (rate := self.rate_gyro.value(now.time)) is not None:
            self._gyro_angle += TICK_S * (rate - self._gyro_bias)
        if now.time >= self._next_review:
            self._review(compass, now, rate is not None)
        if rudder is not None:  # a flickering reading makes it dance
            share = TICK_S * now.speed / (now.model.length * RUDDER_SMOOTHING)
            self._mean_rudder += share * (rudder - self._mean_rudder)
        if compass.moved_at != self._moved_at:
            self._restart(compass, now)
            return False
        if rudder is None:
            self._steered, self._test = HelmAccount(-now.steady_moment), None
        else:
            self._steered.settle(now, rudder)
            self._steered.step(now, rudder)
        still = compass.time - compass.moved_at
        if still < MIN_STILL_S or compass.interpolates:
            return False
        self._press(compass, now, still, rudder if steering else None)
        waves = WAVE_SDS * max(now.seaway.yaw_rms - CALM_YAW, 0.0)
        waves *= math.exp(-((still / WAVE_CANCELS_FOR_S) ** 2))
        error = MODEL_ERROR if now.model_trusted else UNTRUSTED_MODEL_ERROR
        allowed = HELM_ALLOWANCE + error * compass.hidden_movement + waves
        by_helm = abs(self.by_helm.heading_change) / max(
            allowed, HELM_OVER_USUAL * self._usual_helm
        )
        if still < 2.0 * MIN_STILL_S:  # a wave can stop a turn for so long: momentum judges that
            by_helm = 0.0
        elif not steering or self._course.residual is not None or self._spare.residual is not None:
            by_helm *= min(0.5 + self._dissent, 1.0)
        dissent, test = self._dissent, self._test
        if (
            test
            and self._spare.residual is not None
            and abs(test.account.heading_change) < compass.hidden_movement
        ):
            dissent = min(dissent, 0.5)  # it may only drift: the test will tell, and there is time
        evidence = by_helm + dissent + self._by_sea(compass, still)
        # Without way on, a tug or a thruster can stop her turning as no rudder could.
        overran = now.under_way and self._overran(now, still, compass.blur + waves)
        return evidence >= 1.0 or overran

    def _restart(self, compass: Compass, now: ShipState) -> None:
        first = self._moved_at == -math.inf
        stood = 0.0 if first else min(compass.moved_at - self._moved_at, USUAL_MEMORY_S)
        kept = 1.0 - stood / USUAL_MEMORY_S
        self._usual_stillness = at_least(stood, kept * self._usual_stillness)
        # What the model said of a compass that then proved alive is the helm's own noise.
        self._usual_helm = at_least(abs(self.by_helm.heading_change), kept * self._usual_helm)
        self._moved_at, self._dissent, self._speed_then = compass.moved_at, 0.0, now.speed
        # A wrong model can put into the filter a turn that the compass never showed.
        # The compass's mean rate lags, so at a wave's crest only its latest shows her stopping.
        self._rate_then = lesser(now.turn_rate, lesser(compass.mean_rate, compass.rate))
        self._seaway_then, self._acceleration_then = now.seaway, compass.max_acceleration
        self._steered, self._test = HelmAccount(-now.steady_moment, self._rate_then), None

    def _by_sea(self, compass: Compass, still: float) -> float:
        """A ship cannot lie still for several waves in a sea that has been yawing her."""
        rms, frequency, _ = self._seaway_then
        if frequency is None or rms < SEA_OVER_HIDDEN * compass.hidden_movement:
            return 0.0
        lull = max(
            MAX_LULL_WAVES * math.tau / frequency,
            MAX_LULL_OVER_USUAL * self._usual_stillness,
            MIN_LULL_S,
        )
        return (still / lull) ** 2

    def _overran(self, now: ShipState, still: float, hidden: float) -> bool:
        """Whether she could not have stopped turning within what the reading hides."""
        rate, design = abs(self._rate_then), now.observer
        helm = 0.0 if now.rudder is None else now.rudder - self._steered.neutral
        checking = design.rudder_gain * max(-math.copysign(1.0, self._rate_then) * helm, 0.0)
        braking = MODEL_ERROR * (checking + abs(design.damping) * rate) + self._acceleration_then
        stopping = min(still, rate / braking)
        return stopping * (rate - 0.5 * braking * stopping) > MOMENTUM_ALLOWANCE + hidden

    def _press(self, compass: Compass, now: ShipState, still: float, rudder: float | None) -> None:
        """Begin a test, or go on with it. `rudder` is None unless the pilot is steering.

        It goes gently to the side where a live compass will move soonest. For one that is suspected
        it goes quickly, and against the turn that she may be making.
        """
        turn, hidden = self._steered.heading_change, compass.hidden_movement
        coarse = hidden > PLAIN_TURN
        contradicted = self._dissent >= 0.25
        unusual = still > PATIENCE_OVER_USUAL * (self._usual_stillness or math.inf)
        if rudder is None:
            self._test = None
        elif self._test is not None:
            overdue = abs(self.by_helm.heading_change) > max(PLAIN_TURN, hidden)
            self._test.urgent |= contradicted or unusual or overdue
            self._test.step(now, rudder)
        elif contradicted:
            self._test = HelmTest(
                self._mean_rudder, -self._spare.turn - self._gyro.turn - self._course.turn
            )
        else:
            coming_on = abs(turn) > max(PLAIN_TURN, 0.4 * hidden)
            patience = COARSE_PATIENCE if coarse else FINE_PATIENCE
            due = still > seconds(MIN_PATIENCE if unusual or coming_on else patience, now)
            if due and (coming_on or self._course.residual is None):  # else GNSS vouches for it
                side = turn if coming_on and coarse and not unusual else compass.edge
                self._test = HelmTest(self._mean_rudder, side or -turn)

    def _review(self, compass: Compass, now: ShipState, has_gyro: bool) -> None:
        self._next_review = now.time + 1.0 - 0.5 * TICK_S
        if compass is not self._compass or not compass.healthy(now.time):
            self._compass, self._gyro_mark, self.drifting = compass, None, False
            self._spare.residual = self._gyro.residual = self._course.residual = None
            return
        lives, self._reviewed_moved_at = (
            compass.moved_at != self._reviewed_moved_at,
            compass.moved_at,
        )
        spare = self._compasses.spare(now.time)
        blur = compass.digit + WAVE_SDS * now.seaway.yaw_rms
        self._spare.update(None if spare is None else spare.angle - compass.angle, lives, blur)
        crab = self._course_residual(compass, now)
        # The angle that current and wind make changes with her speed.
        unsteady = abs((crab or 0.0) * (now.speed / self._speed_then - 1.0))
        self._course.update(crab, lives, blur + unsteady)
        # Its bias is known only as well as the compass's steps allow.
        bias = min(compass.digit / (self._gyro_known_s or TICK_S), USUAL_RATE_BIAS)
        blur += bias * (now.time - compass.moved_at)
        self._gyro.update(self._gyro_angle - compass.angle if has_gyro else None, lives, blur)
        creep = self._learn_gyro(compass, now, lives) + self.course_dissent
        gyro_known = self._gyro_known_s > RATE_BIAS_KNOWN_S
        plain = (
            max(self._course.dissent, RATE_GYRO_WEIGHT * self._gyro.dissent if gyro_known else 0.0)
            > PLAIN_DISSENT
        )
        # A second compass outvotes the others, and Compasses compares it.
        self.drifting = spare is None and (plain or abs(creep) > (0.8 if self.drifting else 1.0))
        self._dissent = self._spare.vote + self._gyro.vote + self._course.vote

    def _course_residual(self, compass: Compass, now: ShipState) -> float | None:
        velocity = now.ground_velocity
        if velocity is None or not now.under_way or abs(velocity) < 0.5 * now.speed:
            return None
        apart = math.atan2(velocity.imag, velocity.real) - compass.angle
        before = self._course.residual
        # Smoothed, since a course over the ground is noisy from one second to the next.
        return wrap_signed(apart) if before is None else before + 0.4 * wrap_signed(apart - before)

    def _learn_gyro(self, compass: Compass, now: ShipState, compass_lives: bool) -> float:
        """Learn the rate gyro's bias, and say how many allowances the compass has crept since."""
        residual = self._gyro.residual
        if residual is None or self._gyro_mark is None:
            self._gyro_mark = None if residual is None else (now.time, residual)
            self._gyro_mean, self._heading_mean = residual or 0.0, now.heading
            return 0.0
        if compass_lives:
            since, then = self._gyro_mark
            self._gyro_known_s = min(self._gyro_known_s + now.time - since, RATE_BIAS_MEMORY_S)
            self._gyro_bias += (residual - then) / max(self._gyro_known_s, now.time - since)
            self._gyro_mark = now.time, residual
        memory = RATE_BIAS_MEMORY_S if self._gyro_known_s > RATE_BIAS_KNOWN_S else 1.0
        self._gyro_mean += (residual - self._gyro_mean) / memory
        self._heading_mean += (now.heading - self._heading_mean) / memory
        allowed = RATE_GYRO_DRIFT + RATE_GYRO_SCALE_ERROR * abs(now.heading - self._heading_mean)
        return (residual - self._gyro_mean) / (allowed + RATE_GYRO_LAG_S * abs(compass.mean_rate))
