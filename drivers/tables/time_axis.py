"""A table's times in seconds: their unit chosen and checked, and the rows seen to be in order."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from drivers.clock_check import ClockEvidence, Floats
from drivers.clock_times import DAY_S, EARLIEST_UTC, MAX_GAP_S, TWELVE_HOURS, TwelveHourClock
from drivers.errors import InputError
from drivers.tables.header import TableHeader
from drivers.tables.mending import Mender
from drivers.tables.quantities import DEGREE, NAUTICAL_MILE, SPEEDS, TIME_WORDS
from drivers.tables.rows import Rows
from drivers.tables.unit_check import counted_unit
from drivers.text import quoted
from drivers.time_units import SECONDS, TimeUnitError, choose_unit, is_unix, stated_unit

MAX_TIME_S = 1e11
_METRES_PER_RADIAN = 60 * NAUTICAL_MILE / DEGREE


class TimeAxis:
    """Judged from the table's first rows. `given` is the user's unit, which is obeyed."""

    def __init__(
        self,
        path: Path,
        header: TableHeader,
        head: list[Rows],
        by_clock: bool,
        given: str | None,
        ship_time_s: float | None,
    ) -> None:
        self._path, self._column = path, header.columns["time"]
        sample = Rows.joined(head)
        numbers = sample.times
        by_row = Rows(np.arange(len(numbers), dtype=float), sample.values)  # no unit is known yet
        sample.values = Mender(path, header).mended(by_row).values
        evidence = evidence_of(header, sample, ship_time_s)
        self.is_whole = not (numbers % 1).any() and not is_unix(numbers)
        """Whether they may be a count of tenths or hundredths."""
        counted = counted_unit(evidence) if self.is_whole and not self._column.unit else None
        try:
            if by_clock:
                self.unit = SECONDS
            elif given:
                self.unit = stated_unit(given, numbers)
            elif counted and counted.name in ("ds", "cs"):
                self.unit = counted
            else:
                self.unit = choose_unit(numbers, evidence, TIME_WORDS.get(self._column.unit, ""))
        except TimeUnitError as error:
            second = min(1, len(head[0].lines) - 1)  # the first is often just 0
            problem = f"under {quoted(self._column.title)} {error}"
            raise self._error(head[0], second, problem) from error
        self.words = self.unit.words
        self._is_dated = bool(np.median(self.unit.seconds(numbers)) >= EARLIEST_UTC)
        self._first_midnight = head[0].values.get("date", [math.nan])[0]
        self.undated_lines: list[int] = []
        """Rows from before the logger's clock was set, among rows with a true date."""

    def in_seconds(self, blocks: Iterable[Rows]) -> Iterator[Rows]:
        last = last_of_day = math.nan
        dial = TwelveHourClock()
        self.undated_lines = []
        for rows in blocks:
            self._refuse(rows, ~self.unit.fits(rows.times), f"is not {self.unit.words}. Correct it")
            rows.times = self.unit.seconds(rows.times)
            midnights = rows.values.pop("date", math.nan) - self._first_midnight
            if self.unit.packed and not np.isnan(midnights).any():
                rows.times += midnights
            elif self.unit.packed:
                before = rows.times[0] if math.isnan(last) else last_of_day
                rows.times = np.unwrap(np.append(before, rows.times), period=DAY_S)[1:]
            if self.unit.packed:
                last_of_day = float(rows.times[-1])
                rows.times = np.array([dial.counted_on(time) for time in rows.times.tolist()])
                self.words = self.unit.words + f" {TWELVE_HOURS}" * dial.has_turned
            if self._is_dated and (unset := rows.times < EARLIEST_UTC).any():
                self.undated_lines += [rows.lines[n] for n in np.flatnonzero(unset)]
                if unset.all():
                    continue
                rows = _kept(rows, np.flatnonzero(~unset))
            steps = np.diff(rows.times, prepend=last)
            self._refuse(rows, np.abs(rows.times) >= MAX_TIME_S, "is too large. Check its unit")
            self._refuse(
                rows,
                np.abs(steps) > MAX_GAP_S,
                "is over a year from the row before. Correct or remove the rows that are wrong",
            )
            self._refuse(
                rows,
                steps < 0,
                "goes back. Sort the rows by time, keep each run in a file of its own, and give a "
                "12-hour clock its AM or PM",
            )
            last = float(rows.times[-1])
            yield rows

    def _refuse(self, rows: Rows, wrong: np.ndarray, problem: str) -> None:
        if wrong.any():
            raise self._error(rows, int(wrong.argmax()), problem)

    def _error(self, rows: Rows, place: int, problem: str) -> InputError:
        line, cell = rows.lines[place], rows.time_cells[place]
        return InputError(f"{self._path}, line {line}: the time {quoted(cell.strip())} {problem}.")


def _kept(rows: Rows, places: np.ndarray) -> Rows:
    values = {quantity: values[places] for quantity, values in rows.values.items()}
    lines, cells = [rows.lines[n] for n in places], [rows.time_cells[n] for n in places]
    return Rows(rows.times[places], values, lines, cells)


def evidence_of(header: TableHeader, rows: Rows, ship_time_s: float | None) -> ClockEvidence:
    columns = rows.values
    values: dict[str, Floats] = {}
    choices = {"heading": ("heading", "magnetic-heading"), "rudder": ("rudder",), "speed": SPEEDS}
    for name, quantities in choices.items():
        if found := [q for q in quantities if q in columns and not np.isnan(columns[q]).all()]:
            values[name] = columns[found[0]]
    if "north" in columns and header.columns["north"].unit:
        values |= {"north": columns["north"], "east": columns["east"]}
    elif "latitude" in columns:
        latitudes = columns["latitude"]
        values["north"] = latitudes * _METRES_PER_RADIAN
        scale = np.cos(np.nanmedian(latitudes)) if not np.isnan(latitudes).all() else 1.0
        values["east"] = columns["longitude"] * _METRES_PER_RADIAN * scale
    return ClockEvidence(rows.times, values, ship_time_s)
