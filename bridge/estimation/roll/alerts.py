"""The roll alerts: whether a roll is dangerous, what is causing it, and what to do."""

import math
from typing import NamedTuple

import numpy as np

from bridge.estimation.roll.half_cycles import HalfCycle, envelope, is_regular, mean_period
from bridge.estimation.roll.history import PITCH, ROLL, RUDDER, RollHistory
from bridge.model.profile import ShipProfile
from bridge.model.roll import Stiffness
from bridge.model.units import DEGREE, KNOT
from bridge.model.wave_zones import NEAR, way_out
from bridge.snapshot.roll import Waves

RESONANCES = {
    "roll_parametric": "Two waves to each {:.0f} s roll",
    "roll_synchronous": "One wave to each {:.0f} s roll",
    "roll_resonant": "Heavy {:.0f} s roll, cause not known",
}

# Shares of the operator's `roll_high_deg`.
HEEL_LIMIT = 1.5
LASTING_LEVEL = 0.5
BUILDING_LEVEL = 1.0 / 3.0

CLEARS_AT = 0.7  # of the amplitude that raises an alert
MIN_HOLD_S = 30.0

# Lengths of a run, in half-cycles.
SHORT_RUN = 4  # parametric roll can go from 3° to 10° in these
RUN = 8
LONG_RUN = 32  # longer than a wave group

STANDS_OUT = 4.75  # times the median: a Rayleigh amplitude passes z with a chance of 2^(−z²)
SETTLED_ROLLS = 40.0  # on one course and speed, before her usual roll there is known
FIRST_GROWTH = 2.0  # what stands out at the start of a record
KEEPS_TIME = 0.2
NOT_DYING = 0.95  # a run's second half over its first
EVEN_WITHIN = 0.02  # in ln A

# Shares of a signal's variance that keep step with the roll.
PARTLY = 1.0 / 3.0  # a head sea's pitch is broad, and only some of it drives the roll
MOSTLY = 0.5
LOCKED = 0.8
MIN_PITCH_PER_ROLL = 0.03  # RMS over amplitude. A skewed sensor, or the heel itself, gives less

MIN_AMPLITUDE = 2.0 * DEGREE  # of roll, and of rudder
HARD_WORKED = 9.0 * DEGREE
MIN_RUDDER_PER_ROLL = 0.3  # less cannot be the cause
SQUARE_FORM = 0.8  # RMS over amplitude: 0.71 for a sine, and more for a zig-zag's held rudder


class Circumstances(NamedTuple):
    stiffness: Stiffness
    heading: float | None
    speed: float | None
    leg_start: float
    """When she came to this course and speed."""
    waves: Waves | None
    encounter_period: float | None
    """By the operator's waves."""

    def near_her_period(self, period: float) -> bool:
        """Twice the width of a zone, since a period from GM or the profile is rough."""
        return _near(period, self.stiffness.period, 2.0 * NEAR)

    def settled_by(self, run: list[HalfCycle]) -> bool:
        return run[0].end - self.leg_start >= SETTLED_ROLLS * mean_period(run)


