"""What comes of the steering, judged from the set heading and the instruments alone."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from bridge.estimation.integrity.helm_response import HelmResponse
from bridge.estimation.roll.half_cycles import (
    HalfCycle,
    HalfCycleDetector,
    cycle_periods,
    envelope,
    mean_period,
)
from bridge.model.observer import CALM_YAW
from bridge.model.units import DEGREE, TICK_S, wrap_signed
from bridge.snapshot.ship_state import ShipState
from bridge.snapshot.state import Settings

MIN_PROGRESS = 0.25  # of the rate at which such a turn is made
CLOSING_LENGTHS = 15.0  # a turn eases off, so its last degrees may take this many L/V
# With all the rudder that she may use she is not easing off, and under 4° a minute is a stall.
MIN_RATE_AT_LIMIT = 4.0 * DEGREE / 60.0
SETBACK_SHARE = 0.7  # of the off-heading limit: how far behind that progress she may fall
WAVE_ALLOWANCE = 4.0  # times the waves' RMS yaw, which is its significant height
GATHERING_WAY = 2.0  # in L/V, with the gear's own time: before a new turn must show progress
CLEARS_AT = 0.8  # of the limit that raised it
NEW_SETPOINT = 2.0 * DEGREE  # in one tick: a track or course moves it less, an operator more

# The longer a run outlasts a wave group, the more it may score. Over 50 h of simulated following
# seas no run of these lengths scored under twice what it may.
RUNS = (4, 6, 8, 10, 12, 16)  # half-cycles
WAVE_GROUP = 7.5
VIOLENT_YAW, VIOLENT_GROUP = 10.0 * DEGREE, 1.0  # only a lone sea throws her so far to each side
SCORE_A_HALF_CYCLE = 0.004
SLOW_DECAY = 0.1  # in ln A, each half-cycle: a swing with a damping ratio under 0.03 lasts
MAX_MISFIT = 0.85  # the model may be several times out, but the helm must explain some of her yaw
MIN_REACH = 15.0 * DEGREE  # any sea drives the rudder to a lower limit than this
MIN_RUDDER_AMPLITUDE = 2.0 * DEGREE  # a gear's dead band and backlash leave less
MIN_HEADING_AMPLITUDE = 0.3 * DEGREE  # three steps of a good compass
HUNTING_STEPS = 2.0  # a coarse compass lets her wander less than this to each side
MIN_ROLL_AMPLITUDE = 1.5 * DEGREE  # the gain check's lasting swing, of 3° from side to side
ROLL_PER_YAW = 2.0  # less may be the heel of her turning, in a following sea not yet measured
MAX_CALM_MISFIT = 0.6  # a long beam swell is too slight in yaw to be measured, but leaves more
HOLD_PERIODS = 3.0  # so that one uneven cycle does not clear the alarm
MIN_HOLD_S = 60.0  # time to read it


class Stroke(NamedTuple):
    """What went with one half-cycle of the rudder."""

    slack: float
    """The share of the gear's travel in that time that was not used."""
    heading_amplitude: float
    """Over the whole cycle that it ends, since rudder and heading do not turn together."""
    misfit: float
    """The share of her yaw that the helm does not explain."""


