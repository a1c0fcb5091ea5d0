"""The hull to predict with, and the band round what it predicts.

Each form's covariance is carried through a turn to the logarithms of advance, transfer and
tactical diameter. The band adds the distance between the forms, and what all of them miss:

    sd² = Σ wk·(Jk·Pk·Jkᵀ + (μk − μ)²) + model error²        μ = Σ wk·μk

A rudder that stalls, or cross-flow that grows late, does not show under gentle helm, and both widen
the turn. So the wide side has one more term, until she has turned nearly as hard.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bridge.model.hull.forms import (
    MAX_DEPARTURE_SDS,
    Hypothesis,
    Mixture,
    hull_of,
    is_fitted,
    likely,
    named,
    prior_sds,
)
from bridge.model.jobs import Slices
from bridge.model.manoeuvre import HARD_OVER
from bridge.model.priors import relative_mass
from bridge.model.profile import ShipProfile
from bridge.model.series import Floats
from bridge.model.turning import Hull, hard_over, straight_course
from bridge.model.units import DEGREE

BAND_SDS = 2.0
MODEL_SD = np.array([0.06, 0.09, 0.07])
"""At 35°, from the hulls tuned on. It grows with less rudder, where the weather has more say."""
ASSUMED_MODEL_SD = np.array([0.17, 0.28, 0.23])
"""With nothing measured, so that the band spans the ships of 2 to 6 lengths' diameter."""
MAX_SD = 0.6
LEARNED_SD = 0.18
"""Of the tactical diameter: a little over half of what it is from the particulars alone."""
UNTRIED_SD = np.array([0.17, 0.28, 0.28])
"""The Mariner turns 1.6 times as wide as her gentle alterations suggest: just inside 2 sd."""
TRIED_SHARES = 0.5, 0.7
"""Of the turn's r': all of UNTRIED_SD holds below the first, and none above the second. Ordinary
alterations reach 0.3 to 0.5, and a 20/20 zig-zag 0.65 or more."""
SAFE_SDS = 0.45
"""The hull that is shown turns this much wider than the mean, by the fit's sd on that side."""
MAX_SAFE_SDS = 1.5  # of a form's own, so that it still does what she was seen to do
TYPICAL_DIAMETERS = (0.11, 0.19, 0.3), (4.7, 3.4, 2.6)
"""m', and lengths: a full, beamy ship turns tighter. IMO allows 5, and few ships manage 2."""
TYPICAL_DIAMETER_SD = 0.26
MIN_DIAMETER = 1.5  # lengths: only a measured turn is believed if it is tighter
MEASURED_TURN_SD = np.array([0.05, 0.1, 0.06])  # repeats scatter so, and so do her two sides
MAX_TURN_ITERATIONS = 4
LINEAR_CHANGE = 0.08  # in a figure's logarithm: the slopes hold this far
NUDGE_SDS = 0.1
NEVER_ROUND_LENGTHS = 100.0
STEPS_A_SLICE = 120

Measured = Mapping[float, tuple[float, float, float]]
"""Advance, transfer and tactical diameter, by rudder angle."""


class Turning(NamedTuple):
    """How she turns, as far as it is known."""

    hull: Hull
    low: tuple[float, ...]
    high: tuple[float, ...]
    """The ends of the band, as factors on the hull's advance, transfer and tactical diameter."""
    learned: bool
    antenna: float
    """How far ahead of midships GNSS seems to be, in metres."""

    def edges(self) -> tuple[Hull, Hull]:
        """The ships at the two ends of the band, the wider first: like her, but of another size."""
        hull, wider, tighter = self.hull, max(self.high[::2]), min(self.low[::2])
        return replace(hull, length=wider * hull.length), replace(
            hull, length=tighter * hull.length
        )


class _Turn(NamedTuple):
    """The logarithms of a form's figures, and their slopes with each parameter."""

    part: Hypothesis
    logs: Floats
    slopes: Floats

    @property
    def variances(self) -> Floats:
        return np.einsum("ij,jk,ik->i", self.slopes, self.part.covariance, self.slopes)


