"""The instruments that can say how far she has turned, each held against the compass."""

import math

from bridge.estimation.integrity.compasses import Compass
from bridge.estimation.integrity.creep import CreepTest
from bridge.model.units import DEGREE, TICK_S, wrap_signed
from bridge.snapshot.ship_state import ShipState

NOISE_SDS = 4.0
NOISE_MEMORY_S = 60.0
COMPASS_ALLOWANCE = 1.5 * DEGREE
COURSE_ALLOWANCE = 2.5 * DEGREE  # leeway and tide move it too
RATE_GYRO_ALLOWANCE = 1.0 * DEGREE

RATE_BIAS_MEMORY_S = 1200.0
RATE_BIAS_KNOWN_S = 60.0
USUAL_RATE_BIAS = 5.0 * DEGREE / 60.0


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


class CourseWitness(Witness):
    """The course over the ground."""

    def __init__(self) -> None:
        super().__init__(COURSE_ALLOWANCE)
        self._speed_then = 0.0

    def review(self, compass: Compass, now: ShipState, compass_lives: bool, blur: float) -> None:
        if compass_lives or not self._speed_then:
            self._speed_then = now.speed
        velocity, before = now.ground_velocity, self.residual
        if velocity is None or not now.under_way or abs(velocity) < 0.5 * now.speed:
            self.residual = None
            return
        apart = math.atan2(velocity.imag, velocity.real) - compass.angle
        # Smoothed, since a course over the ground is noisy from one second to the next.
        apart = wrap_signed(apart) if before is None else before + 0.4 * wrap_signed(apart - before)
        # The angle that current and wind make changes with her speed.
        self.update(apart, compass_lives, blur + abs(apart * (now.speed / self._speed_then - 1.0)))


class RateGyroWitness(Witness):
    """The integral of ROT, less the bias that it shows beside a live compass."""

    def __init__(self) -> None:
        super().__init__(RATE_GYRO_ALLOWANCE)
        self._creep_test = CreepTest()
        self._angle = self._unbiased = self._bias = self._known_s = 0.0
        self._mark: tuple[float, float] | None = None

    @property
    def creep(self) -> float:
        """How many allowances the compass has crept from it, over many minutes."""
        return self._creep_test.creep

    @property
    def bias_known(self) -> bool:
        return self._known_s > RATE_BIAS_KNOWN_S

    def add(self, rate: float) -> None:
        """Every tick."""
        self._angle += TICK_S * rate
        self._unbiased += TICK_S * (rate - self._bias)

    def forget(self) -> None:
        if self._mark is not None:
            self.residual, self._mark, self._creep_test = None, None, CreepTest()

    def review(self, compass: Compass, now: ShipState, compass_lives: bool, blur: float) -> None:
        angle = compass.angle
        self._creep_test.add(self._angle - angle, angle, compass.mean_rate, compass.digit)
        residual = self._unbiased - angle
        # Its bias is known only as well as the compass's steps allow.
        doubt = min(compass.digit / (self._known_s or TICK_S), USUAL_RATE_BIAS)
        self.update(residual, compass_lives, blur + doubt * (now.time - compass.moved_at))
        if self._mark is None:
            self._mark = now.time, residual
        elif compass_lives:
            since, then = self._mark
            self._known_s = min(self._known_s + now.time - since, RATE_BIAS_MEMORY_S)
            # One step of the compass in the first seconds must not be taken for a huge bias.
            span = max(self._known_s, now.time - since, compass.digit / USUAL_RATE_BIAS)
            self._bias += (residual - then) / span
            self._mark = now.time, residual
