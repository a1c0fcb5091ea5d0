"""Whether a log's clock can be right: by its GNSS time, its track, and what a ship can do."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from drivers.readings import GroundTrack, Heading, Reading, Rudder, Speed

Floats = NDArray[np.float64]

GNSS_SPAN_S = 10.0
"""Long beside a logger's delays, and short enough for most spans to hold no step of a clock."""
GNSS_SLACK_S, GNSS_SLACK_SHARE = 0.5, 0.1
MAX_TURN_RATE = math.radians(90.0)  # of any craft: a fast launch makes a third of it
MAX_R_PRIME = 4.0  # r L / V at service speed: a circle of half her length across
MAX_TURNING_LENGTH_M = 5000.0  # V δ / r = L / K', which is under 1 km for the largest ships
MAX_TRACK_RATIO = 10.0  # beyond any current, and short of the 24 between hours and days

_HEADING_STEP = math.radians(5.0)  # above a compass's noise
_REAL_HELM = math.radians(8.0)  # above any rudder offset
_UNDER_WAY = 0.5  # m/s
_TRACK_SPANS = 200


@dataclass
class ClockEvidence:
    """A sample of a log. Each array has a value, or NaN, for each stamp."""

    stamps: Floats
    """As the file has them, in a unit that may not be known yet."""
    values: Mapping[str, Floats] = field(default_factory=dict)
    """Any of `gnss` (seconds), `heading`, `rudder`, `speed`, `north` and `east`."""
    ship_time_s: float | None = None
    """L / V, where the ship is known."""

    @classmethod
    def of_readings(cls, readings: Iterable[Reading], ship_time_s: float | None) -> "ClockEvidence":
        """Each quantity from its first source."""
        rows: list[tuple[float, str, float]] = []
        sources: dict[str, str] = {}
        for reading in readings:
            if isinstance(reading, Heading | Rudder):
                name, value = "heading" if isinstance(reading, Heading) else "rudder", reading.angle
            elif isinstance(reading, Speed | GroundTrack):
                name, value = "speed", reading.speed
            else:
                continue
            if sources.setdefault(name, reading.source) == reading.source:
                rows.append((reading.time, name, value))
        values = {
            q: np.array([v if name == q else math.nan for _, name, v in rows]) for q in sources
        }
        return cls(np.array([row[0] for row in rows]), values, ship_time_s)

    def objection(self, to_seconds: Callable[[Floats], Floats] = np.asarray) -> str:
        """Why the stamps cannot be read so, as words that follow "by that clock". Empty if none."""
        times = to_seconds(self.stamps)
        return self._by_gnss(times) or self._by_track(times) or self._by_turning(times)

    @property
    def shows_a_turn(self) -> bool:
        return self._turn_rate(self.stamps) > 0

    def series(self, name: str, times: Floats) -> tuple[Floats, Floats]:
        values = self.values.get(name, np.full(len(times), math.nan))
        present = ~np.isnan(values + times)
        return times[present], values[present]

    def _at(self, name: str, times: Floats, wanted: Floats) -> Floats:
        known, values = self.series(name, times)
        return np.interp(wanted, known, values) if len(known) else np.zeros(len(wanted))

    def _by_gnss(self, times: Floats) -> str:
        times, gnss = self.series("gnss", times)
        if len(gnss) < 4 or (step := np.median(np.diff(gnss))) <= 0:
            return ""
        apart = max(min(len(gnss) // 4, round(GNSS_SPAN_S / step)), 1)
        true, stated = gnss[apart:] - gnss[:-apart], times[apart:] - times[:-apart]
        span, error = np.median(true), np.median(stated - true)
        if span < 1.0 or abs(error) <= GNSS_SLACK_S + GNSS_SLACK_SHARE * span:
            return ""
        return f"{span:.3g} s of the log's GNSS time take {np.median(stated):.6g} s"

    def _by_track(self, times: Floats) -> str:
        ratio = self.track_ratio(times)
        if not ratio or 1 / MAX_TRACK_RATIO < ratio < MAX_TRACK_RATIO:
            return ""
        return f"her positions move at {ratio:.2g} times her logged speed"

    def track_ratio(self, times: Floats) -> float | None:
        """Her speed by her positions, over her logged speed."""
        if "north" not in self.values:
            return None
        fixed, north = self.series("north", times)
        every = slice(None, None, len(fixed) // _TRACK_SPANS + 1)
        fixed, north = fixed[every], north[every]
        speeds = np.abs(self._at("speed", times, fixed))[1:]
        usable = (speeds > _UNDER_WAY) & (np.diff(fixed) > 0)
        if usable.sum() < 5:
            return None
        runs = np.hypot(np.diff(north), np.diff(self._at("east", times, fixed)))
        return float(np.median(runs[usable] / (speeds * np.diff(fixed))[usable]))

    def r_prime(self) -> float:
        """Her usual r L / V in turns, by stamps in seconds. Zero where that is not known."""
        return self._turn_rate(self.stamps) * (self.ship_time_s or 0.0)

    def turns_too_fast(self, times: Floats) -> str:
        if (rate := self._turn_rate(times)) > min(
            MAX_TURN_RATE, MAX_R_PRIME / (self.ship_time_s or 1.0)
        ):
            return f"she turns at {math.degrees(rate):,.0f}° a second"
        return ""

    def _turn_rate(self, times: Floats) -> float:
        seen, headings = self.series("heading", times)
        return _usual_turn_rate(seen, np.unwrap(headings)) or 0.0

    def _by_turning(self, times: Floats) -> str:
        if not (rate := self._turn_rate(times)):
            return ""
        if objection := self.turns_too_fast(times):
            return objection
        seen, headings = self.series("heading", times)
        headings = np.unwrap(headings)
        helm, speeds = (np.abs(self._at(name, times, seen))[1:] for name in ("rudder", "speed"))
        steps = np.diff(seen)
        steered = (helm > _REAL_HELM) & (steps <= 5 * np.median(steps))  # and not over a gap
        turned = np.abs(np.diff(headings))[steered].sum()
        if (speeds * helm * steps)[steered].sum() > MAX_TURNING_LENGTH_M * turned > 0:
            return f"she takes {_HEADING_STEP / rate:,.0f} s to turn 5° under helm"
        return ""


def _usual_turn_rate(times: Floats, headings: Floats) -> float | None:
    """The median over turns of three steps in one direction. A compass's jump is only one."""
    marks = [0]
    for index in np.flatnonzero(np.diff(headings // _HEADING_STEP)) + 1:
        if abs(headings[index] - headings[marks[-1]]) > _HEADING_STEP / 2:
            marks.append(int(index))
    if len(marks) < 4:
        return None
    times, headings = times[marks], headings[marks]
    sides = np.sign(np.diff(headings))
    spans = times[3:] - times[:-3]
    steady = (np.abs(sides[:-2] + sides[1:-1] + sides[2:]) == 3) & (spans > 0)
    if not steady.any() or steady.mean() < 1 / 3:  # noise gives a quarter at most
        return None
    return float(np.median(np.abs(headings[3:] - headings[:-3])[steady] / spans[steady]))
