"""A table, surveyed once so that every fault is found before any of it is played."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np

from drivers.clock_check import ClockEvidence, Floats
from drivers.errors import InputError
from drivers.interleaving import TAKING_TURNS, takes_turns
from drivers.tables.header import TableHeader, listed
from drivers.tables.mending import Mender
from drivers.tables.quantities import DEGREE, HEADINGS, LABELS, PORT_RUDDER, QUANTITIES
from drivers.tables.rows import BLOCK_ROWS, RowReader, Rows
from drivers.tables.time_axis import TimeAxis, evidence_of
from drivers.tables.unit_check import Ship, UnitCheck, UnitError, misnamed
from drivers.text import TextFile, quoted
from drivers.time_units import doubt_of_unit

MAX_ROWS_PER_S = 2000
MIN_HOLE_S = 120.0
MAX_FILL_S = 3600.0
HOLE_STEPS = 20
"""No rows for this many of the table's longer steps is an outage, and is not filled in."""

SPARSE_STEP_S = MIN_HOLE_S
"""Rows further apart show nothing of how she steers or rolls. A long table of them stays bare."""
JUDGED_BLOCKS = 8

_MARKS_NAMED = 5
_COARSE_SHARE = 0.3  # of a column's cells that repeat the time of the one before
_SIDE_BY_SIDE = 0.1  # of a column's cells that are from another source than the one before
_MAX_IN_RADIANS = {
    **dict.fromkeys(HEADINGS, 2 * math.tau),  # counted on through two circles
    **dict.fromkeys(("rudder", "roll"), 0.8),
}


