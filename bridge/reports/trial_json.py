"""Trials, fits and predictions as JSON."""

from bridge.model.hull.forms import NOMOTO_COEFFICIENTS
from bridge.model.units import DEGREE
from bridge.reports.values import FIGURE_KEYS, Json, compass, degrees, knots, plain
from bridge.trials.course_keeping import LOOP_WIDTHS, T_OVER_K, CourseKeeping
from bridge.trials.fit import ModelFit
from bridge.trials.imo import criteria
from bridge.trials.prediction import PredictedTurn
from bridge.trials.review import Review
from bridge.trials.saving import fit_changes
from bridge.trials.spiral import SpiralResult
from bridge.trials.stop import StopResult
from bridge.trials.turn import Figures, TurnResult
from bridge.trials.zigzag import ZigZagResult


def prediction_json(turn: PredictedTurn) -> Json:
    pivot = turn.figures.of_pivot(turn.pivot_distance)
    return plain(
        {
            "method": turn.method,
            "rudder_deg": degrees(turn.rudder),
            "speed_kn": knots(turn.speed),
            **_figures(turn.figures),
            "steady_radius_m": turn.steady_radius,
            "speed_loss": turn.speed_loss,
            "pivot": _figures(pivot),
            "band": dict(zip(FIGURE_KEYS, zip(*turn.band, strict=True), strict=True))
            if turn.band
            else None,
            "status": "learned" if turn.learned else "assumed",
            "notes": turn.notes,
        }
    )


def fit_json(fit: ModelFit) -> Json:
    changes = fit_changes(fit)
    del changes["manoeuvre"]["covariance"], changes["hull"]
    errors = dict(zip(NOMOTO_COEFFICIENTS, fit.covariance.diagonal() ** 0.5, strict=True))
    return plain(
        changes
        | {
            "coefficients": {
                n: {"value": getattr(fit.model, n), "sd": sd} for n, sd in errors.items()
            },
            "forms": {part.form: part.weight for part in fit.mixture},
            "heading_rms_deg": degrees(fit.heading_rms),
            "manoeuvres": fit.episodes,
            "duration_s": fit.duration,
        }
    )


def trial_json(review: Review) -> Json:
    trial = review.trial
    if isinstance(trial, ZigZagResult):
        result = _zigzag(trial) | {"course_keeping": _course_keeping(review.course_keeping)}
    elif isinstance(trial, TurnResult):
        result = _turn(trial)
    else:
        result = _spiral(trial) if isinstance(trial, SpiralResult) else _stop(trial)
    imo = {
        name: {**each._asdict(), "met": each.met} for name, each in criteria(review.ship).items()
    }
    predicted = {circle.method: prediction_json(circle) for circle in review.predictions}
    return plain(result | {"predicted": predicted, "imo": imo})


def _figures(figures: Figures) -> Json:
    return dict(zip(FIGURE_KEYS, figures, strict=True))


def _indices(k: float, t: float, offset: float, length_time: float) -> Json:
    return {
        "K": k,
        "T": t,
        "K_prime": k * length_time,
        "T_prime": t / length_time,
        "rudder_offset_deg": degrees(offset),
    }


def _zigzag(trial: ZigZagResult) -> Json:
    run, fit, method, unit = trial.run, trial.fit, trial.nomoto, trial.length_time
    nomoto = None
    if method is not None:
        steps = {name.upper(): getattr(method, name) for name in ("k4", "k68", "t4", "t6", "t8")}
        nomoto = _indices(method.k, method.t, method.rudder_offset, unit) | steps
        nomoto["mean_r_prime"] = method.mean_turn_rate * unit
    return _indices(fit.k, fit.t, fit.rudder_offset, unit) | {
        "overshoots_deg": [degrees(angle) for angle in trial.overshoots],
        "rudder_deg": degrees(run.side * run.rudder),
        "check_deg": degrees(run.check),
        "reversed_at_deg": [degrees(angle) for angle in run.reversed_at],
        "base_course_deg": compass(run.base),
        "speed_kn": knots(trial.speed),
        "executes_s": run.executes,
        "extremes_s": [mark.time for mark in trial.extremes],
        "heading_rms_deg": degrees(fit.rms),
        "nomoto": nomoto,
    }


def _course_keeping(judged: CourseKeeping | None) -> Json | None:
    if judged is None:
        return None
    return {
        "loop_width_deg": [degrees(judged.narrowest), degrees(judged.widest)],
        "verdict": judged.verdict,
        "curves": {
            "t_over_k": T_OVER_K,
            "loop_width_deg": LOOP_WIDTHS / DEGREE,
            "overshoots_deg": judged.overshoots / DEGREE,
        },
    }


def _turn(turn: TurnResult) -> Json:
    drift = turn.drift and {
        "north_kn": knots(turn.drift.velocity.real),
        "east_kn": knots(turn.drift.velocity.imag),
        "scatter_kn": knots(turn.drift.scatter),
    }
    return _figures(turn.figures) | {
        "steady_radius_m": turn.steady_radius,
        "speed_loss": turn.speed_loss,
        "pivot": _figures(turn.figures.of_pivot(turn.pivot_distance)),
        "rudder_deg": degrees(turn.rudder),
        "speed_kn": knots(turn.approach_speed),
        "turn_rate_deg_s": degrees(turn.turn_rate),
        "start_s": turn.start,
        "order_timed": turn.is_timed,
        "sweep_deg": degrees(turn.sweep),
        "source": turn.source,
        "drift": drift,
        "pull_out_r_prime": turn.pull_out_r_prime,
    }


def _spiral(spiral: SpiralResult) -> Json:
    return {
        "method": spiral.method,
        "K_prime": 1.0 / spiral.linear,
        "alpha": spiral.cubic / spiral.linear,
        "rudder_offset_deg": degrees(spiral.rudder_offset),
        "loop_width_deg": degrees(spiral.loop_width),
        "loop_height": spiral.loop_height,
        "points": [
            {"rudder_deg": degrees(rudder), "r_prime": r_prime}
            for _, rudder, r_prime in spiral.points
        ],
    }


def _stop(stop: StopResult) -> Json:
    sternway = stop.sternway and {
        "speed_kn": knots(stop.sternway.speed),
        "to_steady_s": stop.sternway.to_steady,
        "ahead_to_stop_s": stop.sternway.ahead_to_stop,
        "ahead_to_steady_s": stop.sternway.ahead_to_steady,
    }
    return {
        "time_s": stop.time,
        "track_reach_m": stop.track_reach,
        "head_reach_m": stop.head_reach,
        "side_reach_m": stop.side_reach,
        "heading_change_deg": degrees(stop.heading_change),
        "speed_kn": knots(stop.approach_speed),
        "start_s": stop.start,
        "sternway": sternway,
    }
