"""Everything that the pilot knows of the ship, kept up from the readings."""

import cmath
import math
from collections.abc import Iterable, Iterator
from typing import Any

from bridge.estimation.heading.estimator import HeadingEstimator
from bridge.estimation.heading.seaway import USUAL_BAND
from bridge.estimation.integrity.helm_response import HelmResponse
from bridge.estimation.integrity.sources import SourceSelector, is_named
from bridge.estimation.integrity.speed import SpeedMonitor
from bridge.estimation.learner import Learner
from bridge.estimation.navigator import FIX_MAX_AGE_S, Navigator
from bridge.estimation.roll import RollMonitor
from bridge.estimation.steering_gear import GearFault, SteeringGearEstimator, SteeringGearMonitor
from bridge.model.containment import Containment
from bridge.model.manoeuvre import ManoeuvreModel, Motion
from bridge.model.observer import CALM, design_observer, fit_to_steer_by
from bridge.model.priors import prior_model
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, KNOT, wrap_compass
from bridge.orders import Refused
from bridge.snapshot.estimate import Estimate
from bridge.snapshot.roll import RollState
from bridge.snapshot.ship_state import ShipState
from bridge.snapshot.state import Navigation, SourceState
from drivers import readings as read

RUDDER_GRACE_S = 0.2  # beyond the compass's silence, so that a pulled cable names the compass first
ROLL_MAX_AGE_S = 2.5
LOW_SPEED_SHARE = 0.25  # of the service speed
PLAIN_ANGLE = 0.5 * DEGREE
MISLEADING_FAULTS = GearFault.JAMMED, GearFault.REVERSED  # the angle shown may not be the rudder's


