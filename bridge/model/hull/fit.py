"""The hull fit: the most probable parameters of each form, by multiple shooting.

Each window is simulated with the logged rudder, and compared with the logged heading, speed and
slide. What the day adds is fitted with the hull: a window has its own starting state, engine
setting, wind and current, each tied to the window before by a heavy-tailed step. So an engine order
or a squall costs one large step, and is not put down to the hull.
"""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from bridge.model.hull.forms import (
    FORMS,
    MAX_DEPARTURE_SDS,
    Hypothesis,
    Mixture,
    hull_of,
    named,
    prior_sds,
    weighed,
)
from bridge.model.hull.windows import STEPS, FitWindow
from bridge.model.jobs import Slices
from bridge.model.priors import PIVOT, typical_model
from bridge.model.profile import HARDEST_R_PRIME, ShipProfile
from bridge.model.series import Array, Floats
from bridge.model.turning import increments
from bridge.model.units import DEGREE

SURGE, SWAY, R_PRIME, ENGINE, WIND, WIND_SINE, WIND_COSINE, SET_NORTH, SET_EAST = range(9)
RAMPS = slice(9, 11)
"""A window's own unknowns. Speeds are over her service speed, SURGE and ENGINE as logarithms. The
wind is a rudder angle, with a part that goes with twice her heading. The ramps are the engine's
changes in each half of the window."""
FIRST_SDS = np.array([0.05, 0.02, 0.1, 0.03, *[0.7 * DEGREE] * 3, 0.1, 0.1, 0.003, 0.003])
LINK_SDS = np.array([0.004, 0.005, 0.02, 0.003, *[0.2 * DEGREE] * 3, 0.005, 0.005, 0.003, 0.003])
OWN = len(FIRST_SDS)
TAIL_FREEDOM = 2.0  # Student's degrees of freedom for those steps
ENGINE_ORDER = 0.25
"""A fit starts from a steady engine, but for changes that seem this large in its logarithm."""
AMIDSHIPS = 3.0 * DEGREE
STEADY_SDS = 0.005, 0.015  # of SWAY and R_PRIME: a run that begins amidships mostly begins straight
STEADY_APPROACH_SD = 0.002  # of her speed and her engine, where no speed was logged

HARMONICS = 10  # of a window's cosine series. The higher ones measure only the noise
NOISE_FROM = 7
WAVE_PERIOD_S = 18.0
"""Quicker yaw is left out. The helm answers the waves, and would seem to cause them."""
MIN_HARMONICS = 3
WHITE_FLOORS = np.array([0.1 * DEGREE, 0.003, 0.005])
SMOOTH_FLOORS = np.array([0.15 * DEGREE, 0.003, 0.01])
"""The least rms misfit believed of heading, speed (as a share) and slide (in lengths)."""
SMOOTH_LEVELS = 3.0 ** np.arange(12)
INDEPENDENT_WINDOWS = 3.0
"""A form's misfit is the same in every window, so the evidence counts as for this many."""
WITHOUT_SPEED = 0.5
"""And as for this many with no log: the forms differ most in the speed that she loses."""
MAX_MISFIT_SHARE = 0.4  # of the heading's own spread
TURNING_SHARE = 0.2  # of the greatest spread: a window with less is only a run-in
SOME_DRAG = -0.6  # as a departure, so 40% of a typical ship's
MAX_LINEAR_ODDS = 3.0
"""Over `nomoto`. Gentle helm cannot rule out a cubic term, and after hard helm the two agree."""
MAX_ITERATIONS = 20
CONVERGED = 0.1  # in the logarithm of the probability, for each window
MAX_STEP_SDS = 1.5
NUDGE = 1e-4
STEPS_A_SLICE = 8
FEW_WINDOWS = 8  # so few take half the slices

_ORDERS = np.arange(STEPS + 1)
_COSINES = np.cos(np.outer(_ORDERS + 0.5, _ORDERS) * math.pi / (STEPS + 1)) / (STEPS + 1)
_COSINES[:, 1:] *= math.sqrt(2.0)
# Gusts and the model's error act as forces, so they reach heading and slide through two integrals.
_SPECTRA = np.maximum(_ORDERS[: HARMONICS + 1], 1.0) ** np.array([[-4.0], [-2.0], [-4.0]])
_RAMPS = np.clip((_ORDERS[:-1, np.newaxis] + 0.5) * 2.0 / STEPS - [0.0, 1.0], 0.0, 1.0)