class RollAlerts:
    """Raises, holds and clears the alerts. `active` maps each id to its detail.

    A roll is resonant when it builds to STANDS_OUT times her usual roll, or lasts at her own
    period. The encounter period TE names it, as in IMO MSC.1/Circ.1228:

        parametric if TE = TR/2        synchronous if TE = TR        TR: the roll's period

    Pitch shows TE, or else the operator's waves do. A swing that the rudder keeps up, and that
    pitch does not explain, is the steering's.
    """

    def __init__(self, ship: ShipProfile) -> None:
        self.active: dict[str, str] = {}
        self._ship = ship
        self._limit = ship.limits.roll_high_deg * DEGREE
        self._until: dict[str, float] = {}
        self._set_band(None)

    def _set_band(self, band: tuple[float, float] | None) -> None:
        """A roll outside `band` has built. Seen as it happens, that is half a cycle sooner."""
        self._band = band
        self.port_mark = max(band[0] if band else -math.inf, -HEEL_LIMIT * self._limit)
        self.starboard_mark = min(band[1] if band else math.inf, HEEL_LIMIT * self._limit)

    def expire(self, time: float) -> None:
        for alert in [alert for alert, until in self._until.items() if time > until]:
            self._clear(alert)

    def sensor_silent(self) -> None:
        self._hold("roll_lost", "The roll sensor is silent", math.inf)

    def sensor_heard(self) -> None:
        self._clear("roll_lost")
        self._set_band(None)

    def passed_mark(
        self, heel: float, half_cycles: list[HalfCycle], history: RollHistory, now: Circumstances
    ) -> None:
        if abs(heel) >= HEEL_LIMIT * self._limit:
            side = "starboard" if heel > 0.0 else "port"
            detail = f"Heeled over {HEEL_LIMIT * self._limit / DEGREE:.0f}° to {side}"
            self._hold("roll_high", self.active.get("roll_high", detail), history.end + MIN_HOLD_S)
        if self._band and not self._band[0] < heel < self._band[1]:
            self._set_band(None)
            if len(half_cycles) >= SHORT_RUN:  # a long calm breaks the series
                self._check_resonance(half_cycles, history, now, built=True)

    def roll_reversed(
        self, half_cycles: list[HalfCycle], history: RollHistory, now: Circumstances
    ) -> None:
        last = half_cycles[-1]
        self._set_band(None)
        if last.amplitude >= self._limit * (CLEARS_AT if "roll_high" in self.active else 1.0):
            detail = f"Rolling over {self._limit / DEGREE:.0f}° each way"
            self._hold("roll_high", self.active.get("roll_high", detail), _end_of_hold(half_cycles))
        level = BUILDING_LEVEL * self._limit
        if last.amplitude >= CLEARS_AT * level and len(half_cycles) >= SHORT_RUN:
            heel = float(history.last(ROLL, 0.5 * RUN * mean_period(half_cycles[-2:])).mean())
            reaches = [abs(each.extreme - heel) for each in half_cycles[-SHORT_RUN:]]
            stands_out = _building_mark(half_cycles, history, now, LASTING_LEVEL * self._limit)
            mark = max(stands_out, level, *reaches)
            self._set_band((heel - mark, heel + mark))
            self._check_resonance(half_cycles, history, now, built=reaches[-1] >= mark)
        self.check_steering(half_cycles, history, now)

    def check_steering(
        self, half_cycles: list[HalfCycle], history: RollHistory, now: Circumstances
    ) -> None:
        """Timed by the rudder and by the roll in turn, since waves may break up either."""
        if len(half_cycles) < RUN or half_cycles[-1].amplitude < CLEARS_AT * MIN_AMPLITUDE:
            return
        standing = self.active.get("roll_from_steering")
        if (
            _move_together(half_cycles[-2:], history, CLEARS_AT)
            if standing
            else _is_steering_roll(self._ship, half_cycles, history, now)
        ):
            detail = standing or (
                f"Rudder and roll feed each other in a {mean_period(half_cycles[-RUN:]):.0f} s "
                "swing: change the tuning or slow down"
            )
            self._hold("roll_from_steering", detail, _end_of_hold(half_cycles))
            if self._steering_explains(history, now):
                self._clear("roll_resonant")

    def _steering_explains(self, history: RollHistory, now: Circumstances) -> bool:
        """With nothing known of the waves, the rudder may yet be only following their roll."""
        has_pitch = not math.isnan(history.last(PITCH, history.interval)[0])
        return "roll_from_steering" in self.active and (has_pitch or bool(now.encounter_period))

    def _check_resonance(
        self, half_cycles: list[HalfCycle], history: RollHistory, now: Circumstances, built: bool
    ) -> None:
        """One of the three stands at a time. A cause once known is kept until another is."""
        standing = next((alert for alert in RESONANCES if alert in self.active), None)
        found = _resonance(half_cycles, history, now, built, LASTING_LEVEL * self._limit)
        alert = standing if standing and found in (None, "roll_resonant") else found
        if alert is None or (alert == "roll_resonant" and self._steering_explains(history, now)):
            return
        if standing and standing != alert:
            self._clear(standing)
        period = mean_period(half_cycles[-SHORT_RUN:])
        detail = f"{RESONANCES[alert].format(period)}: {_advice(self._ship, period, now)}"
        self._hold(alert, detail, _end_of_hold(half_cycles))

    def _hold(self, alert: str, detail: str, until: float) -> None:
        self.active[alert] = detail
        self._until[alert] = max(self._until.get(alert, until), until)

    def _clear(self, alert: str) -> None:
        self.active.pop(alert, None)
        self._until.pop(alert, None)


