"""Whether an upset leaves a lasting swing: the loop run with the limits that poles leave out."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bridge.control.heading_controller import MAX_TRIM_R_PRIME
from bridge.control.stability.linear_loop import SHIP_STATES, LinearLoop, loop_time
from bridge.model.coupled import HEADING, ROLL, TURN_RATE
from bridge.model.jobs import Slices
from bridge.model.priors import prior_model
from bridge.model.profile import Derivatives
from bridge.model.series import Floats
from bridge.model.units import DEGREE


class Upset(NamedTuple):
    r_prime: float = 0.0
    """Added evenly while she runs GUST_LENGTHS."""
    heel: float = 0.0
    heading: float = 0.0


GUST = Upset(r_prime=0.35, heel=-5.0 * DEGREE)  # she heels to leeward, and luffs
GUST_LENGTHS = 0.5
MIN_SPAN = 3.0 * DEGREE  # from peak to peak, in heading or roll
STALL = 1.5  # the rudder's force goes with δ/(1 + STALL·δ²), which is greatest at 47°

STEPS_A_LOOP_TIME = 20
MIN_STEPS_A_LENGTH = 6
STRETCH = 80  # steps: half a cycle of the slowest swing
STRETCHES = 10
STRETCHES_A_SLICE = 3
TINY = 1e-9  # rad
INPUTS, OUTPUTS = 5, 9


class UpsetResponse:
    """The linear loop ẋ = A·x + b·u, stepped exactly, with what is not linear fed in as inputs.

    Those are the order's limits in size and rate, the rudder's stall, the cubic yaw damping of the
    ship and of the heading filter, and the trim's standing still while she turns.

    A swing dies if no pole grows and the order keeps clear of its limits for a whole stretch.
    Otherwise it lasts if it is still above MIN_SPAN after some 40 ship lengths.
    """

    def __init__(self, linear: LinearLoop, hull: Derivatives) -> None:
        """`hull` is the likeliest, from which the cubic damping is sized."""
        loop, ship = linear.loop, linear.ship
        self._loop, self._pace = loop, 1.0 / ship.length_time
        self._step = min(loop_time(loop) / STEPS_A_LOOP_TIME, ship.length_time / MIN_STEPS_A_LENGTH)
        model = loop.learned or prior_model(loop.ship)
        cubic = max(model.cubic_damping, 0.0) / self._pace
        # As much rudder holds the same turn here as in her manoeuvring model.
        steady_gain = (hull.n_delta + hull.n_beta * hull.y_delta / hull.y_beta) / hull.i_z
        self._cubics = cubic * abs(steady_gain / model.rudder_gain), cubic
        self._matrix = _step_matrix(linear, self._step)

    def lasts(
        self, gains: Floats, upset: Upset, grows: NDArray[np.bool_]
    ) -> Slices[NDArray[np.bool_]]:
        """For each row of C1 and C2, given whether a pole grows with them."""
        lasting, running = np.zeros(len(gains), dtype=bool), np.arange(len(gains))
        state = np.zeros((len(self._matrix), len(gains)))
        state[ROLL], state[HEADING] = upset.heel, upset.heading
        orders = np.zeros((2, len(gains)))
        for stretch in range(STRETCHES):
            if (stretch + 1) % STRETCHES_A_SLICE == 0:  # the first slice also built the loop
                yield
            with np.errstate(all="ignore"):
                state, orders, limited, span = self._simulate(
                    state, orders, gains[running].T, 0.0 if stretch else upset.r_prime
                )
            going = limited | grows[running]
            running, state, orders = running[going], state[:, going], orders[:, going]
            if not running.size:
                return lasting
        lasting[running] = ~(span[going] < MIN_SPAN)
        return lasting

    def _simulate(
        self, state: Floats, orders: Floats, gains: Floats, gust: float
    ) -> tuple[Floats, Floats, NDArray[np.bool_], Floats]:
        """One stretch, for each column. A lone column is run in floats, ten times as fast."""
        alone = state.shape[1] == 1
        clamp: Any = _clamp if alone else _clamp_each
        if alone:
            state, orders, gains = state[:, 0], orders[:, 0].tolist(), gains[:, 0].tolist()
        (order, behind), (c1, c2) = orders, gains
        step, pace, advance = self._step, self._pace, self._matrix.dot
        limit, travel = self._loop.rudder_limit, self._loop.gear_rate * step
        (cubic, filter_cubic), turning = self._cubics, MAX_TRIM_R_PRIME * pace
        push, gust_steps = gust * pace * pace / GUST_LENGTHS, GUST_LENGTHS / (pace * step)
        track, limited = [], 0.0
        for count in range(STRETCH):
            state = advance(state)
            outputs = state[-OUTPUTS:].tolist() if alone else state[-OUTPUTS:]
            trim, by_c1, by_c2, rudder, rate, seen_rate, trimming, heading, roll = outputs
            asked = trim + c1 * by_c1 + c2 * by_c2
            wanted = clamp(asked, limit)
            # An order that is behind runs on until it meets what is wanted, and only then turns.
            run = clamp(behind / TINY, travel)
            meets = abs(behind) / (abs(behind + order + run - wanted) + TINY)
            share = clamp(meets, 1.0)
            moved = share * run
            moved = moved + clamp(wanted - order - moved, (1.0 - share) * travel)
            order = order + moved
            behind = wanted - order
            limited = limited + abs(asked - order)
            stall = STALL * rudder * rudder
            drag, seen_drag = cubic * rate * rate, filter_cubic * seen_rate * seen_rate
            blown = push * min(gust_steps - count, 1.0) if count < gust_steps else 0.0
            state[-OUTPUTS : INPUTS - OUTPUTS] = (
                moved / step,
                -rudder * stall / (1.0 + stall),
                blown - rate * drag / (1.0 + step * drag),
                -seen_rate * seen_drag / (1.0 + step * seen_drag),
                -trimming * (abs(seen_rate) > turning),
            )
            track.append((heading, roll) if alone else outputs[-2:].copy())
        return (
            state.reshape(len(state), -1),
            np.reshape([order, behind], (2, -1)),
            np.atleast_1d(~np.less(limited, TINY)),
            np.atleast_1d(np.ptp(track, axis=0).max(axis=0)),
        )


def _clamp(value: float, limit: float) -> float:
    return limit if value > limit else -limit if value < -limit else value


def _clamp_each(values: Floats, limit: Floats) -> Floats:
    return np.minimum(np.maximum(values, -limit), limit)


def _step_matrix(linear: LinearLoop, step: float) -> Floats:
    """From the states, the order and the inputs, to the same a step later and the outputs.

    The outputs serve the step after that: the law's terms at its end, the rest at its middle.
    """
    size = len(linear.b)
    order, whole = size, size + 1 + INPUTS
    slope, stall, moment, filter_moment, trim_hold = range(size + 1, whole)
    a = np.zeros((whole, whole))
    a[:size, :size], a[:size, order] = linear.a, linear.b
    a[:SHIP_STATES, stall] = linear.ship.matrices()[1]
    a[order, slope] = a[TURN_RATE, moment] = 1.0
    middle = np.zeros((6, whole))
    middle[0, : size + 1] = linear.rudder
    middle[1, TURN_RATE] = middle[4, HEADING] = middle[5, ROLL] = 1.0
    if linear.loop.observer is not None:
        seen_rate, trim = SHIP_STATES + 1, linear.steered_states - 1
        a[seen_rate, filter_moment] = middle[2, seen_rate] = 1.0
        if linear.loop.trim:
            middle[3], a[trim, trim_hold] = a[trim], 1.0
    half = _exponential(0.5 * step * a)
    full = half @ half
    matrix = np.zeros((size + 1 + OUTPUTS, size + 1 + OUTPUTS))
    matrix[:, :whole] = np.vstack(
        [full[: size + 1], linear.k @ full[:size] @ full, middle @ half @ full]
    )
    return matrix


def _exponential(a: Floats) -> Floats:
    """By scaling and squaring. Importing scipy's would hold up the pilot's start."""
    parts = 2 ** math.ceil(math.log2(1.0 + 16.0 * np.abs(a).sum(axis=1).max()))
    one, small = np.eye(len(a)), a / parts
    return np.linalg.matrix_power(np.linalg.solve(one - small / 2, one + small / 2), parts)
