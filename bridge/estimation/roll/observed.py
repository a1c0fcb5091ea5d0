"""The roll as an inclinometer reports it: mean heel, roll to each side, peaks and period."""

import math
from itertools import dropwhile

import numpy as np

from bridge.estimation.roll.half_cycles import HalfCycleDetector, is_regular
from bridge.estimation.roll.history import ROLL, RollHistory
from bridge.snapshot.roll import RollState

MIN_HALF_CYCLES = 4
RIPPLE_SHARE = 0.2  # of the largest roll: what came before it began does not count
REGULAR_HALF_CYCLES = 10
REGULAR_WITHIN = 0.06
MEAN_HEEL_PERIODS = 6.0
CALM_PERIOD_S = 15.0  # stands for the period while she does not roll
TRACE_POINTS = 600


def observed_period(half_cycles: HalfCycleDetector, time: float) -> float | None:
    """The time from one extreme to the next on the same side, larger rolls counting for more."""
    if not half_cycles.going_on(time):
        return None
    ripple = RIPPLE_SHARE * max(half_cycle.amplitude for half_cycle in half_cycles.latest)
    recent = list(dropwhile(lambda half_cycle: half_cycle.amplitude < ripple, half_cycles.latest))
    if len(recent) < MIN_HALF_CYCLES:
        return None
    if is_regular(recent[-REGULAR_HALF_CYCLES:], REGULAR_WITHIN):
        recent = recent[-REGULAR_HALF_CYCLES:]
    weight = sum(half_cycle.amplitude for half_cycle in recent)
    return 2.0 * sum(half_cycle.amplitude * half_cycle.duration for half_cycle in recent) / weight


def observe(history: RollHistory, half_cycles: HalfCycleDetector, angle: float) -> RollState:
    """The latest roll lies within the peaks, and the mean heel and present `angle` within it."""
    cycle, extremes = CALM_PERIOD_S, [angle]
    if half_cycles.going_on(history.end):
        before, last = half_cycles.latest[-2], half_cycles.latest[-1]
        cycle = before.duration + last.duration
        extremes += before.extreme, last.extreme
    latest = history.last(ROLL, cycle)
    extremes += float(latest.min()), float(latest.max())
    to_port, to_starboard = min(extremes), max(extremes)
    everything = history.last(ROLL, history.seconds)
    window = history.last(ROLL, MEAN_HEEL_PERIODS * max(cycle, CALM_PERIOD_S))
    weights = np.sin(np.arange(1, len(window) + 1) * (math.pi / (len(window) + 1))) ** 2
    return RollState(
        has_sensor=True,
        period=observed_period(half_cycles, history.end),
        amplitude=0.5 * (to_starboard - to_port),
        port_amplitude=max(0.0, -to_port),
        starboard_amplitude=max(0.0, to_starboard),
        port_peak=max(0.0, -to_port, -float(everything.min())),
        starboard_peak=max(0.0, to_starboard, float(everything.max())),
        mean_heel=min(max(float(window @ weights / weights.sum()), to_port), to_starboard),
    )


def recent_trace(history: RollHistory) -> tuple[tuple[float, float], ...]:
    """Time and roll, to draw."""
    angles = history.last(ROLL, TRACE_POINTS * history.interval)
    times = history.end - history.interval * np.arange(len(angles))[::-1]
    return tuple(zip(times.tolist(), angles.tolist(), strict=True))
