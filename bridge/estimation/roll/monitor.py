"""The roll monitor, fed by the pilot. Most ticks it does next to nothing."""

import math
from dataclasses import replace

from bridge.estimation.roll import natural, sea
from bridge.estimation.roll.alerts import MIN_AMPLITUDE, Circumstances, RollAlerts
from bridge.estimation.roll.half_cycles import HalfCycleDetector
from bridge.estimation.roll.history import PITCH, ROLL, RollHistory
from bridge.estimation.roll.observed import observe, recent_trace
from bridge.estimation.roll.spectrum import spectrum_of
from bridge.model.profile import ShipProfile
from bridge.model.roll import Stiffness, roll_stiffness
from bridge.model.series import Floats
from bridge.model.units import DEGREE, wrap_signed
from bridge.snapshot.roll import RollState, Waves

SILENT_AFTER_S = 5.5
INTERVAL_RANGE_S = (0.2, 0.5)
MIN_REVERSAL = 0.3 * DEGREE  # above a sensor's noise
SPIKE = 4.0 * DEGREE
FASTEST_ROLL_TIMES_ROOT_BEAM = 120.0 * DEGREE  # 30° each way at the shortest period a beam allows
REVIEW_EVERY_S = 60.0
SPECTRUM_S = 900.0
MIN_LEG_S = 300.0  # before pitch gives the encounter period
COURSE_SMOOTHING_S = 60.0  # so that yawing is no change of course


