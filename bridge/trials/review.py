"""A trial together with what follows from it: the profile it would give, and that ship's circle."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from bridge.model.hull.band import hard_over_angle
from bridge.model.profile import ShipProfile, Trials
from bridge.model.units import DEGREE
from bridge.trials.course_keeping import CourseKeeping, judge_course_keeping
from bridge.trials.fit import fit_model
from bridge.trials.imo import TITLES, measured_criteria
from bridge.trials.prediction import PredictedTurn, predict_turn
from bridge.trials.record import Record, TrialNotFound
from bridge.trials.saving import Changes, Trial, changed, fit_changes, trial_changes
from bridge.trials.spiral import find_spiral
from bridge.trials.stop import find_stops
from bridge.trials.turn import TurnResult, find_turns
from bridge.trials.z_test import z_test_turn
from bridge.trials.zigzag import ZigZagResult, find_zigzags
from drivers.errors import InputError

KINDS = ("zigzag", "turn", "spiral", "stop")
APPROACH_LENGTHS = 3.0
WORST_MISFIT_SHARE = 0.25
"""Of the check angle."""


@dataclass(frozen=True)
class Review:
    source: str
    trial: Trial
    changes: Changes
    ship: ShipProfile
    """With the changes made."""
    predictions: tuple[PredictedTurn, ...] = ()
    """A zig-zag's hard-over circle, or the circles that a measured turn is laid over."""
    course_keeping: CourseKeeping | None = None
    notes: tuple[str, ...] = ()


def find_trials(kind: str, record: Record, ship: ShipProfile) -> Sequence[Trial]:
    """At least one, in time order, or else TrialNotFound."""
    if kind == "spiral":
        return [find_spiral(record, ship)]
    if kind == "zigzag":
        return find_zigzags(record, ship)
    return find_turns(record, ship) if kind == "turn" else find_stops(record, ship)


def review(trial: Trial, ship: ShipProfile, source: str) -> Review:
    result = _review(trial, ship, source)
    before, after = measured_criteria(ship), measured_criteria(result.ship)
    replaced = tuple(
        f"{TITLES[name]} was not met in her profile. This trial takes the place of that one."
        for name, criterion in before.items()
        if criterion.met is False and (name not in after or after[name].met is not False)
    )
    return replace(result, notes=result.notes + replaced)


def _review(trial: Trial, ship: ShipProfile, source: str) -> Review:
    changes = trial_changes(trial, ship)
    if isinstance(trial, ZigZagResult):
        return _review_zigzag(trial, ship, source, changes)
    if not isinstance(trial, TurnResult):
        return Review(source, trial, changes, changed(ship, changes), notes=trial.notes)
    size = hard_over_angle(ship) if trial.rudder is None else abs(trial.rudder)
    rudder = trial.side * min(round(size / DEGREE), ship.steering.max_rudder_deg) * DEGREE
    circles = predicted_circles(_without_trials(ship), rudder, trial.approach_speed)
    return Review(source, trial, changes, changed(ship, changes), circles, notes=trial.notes)


def _without_trials(ship: ShipProfile) -> ShipProfile:
    """Without her measured turns, which would draw a prediction towards themselves."""
    return ship.model_copy(update={"trials": Trials()})


def predicted_circles(ship: ShipProfile, rudder: float, speed: float) -> tuple[PredictedTurn, ...]:
    """The model's and O's, or as many of them as can be drawn for this ship."""
    circles = []
    for method in (predict_turn, z_test_turn):
        with suppress(InputError):
            circles.append(method(ship, rudder, speed))
    return tuple(circles)


def manoeuvring_part(trial: ZigZagResult) -> Record:
    """The record from the approach to the end of the zig-zag."""
    run = trial.run
    approach = max(run.executes[0] - APPROACH_LENGTHS * trial.length_time, run.record.span()[0])
    return run.record.cut(approach, run.end)


def _review_zigzag(trial: ZigZagResult, ship: ShipProfile, source: str, changes: Changes) -> Review:
    notes = list(trial.notes)
    if trial.nomoto is None:
        notes.append("Nomoto's method needs a third overshoot, which the log does not hold.")
    if trial.fit.rms > WORST_MISFIT_SHARE * trial.run.check:
        notes.append("K and T fit this record poorly: the sea is high, or she is far from linear.")
    try:
        fit = fit_model([manoeuvring_part(trial)], ship)
    except TrialNotFound:
        notes.append("The zig-zag is too slight to predict a turning circle from.")
    else:
        changes = changes | fit_changes(fit)
        notes += fit.notes
    after = changed(ship, changes)
    circles = predicted_circles(after, trial.run.side * hard_over_angle(ship), trial.approach_speed)
    own = tuple(circle for circle in circles if circle.method == "model" and "nomoto" in changes)
    return Review(
        source, trial, changes, after, own, judge_course_keeping(trial, ship), tuple(notes)
    )


@dataclass(frozen=True)
class Booklet:
    ship: ShipProfile
    """With the model fitted to the zig-zags, and every measured result."""
    reviews: tuple[Review, ...]
    notes: tuple[str, ...]


def gather(records: list[Record], ship: ShipProfile) -> Booklet:
    """Turns are left out of the fit, so that laying them over the predicted circles is a test."""
    found = [(record, _trials_in(record, ship)) for record in records]
    empty = [record for record, trials in found if not trials]
    if empty and len(empty) == len(records):
        whole = Record(", ".join(record.name for record in empty))
        raise TrialNotFound(
            whole,
            "a zig-zag, a turning circle, a spiral or a stop",
            "none. `helmwatch trial` says what each lacks. Leave the log out for the sheet alone",
        )
    trials = [(record.name, trial) for record, some in found for trial in some]
    zigzags = [manoeuvring_part(trial) for _, trial in trials if isinstance(trial, ZigZagResult)]
    if zigzags:
        with suppress(TrialNotFound):
            ship = changed(ship, fit_changes(fit_model(zigzags, ship)))
    reviews = tuple(_review(trial, ship, name) for name, trial in trials)
    # Of repeats to one side, the worst is written last and stands.
    for each in sorted(reviews, key=_severity):
        ship = changed(ship, trial_changes(each.trial, ship))
    return Booklet(
        ship,
        reviews,
        tuple(f"{record.name} holds no whole trial, and is left out." for record in empty),
    )


def _severity(each: Review) -> float:
    alone = changed(_without_trials(each.ship), trial_changes(each.trial, each.ship))
    return max((criterion.share for criterion in measured_criteria(alone).values()), default=0.0)


def _trials_in(record: Record, ship: ShipProfile) -> list[Trial]:
    trials: list[Trial] = []
    for kind in KINDS:
        with suppress(TrialNotFound):
            trials += find_trials(kind, record, ship)
    return trials
