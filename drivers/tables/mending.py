"""What only a long stretch of rows can show: marks for no data, and how two rudders are written."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from drivers.clock_check import Floats
from drivers.errors import InputError
from drivers.tables.header import TableHeader
from drivers.tables.no_data import doubted_value, find_marks
from drivers.tables.quantities import DEGREE, LABELS, PORT_RUDDER
from drivers.tables.rows import Rows
from drivers.text import quoted

STRETCH_BLOCKS = 32
_OVER = 2 * DEGREE  # above a sender's offset
_TOE = 10 * DEGREE  # twin rudders are toed in, and the inner one may go further over
_MOST = 0.8


class Mender:
    """One pass through a table."""

    def __init__(self, path: Path, header: TableHeader) -> None:
        self._path, self._columns = path, header.columns
        self.marks: Counter[tuple[str, float]] = Counter()
        """How often each was found, by its column's title and its number as written."""
        self.doubted: Counter[tuple[str, float]] = Counter()
        """The same, for what looks like a mark and cannot be shown to be one."""
        self.rudder_notes: dict[str, None] = {}
        self._are_sides = False

    def blocks(self, blocks: Iterable[Rows]) -> Iterator[Rows]:
        bare = (Rows(rows.times, rows.values) for rows in blocks)
        while stretch := list(islice(bare, STRETCH_BLOCKS)):
            whole, start = self.mended(Rows.joined(stretch)), 0
            for rows in stretch:
                yield whole.part(slice(start, start := start + len(rows.times)))

    def mended(self, rows: Rows) -> Rows:
        """In place."""
        sources = rows.values.get("source", np.zeros(len(rows.times)))
        for source in np.unique(sources):
            own = np.flatnonzero(sources == source)
            for quantity in [q for q in rows.values if q not in LABELS]:
                values, column = rows.values[quantity], self._columns[quantity]
                marks = own[find_marks(quantity, rows.times[own], values[own], column.to_si)]
                self.marks.update(
                    (column.title, v) for v in (values[marks] / column.to_si).tolist()
                )
                values[marks] = np.nan
                kept = doubted_value(quantity, rows.times[own], values[own], column.to_si)
                if kept is not None:
                    self.doubted[column.title, kept / column.to_si] += (values[own] == kept).sum()
        if PORT_RUDDER in rows.values:
            port = rows.values.pop(PORT_RUDDER)
            rows.values["rudder"] = self._one_rudder(rows.values["rudder"], port)
        return rows

    def _one_rudder(self, starboard: Floats, port: Floats) -> Floats:
        """The columns are two rudders, or the two sides of one, or one of them is idle."""
        titles = [quoted(self._columns[q].title) for q in ("rudder", PORT_RUDDER)]
        right, left = np.nan_to_num(starboard), np.nan_to_num(port)
        right_over, left_over = np.abs(right) > _OVER, np.abs(left) > _OVER
        count = 2 - np.isnan(starboard).astype(int) - np.isnan(port)
        paired = (count == 2) & (right_over | left_over)
        agree = (right * left > 0) & (np.abs(right - left) < _TOE)
        take_turns = right_over.any() and left_over.any() and not (right_over & left_over).any()
        flips = np.diff(right_over[right_over | left_over])
        if len(flips) > 10 and flips.mean() > _MOST:  # twins, each in rows of its own
            take_turns = False
        take_turns |= self._are_sides and not (right_over & left_over).any()
        one_signed = right.min() >= -_OVER and (left.min() >= -_OVER or left.max() <= _OVER)
        if take_turns and one_signed and not (paired.any() and agree[paired].mean() > _MOST):
            angles, self._are_sides = right - np.abs(left), True
            note = f"the rudder was read as {titles[0]} to starboard and {titles[1]} to port"
        elif not left.any() and right.any():
            angles, note = starboard, f"{titles[1]} is idle, and {titles[0]} was read alone"
        elif not right.any() and left.min() < 0:
            angles, note = port, f"{titles[0]} is idle, and {titles[1]} was read alone"
        elif (right.any() or not left_over.any()) and (
            not paired.any() or agree[paired].mean() > _MOST
        ):
            angles = (right + left) / count.clip(min=1)
            note = f"the rudder is the mean of {titles[0]} and {titles[1]}"
        else:
            raise InputError(
                f"{self._path}: {titles[0]} and {titles[1]} neither move together, as twin rudders "
                "do, nor take turns, as the two sides of one do. Name the one to read with "
                "--column rudder=TITLE, and add --flip rudder if port is positive in it."
            )
        self.rudder_notes[note] = None
        return np.where(count > 0, angles, np.nan)