def hard_over_angle(ship: ShipProfile) -> float:
    return min(HARD_OVER, ship.steering.max_rudder_deg * DEGREE)


def turning_of(ship: ShipProfile, mixture: Mixture, rudder: float | None = None) -> Slices[Turning]:
    """With the band for this rudder angle, or hard over."""
    measured, hard = _measured_turns(ship), hard_over_angle(ship)
    turns = yield from _after_turns(ship, mixture, measured)
    shown, safe = _safe_side(ship, turns)
    tightest = 0.0 if measured else MIN_DIAMETER * ship.length_m
    enlargement = max(tightest / math.exp(turns[shown].logs[2]), 1.0)
    size = hard if rudder is None else abs(rudder)
    if not math.isclose(size, hard):
        for n, turn in enumerate(turns):
            turns[n] = yield from _turn(ship, turn.part, [size])

    is_hers, gentleness = is_fitted(mixture) or bool(measured), max(HARD_OVER / size, 1.0)
    centre, variance, untried = _moments(ship, turns)
    variance += (MODEL_SD if is_hers else ASSUMED_MODEL_SD) ** 2 * gentleness
    tight_sds, wide_sds = np.minimum(np.sqrt([variance, variance + untried]), MAX_SD)
    part, logs, slopes = turns[shown]
    shift = np.clip((logs + slopes @ safe)[:3] - centre, -tight_sds, wide_sds)
    parameters = part.mean + safe
    return Turning(
        replace(hull_of(ship, part.form, parameters), length=enlargement * ship.length_m),
        tuple((np.exp(-BAND_SDS * tight_sds - shift) / enlargement).tolist()),
        tuple(np.exp(BAND_SDS * wide_sds - shift).tolist()),
        is_hers and enlargement == 1.0 and bool(wide_sds[2] <= LEARNED_SD * math.sqrt(gentleness)),
        float(named(part.form, parameters)["antenna"]) * ship.length_m,
    )


def _moments(ship: ShipProfile, turns: list[_Turn]) -> tuple[Floats, Floats, Floats]:
    """Over all forms: the mean of the figures, their variance, and what is `_untried`."""
    weights = np.array([turn.part.weight for turn in turns])
    means = np.array([turn.logs[:3] for turn in turns])
    own = np.array([turn.variances[:3] for turn in turns])
    untried = [_untried(ship, turn.part, turn.logs) for turn in turns]
    centre = weights @ means
    return centre, weights @ (own + (means - centre) ** 2), weights @ untried


def _untried(ship: ShipProfile, part: Hypothesis, logs: Floats) -> Floats:
    """The variance to add on the wide side, as far as the turn is harder than any that she made."""
    if not part.tried_r_prime or _measured_turns(ship):
        return np.zeros(3)
    r_prime = 2.0 * ship.length_m / math.exp(logs[2])
    return (np.interp(part.tried_r_prime / r_prime, TRIED_SHARES, (1.0, 0.0)) * UNTRIED_SD) ** 2


def _safe_side(ship: ShipProfile, turns: list[_Turn]) -> tuple[int, Floats]:
    """Which form to show, and the change of its parameters that gives the diameter to be shown.

    It is the likeliest form that can turn so, and the change is that of least cost to its fit.
    """
    centre, variance, untried = (each[2] for each in _moments(ship, turns))
    diameters = np.array([turn.logs[2] for turn in turns])
    wanted = centre + SAFE_SDS * math.sqrt(variance + untried) - diameters
    variances = np.array([turn.variances[2] for turn in turns]) + 1e-12
    reach = MAX_SAFE_SDS * np.sqrt(variances)
    widening = np.clip(wanted, -reach, reach)
    n = int(np.abs(wanted - widening).argmin())
    return n, turns[n].part.covariance @ turns[n].slopes[2] * widening[n] / variances[n]