class RollMonitor:
    """`alerts` maps each active alert's id to its detail. Feed it readings; step it each tick."""

    _time_sum: float
    _angle_sum: float
    _count: int
    _mean_due: float
    _next_review: float
    _observed_for: tuple[float, float]
    _shown: tuple[tuple[float, float], ...]
    _to_show: Floats | None
    """The roll at the last review, until somebody asks for its spectrum."""

    def __init__(self, ship: ShipProfile) -> None:
        self._ship = ship
        shortest, longest = INTERVAL_RANGE_S
        self._interval = min(max(round(0.1 * math.sqrt(ship.beam_m), 1), shortest), longest)
        self._fastest_roll = FASTEST_ROLL_TIMES_ROOT_BEAM / math.sqrt(ship.beam_m)
        self._alerts = RollAlerts(ship)
        self.alerts = self._alerts.active
        self.natural_period: float | None = None
        self._natural: natural.NaturalRoll | None = None
        self._sea = sea.SeaEstimate()
        self._operator_gm: float | None = None
        self._operator_waves: Waves | None = None
        self._time = self._next_second = self._heard = self._pitch_heard = -math.inf
        self._angle = self._rudder = self._pitch = self._course = 0.0
        self._heading: float | None = None
        self._speed: float | None = None
        self._start_afresh(-math.inf)

    def set_gm(self, gm: float | None) -> None:
        self._operator_gm = gm

    def set_waves(self, waves: Waves | None) -> None:
        self._operator_waves = waves

    def add_pitch(self, time: float, angle: float) -> None:
        self._pitch_heard, self._pitch = time, angle

    def add_roll(self, time: float, angle: float) -> None:
        elapsed = time - self._heard
        if elapsed > SILENT_AFTER_S:
            self._start_afresh(time)
        elif elapsed < 0.0 or abs(angle - self._angle) > SPIKE + self._fastest_roll * elapsed:
            return  # a lasting jump is believed once she could have rolled that far
        self._heard, self._angle = time, angle
        self._time_sum += time
        self._angle_sum += angle
        self._count += 1
        if time >= self._mean_due:
            self._take_mean(self._time_sum / self._count, self._angle_sum / self._count)
            self._time_sum, self._angle_sum, self._count = 0.0, 0.0, 0
            self._mean_due = time + 0.9 * self._interval

    def step(
        self, time: float, heading: float | None, speed: float | None, rudder: float | None
    ) -> None:
        self._time = time
        if rudder is not None:
            self._rudder = rudder
        if time < self._next_second:
            return
        self._next_second = time + 1.0
        self._follow_leg(time, heading, speed)
        if self.alerts:
            self._alerts.expire(time)
        if SILENT_AFTER_S < time - self._heard < math.inf:
            self._alerts.sensor_silent()
        if time >= self._next_review:
            self._next_review = time + REVIEW_EVERY_S
            self._review(time)

    def state(self, curves: bool = True) -> RollState:
        """Only a screen needs the `curves`: the trace and the spectrum."""
        stiffness, heard = self._stiffness(), self._time - self._heard <= SILENT_AFTER_S
        state = self._observed(curves) if heard else RollState()
        known = stiffness.source != "assumed"
        state = replace(
            state,
            gm=self._operator_gm,
            gm_source="operator" if self._operator_gm else None,
            waves=self._operator_waves or self._sea.waves,
            encounter_period=self._told_encounter() or state.encounter_period,
            period_in_use=stiffness.period if known else None,
            period_source=stiffness.source if known else None,
        )
        if self._natural is None:
            return state
        period, sd = self._natural.period, self._natural.sd_at(self._time)
        if stiffness.source == "measured":
            band = natural.gm_band(self._ship, period, sd)
            state = replace(state, gm=stiffness.gm, gm_band=band, gm_source="measured")
        return replace(
            state,
            natural_period=period,
            natural_period_sd=sd * period,
            damping_ratio=self._natural.damping,
            damping_ratio_sd=self._natural.damping * self._natural.damping_sd,
        )

    def _observed(self, curves: bool) -> RollState:
        history = self._history
        if history.seconds and (history.end, self._angle) != self._observed_for:
            self._observation = observe(history, self._roll_half_cycles, self._angle)
            self._observed_for = history.end, self._angle
        state = replace(self._observation, encounter_period=self._encounter)
        if not curves or not history.seconds:
            return state
        if self._to_show is not None:
            self._shown, self._to_show = spectrum_of(self._to_show, self._interval).shown(), None
        return replace(state, trace=recent_trace(history), spectrum=self._shown)

    def _start_afresh(self, time: float) -> None:
        """After a gap nothing joins up with what came before, but what was learned holds."""
        self._history = RollHistory(self._interval)
        self._roll_half_cycles = HalfCycleDetector(MIN_REVERSAL)
        self._rudder_half_cycles = HalfCycleDetector(MIN_AMPLITUDE)
        self._time_sum, self._angle_sum, self._count = 0.0, 0.0, 0
        self._mean_due, self._next_review = time, time + REVIEW_EVERY_S
        self._shown, self._to_show = (), None
        self._observation, self._observed_for = RollState(has_sensor=True), (-math.inf, 0.0)
        self._encounter: float | None = None
        self._leg_start = time
        self._leg: tuple[float, float] | None = None
        self._alerts.sensor_heard()

    def _take_mean(self, time: float, angle: float) -> None:
        alerts, history = self._alerts, self._history
        pitch = self._pitch if time - self._pitch_heard <= SILENT_AFTER_S else math.nan
        history.add(time, angle, self._rudder, pitch)
        if not alerts.port_mark < angle < alerts.starboard_mark:
            half_cycles = list(self._roll_half_cycles.latest)
            alerts.passed_mark(angle, half_cycles, history, self._circumstances())
        if self._roll_half_cycles.add(time, angle):
            half_cycles = list(self._roll_half_cycles.latest)
            alerts.roll_reversed(half_cycles, history, self._circumstances())
            self._consider(natural.free_decay(half_cycles, history))
        if self._rudder_half_cycles.add(time, self._rudder):
            half_cycles = list(self._rudder_half_cycles.latest)
            alerts.check_steering(half_cycles, history, self._circumstances())

    def _follow_leg(self, time: float, heading: float | None, speed: float | None) -> None:
        """How she rolled and pitched on one course and speed says little of the next."""
        self._heading, self._speed = heading, speed
        if heading is None or speed is None:
            return
        if self._leg is None:
            self._course, self._leg = heading, (heading, speed)
        self._course += wrap_signed(heading - self._course) / COURSE_SMOOTHING_S
        if not sea.same_course(*self._leg, self._course, speed):
            self._leg_start, self._leg, self._encounter = time, (self._course, speed), None

    def _review(self, time: float) -> None:
        self._sea.expire(time)
        if self._natural and time - self._natural.time > natural.KEPT_FOR_S:
            self._natural = self.natural_period = None
        history, interval = self._history, self._interval
        # A round length, since a prime number of samples takes much longer to transform.
        seconds = history.seconds - history.seconds % (0.5 * REVIEW_EVERY_S)
        if time - self._heard > SILENT_AFTER_S or not seconds:
            return
        self._to_show = history.last(ROLL, SPECTRUM_S)
        roll, periods = history.last(ROLL, seconds), natural.possible_periods(self._ship)
        self._consider(
            natural.spectral_peak(roll, spectrum_of(roll, interval), history.end, periods)
        )
        on_leg = time - self._leg_start
        if on_leg >= MIN_LEG_S and self._pitch_heard > -math.inf:
            pitch = history.last(PITCH, min(on_leg, SPECTRUM_S))
            self._encounter = sea.period_of_pitch(pitch, interval)
        if self._encounter and self._heading is not None and self._speed is not None:
            self._sea.add(sea.Encounter(time, self._course, self._speed, self._encounter))

    def _consider(self, seen: natural.Oscillation | None) -> None:
        found = seen and natural.natural_roll(self._ship, seen, self._history, self._speed)
        if found and (self._natural is None or self._natural.yields_to(found)):
            self._natural, self.natural_period = found, found.period

    def _stiffness(self) -> Stiffness:
        return roll_stiffness(self._ship, self._operator_gm, self.natural_period)

    def _told_encounter(self) -> float | None:
        waves = self._operator_waves
        return sea.period_of_waves(waves, self._heading, self._speed) if waves else None

    def _circumstances(self) -> Circumstances:
        return Circumstances(
            self._stiffness(),
            self._heading,
            self._speed,
            self._leg_start,
            self._operator_waves or self._sea.waves,
            self._told_encounter(),
        )
