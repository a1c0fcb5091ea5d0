"""Where the ship is, in metres from where she began: by GNSS, or else by dead reckoning.

Vectors are complex numbers: north + j·east.
"""

import cmath
import math
from typing import NamedTuple

from bridge.estimation.set_and_drift import SetAndDrift
from bridge.model.geodesy import displacement
from bridge.model.manoeuvre import ManoeuvreModel
from bridge.model.priors import prior_model
from bridge.model.profile import ShipProfile
from drivers.readings import GroundTrack, LocalPosition, Position

RECKONING_INTERVAL_S = 0.95
MAX_STEP_S = 5.0
FIX_MAX_AGE_S = 5.0
CURRENT_INTERVAL_S = 5.0
MAX_LEG_S = 60.0
CURRENT_KNOWN_AFTER_S = 15.0
CURRENT_MAX_AGE_S = 600.0

SMOOTHING_LENGTHS = 0.3
ALLOWANCE = 2.0
"""She may lose this many times what the model says, before the engine is thought to be slowed."""
SLOWER_RECOVERY = 0.7
MIN_SPEED = 0.1  # m/s


class _Baseline(NamedTuple):
    """The reckoning as it stood at the last fix that went into the current."""

    time: float
    run: complex
    bow: complex


class Navigator:
    """Dead reckoning, corrected by GNSS, with the current that SetAndDrift finds between the two.

    Δposition = ∫U·ĥ dt + current·Δt − p·L·Δĥ        ĥ is the unit vector of the heading
    """

    def __init__(self, ship: ShipProfile) -> None:
        self.approach_speed: float | None = None
        self.by_gnss = False
        self.slide: tuple[float, float] | None = None
        """The time, and how far in all GNSS has had her move across her keel, to starboard."""
        self._slid = 0.0
        self._slid_from: tuple[complex, complex] | None = None
        self._length = ship.length_m
        self._approach = ApproachSpeed()
        self._set_and_drift = SetAndDrift(ship.length_m, prior_model(ship).pivot)
        self._time = self._reckoned_at = -math.inf
        self._position: complex | None = None
        self._velocity = self._run = 0j
        self._bow: complex | None = None
        self._fix: Position | LocalPosition | None = None
        self._used_fix: Position | LocalPosition | None = None
        self._used_fix_position = 0j
        self._ground_track: GroundTrack | None = None
        self._leg: _Baseline | None = None
        self._compared_s = 0.0
        self._compared_at = -math.inf

    @property
    def position(self) -> complex | None:
        if self._position is None:
            return None
        return self._position + self._velocity * (self._time - self._reckoned_at)

    @property
    def current(self) -> tuple[float, float] | None:
        """North and east. With only a ground speed, this is the set across her course."""
        stale = self._time - self._compared_at > CURRENT_MAX_AGE_S
        if stale or self._compared_s < CURRENT_KNOWN_AFTER_S:
            return None
        return self._set_and_drift.current.real, self._set_and_drift.current.imag

    @property
    def pivot(self) -> float:
        """The pivot point's distance ahead of the GNSS antenna, in ship lengths."""
        return self._set_and_drift.pivot

    def add(self, reading: Position | LocalPosition | GroundTrack) -> None:
        if isinstance(reading, GroundTrack):
            self._ground_track = reading
            return
        last = self._fix  # keep to one receiver, since two antennas are metres apart
        if (
            last is None
            or reading.source == last.source
            or reading.time - last.time > FIX_MAX_AGE_S
        ):
            self._fix = reading

    def coast(self, time: float) -> bool:
        """Carry her position on to this time, and say whether a reckoning is due."""
        self._time = time
        return time - self._reckoned_at >= RECKONING_INTERVAL_S

    def step(
        self,
        time: float,
        heading: float | None,
        turn_rate: float | None,
        speed: float | None,
        through_water: bool,
        model: ManoeuvreModel,
        compass_rate: float | None = None,
    ) -> None:
        """`compass_rate` serves U0 while the model is unlearned, since learning rests on U0."""
        if not self.coast(time):
            return
        elapsed, self._reckoned_at = time - self._reckoned_at, time
        if elapsed > MAX_STEP_S:
            elapsed, self._bow = 0.0, None
        rate = turn_rate if compass_rate is None else compass_rate
        self._approach.update(elapsed, speed, rate or 0.0, model)
        self.approach_speed = self._approach.value
        before = self._position
        self._reckon(elapsed, heading, turn_rate or 0.0, speed, through_water)
        if self._follow_gnss(time, elapsed, before):
            self._compare(time)
            self._add_slide(time)
        elif not self.by_gnss:
            self.slide = self._slid_from = None

    def _add_slide(self, time: float) -> None:
        position, bow, before = self._position, self._bow, self._slid_from
        if position is None or bow is None:
            self.slide = self._slid_from = None
            return
        if before is not None:
            self._slid += 0.5 * ((position - before[0]) * (bow + before[1]).conjugate()).imag
        self.slide, self._slid_from = (time, self._slid), (position, bow)

    def _reckon(
        self,
        elapsed: float,
        heading: float | None,
        turn_rate: float,
        speed: float | None,
        through_water: bool,
    ) -> None:
        if heading is None or speed is None:
            self._bow, self._leg, self._velocity = None, None, 0j
            return
        bow, before = cmath.rect(1.0, heading), self._bow
        current = complex(*(self.current or (0.0, 0.0))) if through_water else 0j
        arm = self.pivot * self._length
        self._bow, self._velocity = bow, bow * complex(speed, -arm * turn_rate) + current
        if before is None:
            self._position, self._leg = self._position or 0j, None
            return
        run = 0.5 * elapsed * speed * (bow + before)
        self._run += run
        self._position = (self._position or 0j) + run + elapsed * current - arm * (bow - before)

    def _follow_gnss(self, time: float, elapsed: float, before: complex | None) -> bool:
        """Put her where GNSS says. True if it had something new to say."""
        fix, track = self._fix, self._ground_track
        has_track = track is not None and time - track.time <= FIX_MAX_AGE_S
        has_fix = fix is not None and time - fix.time <= FIX_MAX_AGE_S
        self.by_gnss = has_fix or has_track
        if track is not None and has_track:
            over_ground = cmath.rect(track.speed, track.course)
            self._velocity = over_ground
            if not has_fix:
                self._position = (before or 0j) + elapsed * over_ground
                return True
        if fix is None or not has_fix or fix is self._used_fix:
            return False
        since = self._velocity * (time - fix.time)
        moved = _displacement(self._used_fix, fix)
        if moved is None:
            self._used_fix_position, self._leg = (self._position or 0j) - since, None
        else:
            self._used_fix_position += moved
        self._used_fix, self._position = fix, self._used_fix_position + since
        return True

    def _compare(self, time: float) -> None:
        leg, bow, position = self._leg, self._bow, self._position
        if bow is None or position is None:
            return
        if leg is None or time - leg.time > MAX_LEG_S:
            self._set_and_drift.restart(position)
        elif time - leg.time < CURRENT_INTERVAL_S:
            return
        else:
            self._set_and_drift.update(
                position, time - leg.time, self._run - leg.run, bow - leg.bow
            )
            self._compared_s += time - leg.time
            self._compared_at = time
        self._leg = _Baseline(time, self._run, bow)


