"""The steering gear against its orders: whether it follows them, and how quickly."""

import math
from collections import deque
from enum import Enum, auto
from statistics import median

from bridge.model.profile import Steering
from bridge.model.units import DEGREE, TICK_S, clamp

BEHIND = 4.5 * DEGREE
FEEDBACK_SCALE_ERROR = 0.15  # a sensor's linkage; with the offset it must not look like a jam
MIN_WINDOW_S = 4.0
JAMMED_SHARE = 0.08  # of the movement that a sound gear would have made
SLOW = ((0.6, BEHIND), (0.4, 2.0 * DEGREE))  # that share, and how far behind a sound gear
SLOW_SHOWN_FOR_S = 30.0
WRONG_WAY = 2.0 * DEGREE
MIRRORED_FOR_S = 1.0
MAX_OFFSET = 3.5 * DEGREE
OFFSET_MEMORY_S = 40.0

SPAN_S = 1.0
MOVES_KEPT = 120
MOVES_PER_FIT = 10
MIN_MOVES = 6
MIN_SHARE_OF_RATE = 0.2
SATURATED_MARGIN = 3.0 * DEGREE


class GearFault(Enum):
    SLOW = auto()
    JAMMED = auto()
    REVERSED = auto()


class SteeringGearMonitor:
    """Fault detection by a model of the gear, run beside the real one.

        δ̇ = (order(t − delay) − δ)/lag        within the gear's rate

    A rudder that makes a small share of the model's movement is slow or jammed. One that mirrors it
    is reversed.
    """

    def __init__(self, steering: Steering) -> None:
        self.expected: float | None = None
        """Where a sound gear has the rudder. None when the pilot is not steering."""
        self.offset = 0.0
        self.fault: GearFault | None = None
        self.reversed = False
        """That fault is for good: wiring does not mend itself."""
        self._steering = steering
        self._rate = steering.rate_deg_s * DEGREE
        self._follow = 1.0 - math.exp(-TICK_S / max(steering.lag_s, 1e-3))
        self._orders: deque[float] = deque(maxlen=round(steering.delay_s / TICK_S) + 1)
        self._window_s = MIN_WINDOW_S + steering.delay_s
        self._behind_since: tuple[float, float, float] | None = None
        """Time, rudder and the side on which the order lay."""
        self._parted_at: tuple[float, float] | None = None
        self._mirrored_since: tuple[float, float] | None = None
        self._slow_until, self._heard = -math.inf, False

    def hear(self) -> None:
        """A reading has come. Progress is judged only then, since they may come in bursts."""
        self._heard = True

    def step(self, time: float, order: float | None, rudder: float | None) -> None:
        if order is None and self.expected is None and self.fault is None:
            return  # at rest already
        if self.reversed:
            self.expected = None
            return
        if order is None:
            self._rest(rudder)
            return
        if self.expected is None:
            self.expected, self.fault = order, None
            self._orders.clear()
        self._orders.append(order)
        move = self._follow * (self._orders[0] - self.expected)
        self.expected += clamp(move, self._rate * TICK_S)
        if rudder is None:
            self._behind_since = self._parted_at = None
            return
        shortfall = self.expected - rudder
        if abs(shortfall) < MAX_OFFSET:
            self.offset += (shortfall - self.offset) * TICK_S / OFFSET_MEMORY_S
        if self._heard:
            self._heard = False
            self._check_progress(time, order - rudder, shortfall, rudder)
        if not self._mirrors(self.expected, order, rudder):
            self._mirrored_since = None
        elif self._mirrored_since is None:
            self._mirrored_since = time, rudder
        elif time - self._mirrored_since[0] >= MIRRORED_FOR_S and rudder != self._mirrored_since[1]:
            # Never on one reading, however long it stands.
            self.fault, self.reversed = GearFault.REVERSED, True

    def _rest(self, rudder: float | None) -> None:
        """A jam stays on show until the rudder is seen to move."""
        self.expected = self._parted_at = self._mirrored_since = None
        self._slow_until = -math.inf
        stuck_at = self._behind_since if self.fault is GearFault.JAMMED else None
        if stuck_at is None or (rudder is not None and abs(rudder - stuck_at[1]) >= BEHIND):
            self.fault = self._behind_since = None

    def _mirrors(self, expected: float, order: float, rudder: float) -> bool:
        """It has moved away from its order, and reads the opposite of what it should."""
        side = math.copysign(1.0, expected - rudder)
        if abs(expected - rudder) < WRONG_WAY or (order - rudder) * side < WRONG_WAY:
            self._parted_at = None
            return False
        if self._parted_at is None or self._parted_at[1] != side:
            self._parted_at = rudder, side
        if (rudder - self._parted_at[0]) * side > 0.0:
            self._parted_at = rudder, side
        moved_away = (self._parted_at[0] - rudder) * side
        return moved_away > WRONG_WAY and 0.4 < -rudder / (expected or 1.0) < 2.0

    def _check_progress(self, time: float, gap: float, shortfall: float, rudder: float) -> None:
        side = math.copysign(1.0, gap)
        if abs(gap) < BEHIND + FEEDBACK_SCALE_ERROR * abs(rudder):
            self._behind_since = None
        elif self._behind_since is None or self._behind_since[2] != side:
            self._behind_since = time, rudder, side
        elif time - self._behind_since[0] >= self._window_s:
            sound_rate = min(self._rate, abs(gap) / max(self._steering.lag_s, 0.5 * MIN_WINDOW_S))
            moving_s = time - self._behind_since[0] - self._steering.delay_s
            share = (rudder - self._behind_since[1]) * side / (sound_rate * moving_s)
            self._behind_since = time, rudder, side
            if share < JAMMED_SHARE:
                self.fault = GearFault.JAMMED
                return
            if any(share < most and shortfall * side > least for most, least in SLOW):
                self._slow_until = time + SLOW_SHOWN_FOR_S
        self.fault = GearFault.SLOW if time < self._slow_until else None


