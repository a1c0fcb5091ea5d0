"""Where the ship is going, and how well such predictions have come out."""

import cmath
import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from bridge.estimation.hull_observer import HullObserver
from bridge.estimation.state_estimator import StateEstimator
from bridge.model.hull.band import Turning
from bridge.model.manoeuvre import Motion
from bridge.model.profile import ShipProfile
from bridge.model.roll import turn_heel
from bridge.model.turning import Helm, Track, hard_over, set_by, simulate, trimmed, turn_figures
from bridge.model.units import DEGREE
from bridge.snapshot.estimate import HardOver, Prediction, PredictionScore

MIN_TRACK_S = 180.0
MAX_TRACK_S = 360.0
TRACK_LENGTHS = 6.0
QUICK_SHIP_S = 8.0  # to run her own length
MIN_SPEED = 0.25  # m/s: slower than this she has no circle to show
PART_MIN_AGE_S = 0.5
PART_MAX_AGE_S = 3.5
WIDER, TIGHTER, CIRCLES = range(3)
WIND_BAND = 0.7 * DEGREE  # as a rudder angle: how far the wind may shift while the rudder is held
MAX_ENGINE_CREDIT = 1.5
"""A circle counts on no more engine than this times what her speed shows: a log may jump."""
ENGINE_BAND = 0.5
"""The band widens by this power of that ratio, for the engine is only inferred."""

SCORE_HORIZON_S = 120.0
QUICK_SCORE_HORIZON_S = 30.0
SCORE_INTERVAL_S = 30.0
SCORES_KEPT = 30
LATEST_CHECK_S = 1.0

HelmNow = Callable[[], tuple[Helm, bool]]


class _Forecast(NamedTuple):
    """Positions are north + j·east."""

    due: float
    position: complex
    constant_turn_position: complex
    by_gnss: bool


