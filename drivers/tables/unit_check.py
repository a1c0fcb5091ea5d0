"""Whether a table's values bear out its units.

A unit is refused where the ship cannot have moved so, and could have if it were another unit.
"""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drivers.clock_check import ClockEvidence, Floats
from drivers.tables.header import Column
from drivers.tables.quantities import DEGREE, HEADINGS, KNOT, QUANTITIES, SPEEDS
from drivers.text import quoted
from drivers.time_units import TIME_UNITS, TimeUnit

USUAL_GAINS = (0.15, 6.0)
"""Of r L / (V δ) at the height of a swing."""
SLUGGISH_GAIN, LIVELY_GAIN = 0.35, 2.5
"""Beyond these a gain is possible, but one ten times nearer to 1 is as likely."""
SLOW_HELM = 1.0 * DEGREE  # a second: SOLAS asks for 2.3°
LIVELY_R_PRIME = 1.5  # r L / V: a circle of 1.3 lengths across
MAX_CURRENT = 4.0 * KNOT
TOP_SPEED_SHARE, TOP_SPEED_MARGIN = 1.5, 2.0 * KNOT  # over her service speed
COUNTED_UNITS = tuple(TIME_UNITS[name] for name in ("s", "ds", "cs", "ms"))

_MATCH = 1.15  # a log's error, and drift in a turn
_APART = 1.4  # short of the 1.85 between knots and km/h
_HELM, _SWING = 4.5 * DEGREE, 10 * DEGREE
_MAX_SWINGS, _TRACK_SPANS = 200, 50
_MAX_RADIANS = {"heading": 4 * math.tau, "rudder": 0.8}
_LENGTH_UNITS, _SPEED_UNITS = ("m", "ft", "km", "nm"), ("kn", "m/s", "km/h", "ft/s")


class Ship(NamedTuple):
    length: float
    service_speed: float


class UnitError(ValueError):
    """A unit that the values contradict, with the remedy."""


def misnamed(quantity: str, column: Column, unit: str, cause: str) -> str:
    stated = column.unit or next(iter(QUANTITIES[quantity].units))
    return (
        f"{quoted(column.title)} seems to be in {unit} and not in {stated}, since {cause}. Correct "
        f"its title, or say which is right with --column {quantity}=TITLE:{unit} or TITLE:{stated}"
    )


def counted_unit(evidence: ClockEvidence) -> TimeUnit | None:
    """The one in which her positions keep pace with her speed."""
    ratio = evidence.track_ratio(evidence.stamps)
    return next((u for u in COUNTED_UNITS if ratio and 0.7 < ratio / u.factor < _APART), None)


