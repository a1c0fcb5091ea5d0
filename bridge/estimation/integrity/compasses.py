"""The health of each compass, the choice among them, and one continuous heading."""

import math

from bridge.estimation.integrity.sources import is_named
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, at_least, clamp, lesser, wrap_signed
from drivers.readings import Heading, instrument_name

FORGOTTEN_AFTER_S = 12.0  # by then the pilot has stood by, and any reading is a fresh start
GATE_FLOOR = 0.5 * DEGREE
GATE_SDS = 6.0
GATE_ACCELERATION = 0.4 * DEGREE  # per s²
MAX_STEP = 3.0 * DEGREE  # a lasting step above this, beyond her turning, is a fault
FLICKER_DIGITS = 2  # a dead compass may still send one digit to each side
STEADY_FLICKERS = 8
COARSE_FLICKER_S = 5.0  # a whole degree that comes and goes more slowly is her real yaw
COARSE_FLICKER_READINGS = 12  # by chance, a flicker may skip fewer
ACCELERATION_SDS = 3.0
ACCELERATION_MEMORY_S = 8.0
RESOLUTIONS = (1.0 * DEGREE, 0.5 * DEGREE, 0.1 * DEGREE)

MAX_COMPASSES = 16
FASTEST_TURN_PRIME = 0.8  # r·L/V
FASTEST_WAVE_YAW = 1.0 * DEGREE  # per second
OFFSET_MEMORY_S = 3.0
MISMATCH_FOR_S = 3.0
DEVIATION_ALLOWANCE = 5.0 * DEGREE
# A compass that has jumped is believed again only after the pilot has had to stand by.
QUARANTINE_ENGAGED_S = 15.0
QUARANTINE_STANDBY_S = 4.0


