"""What a fit or a trial changes in a ship's profile, by block and key."""

from typing import Any

from bridge.model.hull.start import stored
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, KNOT
from bridge.model.words import side_name
from bridge.trials.fit import ModelFit, is_hard_over
from bridge.trials.spiral import SpiralResult
from bridge.trials.stop import StopResult
from bridge.trials.turn import TurnResult
from bridge.trials.zigzag import ZigZagResult

Trial = ZigZagResult | TurnResult | SpiralResult | StopResult
Changes = dict[str, dict[str, Any]]

MIN_DAMPING = 0.005
"""K' and T' pass through infinity where a ship turns unstable, and a file cannot hold that."""


def fit_changes(fit: ModelFit) -> Changes:
    model = fit.model
    damping = model.damping if abs(model.damping) >= MIN_DAMPING else MIN_DAMPING
    return {
        "nomoto": {
            "k_prime": _short(model.rudder_gain / damping),
            "t_prime": _short(1.0 / damping),
            "alpha": _short(model.cubic_damping / damping),
        },
        "manoeuvre": {
            "surge_recovery": _short(model.surge_recovery),
            "turn_drag": _short(model.turn_drag),
            "pivot": _short(model.pivot),
            "slipstream": _short(model.slipstream),
            "rudder_offset_deg": round(model.rudder_offset / DEGREE, 2),
            "covariance": None,
        },
        "hull": stored(fit.mixture),
    }


def trial_changes(trial: Trial, ship: ShipProfile) -> Changes:
    """Its figures for the manoeuvring sheet and the IMO criteria, if this trial has any."""
    if isinstance(trial, ZigZagResult):
        values = _of_zigzag(trial)
    elif isinstance(trial, TurnResult):
        values = _of_turn(trial, ship)
    elif isinstance(trial, SpiralResult):
        values = {"loop_width_deg": _tenths(trial.loop_width / DEGREE)}
    else:
        values = {
            "stop_speed_kn": _tenths(trial.approach_speed / KNOT),
            "stop_time_s": _tenths(trial.time),
            "stop_track_reach_m": _tenths(trial.track_reach),
            "stop_head_reach_m": _tenths(trial.head_reach),
            "stop_side_reach_m": _tenths(trial.side_reach),
        }
    return {"trials": values} if values else {}


def changed(ship: ShipProfile, changes: Changes) -> ShipProfile:
    """The profile as it would be saved."""
    blocks = ship.model_dump(exclude_unset=True)  # a default must not come to look entered
    merged = {key: (blocks.get(key) or {}) | new for key, new in changes.items()}
    return ShipProfile(**blocks | merged)


def _of_zigzag(trial: ZigZagResult) -> dict[str, Any]:
    if trial.title not in ("10/10", "20/20"):
        return {}
    figures: dict[str, Any] = {
        "overshoots_deg": [round(angle / DEGREE, 2) for angle in trial.judged_overshoots[:2]],
        "speed_kn": round(trial.approach_speed / KNOT, 2),
    }
    if trial.title == "10/10" and trial.initial_turning:
        figures["initial_turning_m"] = _tenths(trial.initial_turning)
    return {f"zigzag_{trial.title[:2]}_{side_name(trial.run.side)}": figures}


def _of_turn(turn: TurnResult, ship: ShipProfile) -> dict[str, Any]:
    if not is_hard_over(turn, ship):
        return {}
    return {f"turn_{side_name(turn.side)}_m": list(map(_tenths, turn.figures))}


def _short(value: float) -> float:
    return float(f"{round(value, 6):.4g}")


def _tenths(value: float | None) -> float | None:
    return None if value is None else round(float(value), 1)
