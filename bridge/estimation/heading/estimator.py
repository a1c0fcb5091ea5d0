"""From compass readings to a heading and turn rate fit to steer by."""

import math

from bridge.estimation.heading.filter import HeadingFilter
from bridge.estimation.heading.seaway import SeawayEstimator
from bridge.estimation.integrity.compasses import RESOLUTIONS, Compass, Compasses
from bridge.estimation.integrity.heading import HeadingMonitor
from bridge.model.observer import Seaway, design_observer
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, clamp
from bridge.snapshot.ship_state import ShipState
from drivers.readings import Heading

STEP_NOISE_SHARE = 0.3  # RMS error of a reading, as a share of the compass's step
DITHERING_YAW = 0.4  # RMS, as a share of that step: more than the rounding's own
SETTLING_LENGTHS = 1.0  # run on one reading, for the moment's gain to halve
HUNTING_LENGTHS = 3.0  # in L/V: about one swing between two steps
MIN_MOMENT_SHARE = 0.05  # so that a change of wind is still followed
SPEED_TOLERANCE = 0.03  # a log's noise is no reason for a new design
MOMENT_SMOOTHING = 0.08  # a second: a mean over a wave or two
CREST = 3.0  # times its RMS, which the waves' yaw seldom passes
UNMEASURED_YAW = 2.0 * DEGREE  # of a sea that has only just risen


class HeadingEstimator:
    """Feeds the chosen compass to the wave filter, and keeps that tuned to ship and sea."""

    def __init__(self, ship: ShipProfile, steady_moment: float) -> None:
        self.compasses = Compasses(ship)
        self.seaway_estimator = SeawayEstimator()
        self._filter = HeadingFilter(steady_moment)
        self.monitor = HeadingMonitor(ship, self.compasses)
        self._fresh: tuple[float, float] | None = None
        self._believed_at = -math.inf
        self._designed_for: tuple[object, ...] = ()
        self._mean_moment = steady_moment
        self._design_speed = self._strayed = self._mean_reading = 0.0
        self._settled = math.inf, 0.0

    def add(self, reading: Heading, rudder: float) -> float | None:
        """The continuous heading, if the reading is believed."""
        heading = self.compasses.add(reading)
        if heading is not None:
            self._fresh = reading.time, heading
            self._believed_at = reading.time
            self.seaway_estimator.add(reading.time, heading, rudder)
        return heading

    def restart(self) -> None:
        self._filter.restart(self._filter.state[0], 0.0)

    def step(
        self, now: ShipState, rudder: float | None, surely_ahead: bool, steering: bool
    ) -> None:
        """Bring the headings in `now` up to its time."""
        compass = self.compasses.in_use
        if compass is None:
            return
        reading = None
        if self._fresh is not None:
            reading = self._fresh[1] + now.turn_rate * (now.time - self._fresh[0])
            self._fresh = None
        self._filter.step(now, rudder, reading)
        now.heading, now.turn_rate, now.steady_moment, _, _ = self._filter.state
        if reading is not None:  # a slow filter on a wrong model strays further than waves yaw her
            apart = now.heading - reading
            self._strayed = apart - clamp(apart, UNMEASURED_YAW + CREST * now.seaway.yaw_rms)
        now.heading -= self._strayed
        monitor, sure = self.monitor, rudder if surely_ahead or steering else None
        if not compass.frozen and monitor.is_frozen(compass, now, sure, steering):
            self.compasses.freeze(compass)
            by_helm = monitor.helm.account
            turned_to = compass.angle - compass.offset + by_helm.heading_change
            self._filter.restart(turned_to, by_helm.turn_rate)
            self._strayed = 0.0
        test = monitor.helm.test
        now.test_helm, now.compass_suspected = (test.helm, test.urgent) if test else (0.0, False)
        healthy = compass.healthy(now.time)
        now.measured_heading = compass.angle - compass.offset if healthy else None
        now.heading_age = now.time - self._believed_at
        now.compass_offset, now.magnetic = compass.offset, compass.magnetic

    def retune(self, now: ShipState, wave_filter: bool) -> None:
        """Keep the filter's design in step with the model, the speed and the sea."""
        compass = self.compasses.in_use
        if compass is None:
            return
        now.heading_interval, now.heading_step = compass.interval, compass.resolution
        now.variation = self.compasses.variation
        speed = now.approach_speed
        self.seaway_estimator.review(now.time, now.observer, speed / now.model.length, now.holding)
        now.seaway = self.seaway_estimator.seaway
        self._allow_for_steps(compass, now)
        now.filtered_seaway = seaway = self._to_filter(compass) if wave_filter else Seaway()
        same_speed = abs(speed - self._design_speed) <= SPEED_TOLERANCE * speed
        needs = seaway, now.model_trusted, now.oscillated
        if not now.under_way:  # the rudder that met the wind before a stop says nothing after it
            self._filter.set_moment(now.model.rudder_offset)
        self._mean_moment += MOMENT_SMOOTHING * (now.steady_moment - self._mean_moment)
        if same_speed and (now.model, needs) == self._designed_for:
            return
        self._designed_for, self._design_speed = (now.model, needs), speed
        before, now.observer = now.observer, design_observer(now.model, speed, *needs)
        self._filter.carry_over(before, now.observer, seaway.frequency is not None)
        if now.observer.bandwidth < 0.7 * before.bandwidth:
            # The quicker filter took some wave for wind, which the slower would be long in losing.
            self._filter.set_moment(self._mean_moment)

    def _allow_for_steps(self, compass: Compass, now: ShipState) -> None:
        """Keep a coarse compass from hunting in a calm. In waves its mean is fine enough.

        Each crossing of a step would kick the steady moment, and so send her to the next. While her
        mean heading keeps within a step, and the filter by her, the moment's gain falls as in an
        average.
        """
        step, pace = compass.resolution - RESOLUTIONS[-1], now.speed / now.model.length
        calm = step > 0.0 and now.seaway.yaw_rms < DITHERING_YAW * compass.resolution
        share = pace / (pace + HUNTING_LENGTHS) if calm else 1.0
        self._mean_reading += share * (compass.angle - self._mean_reading)
        reading, since = self._settled
        moved = abs(self._mean_reading - reading) > compass.resolution
        strayed = abs(compass.angle - compass.offset - now.heading) > 1.5 * compass.resolution
        if not calm or moved or strayed:
            self._settled = reading, since = self._mean_reading, now.time
        lengths = (now.time - since) * pace
        self._filter.dead_zone = 0.5 * step if calm else 0.0
        self._filter.moment_share = max(1.0 / (1.0 + lengths / SETTLING_LENGTHS), MIN_MOMENT_SHARE)

    def _to_filter(self, compass: Compass) -> Seaway:
        seaway = self.seaway_estimator.seaway
        step_noise = STEP_NOISE_SHARE * compass.resolution
        dithered = seaway.yaw_rms > DITHERING_YAW * compass.resolution
        return seaway if dithered else Seaway(step_noise, only_steps=True)
