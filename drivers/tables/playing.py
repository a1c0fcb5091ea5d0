"""A table's rows as readings, with the values between rows filled in along straight lines."""

import math
from collections.abc import Callable, Collection, Iterator
from itertools import repeat
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from drivers.clock_check import Floats
from drivers.readings import (
    EngineSpeed,
    Heading,
    LocalPosition,
    Pitch,
    Position,
    Reading,
    Roll,
    Rudder,
    Speed,
)
from drivers.tables.quantities import PAIRS
from drivers.tables.rows import Rows
from drivers.tables.table import Table
from drivers.text import TextFile

BATCH_S = 200.0
ASSUMED_SPEED_STEP_S = 1.0

_ROUNDING_S = 1e-7


class _Kind(NamedTuple):
    make: Callable[..., Reading]
    fill_step_s: float
    flags: tuple[bool, ...] = ()
    """The reading's fields after its value."""


_KINDS = {
    "heading": _Kind(Heading, 0.1, (False,)),
    "magnetic-heading": _Kind(Heading, 0.1, (True,)),
    "rudder": _Kind(Rudder, 0.1),
    "speed": _Kind(Speed, 0.5, (True,)),
    "ground-speed": _Kind(Speed, 0.5, (False,)),
    "roll": _Kind(Roll, 0.5),
    "pitch": _Kind(Pitch, 0.5),
    "rpm": _Kind(EngineSpeed, 1.0),
    "north": _Kind(LocalPosition, 1.0),
    "latitude": _Kind(Position, 1.0),
}


class _Block(NamedTuple):
    stretches: list[tuple[float, float]]
    """From when up to when the table runs without a hole."""
    samples: dict[str, Floats]
    """For each kind, a row for each sample: time, holes so far, and one or two values."""


class TablePlayer:
    """Plays a table from `offset` seconds on: all its rows, or `only` those of one source."""

    def __init__(
        self, table: Table, offset: float, source: str, flipped: Collection[str], only: int | None
    ) -> None:
        self._only = only
        self._table = table
        self._offset = offset
        self._source = source
        self._flipped = flipped
        self._kinds = [
            kind for kind in _KINDS if {kind, PAIRS.get(kind, kind)} <= table.counts.keys()
        ]
        self.holes = 0
        self.rows_played = 0

    def batches(
        self, file: TextFile, interpolate: bool, steady_speed: float | None
    ) -> Iterator[list[Reading]]:
        """`steady_speed` is given throughout, as an assumed one."""
        ahead = self._samples_ahead() if interpolate else []
        behind: dict[str, Floats] = {}
        for index, block in enumerate(self._blocks(file)):
            around = {}
            for kind, own in block.samples.items():
                so_far = np.concatenate([behind.get(kind, own[:0]), own])
                behind[kind] = so_far[-1:]
                following = ahead[index].get(kind, own[:0]) if ahead else own[:0]
                around[kind] = np.concatenate([so_far, following])
            for start, end in _windows(block.stretches):
                batch = self._assumed(steady_speed, start, end)
                for kind, own in block.samples.items():
                    first, last = np.searchsorted(own[:, 0], (start, end))
                    batch += self._readings(kind, own[first:last], filled=False)
                    if interpolate and end - start > _ROUNDING_S:
                        filling = _filling(kind, around[kind], start, end)
                        batch += self._readings(kind, filling, filled=True)
                yield sorted(batch, key=attrgetter("time"))

    def _samples_ahead(self) -> list[dict[str, Floats]]:
        """For each block, the next sample of each kind after it, however far on that is."""
        firsts = [
            {kind: own[:1].copy() for kind, own in block.samples.items() if len(own)}
            for block in self._blocks(TextFile(self._table.path))
        ]
        ahead: list[dict[str, Floats]] = [{}]
        for first in reversed(firsts[1:]):
            ahead.append(ahead[-1] | first)
        return ahead[::-1]

    def _blocks(self, file: TextFile) -> Iterator[_Block]:
        self.holes = self.rows_played = 0
        blocks = self._table.blocks(file)
        rows = next(blocks, None)
        while rows is not None:
            following = next(blocks, None)
            self.rows_played += len(rows.times)
            yield self._block(rows, following.times[0] if following else rows.times[-1])
            rows = following

    def _block(self, rows: Rows, until: float) -> _Block:
        times = np.round(np.append(rows.times, until) - self._table.start + self._offset, 6)
        is_hole = np.diff(times) > self._table.hole_s
        holes = self.holes + np.cumsum(is_hole) - is_hole
        self.holes += int(is_hole.sum())
        cuts = np.flatnonzero(is_hole)
        starts, ends = times[[0, *(cuts + 1)]], times[[*cuts, -1]]
        own = slice(None) if self._only is None else rows.values["source"] == self._only
        samples = {}
        for kind in self._kinds:
            quantities = (kind, PAIRS[kind]) if kind in PAIRS else (kind,)
            values = [rows.values[q] * (-1 if q in self._flipped else 1) for q in quantities]
            table = np.column_stack([times[:-1], holes, *values])[own]
            samples[kind] = table[~np.isnan(table).any(axis=1)]
        return _Block(list(zip(starts.tolist(), ends.tolist(), strict=True)), samples)

    def _readings(self, kind: str, samples: Floats, filled: bool) -> list[Reading]:
        make, _, flags = _KINDS[kind]
        values = samples[:, 2:].T
        if make is Heading:
            values, flags = values % math.tau % math.tau, (*flags, filled)  # −1e-20 % 2π is 2π
        elif make is Position:
            values = np.array([values[0], _short_way(values[1])])
        fields = [*values.tolist(), *map(repeat, flags)]
        return list(map(make, samples[:, 0].tolist(), repeat(self._source), *fields))

    def _assumed(self, speed: float | None, start: float, end: float) -> list[Reading]:
        if speed is None:
            return []
        times = np.arange(start, end, ASSUMED_SPEED_STEP_S).tolist()
        return [Speed(time, self._source, speed, assumed=True) for time in times]


def _windows(stretches: list[tuple[float, float]]) -> Iterator[tuple[float, float]]:
    """Spans short enough for one batch. Each holds its start, and the last holds the end too."""
    for start, end in stretches:
        while start + BATCH_S < end:
            yield start, (start := round(start + BATCH_S, 6))
        yield start, math.nextafter(end, math.inf)


def _short_way(angles: Floats) -> Floats:
    return (angles + math.pi) % math.tau - math.pi


def _filling(kind: str, samples: Floats, start: float, end: float) -> Floats:
    """Samples at regular times, wherever no real one is near and no hole lies between two."""
    make, step, _ = _KINDS[kind]
    times = np.round(np.arange(math.floor(start / step), math.ceil(end / step) + 1) * step, 6)
    later = np.searchsorted(samples[:, 0], times)
    in_window = (times >= start - _ROUNDING_S) & (times < end - _ROUNDING_S)
    inside = in_window & (later > 0) & (later < len(samples))
    times, before, after = times[inside], samples[later[inside] - 1], samples[later[inside]]
    clear = np.minimum(times - before[:, 0], after[:, 0] - times) > 0.6 * step
    wanted = clear & (before[:, 1] == after[:, 1])
    times, before, change = times[wanted], before[wanted], (after - before)[wanted]
    if make in (Heading, Position):
        change[:, 2:] = _short_way(change[:, 2:])
    filled = before + change * ((times - before[:, 0]) / change[:, 0])[:, None]
    filled[:, 0] = times
    return filled
