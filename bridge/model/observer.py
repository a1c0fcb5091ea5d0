"""Design of the heading filter: an observer that tells her own turning from the waves' yaw.

    ψ̇ = r + l1·ν                      ξ̇1 = ξ2 + l4·ν
    ṙ = g·(δ + d) − h·r + l2·ν        ξ̇2 = −ω²·ξ1 − 2λω·ξ2 + l5·ν
    ḋ = l3·ν                          ν = measured heading − ψ − ξ2, the innovation

g = K/T and h = 1/T. d is every steady moment, as the rudder angle that would make it, and ξ2 is
wave yaw at the encounter frequency ω. The gains place the poles of the estimation error.
It is the wave filter of Fossen's Handbook of Marine Craft Hydrodynamics and Motion Control.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from bridge.model.manoeuvre import ManoeuvreModel
from bridge.model.units import DEGREE

WAVE_DAMPING = 0.08  # a sea's yaw is narrow in frequency
NOTCH_DAMPING = 0.8  # a notch ten times as deep, and broad since that frequency is rough
LONG_SEA = (0.25, 0.35)  # rad/s: waves met every 25 to 18 s come near her own pace
LONG_SEA_NOTCH_DAMPING = 0.7  # narrower, to spare the loop's phase
CALM_YAW = 0.05 * DEGREE  # RMS: half a good compass's step
ROUGH_YAW = 0.15 * DEGREE  # through the quick filter, this much would work the gear
MAX_BANDWIDTH = 2.5  # rad/s: what a 10 Hz tick integrates safely
SHARE_OF_WAVE_FREQUENCY = 0.3  # the filter's own bandwidth lies well under the notch

# These are in units of V/L, so that they suit any size of ship.
CALM_BANDWIDTH = 7.0  # several times the steering's, so that the model hardly matters
ROUGH_BANDWIDTH = 4.0  # in a short sea, which lies far above it
STEPS_BANDWIDTH = 3.0  # any quicker, and each step's kick sends her on to the next
MIN_BANDWIDTH = 0.7  # any slower, and a gust is seen too late
MIN_BANDWIDTH_UNTRUSTED = 1.5  # so is the error of a guessed model
MOMENT_BANDWIDTH = 0.6  # slower than the steering, or her own turning would be taken for wind
TRIM_BANDWIDTH = 0.35  # slower again than the moment that it follows
MAX_TRIM_BANDWIDTH = 0.04  # rad/s: a small craft's gear is no quicker than a ship's
MIN_T_S = 0.4  # four ticks
MIN_T_PRIME = 0.3  # few hulls answer sooner


class Seaway(NamedTuple):
    """Yaw that the rudder did not make."""

    yaw_rms: float = 0.0
    frequency: float | None = None
    only_steps: bool = False
    """It is a coarse compass's rounding, in a calm."""


CALM = Seaway()


@dataclass(frozen=True, slots=True)
class ObserverDesign:
    rudder_gain: float
    """g"""
    damping: float
    """h"""
    wave_frequency: float
    bandwidth: float
    trim_bandwidth: float
    corrections: tuple[float, float, float, float, float]
    """l1 to l5"""


def fit_to_steer_by(model: ManoeuvreModel, speed: float, trusted: bool) -> ManoeuvreModel:
    """The same K, with T no shorter than the tick can follow, nor than is likely of a guess."""
    shortest = max(MIN_T_S * speed / model.length, 0.0 if trusted else MIN_T_PRIME)
    excess = model.damping * shortest
    if excess <= 1.0:
        return model
    return replace(
        model,
        rudder_gain=model.rudder_gain / excess,
        damping=model.damping / excess,
        cubic_damping=model.cubic_damping / excess,
    )


def long_sea_share(frequency: float) -> float:
    """1 for a following sea, 0 for one that is met at the usual rate, and a blend between."""
    slowest, quickest = LONG_SEA
    return min(max((quickest - frequency) / (quickest - slowest), 0.0), 1.0)


def design_observer(
    model: ManoeuvreModel,
    speed: float,
    seaway: Seaway,
    trusted: bool = True,
    oscillated: bool = False,
) -> ObserverDesign:
    """Quick in calm water; slower, and notched at the encounter frequency, in a seaway.

    The slower it is, the more it leans on the model, so it stays quicker until that is trusted.
    A following sea comes so near her own pace that a slow filter would leave the loop no phase
    margin, so there it stays quick and the notch alone does the work.
    """
    pace = speed / model.length
    gain, damping = model.rudder_gain * pace * pace, model.damping * pace
    roughness = min(1.0, max(0.0, (seaway.yaw_rms - CALM_YAW) / (ROUGH_YAW - CALM_YAW)))
    calm = min(CALM_BANDWIDTH * pace, MAX_BANDWIDTH)
    rough = (STEPS_BANDWIDTH if seaway.only_steps else ROUGH_BANDWIDTH) * pace
    notch = WAVE_DAMPING
    if seaway.frequency is not None:
        rough = min(rough, SHARE_OF_WAVE_FREQUENCY * seaway.frequency)
        notch += roughness * (NOTCH_DAMPING - WAVE_DAMPING)
    least = MIN_BANDWIDTH if trusted else MIN_BANDWIDTH_UNTRUSTED
    if oscillated and not trusted:  # the model is far out, and that may have been taken for a sea
        least = CALM_BANDWIDTH
    rough = min(calm, max(rough, least * pace, -2.0 * damping))
    frequency = seaway.frequency or 1.0
    slowness = long_sea_share(frequency)
    notch += slowness * roughness * (LONG_SEA_NOTCH_DAMPING - NOTCH_DAMPING)
    bandwidth = calm * (rough / calm) ** (roughness * (1.0 - slowness))
    moment_pole = min(MOMENT_BANDWIDTH * pace * (1.0 - 0.5 * slowness), bandwidth / 3.0)
    return ObserverDesign(
        gain,
        damping,
        frequency,
        bandwidth,
        min(TRIM_BANDWIDTH * pace, MAX_TRIM_BANDWIDTH),
        _place_poles(gain, damping, bandwidth, moment_pole, frequency, notch),
    )


def _place_poles(
    gain: float, damping: float, bandwidth: float, moment_pole: float, wave: float, notch: float
) -> tuple[float, float, float, float, float]:
    # A ship whose own yaw dies faster than the bandwidth keeps that pole, as in a Kalman filter.
    product = bandwidth * math.hypot(damping, bandwidth)
    total = math.sqrt(damping * damping + 2.0 * product)
    a2, a1, a0 = total + moment_pole, product + total * moment_pole, product * moment_pole

    # At the wave model's own pole, only the wave gains are left in the characteristic equation.
    s = wave * complex(-WAVE_DAMPING, math.sqrt(1.0 - WAVE_DAMPING**2))
    widening = 2.0 * (notch - WAVE_DAMPING) * wave
    wave_part = (((s + a2) * s + a1) * s + a0) * widening / (s * (s + damping))
    l5 = wave_part.imag / s.imag
    l4 = (l5 * s.real - wave_part.real) / (wave * wave)

    # The s⁴ and s¹ coefficients then give the rest.
    l1 = a2 + widening - l5 - damping
    l2 = a1 + widening * a0 / (wave * wave) - l1 * damping
    return l1, l2, a0 / gain, l4, l5