def _displacement(
    start: Position | LocalPosition | None, end: Position | LocalPosition
) -> complex | None:
    """None unless the same instrument gave both."""
    if start is None or start.source != end.source:
        return None
    if isinstance(start, LocalPosition) and isinstance(end, LocalPosition):
        return complex(end.north - start.north, end.east - start.east)
    if not (isinstance(start, Position) and isinstance(end, Position)):
        return None
    return complex(displacement(start.latitude, start.longitude, end.latitude, end.longitude))


class ApproachSpeed:
    """U0: the speed that her engine setting would give on a straight course.

    Nothing reports the engine setting. So U0 follows her speed, except that it holds for as long as
    her recent turning can account for the loss.
    """

    def __init__(self) -> None:
        self.value: float | None = None
        self._speed = 0.0
        self._excused = 0.0
        """The most U0² − U² that turning can account for."""

    def update(
        self, elapsed: float, speed: float | None, turn_rate: float, model: ManoeuvreModel
    ) -> None:
        if speed is None or speed < MIN_SPEED:
            self.value = None
            return
        if self.value is None:
            self.value = self._speed = speed
            self._excused = 0.0
            return
        run = elapsed * speed / model.length
        self._speed += (speed - self._speed) * run / (run + SMOOTHING_LENGTHS)
        push = ALLOWANCE * model.turn_drag * (model.length * turn_rate) ** 2
        fading = SLOWER_RECOVERY * model.surge_recovery
        self._excused = (self._excused + 2.0 * run * push) / (1.0 + 2.0 * run * fading)
        highest = math.sqrt(self._speed * self._speed + self._excused)
        self.value = min(max(self.value, self._speed), highest)