class HullFit(NamedTuple):
    mixture: Mixture
    """With every form that was tried, however unlikely."""
    heading_rms: float
    explains: bool
    """Whether the rudder accounts for her turning."""


def fit_hull(
    ship: ShipProfile, prior: Mixture, windows: Sequence[FitWindow], doubt: float = 1.0
) -> Slices[HullFit | None]:
    """The posterior, or None if no form can be simulated. `doubt` multiplies the least noise."""
    shooting = _Shooting(ship, windows, doubt)
    solved: list[tuple[Hypothesis, float, Floats]] = []
    has_speed = any(window.speed is not None for window in windows)
    for hypothesis in prior:
        # Only a log can show that she loses no speed, and the `nomoto` fit says whether it might.
        drags = (named(p.form, p.mean)["turn_drag"] for p, _, _ in solved if p.form == "nomoto")
        if hypothesis.form == "linear" and (not has_speed or min(drags, default=-1.0) > SOME_DRAG):
            continue
        yield
        if (solution := (yield from shooting.solve(hypothesis))) is not None:
            solved.append(solution)
    if not solved:
        return None
    tempering = min((INDEPENDENT_WINDOWS if has_speed else WITHOUT_SPEED) / len(windows), 1.0)
    logs = np.array(
        [math.log(part.weight + 1e-300) + tempering * evidence for part, evidence, _ in solved]
    )
    forms = np.array([part.form for part, _, _ in solved])
    if "nomoto" in forms:
        most = logs[forms == "nomoto"].max() + math.log(MAX_LINEAR_ODDS)
        logs[forms == "linear"] = np.minimum(logs[forms == "linear"], most)
    misfits = solved[logs.argmax()][2]
    spreads = np.array([window.heading.std() for window in windows])
    # A window may be given up, as one with a short kick of the engine is, but not most of them.
    followed = misfits < MAX_MISFIT_SHARE * spreads
    explains = followed[spreads >= TURNING_SHARE * spreads.max()].mean() >= 0.5
    r_primes = (window.hardest_r_prime(ship) for window in compress(windows, followed))
    tried = min(max(r_primes, default=0.0), HARDEST_R_PRIME)
    parts = [part._replace(tried_r_prime=max(part.tried_r_prime, tried)) for part, _, _ in solved]
    return HullFit(weighed(parts, logs), math.sqrt(np.mean(misfits**2)), bool(explains))