class OutcomeMonitor:
    """Raises `off_heading` and `oscillating`. It knows nothing of the controller or its plan.

    The error from the set heading must stay inside a funnel that closes on the off-heading limit at
    a quarter of the usual turn rate, and that also closes up behind her as she comes round. In
    a turn it leaves room for the waves' yaw.

    A swing that the steering keeps up either repeats itself exactly, or has grown until the gear is
    at its rate or angle limit and the helm explains her yaw. Waves do neither for long. So she
    oscillates when, over the rudder's last cycles of amplitude A and period T, this is small:

        score = (scatter of ln A about its trend + scatter of ln T + decay)·(slack + misfit⁴)

    The fourth power overlooks the misfit that a rough model leaves. With no sea to blame, it is
    enough that roll and rudder keep step and do not die away, however little she yaws.
    """

    def __init__(self) -> None:
        self.off_heading = False
        self.oscillation_period: float | None = None
        self._setpoint: float | None = None
        self._funnel = self._setback = self._closing_from = 0.0
        self._wave_yaw = 0.0
        self._oscillating_until = -math.inf
        self._forget_half_cycles()

    def step(
        self,
        now: ShipState,
        setpoint: float | None,
        settings: Settings,
        turn_rate: float,
        response: HelmResponse,
    ) -> None:
        """Every tick. `turn_rate` is that of a turn as the operator has set it."""
        if now.time > self._oscillating_until:
            self.oscillation_period = None
        before, self._setpoint = self._setpoint, setpoint
        if setpoint is None:
            self.off_heading = False
            return
        heading = now.heading
        error, limit = abs(setpoint - heading), settings.off_heading_limit
        own_time = now.model.length / now.speed
        if before is None or abs(wrap_signed(setpoint - before)) > NEW_SETPOINT:
            # A turn that is under way may first have to be checked.
            lengths = GATHERING_WAY * (1.0 + min(abs(now.turn_rate) / turn_rate, 2.0))
            self._closing_from = now.time + lengths * own_time + limit / now.gear_rate
            self._funnel, self._setback = math.inf, limit + 2.0 * own_time * abs(now.turn_rate)
            self._wave_yaw = 0.0
            self._forget_half_cycles()
        else:
            self._funnel += error - abs(before - heading)
        if now.time >= self._closing_from:
            closing = min(MIN_PROGRESS * turn_rate, error / (CLOSING_LENGTHS * own_time))
            if abs(now.rudder or 0.0) >= CLEARS_AT * settings.rudder_limit:
                closing = max(
                    closing, min(MIN_RATE_AT_LIMIT, 0.5 * (settings.turn_rate or math.inf))
                )
            self._funnel -= TICK_S * closing
            self._setback = SETBACK_SHARE * limit
        # A long sea is hard to measure while she turns, so the most seen since the order counts.
        self._wave_yaw = max(self._wave_yaw, now.seaway.yaw_rms)
        setback = self._setback + min(WAVE_ALLOWANCE * self._wave_yaw, SETBACK_SHARE * limit)
        shown = error if now.measured_heading is None else abs(setpoint - now.measured_heading)
        self._funnel = max(min(self._funnel, max(error, shown) + setback), limit)
        if self.off_heading:
            self.off_heading = error > self._funnel - (1.0 - CLEARS_AT) * limit
        else:  # in a following sea the filter's heading swings wider than she does
            self.off_heading = min(error, shown) > self._funnel
        if now.rudder is not None and now.measured_heading is not None:
            self._follow_half_cycles(now, now.rudder, now.measured_heading, settings, response)

    def note_oscillation(self, time: float, period: float) -> None:
        self.oscillation_period = period
        self._oscillating_until = time + max(HOLD_PERIODS * period, MIN_HOLD_S)

    def _forget_half_cycles(self) -> None:
        self._rudder = HalfCycleDetector(MIN_RUDDER_AMPLITUDE, max_duration=math.inf)
        self._roll = HalfCycleDetector(MIN_ROLL_AMPLITUDE)
        self._low, self._high = self._before = math.inf, -math.inf
        self._strokes: deque[Stroke] = deque(maxlen=max(RUNS))

    def _follow_half_cycles(
        self,
        now: ShipState,
        rudder: float,
        heading: float,
        settings: Settings,
        response: HelmResponse,
    ) -> None:
        self._low, self._high = min(self._low, heading), max(self._high, heading)
        if now.roll is not None:
            self._roll.add(now.time, now.roll)
        if not self._rudder.add(now.time, rudder):
            return
        latest = list(self._rudder.latest)
        reach = min(_reach(now, latest[-1].duration), max(settings.rudder_limit, MIN_REACH))
        slack = max(1.0 - latest[-1].amplitude / reach, 0.0)
        misfit = min(response.least_misfit(now.model, now.speed), 1.0)
        yaw = 0.5 * (max(self._high, self._before[1]) - min(self._low, self._before[0]))
        self._strokes.append(Stroke(slack, yaw, misfit))
        self._before, self._low, self._high = (self._low, self._high), heading, heading
        for count in RUNS:
            if len(latest) < count:
                return
            run, strokes = latest[-count:], list(self._strokes)[-count:]
            if _yaws(now, run, strokes) or _rolls(now, run, strokes, list(self._roll.latest)):
                self.note_oscillation(now.time, mean_period(run))


def _yaws(now: ShipState, run: list[HalfCycle], strokes: list[Stroke]) -> bool:
    mean, hunting = _mean(strokes), HUNTING_STEPS * now.heading_step
    if run[-1].amplitude < MIN_RUDDER_AMPLITUDE or mean.misfit > MAX_MISFIT:
        return False
    if mean.heading_amplitude < max(MIN_HEADING_AMPLITUDE, hunting):
        return False
    violent = all(stroke.heading_amplitude >= VIOLENT_YAW for stroke in strokes)
    outlasted = len(run) - (VIOLENT_GROUP if violent else WAVE_GROUP)
    return _irregularity(run) * (mean.slack + mean.misfit**4) <= SCORE_A_HALF_CYCLE * outlasted


def _rolls(
    now: ShipState, run: list[HalfCycle], strokes: list[Stroke], rolls: list[HalfCycle]
) -> bool:
    rolls, mean, period = rolls[-len(run) :], _mean(strokes), mean_period(run)
    if now.seaway.yaw_rms >= CALM_YAW or mean.misfit > MAX_CALM_MISFIT or len(rolls) < WAVE_GROUP:
        return False
    if any(abs(rolls[end].end - run[end].end) > 0.5 * period for end in (0, -1)):
        return False  # they have not kept step
    amplitude = sum(roll.amplitude for roll in rolls) / len(rolls)
    least = max(MIN_ROLL_AMPLITUDE, ROLL_PER_YAW * mean.heading_amplitude)
    return amplitude >= least and envelope(rolls)[0] > -SLOW_DECAY


def _mean(strokes: list[Stroke]) -> Stroke:
    return Stroke(*(sum(each) / len(strokes) for each in zip(*strokes, strict=True)))


def _reach(now: ShipState, half_period: float) -> float:
    """The amplitude of a triangular order at the gear's full rate R, after its lag τ.

    A = R·τ·ln cosh(half period/2τ)
    """
    lag = max(now.gear_lag, TICK_S)
    lags = 0.5 * half_period / lag
    return now.gear_rate * lag * (lags + math.log(0.5 + 0.5 * math.exp(-2.0 * lags)))


def _irregularity(run: list[HalfCycle]) -> float:
    growth, scatter = envelope(run)
    return scatter + float(np.log(cycle_periods(run)).std()) + max(-growth - SLOW_DECAY, 0.0)
