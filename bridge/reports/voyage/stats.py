"""Follows a pilot tick by tick, in bounded memory, for the summary, the trace and the screen."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bridge.estimation.manoeuvre_detector import ManoeuvreDetector, Turn
from bridge.estimation.state_estimator import LOW_SPEED_SHARE
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, TICKS_PER_S
from bridge.model.words import side_name
from bridge.pilot.pilot import Pilot
from bridge.reports.text import span
from bridge.reports.voyage.sources import Sources
from bridge.snapshot.alerts import Alert
from bridge.snapshot.estimate import Estimate
from bridge.snapshot.frame import HISTORY_SAMPLES, Marker
from bridge.snapshot.roll import RollState
from bridge.snapshot.state import Mode, Sample
from drivers.readings import Reading

ROLL_EVERY_TICKS = 30 * TICKS_PER_S

MIN_TURN = 10.0 * DEGREE
MAX_MARKERS = 1000
"""Of each kind."""


@dataclass(slots=True)
class RudderUse:
    """From one angle a second."""

    seconds: int = 0
    squares: float = 0.0
    largest: float = 0.0
    travel: float = 0.0
    latest: float | None = None

    def add(self, angle: float | None) -> None:
        if angle is not None:
            self.seconds += 1
            self.squares += angle * angle
            if abs(angle) > self.largest:
                self.largest = abs(angle)
            if self.latest is not None:
                self.travel += abs(angle - self.latest)
        self.latest = angle


class VoyageStats:
    def __init__(self, ship: ShipProfile, pilot: Pilot) -> None:
        self.ship, self.pilot = ship, pilot
        self.each_second: list[Callable[[Pilot], object]] = []
        """Called after every tick that falls on a whole second."""
        self.sources = Sources()
        self.events = Events(ship)
        self.rudder = RudderUse()
        self.engaged_s = 0
        self.best_estimate: Estimate | None = None
        self.first_valid: float | None = None
        self.last_valid_under_way: float | None = None
        self.latest_roll: RollState | None = None
        self.largest_roll = 0.0
        self._steerage_way = LOW_SPEED_SHARE * ship.service_speed
        self._last_way: float | None = None
        self._samples: deque[Sample] = deque(maxlen=HISTORY_SAMPLES)
        self._readings: list[Reading] = []

    def note(self, tick: int, readings: Sequence[Reading]) -> None:
        """Call after each of the pilot's steps, with the readings that it took."""
        self._readings += readings
        for alert in self.pilot.alert_changes:
            self.events.add_alert(alert)
        if tick % TICKS_PER_S == 0:
            self._note_second()
            if tick % ROLL_EVERY_TICKS == 0:
                self._note_roll()

    def close(self) -> None:
        """Take in the last part of a second."""
        self.count_readings()
        self._note_estimate(self.pilot.sample())
        self._note_roll()
        self.events.end_turn()

    def count_readings(self) -> None:
        """Bring `sources` up to date. Otherwise that happens once a second."""
        self.sources.add(self._readings)
        self._readings = []

    def take_samples(self) -> tuple[Sample, ...]:
        """One a second since the last call, for the last hour at most."""
        samples = tuple(self._samples)
        self._samples.clear()
        return samples

    @property
    def markers(self) -> tuple[Marker, ...]:
        gaps = [
            Marker(gap.start, "gap", f"No data for {span(gap.length)}") for gap in self.sources.gaps
        ]
        return tuple(sorted(self.events.markers + gaps))

    def _note_second(self) -> None:
        sample = self.pilot.sample()
        self._samples.append(sample)
        self.count_readings()
        self.events.add_second(sample)
        self.rudder.add(sample.rudder)
        self.engaged_s += sample.mode is not Mode.STANDBY
        self._note_estimate(sample)
        for observer in self.each_second:
            observer(self.pilot)

    def _note_estimate(self, sample: Sample) -> None:
        under_way = (sample.speed or 0.0) > self._steerage_way
        if under_way:
            self._last_way = sample.speed
        # The fit that settles K and T may end after she has stopped, or in a gap of the log.
        speed = None if under_way or self.best_estimate else self._last_way
        estimate = self.pilot.estimate(speed) if self.pilot.valid else None
        if estimate and estimate.k and (estimate.valid or speed):
            self.best_estimate = estimate
            if self.first_valid is None:
                self.first_valid = sample.time
            if sample.heading is not None and under_way:
                self.last_valid_under_way = sample.time

    def _note_roll(self) -> None:
        roll = self.pilot.roll_state()
        if roll.amplitude is not None:
            self.latest_roll = roll
            self.largest_roll = max(self.largest_roll, roll.amplitude)


@dataclass(slots=True)
class AlertTotal:
    first: float
    detail: str
    count: int = 0
    seconds: float = 0.0
    active_since: float | None = None

    def seconds_by(self, time: float) -> float:
        return self.seconds + (0.0 if self.active_since is None else time - self.active_since)


class Events:
    def __init__(self, ship: ShipProfile) -> None:
        self.alerts: dict[str, AlertTotal] = {}
        self.turn_count = 0
        self._markers: dict[str, list[Marker]] = {"alert": [], "manoeuvre": []}
        self._own_time = ship.length_m / ship.service_speed
        self._mode = Mode.STANDBY
        self._detector = ManoeuvreDetector()
        self._heading = 0.0
        """Summed from the turn rate, so that a compass that jumps makes no turn."""

    @property
    def markers(self) -> list[Marker]:
        return self._markers["alert"] + self._markers["manoeuvre"]

    def add_alert(self, alert: Alert) -> None:
        total = self.alerts.setdefault(alert.id, AlertTotal(alert.time, alert.detail))
        total.detail = total.detail or alert.detail
        if alert.active and total.active_since is None:
            total.count += 1
            total.active_since = alert.time
            self._mark(Marker(alert.time, "alert", alert.kind.title))
        elif not alert.active:
            total.seconds, total.active_since = total.seconds_by(alert.time), None

    def add_second(self, sample: Sample) -> None:
        if sample.mode is not self._mode:
            self._mode = sample.mode
            self._mark(Marker(sample.time, "manoeuvre", f"{sample.mode.capitalize()} mode"))
        self._heading += sample.turn_rate or 0.0
        self._count(self._detector.observe(sample.time, self._heading, self._own_time))

    def end_turn(self) -> None:
        self._count(self._detector.end_turn())

    def _count(self, turn: Turn | None) -> None:
        if turn is not None and abs(change := turn.heading_change) >= MIN_TURN:
            self.turn_count += 1
            label = f"{abs(change) / DEGREE:.0f}° to {side_name(change)}"
            self._mark(Marker(turn.start, "manoeuvre", label))

    def _mark(self, marker: Marker) -> None:
        if len(markers := self._markers[marker.kind]) < MAX_MARKERS:
            markers.append(marker)