class StateEstimator:
    """Hands each reading to the estimators, and keeps `now`, the ShipState that control uses."""

    def __init__(self, ship: ShipProfile, learned: dict[str, Any] | None) -> None:
        sensors, speed = ship.sensors, ship.service_speed
        self.advice = Containment()
        self.learner = Learner(ship, learned)
        self.navigator = Navigator(ship)
        self.roll_monitor = RollMonitor(ship)
        self.gear = SteeringGearMonitor(ship.steering)
        self.speeds = SpeedMonitor(ship)
        self.helm_response = HelmResponse(ship)
        self.rudder = SourceSelector(
            sensors.silence_s + RUDDER_GRACE_S, sensors.rudder_source, PLAIN_ANGLE
        )
        self.heading: float | None = None
        """As the compass in use reads."""
        low_kn = ship.limits.low_speed_kn
        self.low_speed = low_kn * KNOT if low_kn else LOW_SPEED_SHARE * speed
        self._prior, trusted = prior_model(ship), self.learner.steerable
        model = fit_to_steer_by(self.learner.model if trusted else self._prior, speed, trusted)
        self.headings = HeadingEstimator(ship, model.rudder_offset)
        self._gear_estimator = SteeringGearEstimator(ship.steering)
        roll_age = max(ROLL_MAX_AGE_S, sensors.silence_s)
        self._roll = SourceSelector(roll_age, sensors.roll_source, PLAIN_ANGLE)
        self._pitch = SourceSelector(roll_age, sensors.roll_source, PLAIN_ANGLE)
        self._position = SourceSelector(FIX_MAX_AGE_S, sensors.position_source)
        self._course = SourceSelector(FIX_MAX_AGE_S, sensors.position_source, KNOT)
        self.shaft = SourceSelector(FIX_MAX_AGE_S)
        self._fix: tuple[float, float] | None = None
        self._ground_velocity = 0j
        self._utc_at_zero: float | None = None
        self._trusted, self._steering = True, False
        self.now = ShipState(
            model,
            design_observer(model, speed, CALM),
            speed,
            speed,
            self._gear_estimator.lag,
            self._gear_estimator.rate,
            steady_moment=model.rudder_offset,
            model_trusted=trusted,
            turning=self.learner.hull.turning,
        )

    def take(self, readings: Iterable[read.Reading]) -> list[read.Reading]:
        """Take in the measurements, and hand back the readings that are something else."""
        others = []
        for reading in readings:
            if taker := _TAKERS.get(type(reading)):
                taker(self, reading)
            else:
                others.append(reading)
        return others

    def _take_heading(self, reading: read.Heading) -> None:
        heading = self.headings.add(reading, self.rudder.latest)
        if heading is not None and not reading.interpolated and self._trusted:
            self.advice.run("Learning", self.learner.add_heading, reading.time, heading)

    def _take_rudder(self, reading: read.Rudder) -> None:
        if not self.rudder.offer(reading.source, reading.time, reading.angle):
            return
        self.gear.hear()
        if self._trusted:
            self.advice.run("Learning", self.learner.add_rudder, reading.time, reading.angle)
            if self.gear.expected is not None:
                self._gear_estimator.add_rudder(reading.time, reading.angle + self.gear.offset)

    def _take_speed(self, reading: read.Speed) -> None:
        self.speeds.add(reading)

    def _take_roll(self, reading: read.Roll) -> None:
        if self._roll.offer(reading.source, reading.time, reading.angle):
            add = self.roll_monitor.add_roll
            self.advice.run("The roll monitor", add, reading.time, reading.angle)

    def _take_pitch(self, reading: read.Pitch) -> None:
        if self._pitch.offer(reading.source, reading.time, reading.angle):
            add = self.roll_monitor.add_pitch
            self.advice.run("The roll monitor", add, reading.time, reading.angle)

    def _take_position(self, reading: read.Position | read.LocalPosition) -> None:
        if self._position.offer(reading.source, reading.time, 1.0):
            self.navigator.add(reading)
            if isinstance(reading, read.Position):
                self._fix = reading.latitude, reading.longitude

    def _take_ground_track(self, reading: read.GroundTrack) -> None:
        self.speeds.ground.offer(reading.source, reading.time, reading.speed)
        if self._course.offer(reading.source, reading.time, reading.speed):
            self.navigator.add(reading)
            self._ground_velocity = cmath.rect(reading.speed, reading.course)

    def _take_shaft(self, reading: read.EngineSpeed) -> None:
        if self.shaft.offer(reading.source, reading.time, reading.rpm):
            self.advice.run("Learning", self.learner.add_shaft, reading.time, reading.rpm)

    def _take_turn_rate(self, reading: read.TurnRate) -> None:
        self.headings.monitor.rate_gyro.offer(reading.source, reading.time, reading.rate)

    def _take_variation(self, reading: read.MagneticVariation) -> None:
        self.headings.compasses.variation = reading.angle

    def _take_clock(self, reading: read.ClockTime) -> None:
        self._utc_at_zero = reading.utc - reading.time

    def step(self, time: float, order: float | None) -> None:
        """One tick. `order` is the rudder order that stood during it."""
        now, speeds = self.now, self.speeds
        now.time = time
        now.rudder = self.rudder.value(time)
        now.roll = self._roll.value(time)
        now.fix = None if self._position.value(time) is None else self._fix
        now.ground_velocity = None if self._course.value(time) is None else self._ground_velocity
        speeds.step(now, self.navigator.approach_speed)
        self.gear.step(time, order, now.rudder)
        self._gear_estimator.add_order(order)
        rudder = self.gear.expected if now.rudder is None else now.rudder
        acting = rudder if now.under_way and not self.rudder_reversed else None
        self.headings.step(now, acting, speeds.measured and speeds.surely_ahead, order is not None)
        measured, speed = now.measured_heading, speeds.speed
        self.heading = None if measured is None else wrap_compass(measured + now.compass_offset)
        if order is not None and measured is not None and rudder is not None:
            self.helm_response.step(measured, rudder)
        elif self._steering:
            self.helm_response.reset()
        self._steering = order is not None
        if self.navigator.coast(time):
            self._navigate(time)
        self.advice.run("Learning", self._learn, time)
        step_roll = self.roll_monitor.step
        self.advice.run("The roll monitor", step_roll, time, self.heading, speed, now.rudder)

    def retune(self, wave_filter: bool) -> None:
        """Pass on what changes slowly. Once a second is enough."""
        now, current = self.now, self.navigator.current
        now.current = None if current is None else complex(*current)
        north_is_true = not now.magnetic or now.variation is not None
        self.speeds.review(now, self._true_heading() if north_is_true else None, self.helm_response)
        self.speeds.step(now, self.navigator.approach_speed)
        self.headings.monitor.course_dissent = self.speeds.course_dissent
        # An early fit can be wildly wrong, and a filter built on it would throw her off course.
        now.model_trusted = self.learner.steerable and self._learning_is_sound
        model = self.learner.model if now.model_trusted else self._prior
        now.model = fit_to_steer_by(model, now.approach_speed, now.model_trusted)
        now.turning = self.learner.hull.turning
        now.gear_lag, now.gear_rate = self._gear_estimator.lag, self._gear_estimator.rate
        now.gear_offset = self.gear.offset
        now.measured_roll_period = self.roll_monitor.natural_period
        self.headings.retune(now, wave_filter)

    def interrupt(self) -> None:
        """Time has been lost, so nothing that came before leads up to what comes next."""
        self.advice.run("Learning", self.learner.interrupt)
        self.headings.restart()

    def choose_source(self, quantity: str, name: str | None) -> None:
        """Prefer the instrument whose name begins so. None leaves the choice to the pilot."""
        heard = [state.name for state in self.sources() if state.quantity == quantity]
        if name is not None and not any(is_named(source, name) for source in heard):
            others = f"Choose from {', '.join(heard)}" if heard else "None has been heard"
            raise Refused(f"no such instrument gives the {quantity.replace('-', ' ')}. {others}")
        if quantity == "heading":
            self.headings.compasses.prefer(name)
        companions = {"roll": (self._pitch,), "position": (self._course,)}.get(quantity, ())
        for selector in (*self._selectors().get(quantity, ()), *companions):
            selector.preferred = name

    def sources(self) -> Iterator[SourceState]:
        time, compasses = self.now.time, self.headings.compasses
        for name, compass in compasses.all.items():
            angle = wrap_compass(compass.angle) if compass.healthy(time) else None
            chosen, problem = is_named(name, compasses.preferred), compass.problem(time)
            yield SourceState("heading", name, angle, compass is compasses.in_use, chosen, problem)
        idle = self.speeds.water if self.speeds.source == "ground" else self.speeds.ground
        for quantity, selectors in self._selectors().items():
            for selector in selectors:
                fresh = selector.fresh(time)
                for name in selector.senders:
                    value = None if quantity == "position" else fresh.get(name)
                    in_use = name == selector.source and selector is not idle
                    chosen = is_named(name, selector.preferred)
                    problem = "" if name in fresh else "silent"
                    yield SourceState(quantity, name, value, in_use, chosen, problem)

    def navigation(self) -> Navigation:
        now, velocity = self.now, self.now.ground_velocity
        latitude, longitude = now.fix or (None, None)
        return Navigation(
            None if self._utc_at_zero is None else self._utc_at_zero + now.time,
            latitude,
            longitude,
            wrap_compass(math.atan2(velocity.imag, velocity.real)) if velocity else None,
            self.speeds.ground.value(now.time),
        )

    @property
    def speed(self) -> float | None:
        return self.speeds.speed

    @property
    def rudder_reversed(self) -> bool:
        return self.gear.reversed or self.learner.rudder_reversed

    @property
    def _learning_is_sound(self) -> bool:
        return not self.rudder_reversed and "Learning" not in self.advice.failed

    @property
    def learned_model(self) -> ManoeuvreModel | None:
        """The model, when it is valid."""
        return self.learner.model if self.learner.valid and self._learning_is_sound else None

    def estimate(self, speed: float | None = None) -> Estimate:
        estimate = self.advice.run("Learning", self.learner.estimate, speed or self.speed)
        if estimate is None:
            return Estimate(False, self.now.model, note="Learning has failed")
        if self.gear.reversed:
            return Estimate(False, estimate.model, note="The rudder indicator is reversed")
        if self.speeds.mismatch and self.speeds.source != "ground":
            return Estimate(False, estimate.model, note="Her speed is in doubt")
        return estimate

    def roll_state(self, curves: bool) -> RollState:
        return self.advice.run("The roll monitor", self.roll_monitor.state, curves) or RollState()

    def motion(self) -> Motion | None:
        """Where predictions start from, if everything that they need is fresh."""
        now, speed = self.now, self.speed
        if self.heading is None or now.rudder is None or speed is None:
            return None
        if speed < 0.0 or self.rudder_reversed or self.speeds.by_helm:
            return None
        heading = wrap_compass(now.heading + now.compass_offset)
        approach = self.navigator.approach_speed or speed
        return Motion(0.0, 0.0, heading, now.turn_rate, speed, now.rudder, approach)

    def _selectors(self) -> dict[str, tuple[SourceSelector, ...]]:
        return {
            "turn-rate": (self.headings.monitor.rate_gyro,),
            "rudder": (self.rudder,),
            "speed": (self.speeds.water, self.speeds.ground),
            "roll": (self._roll,),
            "position": (self._position,),
        }

    def _true_heading(self) -> float | None:
        now = self.now
        if self.heading is None or not now.magnetic or now.variation is None:
            return self.heading
        return wrap_compass(self.heading + now.variation)

    def _navigate(self, time: float) -> None:
        now, compass = self.now, self.headings.compasses.in_use
        self.navigator.step(
            time,
            self._true_heading(),
            None if now.measured_heading is None else now.turn_rate,
            self.speeds.speed,
            self.speeds.source != "ground",
            now.model,
            None if now.model_trusted or compass is None else compass.slow_rate,
        )

    def _learn(self, time: float) -> None:
        """Only from instruments that nothing speaks against."""
        compass, speeds = self.headings.compasses.in_use, self.speeds
        trusted = not (
            (compass is not None and (compass.frozen or compass.jump != 0.0))
            or self.gear.fault in MISLEADING_FAULTS
            or speeds.in_doubt
            # The fit has no account of a sea that yaws her as slowly as her helm does.
            or (self.now.seaway.frequency or math.inf) < USUAL_BAND[0]
        )
        if self._trusted and not trusted:
            self.learner.interrupt()
        self._trusted = trusted
        self.learner.step(
            time,
            speeds.speed,
            self.navigator.approach_speed,
            speeds.measured,
            speeds.surely_ahead,
            self.now.holding,
            speeds.source != "ground",
            self.navigator.slide,
        )


_TAKERS: dict[type, Any] = {
    read.Heading: StateEstimator._take_heading,
    read.Rudder: StateEstimator._take_rudder,
    read.Speed: StateEstimator._take_speed,
    read.Roll: StateEstimator._take_roll,
    read.Pitch: StateEstimator._take_pitch,
    read.Position: StateEstimator._take_position,
    read.LocalPosition: StateEstimator._take_position,
    read.GroundTrack: StateEstimator._take_ground_track,
    read.EngineSpeed: StateEstimator._take_shaft,
    read.TurnRate: StateEstimator._take_turn_rate,
    read.MagneticVariation: StateEstimator._take_variation,
    read.ClockTime: StateEstimator._take_clock,
}