class _Shooting:
    """Gauss and Newton's method, with the noise of each window estimated as it goes.

        −ln p = ½·Σ (e²/s² + ln s²) + the steps' and the hull's priors

    e are the cosine coefficients of a misfit, and s² = white + smooth/jⁿ is its spectrum. A form's
    evidence is by Laplace's approximation. Every slope comes from one simulation of arrays.
    """

    def __init__(self, ship: ShipProfile, windows: Sequence[FitWindow], doubt: float) -> None:
        self._ship, self._doubt, service = ship, doubt, ship.service_speed
        self._count = len(windows)
        self._step = np.array([window.step for window in windows])
        heading = np.array([window.heading for window in windows]).T
        blank = np.zeros(STEPS + 1)
        speed = np.array([blank + service if w.speed is None else w.speed for w in windows]).T
        slide = np.array([blank if w.slide is None else w.slide for w in windows]).T
        self._measured = np.array([heading, np.log(speed), slide / ship.length_m])
        self._used = np.ones((self._count, 3, HARMONICS + 1))
        self._used[:, 1] = [[window.speed is not None] for window in windows]
        self._used[:, 2] = [[window.slide is not None] for window in windows]
        self._used[:, ::2, 0] = 0.0  # where heading and slide begin says nothing
        highest = np.maximum(2.0 * STEPS * self._step / WAVE_PERIOD_S, MIN_HARMONICS)
        self._used[:, 0] *= _ORDERS[: HARMONICS + 1] <= highest[:, np.newaxis]
        self._rudder = np.array([window.rudder for window in windows]).T
        self._shaft = np.array([window.shaft for window in windows]).T
        self._shaft_change = np.log([window.shaft_change for window in windows])
        self._over_ground = np.array([not window.through_water for window in windows])
        self._follows = np.array([window.follows for window in windows])
        self._bow = np.exp(1j * heading)[:, np.newaxis]
        self._pace = speed.mean(axis=0) / ship.length_m

        first = np.zeros((self._count, OWN))
        first[:, SURGE] = first[:, ENGINE] = np.log(speed[:3].mean(axis=0) / service)
        turned = heading[2:5].mean(axis=0) - heading[:2].mean(axis=0)
        first[:, R_PRIME] = turned / (2.5 * self._step) * ship.length_m / service
        amidships = ~self._follows & (np.abs(self._rudder[0]) < AMIDSHIPS)
        first[amidships, R_PRIME] = 0.0
        first[:, SWAY] = -PIVOT * first[:, R_PRIME]
        self._first = first
        self._sds = np.where(self._follows[:, np.newaxis], LINK_SDS, FIRST_SDS)
        self._sds[np.ix_(amidships, [SWAY, R_PRIME])] = STEADY_SDS
        assumed = ~self._follows & (self._used[:, 1, 0] == 0.0)
        self._sds[np.ix_(assumed, [SURGE, ENGINE])] = STEADY_APPROACH_SD
        # She may not be steady when a run begins: the faster her speed changes, the less so.
        self._sds[:, ENGINE] += ~self._follows * np.abs(np.log(speed[8] / speed[0]))
        self._start = self._with_engine_orders(first, heading, speed)

    def _with_engine_orders(self, first: Floats, heading: Floats, speed: Floats) -> Floats:
        """Where to start: the engine that a typical ship would need, to change speed as she did."""
        typical, length = typical_model(self._ship), self._ship.length_m
        interval = STEPS / 8 * self._step
        way, bow = (
            signal[1:].reshape(8, STEPS // 8, -1).mean(axis=1) for signal in (speed, heading)
        )
        swing = length * np.gradient(bow, axis=0) / interval
        push = length * np.gradient(way, axis=0) / interval / typical.surge_recovery
        drag = typical.turn_drag / typical.surge_recovery * swing**2
        # Her turning may cost her no speed at all, or twice a typical ship's.
        bounds = [np.maximum(way**2 + push + share * drag, (0.3 * way) ** 2) for share in (0, 2)]
        parts = np.array([[3, 3, 0, 0, 0, 0, 0, 0], [0, 0, 1, 2, 2, 1, 0, 0], [0] * 6 + [3, 3]]) / 6
        low, high = 0.5 * np.log(parts @ bounds / self._ship.service_speed**2)
        shaft = np.log(self._shaft[[0, STEPS // 2, -1]])
        low, high, start, engine = low - shaft, high - shaft, first.copy(), 0.0
        for n in range(self._count):
            engine = engine if self._follows[n] else first[n, ENGINE]
            levels = []
            for lowest, highest in zip(low[:, n], high[:, n], strict=True):
                nearest = min(max(engine, lowest), highest)
                if abs(nearest - engine) > ENGINE_ORDER and self._used[n, 1, 0]:
                    engine = nearest
                levels.append(engine)
            start[n, ENGINE], start[n, RAMPS] = levels[0], np.diff(levels)
            engine += self._shaft_change[n]
        return start

    def solve(self, prior: Hypothesis) -> Slices[tuple[Hypothesis, float, Floats] | None]:
        """The posterior, the logarithm of its evidence, and each window's rms heading misfit."""
        size, sds = len(prior.mean), prior_sds(self._ship, prior.form)
        point = np.append(prior.mean, self._start)
        step: Array = np.zeros(point.size)
        precision, best, lowest = np.linalg.inv(prior.covariance), None, math.inf
        for _ in range(MAX_ITERATIONS):
            trial = point + step
            trial[:size] = np.clip(trial[:size], -MAX_DEPARTURE_SDS * sds, MAX_DEPARTURE_SDS * sds)
            misfits, ends = yield from self._simulate(prior.form, trial, sds)
            if self._count > FEW_WINDOWS:
                yield
            with np.errstate(all="ignore"):
                cost, slope, curvature = self._normal_equations(trial, misfits, ends, sds)
            pull = precision @ (trial[:size] - prior.mean)
            cost += 0.5 * float(pull @ (trial[:size] - prior.mean))
            if not (cost < lowest and np.isfinite(curvature).all()):
                step *= 0.3
                continue
            slope[:size] += pull
            curvature[:size, :size] += precision
            gain, lowest, point = lowest - cost, cost, trial
            best = curvature, np.linalg.norm(misfits[0, :, 0, 1:], axis=1)
            if gain < CONVERGED * self._count:
                break
            yield
            step = -np.linalg.solve(curvature, slope)
            step /= max(np.abs(step[:size] / sds).max() / MAX_STEP_SDS, 1.0)
        if best is None:
            return None
        yield
        # With the hull's parameters last, the corner of the factor is their own.
        root = np.linalg.cholesky(best[0][::-1, ::-1])
        corner = np.linalg.inv(root[-size:, -size:])
        evidence = 0.5 * np.linalg.slogdet(precision)[1] - np.log(root.diagonal()).sum() - lowest
        mean = point[:size].copy()
        mean[list(FORMS[prior.form]).index("standing_wind")] += self._wind(
            point[size:].reshape(-1, OWN).T
        ).mean()
        posterior = prior._replace(mean=mean, covariance=(corner.T @ corner)[::-1, ::-1])
        return posterior, float(evidence), best[1]

    def _simulate(self, form: str, point: Floats, sds: Floats) -> Slices[tuple[Floats, Floats]]:
        """Misfits by channel, window, nudge and harmonic; and each window's unknowns at its end.

        The first nudge is none. Each of the others moves one unknown.
        """
        ship, size, step = self._ship, len(sds), self._step
        length, service = ship.length_m, ship.service_speed
        nudges = NUDGE * np.eye(size + OWN, size + OWN + 1, 1)[:, :, np.newaxis]
        # Written out for each window: arrays of one shape are combined far faster than broadcast.
        parameters = (point[:size, np.newaxis, np.newaxis] + nudges[:size]).repeat(self._count, 2)
        own = point[size:].reshape(-1, OWN).T[:, np.newaxis] + nudges[size:]
        hull, values = hull_of(ship, form, parameters), named(form, parameters)
        wind = self._wind(own) * hull.rudder_gain * self._pace**2
        rudder = self._rudder[:, np.newaxis] + values["standing_wind"]
        engine = service * np.exp(own[ENGINE] + np.tensordot(_RAMPS, own[RAMPS], 1))
        engine *= self._shaft[:, np.newaxis]
        rows = np.empty((3, STEPS + 1, *own.shape[1:]))
        rows[:, 0] = service * np.array([np.exp(own[SURGE]), own[SWAY], own[R_PRIME] / length])
        rows[1, 0] += hull.pivot * length * rows[2, 0]
        last = 0.0, 0.0, 0.0
        stride = STEPS_A_SLICE * (2 if self._count <= FEW_WINDOWS else 1)
        for first in range(0, STEPS, stride):
            yield
            with np.errstate(all="ignore"):  # a trial step may be wild, and is then refused
                for n in range(first, first + stride):
                    state = tuple(rows[:, n])
                    last = increments(hull, state, last, rudder[n], engine[n], wind[n], step)
                    np.add(state, last, out=rows[:, n + 1])
        yield
        with np.errstate(all="ignore"):
            u, v, r = rows
            v = v - hull.pivot * length * r
            north, east, bow = service * own[SET_NORTH], service * own[SET_EAST], self._bow
            aside = v + values["antenna"] * length * r + east * bow.real - north * bow.imag
            square = u * u + values["along_track"] * v * v
            if self._over_ground.any():
                ahead = u + north * bow.real + east * bow.imag
                square = np.where(self._over_ground, ahead * ahead + aside * aside, square)
            heading = (np.cumsum(r, axis=0) - 0.5 * r) * step
            slide = (np.cumsum(aside, axis=0) - 0.5 * aside) * (step / length)
            misfits = np.array([heading, 0.5 * np.log(square), slide])
            misfits -= self._measured[:, :, np.newaxis]
            ends = own.copy()
            ends[:ENGINE] = np.log(u[-1] / service), v[-1] / service, r[-1] * length / service
            ends[ENGINE] += self._shaft_change + own[RAMPS].sum(axis=0)
            ends[RAMPS] = 0.0
            return misfits.transpose(0, 3, 2, 1) @ _COSINES, ends

    def _wind(self, own: Floats) -> Floats:
        twice = self._bow[1:] * self._bow[:-1]
        return own[WIND] + own[WIND_SINE] * twice.imag + own[WIND_COSINE] * twice.real

    def _normal_equations(
        self, point: Floats, misfits: Floats, ends: Floats, sds: Floats
    ) -> tuple[float, Floats, Floats]:
        """−ln p without the hull's prior, its slope, and its curvature."""
        count, size = self._count, len(sds)
        misfits = misfits.transpose(1, 2, 0, 3)
        variances, cost = self._noise(misfits[:, 0])
        scaled = misfits[..., : HARMONICS + 1] * np.sqrt(self._used / variances)[:, np.newaxis]
        scaled = scaled.reshape(count, size + OWN + 1, -1)

        own = point[size:].reshape(count, OWN)
        expected = np.where(self._follows[:, np.newaxis], np.roll(ends[:, 0].T, 1, 0), self._first)
        steps = (own - expected) / self._sds
        cost += 0.5 * (TAIL_FREEDOM + 1.0) * np.log1p(steps**2 / TAIL_FREEDOM).sum()
        weights = (TAIL_FREEDOM + 1.0) / (TAIL_FREEDOM + steps**2) / self._sds**2
        pulls = weights * (own - expected)
        onward = np.roll(weights * self._follows[:, np.newaxis], -1, 0)[:, np.newaxis]
        onward_pulls = np.roll(pulls * self._follows[:, np.newaxis], -1, 0)[..., np.newaxis]

        slopes = (scaled[:, 1:] - scaled[:, :1]) / NUDGE
        end_slopes = (ends[:, 1:] - ends[:, :1]).T / NUDGE
        tied = end_slopes * onward
        blocks = slopes @ slopes.transpose(0, 2, 1) + tied @ end_slopes.transpose(0, 2, 1)
        sides = (slopes @ scaled[:, 0, :, np.newaxis] - end_slopes @ onward_pulls)[..., 0]

        slope = np.append(sides[:, :size].sum(axis=0), sides[:, size:] + pulls)
        curvature = np.diag(np.append(np.zeros(size), weights))
        curvature[:size, :size] = blocks[:, :size, :size].sum(axis=0)
        cross = blocks[:, size:, :size].copy()
        cross[1:] -= tied[:-1, :size].transpose(0, 2, 1)
        curvature[size:, :size] = cross.reshape(-1, size)
        curvature[:size, size:] = curvature[size:, :size].T
        each = np.arange(count)
        days = curvature[size:, size:].reshape(count, OWN, count, OWN)  # a view
        days[each, :, each] += blocks[:, size:, size:]
        days[each[:-1], :, each[1:]] = -tied[:-1, size:]
        days[each[1:], :, each[:-1]] = -tied[:-1, size:].transpose(0, 2, 1)
        return float(cost), slope, curvature

    def _noise(self, misfits: Floats) -> tuple[Floats, float]:
        """The likeliest variance of each coefficient, and −ln p of the misfits with that."""
        power = misfits * misfits
        least = (self._doubt * WHITE_FLOORS) ** 2 / STEPS
        white = (least + power[..., NOISE_FROM:].mean(axis=2))[..., np.newaxis]
        smooth = (self._doubt * SMOOTH_FLOORS[:, np.newaxis]) ** 2 * _SPECTRA
        variances = white + SMOOTH_LEVELS[:, np.newaxis, np.newaxis, np.newaxis] * smooth
        costs = (self._used * (power[..., : HARMONICS + 1] / variances + np.log(variances))).sum(3)
        level = costs.argmin(axis=0)[np.newaxis, ..., np.newaxis]
        return np.take_along_axis(variances, level, 0)[0], 0.5 * float(costs.min(axis=0).sum())
