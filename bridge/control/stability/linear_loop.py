"""Ship, gear, dead time and steering law as one linear system.

    ẋ = A·x + b·u       u = (k0 + C1·k1 + C2·k2)·x

The loop is broken at the rudder order u, so that any number of gains share one A and b.
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridge.control.law import linear_law
from bridge.model.coupled import HEADING, TURN_RATE, CoupledShip
from bridge.model.loop import Gains, Loop
from bridge.model.manoeuvre import MIN_SPEED
from bridge.model.series import Floats
from bridge.model.units import TICK_S

Complex = NDArray[np.complex128]

NEGLIGIBLE_S = 1e-4
NEUTRAL_PER_S = 1e-10  # a pole within rounding of the origin
ROUTH_PAYS_FROM = 50  # pairs of gains
SHIP_STATES = 5
# The third-order Padé approximant of a dead time of 1 s, as A, b, c and d.
PADE = (
    np.array([[-12.0, -10.0, -5.0], [6.0, 0.0, 0.0], [0.0, 4.0, 0.0]]),
    np.array([6.0, 0.0, 0.0]),
    np.array([4.0, 0.0, 5.0 / 3.0]),
    -1.0,
)

MIN_STEERING_DAMPING = 0.1
MIN_SHARE_KEPT = 0.5


def dead_time(loop: Loop) -> float:
    """A sample is on average half its interval old, and an order is held for a tick."""
    sampling = 0.0 if loop.observer is None else 0.5 * (TICK_S + loop.heading_interval)
    return loop.delay + sampling


def loop_time(loop: Loop) -> float:
    """The time against which C2, and a step, are large or small."""
    return loop.ship.length_m / max(loop.speed, MIN_SPEED) + loop.gear_lag + dead_time(loop)


class LinearLoop:
    """The states are the ship's, then the law's, the gear's and the dead time's."""

    def __init__(self, loop: Loop, ship: CoupledShip) -> None:
        self.loop, self.ship = loop, ship
        self._steered_a, self._rudder_b, self._steered_k = _ship_and_law(loop, ship)
        gear_a, gear_b, gear_c, gear_d = _gear(loop)
        inner, size = len(self._rudder_b), len(self._rudder_b) + len(gear_b)
        self.a = np.zeros((size, size))
        self.a[:inner, :inner] = self._steered_a
        self.a[:inner, inner:] = np.outer(self._rudder_b, gear_c)
        self.a[inner:, inner:] = gear_a
        self.b = np.concatenate([self._rudder_b * gear_d, gear_b])
        self.k = np.zeros((3, size))
        self.k[:, :inner] = self._steered_k
        self.steered_states = inner
        self.rudder = np.concatenate([np.zeros(inner), gear_c, [gear_d]])
        """The rudder angle, from the states and the order."""

    def closed(self, gains: Floats) -> Floats:
        """The closed loop's A for each row of C1 and C2."""
        feedback = self.k[0] + gains @ self.k[1:]
        return self.a + self.b[:, None] * feedback[:, None, :]

    def poles(self, gains: Floats) -> Complex:
        return np.linalg.eigvals(self.closed(gains)).astype(complex)

    def grows(self, gains: Floats) -> NDArray[np.bool_]:
        """Whether any pole does, for each row of gains."""
        if len(gains) < ROUTH_PAYS_FROM:
            return self.poles(gains).real.max(axis=1) > NEUTRAL_PER_S
        # The characteristic polynomial is affine in the gains, so three of them give all.
        time = self.ship.length_time
        corners = np.array([[1.0, time], [2.0, time], [1.0, 2.0 * time]])
        polynomials = np.array([np.poly(poles).real for poles in self.poles(corners)])
        steps = (gains - corners[0]) / corners[0]
        return ~_passes_routh(polynomials[0] + steps @ (polynomials[1:] - polynomials[0]))

    def responses(self, frequencies: Floats) -> Complex:
        """The three terms of the open loop, with the dead time exact."""
        s = 1j * frequencies
        system = s[:, None, None] * np.eye(len(self._rudder_b)) - self._steered_a
        states = np.linalg.solve(system, self._rudder_b[None, :, None])[:, :, 0]
        gear = np.exp(-s * dead_time(self.loop)) / (1.0 + s * self.loop.gear_lag)
        return -(self._steered_k @ states.T) * gear

    @cached_property
    def roll_pole(self) -> complex:
        return self.ship.fixed_rudder_roll_pole()

    @cached_property
    def filter_poles(self) -> Complex:
        """The heading filter's own, before the loop is closed."""
        law = self._steered_a[SHIP_STATES:, SHIP_STATES:]
        return np.linalg.eigvals(law).astype(complex)


def open_loop(terms: Complex, gains: Floats) -> Complex:
    """L(jω) for each row of gains, from the terms that `responses` gives."""
    return terms[0] + gains @ terms[1:]


