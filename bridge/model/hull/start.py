"""What is known of the hull before a voyage: from the profile, and from the last voyage."""

from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from bridge.model.hull.band import Turning, hard_over_angle, turning_of
from bridge.model.hull.fit import fit_hull
from bridge.model.hull.forms import (
    FORMS,
    NOMOTO_COEFFICIENTS,
    Hypothesis,
    Mixture,
    from_particulars,
    is_fitted,
    likely,
    nomoto_parameters,
    prior_sds,
    weighed,
)
from bridge.model.hull.windows import cut_windows
from bridge.model.jobs import finish
from bridge.model.manoeuvre import ManoeuvreModel
from bridge.model.priors import prior_model
from bridge.model.profile import HARDEST_R_PRIME, FittedHull, ShipProfile
from bridge.model.segment import Segment
from bridge.model.series import Series
from bridge.model.turning import ZigZagHelm, natural_step, states, straight_course
from bridge.model.units import DEGREE

INDICES_RUDDER = 15.0 * DEGREE  # K and T are mostly from zig-zags of 10° or 20°
INDICES_STEPS = 240
INDICES_DOUBT = 10.0
STATED_SDS = 0.3
"""Of the prior's: how well a model is known that states its α, and no covariance."""
CHANGE_CHANCE = 0.25  # that she is differently loaded
WEAR_SDS = 0.1  # how far she changes between voyages even so
NUDGE = 1e-4


@lru_cache(maxsize=32)
def profile_mixture(ship: ShipProfile) -> Mixture:
    """From `[hull]`, else `[nomoto]` or `[derivatives]`, else the particulars."""
    if mixture := mixture_of(ship.hull):
        return mixture
    if ship.nomoto is not None and (ship.manoeuvre.covariance or ship.nomoto.alpha):
        return (_stated(ship, prior_model(ship)),)
    if ship.nomoto is not None or ship.derivatives is not None:
        return from_indices(ship, prior_model(ship))
    return from_particulars(ship)[:2]


@lru_cache(maxsize=32)
def profile_turning(ship: ShipProfile, rudder: float | None = None) -> Turning:
    return finish(turning_of(ship, profile_mixture(ship), rudder))


def from_indices(ship: ShipProfile, model: ManoeuvreModel) -> Mixture:
    """K and T say little of hard over, so the hull is fitted to their moderate turn."""
    helm = ZigZagHelm(min(INDICES_RUDDER, hard_over_angle(ship)))

    def zigzag_and_turn(_seconds: float, heading: float, _rate: float, _speed: float) -> float:
        return helm.steer(heading) if helm.reversals < 2 else helm.rudder

    model, start = replace(model, rudder_offset=0.0), straight_course(ship.service_speed)
    run = states(model, start, zigzag_and_turn, ship.steering, natural_step(model, start))
    times, _, _, heading, _, speed, rudder, _ = np.array(list(islice(run, INDICES_STEPS))).T
    made = Segment(Series(times, heading), Series(times, rudder), Series(times, speed))
    windows, mixture = cut_windows(made, ship), from_particulars(ship)
    fit = finish(fit_hull(ship, mixture[:1], windows, INDICES_DOUBT)) if windows else None
    return (fit.mixture[0]._replace(tried_r_prime=0.0),) if fit else mixture[:2]


def carried_over(ship: ShipProfile, known: Mixture) -> Mixture:
    """The prior for new manoeuvres: she is much as she was fitted, or else is any ship like her."""
    if not is_fitted(known):
        return from_particulars(ship)
    kept = [
        part._replace(
            weight=(1.0 - CHANGE_CHANCE) * part.weight,
            covariance=part.covariance + np.diag((WEAR_SDS * prior_sds(ship, part.form)) ** 2),
        )
        for part in likely(known)[:2]
    ]
    fresh = [part._replace(weight=CHANGE_CHANCE * part.weight) for part in from_particulars(ship)]
    return (*kept, *fresh)


def stored(mixture: Mixture) -> dict[str, Any]:
    """As a FittedHull's values: the likeliest of each form, and None for an unlikely form."""
    values: dict[str, Any] = dict.fromkeys(FORMS)
    for part in reversed(likely(mixture)):
        root = np.linalg.cholesky(part.covariance)
        values[part.form] = {
            "weight": round(part.weight, 4),
            "mean": [round(value, 5) for value in part.mean.tolist()],
            "root": [[round(x, 5) for x in row[: n + 1]] for n, row in enumerate(root.tolist())],
            "tried_r_prime": max(round(part.tried_r_prime, 3), 0.001),
        }
    return values


def mixture_of(hull: FittedHull) -> Mixture:
    """Empty if nothing is stored."""
    parts = []
    for form in FORMS:
        if (each := getattr(hull, form)) is not None:
            root = np.array([[*row, *[0.0] * (len(each.mean) - len(row))] for row in each.root])
            covariance = root @ root.T + 1e-10 * np.eye(len(root))
            mean = np.array(each.mean)
            parts.append(Hypothesis(form, each.weight, mean, covariance, each.tried_r_prime))
    return weighed(parts, np.log([part.weight for part in parts])) if parts else ()


def _stated(ship: ShipProfile, model: ManoeuvreModel) -> Hypothesis:
    """The profile's own equation, with the covariance that an earlier `fit` gave it if any."""
    mean, sds = nomoto_parameters(ship, model), prior_sds(ship, "nomoto")
    if ship.manoeuvre.covariance is None:
        return Hypothesis("nomoto", 1.0, mean, np.diag((STATED_SDS * sds) ** 2))
    nudged = (
        replace(model, **{name: getattr(model, name) + NUDGE}) for name in NOMOTO_COEFFICIENTS
    )
    slopes = np.array([nomoto_parameters(ship, each) - mean for each in nudged]).T / NUDGE
    carried = slopes @ np.array(ship.manoeuvre.covariance) @ slopes.T
    roots, axes = np.linalg.eigh(0.5 * (carried + carried.T) / np.outer(sds, sds))
    covariance = (axes * np.clip(roots, WEAR_SDS**2, 1.0)) @ axes.T * np.outer(sds, sds)
    return Hypothesis("nomoto", 1.0, mean, covariance, HARDEST_R_PRIME)