class Compass:
    """One compass's health, by gating its innovation: the reading less ψ + r·Δt.

    An innovation beyond 6 sd is a spike, unless the next reading bears it out. A lasting step
    that she could not have turned is a jump.
    """

    def __init__(self, first: Heading, fastest_turn: float, max_age: float) -> None:
        self.source = first.source
        self.magnetic = first.magnetic
        self.time = self.moved_at = first.time
        """`moved_at` is of the last reading that was more than a flicker."""
        self.angle = first.angle
        """The last reading believed, unwrapped."""
        self.interval = 0.2
        self.resolution = RESOLUTIONS[-1]
        self.offset = 0.0
        """This compass's reading less the pilot's continuous heading."""
        self.jump = 0.0
        self.jumped_at = -math.inf
        self.frozen = False
        self.interpolates = False
        self._max_age, self._whole_step = max_age, False
        self._low = self._high = first.angle
        """The readings that it has lately flickered among."""
        self._low_at = self._high_at = self._changed_at = first.time
        self._acceleration_variance = (0.4 * DEGREE) ** 2
        self._gap, self._flickers = 0.0, 0
        self._fastest_turn = fastest_turn
        self.rate = self.mean_rate = self.slow_rate = self._last_move = 0.0
        self._innovation_variance = (0.5 * DEGREE) ** 2
        self._suspect: Heading | None = None
        self._coarseness = 0

    def healthy(self, time: float) -> bool:
        return time - self.time <= self._max_age and not self.frozen and not self.jump

    def problem(self, time: float) -> str:
        if self.frozen or self.jump:
            return "frozen" if self.frozen else "in doubt"
        return "" if self.healthy(time) else "silent"

    @property
    def still(self) -> float:
        """For how long it has only flickered."""
        return self.time - self.moved_at

    @property
    def digit(self) -> float:
        return DEGREE if self._whole_step else self.resolution

    @property
    def blur(self) -> float:
        """How far its noise and its steps may put one reading out."""
        return self.digit + 2.0 * math.sqrt(self._innovation_variance)

    @property
    def hidden_movement(self) -> float:
        """How far she can turn without giving a new reading. A steady flicker hides less."""
        width = self._high - self._low
        return self.digit + (
            min(width, 0.5 * DEGREE) if self._flickers > STEADY_FLICKERS else width
        )

    @property
    def edge(self) -> float:
        """Positive if a new reading is nearer to starboard, and zero if a flicker hides that."""
        if self._flickers > STEADY_FLICKERS:
            return 0.0
        return round(self.angle - 0.5 * (self._low + self._high), 6) or -self._last_move

    @property
    def max_acceleration(self) -> float:
        """The most that the sea and its own noise are seen to give."""
        return ACCELERATION_SDS * math.sqrt(self._acceleration_variance) + 1e-6

    def least_rate(self, stood: float) -> float:
        """Her turn rate as the reading has just moved, after standing for so long.

        The mean rate lags a ship that is stopping, and the latest is kicked by a coarse step.
        """
        rate, least_s = lesser(self.mean_rate, self.rate), stood - self.interval
        return clamp(rate, abs(self._last_move) / least_s) if least_s > self.interval else rate

    def freeze(self) -> None:
        """Until a reading comes that no flicker could give."""
        # A whole degree is no flicker, from a compass that has not been flickering.
        reach = 0.0 if self._is_coarse_and_live and not self._flickers else self.resolution
        reach *= FLICKER_DIGITS
        self.frozen, self._low, self._high = True, self.angle - reach, self.angle + reach

    def accept(self, reading: Heading) -> bool:
        """Take a reading, unless it is out of line and the next has yet to bear it out."""
        elapsed = reading.time - self.time
        step = wrap_signed(reading.angle - self.angle)
        innovation = step - self.rate * elapsed
        if elapsed > FORGOTTEN_AFTER_S:
            self.rate = self.mean_rate = 0.0
        elif (
            abs(innovation) <= GATE_FLOOR  # most readings, and the gate is never narrower
            or reading.interpolated
            or abs(innovation) <= self._gate(elapsed)
        ):
            self._follow(innovation, elapsed)
        elif self._suspect is None or not self._bears_out(reading, self._suspect):
            self._suspect = reading
            return False
        elif self._jumped_to(self._suspect):
            self._note_jump(innovation, reading.time)
        else:
            self._follow(innovation, elapsed)
        self._suspect = None
        self.interpolates |= reading.interpolated
        self.time = reading.time
        if abs(step) > 1e-9:
            self.angle += step
            self._note_resolution(step)
            self._note_movement(step)
        if self._high > self._low and self._is_coarse_and_live:
            self._narrow_flicker()
        return True

    @property
    def _is_coarse_and_live(self) -> bool:
        return self.resolution > RESOLUTIONS[-1] and not self.frozen

    def _narrow_flicker(self) -> None:
        """Leave out the readings that have stayed away for longer than a flicker would let them."""
        time, angle = self.time, self.angle
        if angle < self._low + 1e-6:
            self._low_at = time
        elif angle > self._high - 1e-6:
            self._high_at = time
        skip = COARSE_FLICKER_READINGS * self.interval
        if time - self._changed_at > max(COARSE_FLICKER_S, skip):
            self._low = self._high = angle
        elif time - min(self._low_at, self._high_at) > max(COARSE_FLICKER_S, FLICKER_DIGITS * skip):
            if self._low_at < self._high_at:
                self._low, self._low_at = min(self._low + self.resolution, angle), time
            else:
                self._high, self._high_at = max(self._high - self.resolution, angle), time

    def _note_movement(self, step: float) -> None:
        self._changed_at, angle = self.time, self.angle
        if self._low - 1e-6 <= angle <= self._high + 1e-6:
            self._flickers += 1
            return
        reach = FLICKER_DIGITS * self.resolution
        if angle > self._high:
            self._low, self._high = at_least(self._low, angle - reach), angle
        else:
            self._low, self._high = angle, min(self._high, angle + reach)
        self._low_at = self._high_at = self.time
        self.moved_at, self.frozen, self._flickers, self._last_move = self.time, False, 0, step
        # Logs that keep three figures drop their decimals from 100°.
        at_100 = abs(wrap_signed(angle - 100.0 * DEGREE)) < 1e-6
        self._whole_step = at_100 or abs(math.remainder(step, DEGREE)) < 1e-6

    def _gate(self, elapsed: float) -> float:
        span = min(max(elapsed, self.interval), self._max_age)
        scatter = GATE_SDS * math.sqrt(self._innovation_variance)
        # A multiplexer's burst brings readings at once that were taken through the gap before it.
        scatter += abs(self.mean_rate) * (self._gap - min(elapsed, self._gap))
        return GATE_FLOOR + self.resolution + scatter + GATE_ACCELERATION * span * span

    def _jumped_to(self, suspect: Heading) -> bool:
        """Whether it is out of her reach, both from her last heading and at her last turn rate."""
        elapsed, step = suspect.time - self.time, wrap_signed(suspect.angle - self.angle)
        possible = MAX_STEP + self.resolution + 0.5 * self._fastest_turn * max(elapsed, self._gap)
        return min(abs(step - self.rate * elapsed), abs(step)) > possible

    def _follow(self, innovation: float, elapsed: float) -> None:
        self.rate += innovation / (elapsed + 0.5)
        self.mean_rate += (self.rate - self.mean_rate) * elapsed / (elapsed + 1.5)
        acceleration = (self.mean_rate - self.slow_rate) / (elapsed + 3.0)
        self.slow_rate += acceleration * elapsed
        if elapsed > self._max_age:
            return
        self._innovation_variance += 0.05 * (innovation * innovation - self._innovation_variance)
        # By time and not by count, so that readings which come in bursts count as one.
        share = elapsed / (elapsed + 4.0)
        self.interval += share * (elapsed - self.interval)
        self._gap = at_least(elapsed, self._gap * (1.0 - 0.2 * share))
        if self.still <= self._max_age:
            change = acceleration * acceleration - self._acceleration_variance
            self._acceleration_variance += change * elapsed / (elapsed + ACCELERATION_MEMORY_S)

    def _bears_out(self, reading: Heading, suspect: Heading) -> bool:
        elapsed = reading.time - suspect.time
        step = wrap_signed(reading.angle - suspect.angle)
        return abs(step) <= self._gate(elapsed) + self._fastest_turn * max(elapsed, self._gap)

    def _note_jump(self, size: float, time: float) -> None:
        total = wrap_signed(self.jump + size)
        self.jump = total if abs(total) > MAX_STEP else 0.0  # it may have jumped back
        self.jumped_at = time

    def _note_resolution(self, step: float) -> None:
        while self._coarseness < len(RESOLUTIONS) - 1:
            if abs(math.remainder(step, RESOLUTIONS[self._coarseness])) < 1e-6:
                break
            self._coarseness += 1
        self.resolution = RESOLUTIONS[self._coarseness]