def _building_mark(
    half_cycles: list[HalfCycle], history: RollHistory, now: Circumstances, heavy: float
) -> float:
    """How far she must roll to stand out. One sudden heel is not a roll that builds.

    Her first rolls on a course may be a lull, so unless they were a calm it must also be `heavy`.
    """
    amplitudes, run = [each.amplitude for each in half_cycles], half_cycles[-SHORT_RUN:]
    # A group of head waves can start it from a lull, which need not keep time with what follows.
    begun = run[1:] if (_pitch_share(history, run, 2) or 0.0) >= PARTLY else run
    if not is_regular(begun, KEEPS_TIME) or STANDS_OUT * begun[0].amplitude < run[-1].amplitude:
        return math.inf
    starts = [now.leg_start] if now.settled_by(run) else [now.leg_start, -math.inf]
    usual = max(history.usual(ROLL, mean_period(run), start, run[0].end) or 0.0 for start in starts)
    mark = STANDS_OUT * usual or math.inf
    least = 0.0 if now.settled_by(run) or mark < MIN_AMPLITUDE else heavy
    if all(before < after for before, after in zip(amplitudes, amplitudes[2:], strict=False)):
        mark = FIRST_GROWTH * amplitudes[0]  # there is no usual roll yet
    return max(mark, least)


def _resonance(
    half_cycles: list[HalfCycle],
    history: RollHistory,
    now: Circumstances,
    built: bool,
    level: float,
) -> str | None:
    """The resonance alert that the latest rolls call for."""
    if not built and not _has_lasted(half_cycles, RUN, level):
        return None
    run = half_cycles[-SHORT_RUN:]
    period, long = mean_period(run), _has_lasted(half_cycles, LONG_RUN, level)
    once, twice = (_pitch_share(history, run, order) for order in (1, 2))
    if twice is None:
        parametric = (built or long) and _near(now.encounter_period, 0.5 * period)
    else:
        parametric = (built and twice >= (PARTLY if now.settled_by(run) else LOCKED)) or (
            long and (_pitch_share(history, half_cycles[-LONG_RUN:], 2) or 0.0) >= LOCKED
        )
    if parametric:
        return "roll_parametric"
    her_own = now.stiffness.source == "assumed" or now.near_her_period(period)
    if (twice or 0.0) < PARTLY and ((once or 0.0) >= MOSTLY or _near(now.encounter_period, period)):
        return "roll_synchronous" if her_own else None
    met = now.encounter_period
    by_waves = her_own and (met is None or _near(met, 0.5 * period, 2.0 * NEAR))
    if _move_together(run, history) and (
        not by_waves or history.harmonic(RUDDER, run).amplitude >= run[-1].amplitude
    ):
        return None  # the helm's doing
    return "roll_resonant" if built or her_own else None


