"""A table as a log."""

from collections.abc import Iterator
from itertools import chain
from operator import attrgetter
from pathlib import Path

from drivers.logs.source import Clock, LogFile, LogOptions, doubt_of_clock
from drivers.readings import Reading
from drivers.tables.header import TableHeader
from drivers.tables.playing import TablePlayer
from drivers.tables.quantities import KNOT, SPEEDS
from drivers.tables.table import Table
from drivers.tally import Reason
from drivers.text import TextFile, quoted


class TableLog(LogFile):
    def __init__(self, path: Path, options: LogOptions, header: TableHeader) -> None:
        super().__init__(path, options)
        self._table = table = Table(
            path, header, options.time_unit, options.ship_time_s, options.service_speed
        )
        self.start, self.end = table.start, table.end
        self.quantities = frozenset(table.counts)
        self.clock = Clock.TIME_OF_DAY if table.by_time_of_day else Clock.of_stamp(table.start)
        self.timing = f"{quoted(header.columns['time'].title)} was read as {table.time_words}"
        self.assumed_speed: float | None = None
        speeds = [q for q in SPEEDS if q in table.counts]
        self.has_speed = bool(speeds)
        is_lone = sum(table.counts[q] for q in speeds) == 1 < table.row_count
        self._lone_speed = float(table.largest[speeds[0]]) if is_lone else None
        self._size = path.stat().st_size

    def rewind(self) -> None:
        super().rewind()
        self._player: TablePlayer | None = None

    @property
    def bytes_read(self) -> int:
        """The file itself is read far ahead of the rows that are playing."""
        return self._size * self._player.rows_played // self._table.row_count if self._player else 0

    def batches(self, offset: float, link: str) -> Iterator[list[Reading]]:
        players = []
        for number, name in enumerate(self._table.sources or [""]):
            only = number if self._table.sources else None
            place = "/".join(filter(None, (link, quoted(name)[1:-1])))
            source = f"table@{place}" if place else "table"
            players.append(TablePlayer(self._table, offset, source, self.options.inverted, only))
        self._player, *others = players
        if self._table.out_of_range:
            self.tally.rejected[Reason.OUT_OF_RANGE.value] = self._table.out_of_range
        steady_speed = self.assumed_speed if self._lone_speed is None else self._lone_speed
        interpolate = self.options.interpolate
        first = self._player.batches(self.file, interpolate, steady_speed)
        rest = [player.batches(TextFile(self.path), interpolate, None) for player in others]
        return (
            (
                sorted(chain(*each), key=attrgetter("time"))
                for each in zip(first, *rest, strict=True)
            )
            if rest
            else first
        )

    def notes(self) -> list[str]:
        notes = self._table.notes + doubt_of_clock(self._table.objection)
        if self.assumed_speed is not None:
            notes.append(
                f"with no speed given, the service speed of {self.assumed_speed / KNOT:.1f} kn "
                "is assumed"
            )
        if self._lone_speed is not None:
            notes.append(
                f"the one speed given, {self._lone_speed / KNOT:.1f} kn, is assumed to hold"
            )
        if inverted := sorted(self.options.inverted & self._table.counts.keys()):
            notes.append(f"the sign of {' and '.join(inverted)} was changed")
        if self._player and self._player.holes:
            notes.append(
                f"breaks of over {self._table.hole_s:.0f} s, not filled in: {self._player.holes}"
            )
        return notes