def with_measured_turns(ship: ShipProfile, mixture: Mixture, turns: Measured) -> Slices[Mixture]:
    return tuple(turn.part for turn in (yield from _after_turns(ship, mixture, turns)))


def _after_turns(ship: ShipProfile, mixture: Mixture, measured: Measured) -> Slices[list[_Turn]]:
    """The likely forms, the likeliest first."""
    updates = []
    for part in likely(mixture):
        updates.append((yield from _with_known_turns(ship, part, measured)))
    total = np.logaddexp.reduce([log_weight for _, log_weight in updates])
    return [
        turn._replace(part=turn.part._replace(weight=math.exp(log_weight - total)))
        for turn, log_weight in sorted(updates, key=lambda update: -update[1])
    ]


def _measured_turns(ship: ShipProfile) -> Measured:
    sides = (1.0, ship.trials.turn_starboard_m), (-1.0, ship.trials.turn_port_m)
    hard = hard_over_angle(ship)
    return {side * hard: turn for side, turn in sides if turn and ship.could_turn(turn)}


def _with_known_turns(
    ship: ShipProfile, prior: Hypothesis, measured: Measured
) -> Slices[tuple[_Turn, float]]:
    """A form and its log-weight after her measured turns, or else after all ships' turns.

    Gentle helm leaves a form free to do hard over what no ship does, and this holds it. It is an
    iterated Kalman update.
    """
    hard = hard_over_angle(ship)
    if measured:
        wanted, rows = np.log(list(measured.values())).ravel(), slice(None)
        noise = np.diag(np.tile(MEASURED_TURN_SD, len(measured)) ** 2)
    else:
        lengths = np.interp(relative_mass(ship), *TYPICAL_DIAMETERS)
        typical = lengths * ship.length_m * math.sqrt(HARD_OVER / hard)
        wanted, rows, noise = np.log([typical]), slice(2, 3), np.array([[TYPICAL_DIAMETER_SD**2]])
    part, reach = prior, MAX_DEPARTURE_SDS * prior_sds(ship, prior.form)
    for _ in range(MAX_TURN_ITERATIONS):
        _, logs, slopes = yield from _turn(ship, part, list(measured) or [hard])
        innovation = (wanted - (logs + slopes @ (prior.mean - part.mean))[rows]).ravel()
        spread = slopes[rows] @ prior.covariance @ slopes[rows].T + noise
        if not measured:
            spread += _untried(ship, part, logs)[2]
        gain = np.linalg.solve(spread, slopes[rows] @ prior.covariance).T
        mean = prior.mean + np.clip(gain @ innovation, -reach, reach)
        change, part = slopes @ (mean - part.mean), part._replace(mean=mean)
        if np.abs(change).max() < LINEAR_CHANGE:
            break
    part = part._replace(covariance=prior.covariance - gain @ spread @ gain.T)
    surprise = innovation @ np.linalg.solve(spread, innovation) + np.linalg.slogdet(spread)[1]
    return _Turn(part, logs + change, slopes), math.log(prior.weight) - 0.5 * surprise


def _turn(ship: ShipProfile, part: Hypothesis, rudders: list[float]) -> Slices[_Turn]:
    """From her service speed, with the figures of each rudder angle end to end."""
    nudges = NUDGE_SDS * prior_sds(ship, part.form)
    start, never = straight_course(ship.service_speed), NEVER_ROUND_LENGTHS * ship.length_m
    rows, steps = [], 0
    for parameters in (part.mean, *(part.mean + np.diag(nudges))):
        hull = hull_of(ship, part.form, parameters)
        circles = [hard_over(hull, start, each, ship.steering, sweep=math.pi) for each in rudders]
        rows.append([max(size or never, 1e-3) for circle in circles for size in circle[1:4]])
        steps += sum(len(circle.track) for circle in circles)
        if steps > STEPS_A_SLICE:
            steps = 0
            yield
    logs = np.log(rows)
    return _Turn(part, logs[0], (logs[1:] - logs[0]).T / nudges)
