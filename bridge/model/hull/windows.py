"""Manoeuvres cut into windows of a few ship lengths, and the choice of those worth keeping."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from bridge.model.profile import ShipProfile
from bridge.model.segment import Segment
from bridge.model.series import Array, Floats, Series
from bridge.model.units import DEGREE

WINDOW_LENGTHS = 4.0  # short enough that a course-unstable model stays near the ship
STEPS = 32
MAX_WINDOWS = 24  # two zig-zags and a turn
MIN_SPEED_SHARE = 0.15  # of the service speed
MIN_HEADING_CHANGE = 10.0 * DEGREE
"""In three windows. With less it may be the sea that moves the ship, and the ship the rudder."""
MIN_HELM = 2.0 * DEGREE
GAP_INTERVALS = 4.0
GAP_LENGTHS = 0.5
STEADY_TURN_MERIT = 0.3  # a steady turn says the same thing in every window
NEIGHBOUR_MERIT = 0.5  # the window before a turn shows her engine and the wind
MERIT_HALF_LIFE_S = 86_400.0


class FitWindow(NamedTuple):
    """Means over STEPS + 1 even steps. The rudder's and the shaft's lie between those."""

    start: float
    step: float
    heading: Floats
    rudder: Floats
    speed: Floats | None
    slide: Floats | None
    """How far GNSS has her move across her keel."""
    shaft: Floats
    """Its rate over the window's first; ones where it is not known."""
    shaft_change: float
    """The same for the start of the next window."""
    through_water: bool
    follows: bool
    """Whether it begins where the one before it ends."""
    merit: float

    @property
    def end(self) -> float:
        return self.start + STEPS * self.step

    def hardest_r_prime(self, ship: ShipProfile) -> float:
        """The most that she turns in a quarter of it, for each length run."""
        quarter = STEPS // 4
        way = ship.service_speed if self.speed is None else self.speed[quarter // 2 : -quarter // 2]
        turned = np.abs(self.heading[quarter:] - self.heading[:-quarter])
        return float((turned * ship.length_m / (quarter * self.step * way)).max())


def cut_windows(segment: Segment, ship: ShipProfile) -> list[FitWindow]:
    """Those in which she was really manoeuvring under way, each with the one before it."""
    heading, rudder = segment.heading, segment.rudder
    if min(heading.times.size, rudder.times.size) < 2:
        return []
    speed = segment.speed if segment.speed_measured and segment.speed.times.size > 1 else None
    start, end = max(heading.times[0], rudder.times[0]), min(heading.times[-1], rudder.times[-1])
    lengths = abs(end - start) * ship.service_speed / ship.length_m
    times = np.linspace(start, end, math.ceil(2.0 * lengths) + 2)
    slowest = MIN_SPEED_SHARE * ship.service_speed
    way = speed.at(times) if speed else np.full(times.size, ship.service_speed)
    run = Series(times, np.maximum(way, slowest)).integral(times) / ship.length_m
    count = round(run[-1] / WINDOW_LENGTHS) if end > start else 0
    if count < 1:
        return []
    edges = np.interp(np.linspace(0.0, run[-1], count + 1), run, times)
    grid = np.linspace(edges[:-1], edges[1:], STEPS + 1, axis=1)
    steps = np.diff(edges) / STEPS
    middles = 0.5 * (grid[:, 1:] + grid[:, :-1])
    headings, rudders = _means(heading, grid, steps), _means(rudder, middles, steps)
    speeds = _means(speed, grid, steps) if speed else None
    usable = _covered(heading, edges) & _covered(rudder, edges)
    if speed and speeds is not None:
        usable &= _covered(speed, edges) & (speeds.min(axis=1) > slowest)
    merits = _merits(headings, rudders, usable)
    has_slide, has_shaft = _covered(segment.slide, edges), _covered(segment.shaft, edges)
    slides = _means(segment.slide, grid, steps) if has_slide.any() else None
    windows: list[FitWindow] = []
    for n in np.flatnonzero(merits).tolist():
        shaft = np.ones(STEPS + 2)
        if has_shaft[n]:
            shaft = segment.shaft.at([edges[n], *middles[n], edges[n + 1]])
        if shaft.min() > 0.0:  # nothing here holds with the propeller stopped or astern
            windows.append(
                FitWindow(
                    float(edges[n]),
                    float(steps[n]),
                    headings[n],
                    rudders[n],
                    None if speeds is None else speeds[n],
                    slides[n] if slides is not None and has_slide[n] else None,
                    shaft[1:-1] / shaft[0],
                    float(shaft[-1] / shaft[0]),
                    segment.through_water,
                    bool(windows) and math.isclose(windows[-1].end, edges[n], abs_tol=1e-3),
                    float(merits[n]),
                )
            )
    return windows


def best_windows(windows: Iterable[FitWindow], now: float | None = None) -> list[FitWindow]:
    """The MAX_WINDOWS of most merit, in their order. Given the time, old ones count for less."""
    given = list(windows)
    ranked = sorted(range(len(given)), key=lambda n: -merit_at(given[n], now))
    kept = set(ranked[:MAX_WINDOWS])
    return [given[n]._replace(follows=given[n].follows and n - 1 in kept) for n in sorted(kept)]


def merit_at(window: FitWindow, now: float | None) -> float:
    age = 0.0 if now is None else abs(now - window.start)
    return window.merit * 0.5 ** (age / MERIT_HALF_LIFE_S)


def turns_against_rudder(windows: Sequence[FitWindow]) -> bool:
    """In her turn rate's changes and in the rate itself: one held turn shows only the last."""
    rates = np.array([np.diff(window.heading[::4]) for window in windows])
    helm = np.array([window.rudder.reshape(-1, 4).mean(axis=1) for window in windows])
    return bool(
        max((helm * rates).sum(), ((helm[:, 1:] + helm[:, :-1]) * np.diff(rates)).sum()) <= 0
    )


def _merits(headings: Floats, rudders: Floats, usable: Array) -> Floats:
    """How far she turned, and more where the rudder moved. 0 for a window that teaches nothing."""
    calm = headings[:, 1:].reshape(len(headings), 4, -1).mean(axis=2)
    helm = rudders.reshape(len(rudders), 8, -1).mean(axis=2)
    around = np.clip(np.arange(len(calm))[:, np.newaxis] + [-1, 0, 1], 0, len(calm) - 1)
    turning = np.ptp(calm[around], axis=(1, 2)) >= MIN_HEADING_CHANGE
    turning &= usable & (np.abs(helm[around]).max(axis=(1, 2)) >= MIN_HELM)
    turned = np.abs(np.diff(calm)).sum(axis=1)
    own = turning * turned * (STEADY_TURN_MERIT + np.ptp(helm, axis=1))
    return usable * np.maximum(own, NEIGHBOUR_MERIT * np.append(own[1:], 0.0))


def _means(series: Series, times: Floats, steps: Floats) -> Floats:
    """Over a step about each time, so that the waves are not aliased."""
    half = 0.5 * steps[:, np.newaxis]
    ends = np.clip(np.hstack([times - half, times[:, -1:] + half]), *series.times[[0, -1]])
    widths = np.diff(ends)
    means = np.diff(series.integral(ends)) / np.maximum(widths, 1e-9)
    # At the end of the series a part of a step would put the mean off its time.
    return np.where(widths > 1.99 * half, means, series.at(times))


def _covered(series: Series, edges: Floats) -> Array:
    """For each window, whether the series runs through it without a gap."""
    if series.times.size < 2:
        return np.zeros(edges.size - 1, dtype=bool)
    times = np.concatenate([edges[:1], series.times, edges[-1:]])
    intervals = np.diff(times)
    shortest = GAP_LENGTHS / WINDOW_LENGTHS * np.diff(edges).min()
    gaps = np.flatnonzero(intervals > max(GAP_INTERVALS * np.median(intervals[1:-1]), shortest))
    overlaps = (times[gaps, np.newaxis] < edges[1:]) & (times[gaps + 1, np.newaxis] > edges[:-1])
    return overlaps.sum(axis=0) == 0