class Predictor:
    """Simulates the hull ahead under the present helm, and hard over to each side.

    `helm_now` makes a new helm for each run, and says whether it is the autopilot's.
    """

    def __init__(self, ship: ShipProfile, estimator: StateEstimator) -> None:
        self.score: PredictionScore | None = None
        self.due = -math.inf
        """Until then `step` has nothing to do."""
        self._ship, self._estimator = ship, estimator
        self._observer = HullObserver(ship.service_speed)
        own_time = ship.length_m / ship.service_speed
        whole_minutes = 60.0 * math.ceil(TRACK_LENGTHS * own_time / 60.0)
        is_quick = own_time < QUICK_SHIP_S
        self._rows = min(max(whole_minutes, MIN_TRACK_S), MAX_TRACK_S), 2.0 if is_quick else 5.0
        self._horizon = QUICK_SCORE_HORIZON_S if is_quick else SCORE_HORIZON_S
        self._made_at = [-math.inf] * 3
        self._made_with: Turning | None = None
        self._band_offsets: dict[int, Track] = {}
        self._circles: list[HardOver] = []
        self._forecasts: deque[_Forecast] = deque()
        self._errors: deque[tuple[float, float]] = deque(maxlen=SCORES_KEPT)
        self._next_forecast = self._next_scoring = -math.inf

    def predict(self, helm_now: HelmNow, gm: float | None, track_only: bool) -> Prediction | None:
        """The track is always fresh. The band's two edges and the circles are renewed in turns."""
        estimator = self._estimator
        if (measured := estimator.motion()) is None:
            return None
        turning, start, helm = self._start(measured, helm_now)
        track, current = self._track(turning, start, helm, *self._rows), estimator.navigator.current
        plain = Prediction(track, (), None, None, current, turning.learned, turning.hull, start)
        if track_only or start.speed < MIN_SPEED:
            return plain
        for part in self._parts_due(estimator.now.time):
            self._made_at[part] = estimator.now.time
            if part == CIRCLES:
                self._circles = [self._circle(measured, side, gm) for side in (-1.0, 1.0)]
                continue
            (helm, steered), hull = helm_now(), turning.edges()[part]
            turned = math.copysign(1.0, track[-1][3] - track[0][3]) * (1 if part == TIGHTER else -1)
            wind = turned * WIND_BAND * hull.rudder_gain * (start.speed / hull.length) ** 2
            windy = start._replace(disturbance=start.disturbance + (0.0 if steered else wind))
            edge = self._track(turning._replace(hull=hull), windy, helm, *self._rows)
            self._band_offsets[part] = _sum(edge, track, -1.0)
        band = tuple(_sum(track, self._band_offsets[part], 1.0) for part in (WIDER, TIGHTER))
        return replace(plain, band=band, port=self._circles[0], starboard=self._circles[1])

    def step(self, time: float, helm_now: HelmNow) -> None:
        """Follow her. Now and then note a prediction, and when its time comes see where she is."""
        estimator, observer = self._estimator, self._observer
        if time >= observer.due:
            hull, shaft = estimator.learner.hull.turning.hull, estimator.shaft.value(time)
            logged = estimator.speeds.measured
            observer.update(estimator.now, estimator.motion(), hull, logged, shaft)
        if time >= self._next_scoring:
            self._keep_score(time, helm_now)
        self.due = min(observer.due, self._next_scoring)

    def _keep_score(self, time: float, helm_now: HelmNow) -> None:
        motion, navigator = self._estimator.motion(), self._estimator.navigator
        position = navigator.position
        while self._forecasts and time >= self._forecasts[0].due - 1e-6:
            forecast = self._forecasts.popleft()
            comparable = motion is not None and forecast.by_gnss == navigator.by_gnss
            if comparable and position is not None and time - forecast.due <= LATEST_CHECK_S:
                self._mark(forecast, position)
        if time >= self._next_forecast:
            self._next_forecast = time + SCORE_INTERVAL_S - 1e-6
            if motion is not None and position is not None and motion.speed >= MIN_SPEED:
                self._forecast(time, position, motion, helm_now)
        next_due = self._forecasts[0].due - 1e-6 if self._forecasts else math.inf
        self._next_scoring = min(self._next_forecast, next_due)

    def _start(self, measured: Motion, helm_now: HelmNow) -> tuple[Turning, Motion, Helm]:
        now, turning = self._estimator.now, self._estimator.learner.hull.turning
        start, (helm, steered) = (
            self._observer.completed(now.time, measured, turning.hull),
            helm_now(),
        )
        if not steered:
            return turning, start, helm
        start = start._replace(heading=measured.heading, turn_rate=measured.turn_rate)
        hull, start = trimmed(turning.hull, start, now.model.rudder_offset)
        return turning._replace(hull=hull), start, helm

    def _track(
        self, turning: Turning, start: Motion, helm: Helm, duration: float, interval: float
    ) -> Track:
        """Of the point whose position she reports, over the ground."""
        navigator = self._estimator.navigator
        stream = navigator.current or (0.0, 0.0)
        track = simulate(turning.hull, start, helm, self._ship.steering, duration, interval, stream)
        if not navigator.by_gnss:
            return track
        arm, cosine, sine = turning.antenna, math.cos(start.heading), math.sin(start.heading)
        return tuple(
            (
                ahead,
                north + arm * (math.cos(bow) - cosine),
                east + arm * (math.sin(bow) - sine),
                bow,
            )
            for ahead, north, east, bow in track
        )

    def _circle(self, measured: Motion, side: float, gm: float | None) -> HardOver:
        """Her own, without the day's wind."""
        estimator, steering = self._estimator, self._ship.steering
        turning, current = estimator.learner.hull.turning, estimator.navigator.current
        start = self._observer.completed(estimator.now.time, measured, turning.hull)
        engine = min(start.approach_speed, MAX_ENGINE_CREDIT * measured.approach_speed)
        start = start._replace(approach_speed=engine, disturbance=0.0)
        circle = hard_over(turning.hull, start, side * steering.max_rudder_deg * DEGREE, steering)
        doubt = ENGINE_BAND * math.log(max(engine / measured.approach_speed, 1 / MAX_ENGINE_CREDIT))
        highs = [math.exp(math.hypot(math.log(high), doubt)) for high in turning.high]
        lows = [math.exp(-math.hypot(math.log(low), doubt)) for low in turning.low]
        advance, transfer, diameter = (
            None if size is None else (min(low * size, high * size), max(low * size, high * size))
            for size, low, high in zip(circle[1:4], lows, highs, strict=True)
        )
        stream = current or (0.0, 0.0)
        track = set_by(stream, circle.track)
        return HardOver(
            track,
            *circle[1:4],
            advance_band=advance,
            tactical_diameter_band=diameter,
            transfer_band=transfer,
            over_ground=current and turn_figures(track, side),
            widest=set_by(stream, _stretched(circle.track, highs[0], highs[2])),
            heel=turn_heel(self._ship, *circle.hardest, gm, estimator.now.measured_roll_period),
        )

    def _parts_due(self, time: float) -> list[int]:
        turning = self._estimator.learner.hull.turning
        if turning is not self._made_with:
            self._made_with, self._made_at = turning, [-math.inf] * 3
        ages = [abs(time - made_at) for made_at in self._made_at]
        too_old = [part for part, age in enumerate(ages) if age > PART_MAX_AGE_S]
        return too_old or ([ages.index(max(ages))] if max(ages) >= PART_MIN_AGE_S else [])

    def _forecast(self, time: float, position: complex, motion: Motion, helm_now: HelmNow) -> None:
        navigator, horizon = self._estimator.navigator, self._horizon
        _, north, east, _ = self._track(*self._start(motion, helm_now), horizon, horizon)[-1]
        slide = -navigator.pivot * self._ship.length_m * motion.turn_rate
        velocity = cmath.rect(1.0, motion.heading) * complex(motion.speed, slide)
        velocity += complex(*(navigator.current or (0.0, 0.0)))
        self._forecasts.append(
            _Forecast(
                time + horizon,
                position + complex(north, east),
                position + constant_turn(velocity, motion.turn_rate, horizon),
                navigator.by_gnss,
            )
        )

    def _mark(self, forecast: _Forecast, position: complex) -> None:
        self._errors.append(
            (abs(forecast.position - position), abs(forecast.constant_turn_position - position))
        )
        count = len(self._errors)
        own, constant = (sum(errors) / count for errors in zip(*self._errors, strict=True))
        self.score = PredictionScore(self._horizon, own, constant, count, forecast.by_gnss)


def constant_turn(velocity: complex, turn_rate: float, seconds: float) -> complex:
    """A chart system's prediction, north + j·east: the present speed and turn rate, held."""
    half_turn = 0.5 * turn_rate * seconds
    chord = seconds * (math.sin(half_turn) / half_turn if half_turn else 1.0)
    return velocity * cmath.rect(chord, half_turn)


def _stretched(track: Track, ahead: float, abeam: float) -> Track:
    """Larger by these factors, along and across its first heading."""
    bow, rows = cmath.rect(1.0, track[0][3]), []
    for seconds, north, east, heading in track:
        place = complex(north, east) / bow
        place = complex(ahead * place.real, abeam * place.imag) * bow
        rows.append((abeam * seconds, place.real, place.imag, heading))
    return tuple(rows)


def _sum(track: Track, other: Track, sign: float) -> Track:
    return tuple(
        (ahead, north + sign * row[1], east + sign * row[2], heading + sign * row[3])
        for (ahead, north, east, heading), row in zip(track, other, strict=True)
    )