class UnitCheck:
    """`evidence` has the times in seconds, and `values` each column in its stated unit."""

    def __init__(
        self,
        evidence: ClockEvidence,
        values: Mapping[str, Floats],
        columns: Mapping[str, Column],
        ship: Ship | None,
    ) -> None:
        self._evidence, self._columns, self._ship = evidence, columns, ship
        self._times = evidence.stamps
        self._values = {q: each for q, each in values.items() if not np.isnan(each).all()}
        self._heading = next((q for q in HEADINGS if q in self._values), "")
        self._gain = self._helm_gain()

    def angles(self) -> None:
        heading, gain = self._heading, self._gain
        if not heading or _is_usual(gain):
            return
        if self._is_open(heading) and self._columns[heading].to_si == 1.0:
            if self._evidence.turns_too_fast(self._times) or _is_usual(self._helm_gain(DEGREE)):
                self._refuse(heading, "deg", "no ship of her size turns so fast")
        elif self._may_be_radians(heading):
            if self._wraps_as_radians():
                self._refuse(heading, "rad", "it starts again after 6.28")
            if _is_usual(self._helm_gain(1 / DEGREE)):
                self._refuse(heading, "rad", "she hardly turns under helm")
            if self._may_be_radians("rudder") and _is_usual(
                self._helm_gain(1 / DEGREE, 1 / DEGREE)
            ):
                self._refuse(heading, "rad", "she is manoeuvred with under 1° of helm")
        if self._may_be_radians("rudder") and _is_usual(self._helm_gain(1.0, 1 / DEGREE)):
            self._refuse("rudder", "rad", "she is manoeuvred with under 1° of helm")

    def small_angles(self) -> list[str]:
        """Notes on degrees that may as well be radians, with no swing to tell."""
        if _is_usual(self._gain):
            return []
        small = [
            quantity
            for quantity in (self._heading, "rudder", "roll")
            if self._may_be_radians(quantity)
            and (np.round(self._series(quantity)[1] / DEGREE * 100, 6) % 1).any()
        ]
        return [
            f"{quoted(self._columns[quantity].title)} was read as degrees, as its title says, but "
            f"is small enough to be radians. If it is, give --column {quantity}=TITLE:rad"
            for quantity in small
        ]

    def time(self, unit: TimeUnit, is_whole: bool) -> list[str]:
        """For bare numbers whose unit the user has not given. Only whole ones may count tenths.

        Gives a note where she moves oddly by them, and no other unit would mend that.
        """
        cause, rivals = self._doubt_of_time(unit) if is_whole else ("", [])
        if not cause and (cause := self._evidence.turns_too_fast(self._times)):
            rivals = list(TIME_UNITS.values())
        if cause and (names := [each.name for each in rivals if each.name != unit.name]):
            raise UnitError(
                f"{quoted(self._columns['time'].title)} does not seem to be in {unit.words}, since "
                f"then {cause}. Check that the ship is the right one, and give the unit with "
                f"--time-unit: {', '.join(names)}, or {unit.name} to insist"
            )
        if not cause or self.has_track:
            return []
        return [f"its clock is in doubt, since by it {cause}. Check that it does not count rows"]

    @property
    def has_track(self) -> bool:
        return self._evidence.track_ratio(self._times) is not None

    def speeds(self) -> list[str]:
        """Gives notes on what is odd but possible."""
        notes = []
        for quantity in [q for q in reversed(SPEEDS) if q in self._values]:
            if not self._is_borne_out(quantity) and self._ship and self._is_open(quantity):
                notes += self._by_profile(quantity, self._ship.service_speed)
        return notes

    def _doubt_of_time(self, unit: TimeUnit) -> tuple[str, list[TimeUnit]]:
        if unit not in COUNTED_UNITS:
            return "", []
        if ratio := self._evidence.track_ratio(self._times):
            rivals = [u for u in COUNTED_UNITS if _match(ratio * unit.factor, u.factor)]
            return f"her positions move at {ratio:.2g} times her logged speed", rivals
        is_titled, gain = bool(self._columns["time"].unit), self._gain
        if gain is not None:
            lowest = SLUGGISH_GAIN if self._helm_rate() < SLOW_HELM else USUAL_GAINS[0]
            if not is_titled:
                lowest = max(lowest, LIVELY_GAIN / 10)
            if "speed" not in self._evidence.values:
                lowest /= 2  # she may be at half speed
            rivals = [u for u in COUNTED_UNITS if _is_usual(gain * unit.factor / u.factor)]
            if gain < lowest:
                return "she answers her helm too slowly for her length", rivals
            if gain > (USUAL_GAINS[1] if is_titled else LIVELY_GAIN):
                return "she answers her helm too fast for her length", rivals
        elif unit.name == "ms" and not is_titled and self._evidence.r_prime() > LIVELY_R_PRIME:
            return "she turns too fast for her length", [TIME_UNITS["cs"], TIME_UNITS["ds"]]
        return "", []

    def _is_borne_out(self, quantity: str) -> bool:
        """By her positions, or else by her speed over the ground."""
        speeds = self._values[quantity]
        track = ClockEvidence(self._times, {**self._evidence.values, "speed": speeds})
        ratio, witness = track.track_ratio(self._times), "positions give"
        usual = float(np.nanmedian(np.abs(speeds)))
        if ratio is None and quantity == "speed" and "ground-speed" in self._values and usual > 1:
            ratio = float(np.nanmedian(np.abs(self._values["ground-speed"]))) / usual
            witness = "speed over the ground is"
        if not ratio or 1 / _APART < ratio < _APART:
            return bool(ratio) and witness == "positions give"
        if quantity == "speed" and abs(ratio - 1) * usual < MAX_CURRENT and self._may_be_set():
            return False
        cause = f"her {witness} {ratio:.2g} times her logged speed"
        if self._is_open(quantity):
            for unit in self._units_that_scale(quantity, _SPEED_UNITS, ratio):
                self._refuse(quantity, unit, cause)
        if "north" in self._values and self._is_open("north") and self._is_open(quantity):
            for unit in self._units_that_scale("north", _LENGTH_UNITS, 1 / ratio):
                self._refuse("north", unit, cause)
        return False

    def _by_profile(self, quantity: str, service: float) -> list[str]:
        column = self._columns[quantity]
        top = float(np.nanquantile(self._values[quantity], 0.9))
        if top <= 0 or 1 / _APART < top / service < _APART:
            return []
        cause = f"she makes {top / KNOT:.1f} kn, and her service speed is {service / KNOT:.1f} kn"
        units = self._units_that_scale(quantity, _SPEED_UNITS[:3], service / top)
        if top > TOP_SPEED_SHARE * service + TOP_SPEED_MARGIN:
            for unit in units or ["kn"] * (column.to_si > KNOT):
                self._refuse(quantity, unit, cause)
        return [
            f"{cause}. If {quoted(column.title)} is in {unit}, "
            f"give --column {quantity}=TITLE:{unit}"
            for unit in units[:1]
        ]

    def _units_that_scale(self, quantity: str, names: tuple[str, ...], by: float) -> list[str]:
        units, wanted = QUANTITIES[quantity].units, by * self._columns[quantity].to_si
        fitting = [name for name in names if _match(units[name], wanted)]
        return sorted(fitting, key=lambda name: abs(math.log(units[name] / wanted)))

    def _may_be_set(self) -> bool:
        """Whether a current c can explain her track: whether k is 1 in v = k V exp(iψ) + c."""
        seen = self._evidence.values
        if not self._heading or "north" not in seen:
            return True
        places = seen["north"] + 1j * seen["east"]
        fixes = np.flatnonzero(~np.isnan(places))
        fixes = fixes[:: len(fixes) // _TRACK_SPANS + 1]
        fixes = fixes[np.diff(self._times[fixes], prepend=-math.inf) > 0]
        times = self._times[fixes]
        middles, over_ground = (times[1:] + times[:-1]) / 2, np.diff(places[fixes]) / np.diff(times)
        steered, headings = self._series(self._heading)
        ahead = np.exp(1j * np.interp(middles, steered, np.unwrap(headings)))
        through_water = np.interp(middles, *self._series("speed")) * ahead
        if len(middles) < 5 or through_water.std() < np.abs(through_water).mean() / 5:
            return True  # on one course at one speed, k and c cannot be told apart
        changes = through_water - through_water.mean()
        k = abs(np.vdot(changes, over_ground) / np.vdot(changes, changes))
        return bool(1 / _APART < k < _APART)

    def _helm_gain(self, heading_scale: float = 1.0, rudder_scale: float = 1.0) -> float | None:
        """The median of r L / (V δ) over the swings in which the helm is put over and held."""
        if not (self._ship and self._heading and "rudder" in self._values):
            return None
        times, headings = self._series(self._heading)
        headings = np.unwrap(headings * heading_scale)
        helm = np.interp(times, *self._series("rudder")) * rudder_scale
        speeds = np.full(len(times), self._ship.service_speed)
        if logged := [q for q in SPEEDS if q in self._values]:
            speeds = np.interp(times, *self._series(logged[0]))
        sides = np.sign(helm) * (np.abs(helm) > _HELM)
        cuts = [*(np.flatnonzero(np.diff(sides)) + 1).tolist(), len(times)]
        spells = [slice(a, b) for a, b in pairwise(cuts) if sides[a] and b - a >= 4]
        gains = []
        for spell in spells[:_MAX_SWINGS]:
            own, angle, speed = times[spell], np.abs(helm[spell]), np.median(speeds[spell])
            swing = np.interp(np.linspace(own[0], own[-1], 9), own, headings[spell])
            turns, span = np.abs(np.diff(swing)), own[-1] - own[0]
            is_held = np.median(angle) > 0.9 * np.quantile(angle, 0.95)
            is_steady = np.ptp(swing) > max(_SWING, turns.sum() / 2) and (
                np.median(turns) > turns.max() / 4 and np.diff(own).max() < span / 2
            )
            if is_held and is_steady and speed > self._ship.service_speed / 5:
                rate = turns.max() * len(turns) / span
                gains.append(rate * self._ship.length / (speed * np.median(angle)))
        return float(np.median(gains)) if gains else None

    def _helm_rate(self) -> float:
        times, angles = self._series("rudder")
        return float((np.abs(np.diff(angles)) / np.diff(times).clip(min=1e-3)).max(initial=0.0))

    def _wraps_as_radians(self) -> bool:
        """Whether each leap of the heading is 2π and an ordinary step."""
        written = self._series(self._heading)[1] / DEGREE
        steps = np.abs(np.diff(written))
        leaps, step = steps[steps > math.pi], steps[steps <= math.pi].max(initial=0.0)
        fits = np.ptp(written) < math.tau + 0.01 and (math.tau - leaps < 2 * step).all()
        return bool(len(leaps) and fits and step < _SWING)

    def _may_be_radians(self, quantity: str) -> bool:
        column = self._columns.get(quantity)
        if quantity not in self._values or not column or not column.unit or column.is_insisted:
            return False
        largest = np.nanmax(np.abs(self._values[quantity])) / DEGREE
        limit = _MAX_RADIANS["heading" if quantity in HEADINGS else "rudder"]
        return column.to_si == DEGREE and bool(largest <= limit)

    def _is_open(self, quantity: str) -> bool:
        return not self._columns[quantity].is_insisted

    def _series(self, quantity: str) -> tuple[Floats, Floats]:
        present = ~np.isnan(self._values[quantity])
        return self._times[present], self._values[quantity][present]

    def _refuse(self, quantity: str, unit: str, cause: str) -> None:
        raise UnitError(misnamed(quantity, self._columns[quantity], unit, cause))


def _is_usual(gain: float | None) -> bool:
    return gain is not None and USUAL_GAINS[0] <= gain <= USUAL_GAINS[1]


def _match(one: float, other: float) -> bool:
    return 1 / _MATCH < one / other < _MATCH
