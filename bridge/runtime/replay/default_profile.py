"""A profile for a log whose ship is not given, scaled to how she is seen to turn.

Nomoto's steady turn is r = K' δ V / L, and K' varies far less among ships than L does. So the
sizes of her turn rate and her rudder angle give a length, which is enough to start the learning.
"""

from collections.abc import Iterable

import numpy as np

from bridge.model.priors import TYPICAL_K_PRIME
from bridge.model.profile import ShipProfile, Steering
from bridge.model.units import DEGREE, KNOT, wrap_signed
from drivers.readings import GroundTrack, Heading, Reading, Rudder, Speed

NAME = "Default profile"
LOOKED_AT_S = 6 * 3600.0
LOOKED_AT_UNDER_WAY_S = 3600.0
USUAL_LENGTH_M = 100.0
USUAL_SPEED = 10.0 * KNOT
LENGTHS_M = (5.0, 400.0)
MIN_HELM = 2.0 * DEGREE  # RMS
MIN_SPEED = 0.5 * KNOT
MIN_SECONDS = 30
TURN_RATE_OVER_S = 4
BEAM_SHARE, DRAUGHT_SHARE = 1 / 6, 1 / 17  # of the length

_HEADING, _RUDDER, _SPEED = range(3)


def default_profile(readings: Iterable[Reading]) -> ShipProfile:
    seconds = _each_second(readings)
    speeds = seconds[seconds[:, _SPEED] > MIN_SPEED, _SPEED]
    speed = float(np.percentile(speeds, 75)) if len(speeds) else USUAL_SPEED
    length = float(f"{_length(seconds, speed):.2g}")
    moves = np.abs(np.diff(seconds[:, _RUDDER]))
    fastest = float(np.max(moves[np.isfinite(moves)], initial=0.0)) / DEGREE
    return ShipProfile(
        name=NAME,
        length_m=length,
        beam_m=length * BEAM_SHARE,
        draught_m=length * DRAUGHT_SHARE,
        service_speed_kn=min(round(speed / KNOT, 1), 60.0),
        steering=Steering(rate_deg_s=min(max(fastest, Steering().rate_deg_s), 30.0)),
    )


def describe(ship: ShipProfile) -> str:
    return (
        f"No ship was given, so a default profile of {ship.length_m:g} m and "
        f"{ship.service_speed_kn:g} kn was scaled to the log. K and T come from the log, but the "
        "gain check, GM and roll warnings need her own profile: give --ship."
    )


def _each_second(readings: Iterable[Reading]) -> np.ndarray:
    """Heading, rudder and speed, each from its first source. NaN where nothing came."""
    table = np.full((int(LOOKED_AT_S), 3), np.nan)
    sources: dict[int, str] = {}
    until = LOOKED_AT_S
    for reading in readings:
        if reading.time >= until:
            break
        if isinstance(reading, Heading | Rudder):
            column, value = _HEADING if isinstance(reading, Heading) else _RUDDER, reading.angle
        elif isinstance(reading, Speed | GroundTrack):
            column, value = _SPEED, reading.speed
            if value > MIN_SPEED:
                until = min(until, reading.time + LOOKED_AT_UNDER_WAY_S)
        else:
            continue
        if sources.setdefault(column, reading.source) == reading.source:
            table[int(reading.time), column] = value
    return table


def _length(seconds: np.ndarray, speed: float) -> float:
    turned = seconds[TURN_RATE_OVER_S:, _HEADING] - seconds[:-TURN_RATE_OVER_S, _HEADING]
    rates = wrap_signed(turned) / TURN_RATE_OVER_S
    _, rudders, speeds = seconds[:-TURN_RATE_OVER_S].T
    speeds = np.where(np.isfinite(speeds), speeds, speed)
    usable = np.isfinite(rates + rudders) & (speeds > MIN_SPEED)
    if usable.sum() < MIN_SECONDS or _rms(rudders[usable]) < MIN_HELM:
        return USUAL_LENGTH_M
    turning = max(_rms(rates[usable]), 1e-9)
    length = TYPICAL_K_PRIME * _rms(rudders[usable] * speeds[usable]) / turning
    return min(max(length, LENGTHS_M[0]), LENGTHS_M[1])


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))
