"""The helm as a witness: how much of her recent yaw the rudder accounts for."""

import math

from bridge.model.manoeuvre import ManoeuvreModel
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, TICK_S

# In units of L/V at her service speed, so that they suit any size of ship.
BANDWIDTH = 2.5  # above any swing that a steering loop makes
MEMORY = 5.0
MAX_BANDWIDTH = 1.5  # rad/s
LIKELY_SPEED_SHARES = (0.85, 1.0, 1.25)
MIN_RUDDER_RMS = 0.8 * DEGREE  # less is lost in the sensors' steps


class HelmResponse:
    """The residual of Nomoto's equation, for any speed, from running covariances.

        residual = ψ̈ + h·ψ̇ − g·δ        g = K/T and h = 1/T

    Heading and rudder pass the same four lags, which give the derivatives without differencing (a
    state-variable filter). Means are taken out, so a steady wind leaves no residual.
    """

    def __init__(self, ship: ShipProfile) -> None:
        pace = ship.service_speed / ship.length_m
        self._bandwidth = min(BANDWIDTH * pace, MAX_BANDWIDTH)
        self._forgetting = TICK_S * self._bandwidth / (BANDWIDTH * MEMORY)
        self.reset()

    def reset(self) -> None:
        self._lags: tuple[complex, ...] = ()
        """Heading + j·rudder after each lag."""
        self._means = (0.0, 0.0, 0.0)
        self._products = (0.0,) * 6
        self._age = 0.0

    def step(self, heading: float, rudder: float) -> None:
        """Every tick."""
        bandwidth, signal = self._bandwidth, complex(heading, rudder)
        first, second, third, last = self._lags or (signal,) * 4
        share = TICK_S * bandwidth
        self._lags = (
            first + share * (signal - first),
            second + share * (first - second),
            third + share * (second - third),
            last + share * (third - last),
        )
        self._age += share
        mean_y, mean_v, mean_u = self._means
        y = bandwidth * bandwidth * (second - 2.0 * third + last).real - mean_y
        v, u = bandwidth * (third - last).real - mean_v, last.imag - mean_u
        # The lags start from rest, which she may not have been at.
        keep = 1.0 - self._forgetting if self._age > 6.0 else 0.0
        new = 1.0 - keep
        self._means = mean_y + new * y, mean_v + new * v, mean_u + new * u
        yy, vv, uu, yv, yu, vu = self._products
        self._products = (
            keep * (yy + new * y * y),
            keep * (vv + new * v * v),
            keep * (uu + new * u * u),
            keep * (yv + new * y * v),
            keep * (yu + new * y * u),
            keep * (vu + new * v * u),
        )

    @property
    def rudder_rms(self) -> float:
        return math.sqrt(self._products[2])

    @property
    def is_telling(self) -> bool:
        return self.rudder_rms > MIN_RUDDER_RMS

    def misfit(self, model: ManoeuvreModel, speed: float) -> float:
        """The residual's variance over that of the yaw: 0 if the rudder makes it all, 1 if none."""
        pace = speed / model.length
        g, h = model.rudder_gain * pace * pace, model.damping * pace
        yy, vv, uu, yv, yu, vu = self._products
        yaw = yy + 2.0 * h * yv + h * h * vv
        return 1.0 + g * (g * uu - 2.0 * (yu + h * vu)) / yaw if yaw > 0.0 else math.inf

    def least_misfit(self, model: ManoeuvreModel, speed: float) -> float:
        """For a ship that answers somewhat more or less than the model does."""
        return min(self.misfit(model, share * speed) for share in LIKELY_SPEED_SHARES)
