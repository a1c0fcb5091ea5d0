"""A turning circle from a straight course, by the hull and the band that the live pilot uses."""

import math
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from bridge.model.hull.forms import is_fitted
from bridge.model.hull.start import profile_mixture, profile_turning
from bridge.model.profile import ShipProfile
from bridge.model.series import Array
from bridge.model.turning import hard_over, held, natural_step, states, straight_course
from bridge.model.units import DEGREE
from bridge.trials.turn import Figures
from drivers.errors import InputError

BASIS_NOTES = {
    "fitted": (),
    "turns": (),
    "indices": (
        "Speed loss and drift are estimated, not measured. `helmwatch fit` measures them.",
    ),
    "particulars": (
        "The profile has no [nomoto] block, so this is only the circle of a typical ship like her. "
        "`helmwatch fit` gives her own.",
    ),
}
GENTLE_NOTE = (
    "Her logged manoeuvres say little of a turn this hard, and it may be much wider. "
    "Fit a 20/20 zig-zag or a turning circle."
)
STEADY_STEPS = 1000


class Band(NamedTuple):
    low: Figures
    high: Figures


@dataclass(frozen=True)
class PredictedTurn:
    method: str
    rudder: float
    speed: float
    track: Array
    """Of the midship point: ahead + i·to starboard."""
    headings: Array
    figures: Figures
    pivot_distance: float
    steady_radius: float
    speed_loss: float
    band: Band | None = None
    notes: tuple[str, ...] = ()
    learned: bool = False
    times: Array | None = None
    """From the order. O's construction has none."""

    @property
    def speeds(self) -> Array:
        assert self.times is not None
        return np.minimum(np.abs(np.gradient(self.track, self.times)), self.speed)


def basis_of(ship: ShipProfile) -> str:
    if is_fitted(profile_mixture(ship)):
        return "fitted"
    turns = ship.trials.turn_port_m, ship.trials.turn_starboard_m
    if any(turn and ship.could_turn(turn) for turn in turns):
        return "turns"
    return "particulars" if ship.nomoto is None else "indices"


def check_rudder(ship: ShipProfile, rudder: float) -> None:
    limit = ship.steering.max_rudder_deg
    if not 0.0 < abs(rudder) / DEGREE <= limit + 1e-9:
        raise InputError(
            f"A turn needs a rudder angle above 0° and within this ship's max_rudder_deg of "
            f"{limit:g}°, not {rudder / DEGREE:g}°. Port is negative."
        )


def predict_turn(ship: ShipProfile, rudder: float, speed: float) -> PredictedTurn:
    check_rudder(ship, rudder)
    turning, start = profile_turning(ship, abs(rudder)), straight_course(speed)
    hull = turning.hull
    run = states(hull, start, held(rudder), ship.steering, natural_step(hull, start))
    _, _, _, _, rate, ahead, _, sway = next(islice(run, STEADY_STEPS, None))
    track, advance, transfer, diameter, _ = hard_over(hull, start, rudder, ship.steering)
    if advance is None or transfer is None or diameter is None:
        raise InputError(
            f"{ship.name} does not come round with {rudder / DEGREE:g}° of rudder. Use more."
        )
    figures = Figures(advance, transfer, diameter)
    times, north, east, headings = np.array(track).T
    pivot = hull.pivot * hull.length - sway / rate
    way = math.hypot(ahead, pivot * rate)
    band = Band(*(Figures(*np.multiply(figures, end)) for end in (turning.low, turning.high)))
    basis = basis_of(ship)
    notes = (GENTLE_NOTE,) if basis == "fitted" and not turning.learned else BASIS_NOTES[basis]
    return PredictedTurn(
        "model", rudder, speed, north + 1j * east, headings, figures, pivot, way / abs(rate),
        max(1.0 - way / speed, 0.0), band, notes, turning.learned, times,
    )  # fmt: skip
