"""Headings and speeds that IMO MSC.1/Circ.1228 warns of, for a given sea.

    TE = 3·Tw²/(3·Tw + V·cos α)     V in knots, α = 0° in head seas, wavelength λ = 1.56·Tw²

    synchronous roll        TE near the natural roll period TR
    parametric roll         TE near TR/2, or near TR in head and following seas
    surf-riding             135° < α < 225° and V > 1.8·√L/cos(180° − α)
    successive high waves   135° < α < 225°, λ > 0.8·L and TE from 1.8 to 3 times Tw

The circular does not say how near is near, so that is our choice. Wave height is not known here:
a zone matters only in a sea high enough.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, KNOT

NEAR = 0.15  # of the frequency
WAVELENGTH_PER_S2 = 1.56
ALONG_THE_WAVES = math.cos(45.0 * DEGREE)
SURFING_KN_PER_ROOT_M = 1.8
HIGH_WAVES_LEAST_LENGTH = 0.8
HIGH_WAVES_PERIODS = (1.8, 3.0)
WELL_CLEAR = 0.2  # as NEAR, so that advice does not leave her on the edge of a zone
STEERAGE_OF_SERVICE = 0.3  # no lower speed is advised

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class DangerZones:
    """Each mask has a row for each speed and a column for each heading."""

    headings: NDArray[np.float64]
    speeds: NDArray[np.float64]
    synchronous: Mask
    parametric: Mask
    surf_riding: Mask
    high_waves: Mask


def encounter_frequency(
    wave_period: ArrayLike, from_direction: ArrayLike, heading: ArrayLike, speed: ArrayLike
) -> NDArray[np.float64]:
    """2π/TE, which is zero when she keeps pace with the waves. Arrays broadcast."""
    period = np.asarray(wave_period)
    closing_kn = np.asarray(speed) / KNOT * np.cos(np.subtract(from_direction, heading))
    return math.tau * np.abs(3.0 * period + closing_kn) / (3.0 * period * period)


def danger_zones(
    length: float,
    roll_period: float | None,
    wave_period: float,
    from_direction: float,
    headings: ArrayLike,
    speeds: ArrayLike,
    near: float = NEAR,
) -> DangerZones:
    """Without a roll period the two roll zones are empty."""
    heading = np.atleast_1d(np.asarray(headings, dtype=float))
    speed = np.atleast_1d(np.asarray(speeds, dtype=float))[:, None]
    encounter = encounter_frequency(wave_period, from_direction, heading, speed)
    tuning = encounter * (roll_period or math.nan) / math.tau
    ahead = np.cos(from_direction - heading)
    astern = ahead < -ALONG_THE_WAVES
    synchronous = np.abs(tuning - 1.0) <= near
    along = np.abs(ahead) > ALONG_THE_WAVES
    parametric = (np.abs(tuning / 2.0 - 1.0) <= near) | (synchronous & along)
    surfing = astern & (-ahead * speed / KNOT > SURFING_KN_PER_ROOT_M * math.sqrt(length))
    shortest, longest = HIGH_WAVES_PERIODS
    slowed = encounter * wave_period / math.tau
    long_enough = WAVELENGTH_PER_S2 * wave_period**2 > HIGH_WAVES_LEAST_LENGTH * length
    overtaken = -ahead * speed / KNOT < 3.0 * wave_period
    high = astern & overtaken & (slowed * shortest <= 1.0) & (slowed * longest >= 1.0) & long_enough
    return DangerZones(heading, speed[:, 0], synchronous, parametric, surfing, high)


def way_out(
    ship: ShipProfile,
    roll_period: float,
    wave_period: float,
    from_direction: float,
    heading: float | None,
    speed: float,
) -> list[tuple[float | None, float | None]]:
    """The nearest heading alone, and the nearest speed alone, that are well clear of every zone.

    Each is a heading and a speed, with None for the one that stays. Where neither will do alone
    it is the nearest pair. There is none if these waves do not put her near a roll zone.
    """
    top = ship.service_speed / KNOT
    knots = np.arange(math.ceil(STEERAGE_OF_SERVICE * top), math.floor(top + 1e-6) + 1)
    speeds = np.append(speed, KNOT * knots)
    present = from_direction if heading is None else heading
    headings = np.append(present, DEGREE * np.arange(0.0, 360.0, 5.0))
    sea = wave_period, from_direction
    zones = danger_zones(ship.length_m, roll_period, *sea, headings, speeds, WELL_CLEAR)
    rolling = zones.synchronous | zones.parametric
    if not (rolling[0].all() if heading is None else rolling[0, 0]):
        return []
    turns = np.arccos(np.cos(headings - present)) / math.pi
    cost = np.abs(speeds - speed)[:, None] / ship.service_speed + turns
    cost[rolling | zones.surf_riding | zones.high_waves] = math.inf
    if heading is None:
        cost[:, 0] = math.inf
    alone = (0, int(cost[0].argmin())), (int(cost[:, 0].argmin()), 0)
    both = divmod(int(cost.argmin()), len(headings))
    ways = [way for way in alone if cost[way] < math.inf] or [both] * bool(cost[both] < math.inf)
    return [
        (float(headings[column]) if column else None, float(speeds[row]) if row else None)
        for row, column in ways
    ]