def _is_steering_roll(
    ship: ShipProfile, half_cycles: list[HalfCycle], history: RollHistory, now: Circumstances
) -> bool:
    """Whether rudder and roll have kept step for a run, in a swing that the waves do not make.

    A rudder also follows the roll of a seaway. So the swing must be heavy in both or be more
    even than a wave group, and must stand out from what went before or outlast any group.
    """
    run = half_cycles[-RUN:]
    late = run[RUN // 2 :]
    if 2.0 * history.about_mean(RUDDER, late)[1] < MIN_AMPLITUDE:
        return False  # no harmonic's amplitude is over twice the RMS
    period, whole = mean_period(run), history.harmonic(RUDDER, run)
    heavy = _is_heavy(ship, run, history)
    if whole.share < MOSTLY or not (heavy or _is_even(run)) or not _move_together(late, history):
        return False
    rudder = history.harmonic(RUDDER, late)
    if not heavy and rudder.amplitude < NOT_DYING * whole.amplitude:
        return False
    if any((_pitch_share(history, late, order) or 0.0) >= MOSTLY for order in (1, 2)):
        return False
    reach = float(np.abs(history.between(RUDDER, late[0].end, late[-1].end)).max())
    at_the_stops = reach > ship.steering.max_rudder_deg * DEGREE - MIN_AMPLITUDE
    if rudder.rms > SQUARE_FORM * reach and not at_the_stops and not now.near_her_period(period):
        return False  # a zig-zag
    long_run = half_cycles[-LONG_RUN:]
    if len(long_run) == LONG_RUN and (_is_even(long_run) or _is_heavy(ship, long_run, history)):
        return True
    before = run[-1].end - 0.5 * LONG_RUN * period
    for signal in ROLL, RUDDER:
        usual = history.usual(signal, period, now.leg_start, before)
        if usual is None:  # a turn may start a swing, but may also bring the sea abeam
            usual = history.usual(signal, period, -math.inf, before)
            if usual is not None and not heavy:
                return False
        if history.harmonic(signal, late).amplitude >= STANDS_OUT * (usual or 0.0):
            return True
    return False


def _advice(ship: ShipProfile, period: float, now: Circumstances) -> str:
    waves, speed, ways = now.waves, now.speed, []
    if waves and waves.from_direction is not None and speed is not None:
        sea = waves.period, waves.from_direction
        for new_heading, new_speed in way_out(ship, period, *sea, now.heading, speed):
            steps = []
            if new_heading is not None:
                steps.append(f"steer {new_heading / DEGREE:03.0f}°")
            if new_speed is not None:
                how = "slow" if new_speed < speed else "speed up"
                steps.append(f"{how} to {new_speed / KNOT:.0f} kn")
            ways.append(" and ".join(steps))
    return " or ".join(ways) or "change course or speed"


def _move_together(run: list[HalfCycle], history: RollHistory, share: float = 1.0) -> bool:
    """Whether both move enough to matter, or by a `share` of that."""
    rudder = history.harmonic(RUDDER, run).amplitude / share
    if rudder < MIN_AMPLITUDE:
        return False
    roll = history.harmonic(ROLL, run).amplitude
    return roll >= share * MIN_AMPLITUDE and rudder >= MIN_RUDDER_PER_ROLL * roll


def _has_lasted(half_cycles: list[HalfCycle], length: int, level: float) -> bool:
    amplitudes = [half_cycle.amplitude for half_cycle in half_cycles[-length:]]
    if len(amplitudes) < length or min(amplitudes) < level:
        return False
    return sum(amplitudes[length // 2 :]) >= NOT_DYING * sum(amplitudes[: length // 2])


def _is_heavy(ship: ShipProfile, run: list[HalfCycle], history: RollHistory) -> bool:
    """A following sea works the rudder hard too, but that rolls her only a little."""
    return (
        history.harmonic(RUDDER, run).amplitude >= HARD_WORKED
        and history.harmonic(ROLL, run).amplitude
        >= BUILDING_LEVEL * ship.limits.roll_high_deg * DEGREE
    )


def _is_even(run: list[HalfCycle]) -> bool:
    """Whether ln A lies on a straight line, as in a limit cycle or an unstable oscillation."""
    return envelope(run)[1] <= EVEN_WITHIN


def _pitch_share(history: RollHistory, run: list[HalfCycle], order: int) -> float | None:
    """How much of the pitch goes `order` times to a roll. None if there is too little to tell."""
    pitch = history.harmonic(PITCH, run, order)
    return pitch.share if pitch.rms > MIN_PITCH_PER_ROLL * run[-1].amplitude else None


def _end_of_hold(half_cycles: list[HalfCycle]) -> float:
    """Two cycles on, so that an alert outlasts the lull between two wave groups."""
    return half_cycles[-1].end + max(SHORT_RUN * half_cycles[-1].duration, MIN_HOLD_S)


def _near(period: float | None, other: float, within: float = NEAR) -> bool:
    return period is not None and abs(other / period - 1.0) <= within
