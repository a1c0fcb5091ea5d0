"""A snapshot as a line of a trace, and as a few lines for a terminal."""

from bridge.model.units import DEGREE
from bridge.reports.text import Line, angle, bearing, distance, figures, number, sided_angle, speed
from bridge.reports.values import (
    FIGURE_KEYS,
    Json,
    compass,
    degrees,
    degrees_a_minute,
    knots,
    plain,
)
from bridge.snapshot.estimate import Estimate, HardOver, Prediction, PredictionScore
from bridge.snapshot.roll import RollState
from bridge.snapshot.stability import Judgement, Verdict
from bridge.snapshot.state import Snapshot


def snapshot_json(snapshot: Snapshot) -> Json:
    """The snapshot as one line of `--trace` holds it."""
    now, track = snapshot.now, snapshot.track
    line = {
        "time_s": now.time,
        "mode": now.mode.value,
        "heading_deg": compass(now.heading),
        "set_heading_deg": compass(now.set_heading),
        "heading_source": snapshot.heading_source,
        "turn_rate_deg_min": degrees_a_minute(now.turn_rate),
        "rudder_deg": degrees(now.rudder),
        "speed_kn": knots(now.speed),
        "speed_source": snapshot.speed_source,
        "roll_deg": degrees(now.roll),
        "rudder_order_deg": degrees(now.rudder_order),
        "at_rudder_limit": snapshot.at_rudder_limit,
        "c1": snapshot.gains.c1,
        "c2_s": snapshot.gains.c2,
        "encounter_period_s": snapshot.encounter_period,
        "estimate": estimate_json(snapshot.estimate),
        "stability": _stability(snapshot.verdict, snapshot.stability),
        "roll": _roll(snapshot.roll),
        "prediction": _prediction(snapshot.prediction),
        "circles": _circles(snapshot.prediction),
        "cross_track_m": None if track is None or track.cross_track is None else -track.cross_track,
        "prediction_error": _score(snapshot.prediction_score),
        "alerts": [alert.id for alert in snapshot.alerts if alert.active],
    }
    return plain(line)


def estimate_json(estimate: Estimate) -> Json:
    return {
        "status": "valid" if estimate.valid else "learning",
        "K": estimate.k,
        "T": estimate.t,
        "K_sd": estimate.k_sd,
        "T_sd": estimate.t_sd,
        "rudder_offset_deg": degrees(estimate.rudder_offset),
        "alpha": estimate.alpha,
    }


def _stability(verdict: Verdict | None, judgement: Judgement | None) -> Json:
    return {
        "verdict": verdict,
        "yaw_only_verdict": judgement and judgement.yaw_only_verdict,
        "estimated": judgement and judgement.estimated,
    }


def _roll(roll: RollState) -> Json:
    return {
        "period_s": roll.period,
        "amplitude_deg": degrees(roll.amplitude),
        "mean_heel_deg": degrees(roll.mean_heel),
        "natural_period_s": roll.natural_period,
        "natural_period_sd_s": roll.natural_period_sd,
        "damping_ratio": roll.damping_ratio,
        "gm_m": roll.gm,
        "gm_band_m": roll.gm_band,
        "gm_source": roll.gm_source,
    }


def _prediction(prediction: Prediction | None) -> list[list[float | None]] | None:
    if prediction is None:
        return None
    return [
        [ahead, north, east, compass(heading)] for ahead, north, east, heading in prediction.track
    ]


def _circles(prediction: Prediction | None) -> Json | None:
    if prediction is None or prediction.port is None or prediction.starboard is None:
        return None
    return {
        "status": "learned" if prediction.learned else "assumed",
        "port": _circle(prediction.port),
        "starboard": _circle(prediction.starboard),
    }


def _circle(circle: HardOver) -> Json:

    sizes = circle.advance, circle.transfer, circle.tactical_diameter
    bands = circle.advance_band, circle.transfer_band, circle.tactical_diameter_band
    return dict(zip(FIGURE_KEYS, sizes, strict=True)) | {
        "band": dict(zip(FIGURE_KEYS, bands, strict=True)),
        "over_ground": circle.over_ground
        and dict(zip(FIGURE_KEYS, circle.over_ground, strict=True)),
        "heel_deg": degrees(circle.heel),
    }


def _score(score: PredictionScore | None) -> Json | None:
    if score is None:
        return None
    return {
        "seconds_ahead": score.horizon,
        "mean_m": score.error,
        "constant_turn_mean_m": score.constant_turn_error,
        "count": score.count,
    }


def status_rows(snapshot: Snapshot) -> list[Line]:
    now, gains, roll = snapshot.now, snapshot.gains, snapshot.roll
    verdict = snapshot.verdict or "not judged"
    setting = "auto" if snapshot.settings.auto_gains else "by hand"
    rate = number(now.turn_rate, 1, "°/min", DEGREE / 60)
    alerts = [f"{alert.kind.title} ({alert.id})" for alert in snapshot.alerts if alert.active]
    return [
        ("Mode", now.mode.upper() + ("" if snapshot.can_steer else ", listening only")),
        ("Heading", f"{bearing(now.heading)}, set {bearing(now.set_heading)}, turning {rate}"),
        ("Rudder", f"{sided_angle(now.rudder)}, ordered {sided_angle(now.rudder_order)}"),
        ("Speed", speed(now.speed)),
        ("Roll", f"amplitude {angle(roll.amplitude)}, period {number(roll.period, 1, ' s')}"),
        ("K and T", _estimate(snapshot)),
        ("Hard over", _hard_over(snapshot)),
        ("Gains", f"C1 {gains.c1:.2f}, C2 {gains.c2:.1f} s, {setting}: {verdict}"),
        ("Alerts", ", ".join(alerts) or "none"),
    ]


def _estimate(snapshot: Snapshot) -> str:
    estimate = snapshot.estimate
    status = "valid" if estimate.valid else "learning"
    return f"K {figures(estimate.k)} /s, T {figures(estimate.t)} s: {status}"


def _hard_over(snapshot: Snapshot) -> str:
    """As in the window, an assumed circle gives only the upper end of its band."""
    prediction = snapshot.prediction
    if prediction is None or (circle := prediction.starboard) is None:
        return "not known"
    if prediction.learned:
        advance, diameter = distance(circle.advance), distance(circle.tactical_diameter)
    else:
        bands = circle.advance_band, circle.tactical_diameter_band
        advance, diameter = (f"up to {distance(band[1] if band else None)}" for band in bands)
    status = "learned" if prediction.learned else "assumed"
    return f"advance {advance}, diameter {diameter} to starboard: {status}"