class SteeringGearEstimator:
    """The gear's lag and rate, from order against feedback, as medians over recent movements.

    Below its rate limit a first-order gear trails its order by lag × rate of movement. Dead time
    beyond the profile's looks the same, and is counted as lag.
    """

    def __init__(self, steering: Steering) -> None:
        self.lag = steering.lag_s
        self.rate = self._rated = steering.rate_deg_s * DEGREE
        self._delay = steering.delay_s
        self._moves: deque[tuple[float, float]] = deque(maxlen=MOVES_KEPT)
        """Rate of movement, and how far behind the order the rudder was."""
        self._new_moves = 0
        self._start: tuple[float, float] | None = None
        self._order_sum = 0.0
        self._order_count = 0

    def add_order(self, order: float | None) -> None:
        """Every tick: the order that stood during it."""
        if order is None:
            self._start = None
        else:
            self._order_sum += order
            self._order_count += 1

    def add_rudder(self, time: float, rudder: float) -> None:
        if self._start is not None:
            elapsed = time - self._start[0]
            if elapsed < SPAN_S - 0.5 * TICK_S:
                return
            if self._order_count and elapsed < 3.0 * SPAN_S:
                behind = self._order_sum / self._order_count - 0.5 * (rudder + self._start[1])
                self._add_move((rudder - self._start[1]) / elapsed, behind)
        self._start, self._order_sum, self._order_count = (time, rudder), 0.0, 0

    def _add_move(self, rate: float, behind: float) -> None:
        if abs(rate) < MIN_SHARE_OF_RATE * self.rate:
            return
        self._moves.append((abs(rate), behind if rate > 0.0 else -behind))
        self._new_moves += 1
        if self._new_moves >= MOVES_PER_FIT:
            self._new_moves = 0
            self._fit()

    def _fit(self) -> None:
        # Orders never outrun the rated speed, so a faster gear cannot be seen, nor matter.
        trail = self.lag + self._delay
        flat_out = [
            rate for rate, gap in self._moves if gap > 1.3 * trail * rate + SATURATED_MARGIN
        ]
        fastest = sorted(rate for rate, _ in self._moves)[-MIN_MOVES]
        saturates = len(flat_out) >= MIN_MOVES and median(flat_out) > 0.8 * fastest
        self.rate = min(self._rated, median(flat_out)) if saturates else self._rated
        ceiling = 0.85 * self.rate if saturates else float("inf")
        trails = [gap / rate for rate, gap in self._moves if rate < ceiling]
        if len(trails) >= 2 * MIN_MOVES:
            self.lag = max(0.0, median(trails) - self._delay)