class Table:
    """What a first pass through a table shows: its span, its time step and each column's range."""

    def __init__(
        self,
        path: Path,
        header: TableHeader,
        time_unit: str | None = None,
        ship_time_s: float | None = None,
        service_speed: float | None = None,
    ) -> None:
        self.path = path
        self.header = header
        self.notes: list[str] = []
        self.start, self.end = math.inf, -math.inf
        self.hole_s = MAX_FILL_S
        self.row_count = 0
        self.counts = {q: 0 for q in header.columns if q not in (*LABELS, PORT_RUDDER)}
        """How many cells of each quantity hold a value."""
        self.largest = dict.fromkeys(self.counts, 0.0)
        self._fractional: set[str] = set()
        self._source_changes: Counter[str] = Counter()
        self._coarse_step: float | None = None
        self._usual_step = 0.0
        reader = RowReader(TextFile(path), header)
        blocks, clock = reader.blocks(), reader.time_cells.clock
        if not (head := list(islice(blocks, JUDGED_BLOCKS))):
            raise self._no_values()
        by_clock = reader.time_cells.by_clock
        self._time_axis = time_axis = TimeAxis(path, header, head, by_clock, time_unit, ship_time_s)
        mender = Mender(path, header)
        mended = mender.blocks(time_axis.in_seconds(chain(head, blocks)))
        judged = list(islice(mended, JUDGED_BLOCKS))
        for rows in chain(judged, mended):
            self._survey(rows)
        self.by_time_of_day = time_axis.unit.packed or (clock.is_used and not clock.dated)
        self.time_words = clock.words if clock.is_used else time_axis.words
        if by_clock and not clock.is_used:
            self.time_words = "minutes and seconds"
        self.out_of_range = reader.out_of_range + mender.marks.total()
        unread = reader.unreadable | reader.in_another_unit
        self.counts = {q: n for q, n in self.counts.items() if n and q not in unread}
        take_turns = any(
            self._source_changes[q] > _SIDE_BY_SIDE * n for q, n in self.counts.items()
        )
        self.sources = list(reader.sources) if take_turns else []
        """Their names, where several give one quantity side by side."""
        for quantity in reader.in_degrees:
            named = "rudder" if quantity == PORT_RUDDER else quantity
            problem = misnamed(named, header.columns[quantity], "deg", "its values are too large")
            raise InputError(f"{path}: {problem}.")
        self._check()
        sample = Rows.joined(judged)
        for quantity in unread & sample.values.keys():
            sample.values[quantity][:] = np.nan
        self._write_notes(reader, mender)
        evidence = evidence_of(header, sample, ship_time_s)
        self.objection = evidence.objection()
        ship = None
        if ship_time_s and service_speed:
            ship = Ship(ship_time_s * service_speed, service_speed)
        check = UnitCheck(evidence, sample.values, header.columns, ship)
        self._check_units(check, is_time_open=not by_clock and not time_unit)
        self._doubt_rows(evidence, by_clock)
        if self._usual_step > SPARSE_STEP_S and self.end - self.start > MAX_FILL_S:
            self.hole_s = SPARSE_STEP_S

    def blocks(self, file: TextFile) -> Iterator[Rows]:
        """The rows again, with those that share a coarse time spread out after it."""
        blocks = self._time_axis.in_seconds(RowReader(file, self.header).blocks())
        blocks = Mender(self.path, self.header).blocks(blocks)
        return blocks if self._coarse_step is None else _spread(blocks, self._coarse_step)

    def _survey(self, rows: Rows) -> None:
        if not self.row_count:
            self.start = float(rows.times[0])
            self._judge_steps(rows)
        self.end = float(rows.times[-1])
        self.row_count += len(rows.times)
        for quantity in self.counts:
            values = rows.values[quantity]
            present = ~np.isnan(values)
            sizes = np.abs(values[present])
            self.counts[quantity] += len(sizes)
            self.largest[quantity] = max(self.largest[quantity], sizes.max(initial=0.0))
            if quantity not in self._fractional and (np.round(sizes / DEGREE, 9) % 1).any():
                self._fractional.add(quantity)
            if "source" in rows.values:
                changes = np.count_nonzero(np.diff(rows.values["source"][present]))
                self._source_changes[quantity] += int(changes)

    def _judge_steps(self, rows: Rows) -> None:
        steps = np.diff(np.unique(rows.times))
        if not len(steps):
            return
        longer_step = float(np.quantile(steps, 0.95, method="lower"))
        self.hole_s = min(max(HOLE_STEPS * longer_step, MIN_HOLE_S), MAX_FILL_S)
        self._usual_step = float(np.median(steps))
        sources = rows.values.get("source", np.zeros(len(rows.times)))
        for quantity in self.counts:
            values = rows.values[quantity]
            present = ~np.isnan(values)
            present &= sources == sources[present.argmax()]
            repeats = np.diff(rows.times[present]) == 0
            drawn_as_steps = not np.diff(values[present])[~repeats].any()
            if len(repeats) >= 10 and repeats.mean() > _COARSE_SHARE and not drawn_as_steps:
                self._coarse_step = self._usual_step

    def _no_values(self) -> InputError:
        return InputError(
            f"{self.path} has a header but no values that can be used. Add rows, or check units."
        )

    def _check(self) -> None:
        if not self.counts:
            raise self._no_values()
        time = self.header.columns["time"]
        if self.row_count > MAX_ROWS_PER_S * (self.end - self.start) + 10:
            raise InputError(
                f"{self.path} has {self.row_count:,} rows in {self.end - self.start:g} s, and the "
                f"limit is {MAX_ROWS_PER_S:,} a second. If {quoted(time.title)} is not in "
                f"{self.time_words}, give its unit with --time-unit."
            )
        for quantity in filter(self._may_be_radians, self._unitless()):
            raise InputError(
                f"{self.path}: {quoted(self.header.columns[quantity].title)} has no unit, and its "
                f"values, up to {self.largest[quantity] / DEGREE:.3g}, are small enough to be "
                "radians. Add (deg) or (rad) to each angle's title, "
                f"or give --column {quantity}=TITLE:rad."
            )

    def _check_units(self, check: UnitCheck, is_time_open: bool) -> None:
        try:
            check.angles()
            self.notes += check.small_angles()
            if is_time_open:
                self.notes += check.time(self._time_axis.unit, self._time_axis.is_whole)
            self.notes += check.speeds()
        except UnitError as error:
            raise InputError(f"{self.path}: {error}.") from error
        if is_time_open and not self.header.columns["time"].unit and not check.has_track:
            self.time_words += doubt_of_unit(self._time_axis.unit)

    def _doubt_rows(self, evidence: ClockEvidence, by_clock: bool) -> None:
        if self.objection and by_clock and not (evidence.stamps % 60).any():
            self.notes.append("if its times are minutes and seconds, add (mm:ss) to their title")
        if not self.sources and takes_turns(evidence):
            self.notes.append(f"{TAKING_TURNS}. Name their column with --column source=TITLE")

    def _may_be_radians(self, quantity: str) -> bool:
        """A calm day's roll is small in degrees too, so beside other angles it goes with them."""
        limit = _MAX_IN_RADIANS.get(quantity, 0.0)
        if quantity not in self._fractional or self.largest[quantity] / DEGREE > limit:
            return False
        others = [q for q in self.counts if q in _MAX_IN_RADIANS and q != quantity]
        in_degrees = others and all(self.header.columns[q].to_si == DEGREE for q in others)
        return quantity != "roll" or not in_degrees

    def _unitless(self) -> list[str]:
        columns = self.header.columns
        return [q for q in columns if q in self.counts and not columns[q].unit]

    def _write_notes(self, reader: RowReader, mender: Mender) -> None:
        self.notes += mender.rudder_notes
        if reader.unreadable & {"latitude", "longitude"}:
            self.notes.append("positions are not in decimal degrees, and were not read")
        for quantity in sorted(reader.unreadable - {"latitude", "longitude"}):
            title = quoted(self.header.columns[quantity].title)
            self.notes.append(f"{title} holds more than numbers, and was not read")
        for quantity in sorted(reader.in_another_unit):
            self.notes.append(
                f"{quoted(self.header.columns[quantity].title)} was not read: much of it is out of "
                f"range. Check its unit, and give that with --column {quantity}=TITLE:UNIT"
            )
        if lines := self._time_axis.undated_lines:
            self.notes.append(
                f"rows dated before 1981, by a clock that was not set, left out: {len(lines):,}, "
                f"the first on line {lines[0]}"
            )
        for quantity in self._unitless():
            if quantity not in (*HEADINGS, "latitude", "longitude"):
                title = quoted(self.header.columns[quantity].title)
                unit = next(iter(QUANTITIES[quantity].units))
                self.notes.append(f"{title} has no unit, and was read as {unit}")
        for quantity in sorted(reader.counted_to_360):
            title = quoted(self.header.columns[quantity].title)
            self.notes.append(f"{title} counts down from 360°, which was read as negative")
        if self.header.unused:
            self.notes.append(f"not read: {listed(self.header.unused)} (--column names a column)")
        self._note_empty_cells(reader, mender)
        if reader.footer_lines:
            self.notes.append(
                f"lines with no time below the last row, not read: {reader.footer_lines}"
            )
        if self._coarse_step:
            self.notes.append("rows that share a time were spread evenly up to the next")

    def _note_empty_cells(self, reader: RowReader, mender: Mender) -> None:
        if reader.out_of_range:
            self.notes.append(f"cells out of range, and taken as empty: {reader.out_of_range:,}")
        for (title, mark), count in mender.marks.most_common(_MARKS_NAMED):
            self.notes.append(
                f"cells of {mark:g} under {quoted(title)} that she cannot have come to, taken as "
                f"marks for no data: {count:,}"
            )
        for (title, value), count in mender.doubted.most_common(_MARKS_NAMED):
            self.notes.append(
                f"cells of {value:g} under {quoted(title)} that recur as a mark for no data does, "
                f"but were kept since she could have come to them: {count:,}"
            )


def _spread(blocks: Iterator[Rows], step: float) -> Iterator[Rows]:
    held: Rows | None = None  # the rows of the latest time, which the next block may add to
    for block in blocks:
        rows = Rows.joined([held, block]) if held else block
        cut = int(np.searchsorted(rows.times, rows.times[-1]))
        if len(rows.times) - cut > MAX_ROWS_PER_S * step + BLOCK_ROWS:
            cut = len(rows.times) - 1
        held = rows.part(slice(cut, None))
        if cut:
            done = rows.part(slice(cut))
            yield Rows(_spread_times(done.times, held.times[0], step), done.values)
    if held:
        yield Rows(_spread_times(held.times, math.inf, step), held.values)


def _spread_times(times: Floats, following: float, step: float) -> Floats:
    stamps, firsts, runs, sizes = np.unique(
        times, return_index=True, return_inverse=True, return_counts=True
    )
    spans = np.minimum(np.diff(stamps, append=following), step)
    return times + (np.arange(len(times)) - firsts[runs]) * (spans / sizes)[runs]
