"""What is known of how she turns: a Gaussian over the parameters of each form of the hull.

    p(hull) = Σ wk·N(θk; mk, Pk)

No one form fits every ship. Most follow `mmg`, the hull with sway. Some answer the helm as Nomoto's
equation says, whatever their shape, and `nomoto` is for them. `linear` is that equation with no
cubic damping and no speed loss: cross-flow makes both, so a ship that lacks one may lack the other.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from bridge.model.hull.mmg import MMG_DEPARTURES, mmg_hull
from bridge.model.manoeuvre import HARD_OVER, RUNAWAY_R_PRIME, ManoeuvreModel
from bridge.model.priors import SMALL_CRAFT_M, TYPICAL_HARD_OVER_R_PRIME, typical_model
from bridge.model.profile import ShipProfile
from bridge.model.series import Floats
from bridge.model.turning import Hull, steady_turn
from bridge.model.units import DEGREE

NOMOTO_DEPARTURES = {
    "rudder_gain": 0.9,
    "linear_share": 0.7,
    "hard_over_r_prime": 0.35,
    "slipstream": 0.2,
    "surge_recovery": 0.5,
    "turn_drag": 0.5,
    "pivot": 0.2,
}
"""The sd about `typical_model`. `linear_share` is 1/K'; gain, r' and recovery are logarithms."""
LINEAR = "rudder_gain", "linear_share", "surge_recovery", "pivot"
COMMON_DEPARTURES = {
    "rudder_offset": 0.8 * DEGREE,
    "standing_wind": 1.8 * DEGREE,
    "antenna": 0.15,
    "along_track": 0.5,
}
"""A steady wind acts as an offset does, so only their priors part them, and only the offset is
hers. The GNSS antenna is in lengths ahead of midships. `along_track` is 0 for a log, which
gives the speed along the keel, and 1 for a model basin's speed along the track."""
FORMS = {
    "mmg": MMG_DEPARTURES | COMMON_DEPARTURES,
    "nomoto": NOMOTO_DEPARTURES | COMMON_DEPARTURES,
    "linear": {name: NOMOTO_DEPARTURES[name] for name in LINEAR} | COMMON_DEPARTURES,
}
CHANCES = {"mmg": 0.8, "nomoto": 0.1, "linear": 0.1}
UNKNOWN_BLOCK_SD = 0.15  # merchant ships lie from 0.5 to 0.85
SMALL_CRAFT_WIDENING = 1.4  # the regressions hold few of them
MAX_DEPARTURE_SDS = 4.0
"""Whatever the data say, she stays this near to a ship of her shape."""
MIN_WEIGHT = 0.02
SOFT_ZERO = 0.03
NOMOTO_COEFFICIENTS = (
    "rudder_gain", "damping", "cubic_damping", "slipstream", "surge_recovery", "turn_drag", "pivot",
)  # fmt: skip
"""The rows of a profile's `covariance`, and the coefficients that `fit` reports."""


class Hypothesis(NamedTuple):
    form: str
    weight: float
    mean: Floats
    """Departures from the ship that her particulars describe, in the order of FORMS."""
    covariance: Floats
    tried_r_prime: float = 0.0
    """The hardest of her own turns that it was fitted to."""


Mixture = tuple[Hypothesis, ...]
"""The likeliest first."""


def prior_sds(ship: ShipProfile, form: str) -> Floats:
    widening = SMALL_CRAFT_WIDENING if ship.length_m < SMALL_CRAFT_M else 1.0
    sds = {name: widening * sd for name, sd in FORMS[form].items()}
    if "block" in sds and ship.block_coefficient is None:
        sds["block"] = UNKNOWN_BLOCK_SD
    return np.array(list(sds.values()))


def from_particulars(ship: ShipProfile) -> Mixture:
    return tuple(
        Hypothesis(form, chance, np.zeros(len(FORMS[form])), np.diag(prior_sds(ship, form) ** 2))
        for form, chance in CHANCES.items()
    )


def weighed(parts: Sequence[Hypothesis], log_weights: Floats) -> Mixture:
    weights = np.exp(log_weights - np.logaddexp.reduce(log_weights))
    return tuple(parts[n]._replace(weight=float(weights[n])) for n in np.argsort(-weights))


def likely(mixture: Mixture) -> Mixture:
    return tuple(part for part in mixture if part.weight >= MIN_WEIGHT)


def is_fitted(mixture: Mixture) -> bool:
    """To her own manoeuvres."""
    return any(part.tried_r_prime for part in mixture)


def named(form: str, parameters: Any) -> dict[str, Any]:
    return dict(zip(FORMS[form], parameters, strict=True))


def hull_of(ship: ShipProfile, form: str, parameters: Floats) -> Hull:
    """With more axes than one, `parameters` gives a hull of arrays."""
    values = named(form, parameters.tolist() if parameters.ndim == 1 else parameters)
    if form == "mmg":
        return mmg_hull(ship, values, values["rudder_offset"])
    model = _nomoto_model(ship, values)
    if parameters.ndim > 1:
        return model
    return ManoeuvreModel(*(float(getattr(model, field.name)) for field in fields(model)))


def nomoto_parameters(ship: ShipProfile, model: ManoeuvreModel) -> Floats:
    """The inverse of `hull_of`, for that form."""
    typical = typical_model(ship)
    turn = steady_turn(replace(model, rudder_offset=0.0), HARD_OVER, 1.0)
    r_prime = max(turn.turn_rate * model.length / turn.speed, 0.01)
    return np.array(
        [
            math.log(model.rudder_gain / typical.rudder_gain),
            model.damping / model.rudder_gain - typical.damping / typical.rudder_gain,
            math.log(r_prime / TYPICAL_HARD_OVER_R_PRIME),
            model.slipstream - typical.slipstream,
            math.log(model.surge_recovery / typical.surge_recovery),
            model.turn_drag / typical.turn_drag - 1.0,
            model.pivot - typical.pivot,
            model.rudder_offset,
            *[0.0] * (len(COMMON_DEPARTURES) - 1),
        ]
    )


def _nomoto_model(ship: ShipProfile, values: Mapping[str, Any]) -> ManoeuvreModel:
    """Her cubic damping follows from her r' hard over, which is what is known of ships."""
    typical = typical_model(ship)
    gain = typical.rudder_gain * np.exp(values["rudder_gain"])
    linear = typical.damping / typical.rudder_gain + values["linear_share"]
    recovery = typical.surge_recovery * np.exp(values["surge_recovery"])
    pivot, offset = np.clip(typical.pivot + values["pivot"], 0.0, 1.0), values["rudder_offset"]
    model = ManoeuvreModel(
        ship.length_m, gain, gain * linear, 0.0, recovery, 0.0, pivot, offset, 0.0
    )
    if "turn_drag" not in values:
        return model
    r_prime = TYPICAL_HARD_OVER_R_PRIME * np.exp(values["hard_over_r_prime"])
    slipstream = np.clip(typical.slipstream + values["slipstream"], 0.0, 1.0)
    drag = typical.turn_drag * _positive(1.0 + values["turn_drag"])
    boost = HARD_OVER * drag / recovery
    cubic = _positive((HARD_OVER + boost * slipstream * r_prime**2 - linear * r_prime) / r_prime**3)
    held = np.minimum(slipstream, RUNAWAY_R_PRIME * cubic / (boost + 1e-12))
    return replace(model, cubic_damping=gain * cubic, turn_drag=drag, slipstream=held)


def _positive(value: Any) -> Any:
    """max(value, 0) without the corner, at which a fit would stick."""
    return SOFT_ZERO * np.logaddexp(0.0, value / SOFT_ZERO)
