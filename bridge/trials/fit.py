"""Fitting the hull to logs, with the fitter that the live pilot uses."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from bridge.model.hull.band import Measured, hard_over_angle, with_measured_turns
from bridge.model.hull.fit import fit_hull
from bridge.model.hull.forms import (
    NOMOTO_COEFFICIENTS,
    Hypothesis,
    Mixture,
    from_particulars,
    hull_of,
    named,
)
from bridge.model.hull.windows import FitWindow, best_windows, cut_windows, turns_against_rudder
from bridge.model.jobs import finish
from bridge.model.manoeuvre import ManoeuvreModel
from bridge.model.profile import ShipProfile
from bridge.model.segment import NOTHING, Segment
from bridge.model.series import Array, Series
from bridge.model.units import DEGREE
from bridge.trials.record import Record, TrialNotFound
from bridge.trials.turn import TurnResult, find_turns
from drivers.errors import InputError

LOOKED_FOR = "a turn of 10° or more, under way, made with the rudder"
HARD_OVER_TOLERANCE = 2.0 * DEGREE
NUDGE = 1e-4


@dataclass(frozen=True)
class ModelFit:
    mixture: Mixture
    model: ManoeuvreModel
    """Nomoto's form, which starts the steering."""
    covariance: Array
    """Of its NOMOTO_COEFFICIENTS."""
    heading_rms: float
    episodes: int
    duration: float
    largest_rudder: float
    notes: tuple[str, ...]


def fit_model(records: list[Record], ship: ShipProfile) -> ModelFit:
    """Only the particulars are taken from the profile, so an old fit cannot bias a new one."""
    for record in records:
        record.steering(LOOKED_FOR)
    whole = Record(", ".join(record.name for record in records))
    pieces = (piece for record in records for piece in record.pieces(ship))
    windows = best_windows(each for piece in pieces for each in cut_windows(_segment(piece), ship))
    if not windows:
        raise TrialNotFound(whole, LOOKED_FOR, "none. Fit a zig-zag or some course changes")
    if turns_against_rudder(windows):
        raise TrialNotFound(
            whole,
            LOOKED_FOR,
            "that she does not turn to the rudder's side. If its sensor is reversed, "
            "add --flip rudder",
        )
    fit = finish(fit_hull(ship, from_particulars(ship), windows))
    nomoto = fit and next((part for part in fit.mixture if part.form == "nomoto"), None)
    if fit is None or nomoto is None or not fit.explains:
        raise TrialNotFound(
            whole, LOOKED_FOR, "turns that the rudder does not explain. Check the rudder's sensor"
        )
    turns = _hard_turns(records, ship)
    return ModelFit(
        finish(with_measured_turns(ship, fit.mixture, turns)) if turns else fit.mixture,
        *_for_steering(ship, nomoto),
        fit.heading_rms,
        sum(not window.follows for window in windows),
        sum(window.end - window.start for window in windows),
        max(float(np.abs(window.rudder).max()) for window in windows),
        _notes(windows, ship),
    )


def _hard_turns(records: list[Record], ship: ShipProfile) -> Measured:
    """The last to each side. Windows alone would let a small misfit add up round the circle."""
    turns: dict[float, tuple[float, float, float]] = {}
    for record in records:
        with suppress(InputError):
            hard = (turn for turn in find_turns(record, ship) if is_hard_over(turn, ship))
            turns |= {turn.side * hard_over_angle(ship): turn.figures for turn in hard}
    return {rudder: figures for rudder, figures in turns.items() if min(figures) > 0.0}


def is_hard_over(turn: TurnResult, ship: ShipProfile) -> bool:
    """And of a size that was really measured."""
    if not turn.is_timed or turn.rudder is None or turn.speed_loss is None:
        return False
    return abs(abs(turn.rudder) - hard_over_angle(ship)) <= HARD_OVER_TOLERANCE


def _segment(record: Record) -> Segment:
    heading, rudder = record.steering(LOOKED_FOR)
    slide = NOTHING
    if record.position is not None:
        times, places = record.position
        across = np.diff(places) * np.exp(-1j * heading.at(0.5 * (times[1:] + times[:-1])))
        slide = Series(times, np.cumsum(np.append(0.0, across.imag)))
    speed, shaft = record.speed or NOTHING, record.shaft or NOTHING
    return Segment(heading, rudder, speed, NOTHING, slide, shaft, True, record.through_water)


def _for_steering(ship: ShipProfile, part: Hypothesis) -> tuple[ManoeuvreModel, Array]:
    """Its offset has the day's wind in it, as the live estimate's has."""
    model = hull_of(ship, part.form, part.mean)
    assert isinstance(model, ManoeuvreModel)
    nudged = hull_of(ship, part.form, (part.mean + NUDGE * np.eye(len(part.mean))).T)
    changes = [getattr(nudged, name) - getattr(model, name) for name in NOMOTO_COEFFICIENTS]
    slopes = np.array(changes) / NUDGE
    offset = model.rudder_offset + float(named(part.form, part.mean)["standing_wind"])
    return replace(model, rudder_offset=offset), slopes @ part.covariance @ slopes.T


def _notes(windows: list[FitWindow], ship: ShipProfile) -> tuple[str, ...]:
    notes = []
    if any(window.speed is None for window in windows):
        notes.append(
            f"No speed was logged: the service speed of {ship.service_speed_kn:g} kn is assumed, "
            "and its loss in turns is estimated from the particulars."
        )
    if any(window.speed is not None and not window.through_water for window in windows):
        notes.append("The speed is over the ground, so the current is only estimated.")
    if all(window.slide is None for window in windows):
        notes.append("No positions were logged: the pivot point is assumed.")
    return tuple(notes)