def _passes_routh(polynomials: Floats) -> NDArray[np.bool_]:
    """Routh's test on each row of coefficients, the highest power first."""
    table, passes = polynomials.T.copy(), np.ones(len(polynomials), dtype=bool)
    with np.errstate(all="ignore"):
        for first in range(len(table) - 1):
            passes &= table[first + 1] > 0.0
            below = table[first + 3 :: 2]
            table[first + 2 :: 2][: len(below)] -= table[first] / table[first + 1] * below
    return passes


def _ship_and_law(loop: Loop, ship: CoupledShip) -> tuple[Floats, Floats, Floats]:
    """A, b from the rudder angle, and the rows k0, k1 and k2."""
    ship_a, ship_b = ship.matrices()
    if loop.observer is None:
        feedback = np.zeros((3, SHIP_STATES))
        feedback[1, HEADING] = feedback[2, TURN_RATE] = -1.0
        return ship_a, ship_b, feedback
    laws = _laws(loop)
    law_a, law_b = laws[0][:2]
    size = SHIP_STATES + len(law_a)
    a = np.zeros((size, size))
    a[:SHIP_STATES, :SHIP_STATES] = ship_a
    a[SHIP_STATES:, SHIP_STATES:] = law_a
    a[SHIP_STATES:, HEADING] = law_b[:, 0]
    feedback = np.zeros((3, size))
    feedback[:, SHIP_STATES:] = [law[2][0] for law in laws]
    feedback[:, HEADING] = [law[3][0, 0] for law in laws]
    feedback[1:] -= feedback[0]
    return a, np.concatenate([ship_b, law_b[:, 1]]), feedback


@lru_cache(maxsize=2)
def _laws(loop: Loop) -> list[tuple[Floats, Floats, Floats, Floats]]:
    """With no gains, and with one of each. Every ship that she may be shares these."""
    return [linear_law(loop, Gains(*gains)) for gains in ((0.0, 0.0), (1.0, 0.0), (0.0, 1.0))]


def _gear(loop: Loop) -> tuple[Floats, Floats, Floats, float]:
    """From the order to the rudder angle: dead time, then lag. What is zero adds no pole."""
    delay, lag = dead_time(loop), loop.gear_lag
    a, b, c, d = np.zeros((0, 0)), np.zeros(0), np.zeros(0), 1.0
    if delay > NEGLIGIBLE_S:
        a, b, c, d = PADE[0] / delay, PADE[1] / delay, PADE[2], PADE[3]
    if lag <= NEGLIGIBLE_S:
        return a, b, c, d
    lagged = np.zeros((len(b) + 1, len(b) + 1))
    lagged[0, 0], lagged[0, 1:], lagged[1:, 1:] = -1.0 / lag, c / lag, a
    return lagged, np.concatenate([[d / lag], b]), np.eye(len(b) + 1)[0], 0.0


class Modes(NamedTuple):
    """Each array has a row for each pair of gains and a column for each pole."""

    poles: Complex
    damping: Floats
    needed: Floats
    is_roll: NDArray[np.bool_]
    is_filter: NDArray[np.bool_]

    @property
    def grows(self) -> NDArray[np.bool_]:
        return self.poles.real.max(axis=1) > NEUTRAL_PER_S

    @property
    def reserve(self) -> Floats:
        """The worst mode's damping over what it needs: marginal under 1."""
        return (self.damping / self.needed).min(axis=1)


def damping_ratio(poles: Complex) -> Floats:
    """Zero for a pole at the origin, which neither grows nor dies."""
    size = np.abs(poles)
    return np.where(size > NEUTRAL_PER_S, -poles.real / np.maximum(size, NEUTRAL_PER_S), 0.0)


def modes_of(linear: LinearLoop, gains: Floats) -> Modes:
    """Which pole is which, and how much damping each must keep.

    A steering mode needs a damping ratio of 0.1. The roll mode is lightly damped by nature, and so
    is a narrow notch in the heading filter: each of those must keep half of what it has with the
    rudder fixed.
    """

    poles = linear.poles(gains)
    folded = poles.real + 1j * np.abs(poles.imag)
    needed = np.full(poles.shape, MIN_STEERING_DAMPING)

    is_roll = _nearest(folded, linear.roll_pole, np.zeros(poles.shape, dtype=bool))
    own = float(damping_ratio(np.array(linear.roll_pole)))
    needed[is_roll] = MIN_SHARE_KEPT * (own if own > 0.0 else linear.ship.roll_damping)

    is_filter = np.zeros(poles.shape, dtype=bool)
    notches = linear.filter_poles[linear.filter_poles.imag > 0.0]
    for notch, own in zip(notches, damping_ratio(notches), strict=True):
        if 0.0 < MIN_SHARE_KEPT * own < MIN_STEERING_DAMPING:
            found = _nearest(folded, notch, is_roll | is_filter)
            needed[found] = MIN_SHARE_KEPT * own
            is_filter |= found
    return Modes(poles, damping_ratio(poles), needed, is_roll, is_filter)


def _nearest(folded: Complex, pole: complex, taken: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """In each row, the conjugate pair nearest to a pole."""
    distance = np.where(taken, np.inf, np.abs(folded - pole))
    return distance == distance.min(axis=1, keepdims=True)