class Compasses:
    """Chooses the compass, compares it with the others, and keeps the course through a change."""

    def __init__(self, ship: ShipProfile) -> None:
        self.in_use: Compass | None = None
        self.variation: float | None = None
        self.mismatch = ""
        """Which compasses disagree, and by how much."""
        self.all: dict[str, Compass] = {}
        self.preferred = ship.sensors.heading_source
        self._max_age = ship.sensors.silence_s
        self._asked = False
        self._limit = ship.limits.heading_mismatch_deg * DEGREE
        self._fastest_turn = (
            FASTEST_TURN_PRIME * ship.service_speed / ship.length_m + FASTEST_WAVE_YAW
        )
        self._agreed_at = 0.0

    def add(self, reading: Heading) -> float | None:
        """The continuous heading, if this is a good reading of the compass in use."""
        compass = self.all.get(reading.source)
        if compass is None:
            compass = self._enrol(reading)
        previous = compass.time
        in_use = self.in_use
        if in_use is None or not compass.accept(reading) or compass.frozen or compass.jump:
            return None
        if compass is in_use:
            return compass.angle - compass.offset
        # Only while the one in use is seen to live: its last moments must not be copied.
        if reading.time - in_use.moved_at <= 1.5 * in_use.interval and not in_use.jump:
            apart = compass.angle - compass.offset - (in_use.angle - in_use.offset)
            compass.offset += apart * min(1.0, (reading.time - previous) / OFFSET_MEMORY_S)
        return None

    def _enrol(self, reading: Heading) -> Compass:
        compass = Compass(reading, self._fastest_turn, self._max_age)
        if self.in_use is None:
            self.in_use = compass
        else:
            compass.offset = compass.angle - (self.in_use.angle - self.in_use.offset)
            if not self.in_use.healthy(reading.time):
                compass.offset -= wrap_signed(compass.offset - self.in_use.offset)
        if len(self.all) < MAX_COMPASSES:
            self.all[reading.source] = compass
        return compass

    def review(self, time: float, engaged: bool) -> Compass | None:
        """Change compass if need be, and return one that was given up unasked."""
        previous = self.in_use
        if previous is None or (len(self.all) == 1 and not previous.jump and not self.mismatch):
            return None
        quarantine = QUARANTINE_ENGAGED_S if engaged else QUARANTINE_STANDBY_S
        for compass in self.all.values():
            if compass.jump and time - compass.jumped_at > quarantine:
                compass.offset += compass.jump
                compass.jump = 0.0
        healthy = [compass for compass in self.all.values() if compass.healthy(time)]
        if healthy and (self._asked or not engaged or previous not in healthy):
            self.in_use = min(healthy, key=lambda each: (self._rank(each), each is not previous))
        self._compare(time, healthy)
        asked, self._asked = self._asked, False
        return None if self.in_use is previous or asked else previous

    def prefer(self, name: str | None) -> None:
        self.preferred, self._asked = name, len(self.all) > 1

    def spare(self, time: float) -> Compass | None:
        """A sound compass that is another instrument than the one in use."""
        ours = self.in_use
        if ours is None or len(self.all) == 1:
            return None
        sound = (each for each in self.all.values() if each.healthy(time))
        return next((each for each in sound if _sender(each) != _sender(ours)), None)

    def freeze(self, frozen: Compass) -> None:
        """With every reading that stopped as early and is as fine: it cannot take over."""
        stopped = frozen.moved_at + self._max_age
        for compass in self.all.values():
            if compass.moved_at <= stopped and compass.resolution <= frozen.resolution:
                compass.freeze()

    def _rank(self, compass: Compass) -> tuple[bool, bool, bool]:
        named = is_named(compass.source, self.preferred)
        return not named, compass.magnetic, not compass.source.startswith("HE")

    def _compare(self, time: float, healthy: list[Compass]) -> None:
        jumped = next((compass for compass in self.all.values() if compass.jump), None)
        if jumped is not None:
            self.mismatch = (
                f"{instrument_name(jumped.source)} jumped by {math.degrees(jumped.jump):+.0f}°"
            )
            return
        dissent = next(filter(None, map(self._dissent, healthy)), "")
        if not dissent:
            self._agreed_at, self.mismatch = time, ""
        elif self.mismatch or time - self._agreed_at >= MISMATCH_FOR_S:
            self.mismatch = dissent

    def _dissent(self, other: Compass) -> str:
        ours = self.in_use
        if ours is None or other is ours:
            return ""
        apart = other.angle - ours.angle + ours.rate * (ours.time - other.time)
        limit = self._limit * (0.8 if self.mismatch else 1.0)
        if other.magnetic != ours.magnetic:
            if self.variation is None:
                return ""
            apart += self.variation if other.magnetic else -self.variation
            limit += DEVIATION_ALLOWANCE
        apart = abs(wrap_signed(apart))
        if apart <= limit:
            return ""
        names = instrument_name(ours.source), instrument_name(other.source)
        return f"{names[0]} and {names[1]} differ by {math.degrees(apart):.0f}°"


def _sender(compass: Compass) -> tuple[str, str]:
    """The talker or bus address, and its link: HEHDT and HETHS are one instrument."""
    address, _, link = compass.source.partition("@")
    return address.rpartition(":")[0] or address[:2], link
