"""A table's rows as arrays, a block at a time: values in SI units, and times as written."""

import itertools
import math
import re
from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from drivers.clock_check import Floats
from drivers.errors import InputError
from drivers.tables.cells import CellError, NumberStyle, TimeCells, is_empty, tidy, without_unit
from drivers.tables.header import TableHeader, listed, names_ships
from drivers.tables.lines import SPACES, numbered_rows, split_cells
from drivers.tables.no_data import is_code
from drivers.tables.quantities import DEGREE, HEADINGS, LABELS, PORT_RUDDER, about
from drivers.text import MAX_LINE_CHARS, TextFile, quoted

BLOCK_ROWS = 4096
MAX_FOOTER_LINES = 20
MAX_SOURCES = 16
MAX_NO_DATA_MARKS = 10
MAX_WILD_SHARE = 0.1  # of a column's values: a failing sensor's spikes are fewer
_MAX_RADIANS = {"rudder": 1.25, PORT_RUDDER: 1.25, "roll": 1.0, "pitch": 1.0}
"""A flap rudder goes to 70°, and no ship goes on rolling to 57°."""

_SPREADSHEET_ERROR = re.compile(r'[ \t"]*#(?:[^\s\d,;|][^\s,;|]*[!?]|N/?[ABDV]|#+)"?[,;|\t ]')
_SIDE = re.compile(r"p|port|s|sb|stb|stbd|starboard", re.IGNORECASE)

_Row = tuple[int, list[str]]
"""A line's number and its cells."""


@dataclass
class Rows:
    times: Floats
    values: dict[str, Floats]
    """By quantity, with NaN for an empty cell. A source is its place in `RowReader.sources`.

    A date is the start of its day, and is given only beside a time that is a bare number.
    """
    lines: list[int] = field(default_factory=list)
    time_cells: list[str] = field(default_factory=list)
    """As they are written, for messages."""

    @classmethod
    def joined(cls, blocks: Sequence["Rows"]) -> "Rows":
        """A copy of their times and values."""
        values = {q: np.concatenate([rows.values[q] for rows in blocks]) for q in blocks[0].values}
        return cls(np.concatenate([rows.times for rows in blocks]), values)

    def part(self, part: slice) -> "Rows":
        return Rows(self.times[part], {q: values[part] for q, values in self.values.items()})


class RowReader:
    """One pass through a table."""

    def __init__(self, file: TextFile, header: TableHeader) -> None:
        self._file = file
        self._header = header
        self._rows = self._split_rows()
        head = list(itertools.islice(self._rows, BLOCK_ROWS))
        self._rows = itertools.chain(head, self._rows)
        places = [column.place for q, column in header.columns.items() if q != "source"]
        self._numbers = NumberStyle(cells[place] for _, cells in head for place in places)
        time = header.columns["time"]
        self.time_cells = TimeCells(time, self._numbers, [cells[time.place] for _, cells in head])
        self._refuse_unsigned_rudder(head)
        self._ships = {
            place: set[str]() for place, title in enumerate(header.titles) if names_ships(title)
        }
        self.counted_to_360: set[str] = set()
        """Angles whose port side is written from 360° down."""
        self._signed: set[str] = set()
        self._last_headings = {q: deque[float](maxlen=3) for q in HEADINGS}
        self.sources: dict[str, int] = {}
        self._footer: list[InputError] = []
        self.unreadable: set[str] = set()
        """Columns without which the rest is still of use, such as a latitude in minutes."""
        self._counts: Counter[str] = Counter()
        self._wild_counts: Counter[str] = Counter()
        self._varied: set[str] = set()
        self._degree_counts: Counter[str] = Counter()
        self._nonzero_counts: Counter[str] = Counter()

    @property
    def footer_lines(self) -> int:
        return len(self._footer)

    @property
    def out_of_range(self) -> int:
        return self._wild_counts.total()

    @property
    def in_another_unit(self) -> set[str]:
        """Too much of these is out of range, and too varied to be a logger's mark for no data."""
        return {q for q in self._varied if self._wild_counts[q] > MAX_WILD_SHARE * self._counts[q]}

    @property
    def in_degrees(self) -> list[str]:
        """Titled as radians, with too much that only degrees can be."""
        counts = self._degree_counts.items()
        return [q for q, n in counts if n > MAX_WILD_SHARE * self._nonzero_counts[q]]

    def blocks(self) -> Iterator[Rows]:
        any_rows = False
        while block := list(itertools.islice(self._rows, BLOCK_ROWS)):
            times, timed = self._timed(block)
            if timed:
                any_rows = True
                self._refuse_several_ships(timed)
                columns = self._header.columns
                values = {q: self._values(q, timed) for q in columns if q not in LABELS}
                if "source" in columns:
                    values["source"] = self._source_numbers(columns["source"].place, timed)
                if "date" in columns and not self.time_cells.by_clock:
                    dates = [cells[columns["date"].place] for _, cells in timed]
                    values["date"] = np.array(self.time_cells.midnights(dates))
                place = columns["time"].place
                written = [cells[place] for _, cells in timed]
                yield Rows(np.array(times), values, [number for number, _ in timed], written)
        if self._footer and not any_rows:
            raise self._footer[0]

    def _split_rows(self) -> Iterator[_Row]:
        header, width = self._header, len(self._header.titles)
        rows = numbered_rows(itertools.chain.from_iterable(self._file.line_blocks()))
        last_full = ""
        for number, line in itertools.dropwhile(lambda row: row[0] <= header.line_number, rows):
            if len(line) > MAX_LINE_CHARS:
                raise self._error(number, f"it is over {MAX_LINE_CHARS:,} characters. Shorten it")
            lead = line.lstrip(' \t\0,;|"-=\x1a')[:1]
            if lead in ("", "`", "!") or (lead == "#" and not self._starts_with_error(line)):
                continue
            cells = split_cells(line, header.delimiter)
            if header.channels:
                cells = self._by_channel(number, cells, header.channels)
            if len(cells) == width:
                last_full = line
            elif len(cells) < width:
                if header.delimiter == SPACES and _skips_a_column(line, last_full):
                    raise self._error(
                        number,
                        "a cell is blank, and spaces cannot show which. Write - in it, or part "
                        "the cells with commas",
                    )
                cells += [""] * (width - len(cells))
            elif any(map(tidy, cells[width:])):
                raise self._error(
                    number,
                    f"it has {len(cells)} cells under a header of {width}. If the numbers have "
                    "decimal commas, part the cells with semicolons",
                )
            yield number, cells

    def _refuse_unsigned_rudder(self, head: list[_Row]) -> None:
        """A helmsman's sheet may give its size in one column, and its side in the next."""
        rudder, titles = self._header.columns.get("rudder"), self._header.titles
        if rudder is None or any("-" in tidy(cells[rudder.place])[:-1] for _, cells in head):
            return
        for place in {max(rudder.place - 1, 0), min(rudder.place + 1, len(titles) - 1)}:
            words = {tidy(cells[place]).lower() for _, cells in head} - {"", "-", "0"}
            if words & {"p", "port"} and all(map(_SIDE.fullmatch, words)):
                raise self._error(
                    self._header.line_number,
                    f"{quoted(titles[place])} gives the rudder's side, which is not read. Write "
                    f"port angles as negative under {quoted(rudder.title)}",
                )

    def _refuse_several_ships(self, rows: list[_Row]) -> None:
        """As an export of AIS has. Their headings would be taken for one ship's."""
        for place, names in self._ships.items():
            for number, cells in rows:
                if not is_empty(name := tidy(cells[place])):
                    names.add(name)
                if len(names) > 1:
                    raise self._error(
                        number,
                        f"{quoted(self._header.titles[place])} names more than one ship: "
                        f"{listed(sorted(names))}. Keep only one ship's rows",
                    )

    def _starts_with_error(self, line: str) -> bool:
        """A row whose first value is such as `#DIV/0!` is no comment."""
        cells = split_cells(line, self._header.delimiter)
        is_row = len(cells) == len(self._header.titles) and any(map(str.isdigit, line))
        return is_row and _SPREADSHEET_ERROR.match(line.lstrip(",;|")) is not None

    def _by_channel(self, number: int, pairs: list[str], channels: Mapping[str, int]) -> list[str]:
        cells = [""] * len(self._header.titles)
        for channel, value in zip(map(str.strip, pairs[::2]), pairs[1::2], strict=False):
            if channel and not channel.isdigit():
                raise self._error(
                    number,
                    f"{quoted(channel)} is not a channel, in an Expedition log of channel and "
                    "value pairs. Remove the row, or export the log as a plain table",
                )
            if (place := channels.get(channel, len(cells))) < len(cells):
                cells[place] = value
        return cells

    def _source_numbers(self, place: int, rows: list[_Row]) -> Floats:
        numbers = []
        for _, cells in rows:
            name = cells[place].strip()
            if name not in self.sources and len(self.sources) < MAX_SOURCES:
                self.sources[name] = len(self.sources)
            numbers.append(self.sources.get(name, 0))
        return np.array(numbers, dtype=float)

    def _timed(self, block: list[_Row]) -> tuple[list[float], list[_Row]]:
        """Leave out a header that comes again, and words below the last row."""
        column, date = self._header.columns["time"], self._header.columns.get("date")
        plain = None if self.time_cells.by_clock else self._plain_numbers(column.place, block)
        if plain is not None and not self._footer and not any(map(math.isnan, plain)):
            return plain, block
        times, timed = [], []
        for index, (number, cells) in enumerate(block):
            try:
                if plain is not None and not math.isnan(plain[index]):
                    time = plain[index]
                else:
                    day = cells[date.place] if date else ""
                    time = self.time_cells.read(cells[column.place], day)
            except CellError as error:
                self._not_a_time(number, cells, error)
                continue
            if math.isnan(time):
                if self._has_values(cells):
                    self._hold(
                        self._error(number, "it has no time. Give it one, or remove the row")
                    )
                continue
            if self._footer:
                raise self._footer[0]
            times.append(time)
            timed.append((number, cells))
        return times, timed

    def _has_values(self, cells: list[str]) -> bool:
        return any(tidy(cells[column.place]) for column in self._header.columns.values())

    def _not_a_time(self, number: int, cells: list[str], error: CellError) -> None:
        column = self._header.columns["time"]
        text = tidy(cells[column.place])
        if text and text.casefold() in column.title.casefold() and not text[0].isdigit():
            return
        self._hold(self._error(number, f"under {quoted(column.title)}, {error}"))
        if not text[:1].isalpha():
            raise self._footer[0]

    def _hold(self, error: InputError) -> None:
        """It is raised only if a row follows: until then it may be a total or a last remark."""
        self._footer.append(error)
        if len(self._footer) > MAX_FOOTER_LINES:
            raise self._footer[0]

    def _plain_numbers(self, place: int, rows: list[_Row]) -> list[float] | None:
        """The quick way, for a column in which nothing is out of the ordinary."""
        cells = [cells[place] for _, cells in rows]
        if not self._numbers.is_plain or "_" in "".join(cells):
            return None
        try:
            numbers = [float(cell) if cell else math.nan for cell in cells]
        except ValueError:
            return None
        return None if math.inf in numbers or -math.inf in numbers else numbers

    def _values(self, quantity: str, rows: list[_Row]) -> Floats:
        column = self._header.columns[quantity]
        numbers = self._plain_numbers(column.place, rows)
        if numbers is None:
            numbers = [self._number(quantity, row) for row in rows]
        values = np.clip(numbers, -1e30, 1e30) * column.to_si
        if quantity in _MAX_RADIANS:
            values = self._with_sign(quantity, values)
        if quantity in HEADINGS:
            wild = self._wild_headings(quantity, values)
        else:
            wild = np.abs(values) > about(quantity).limit
        if column.to_si == 1.0 and not column.is_insisted:
            self._count_degrees(quantity, values, wild)
        self._counts[quantity] += int(np.count_nonzero(~np.isnan(values)))
        self._wild_counts[quantity] += int(wild.sum())
        if len(np.unique(values[wild])) > MAX_NO_DATA_MARKS:
            self._varied.add(quantity)
        values[wild] = math.nan
        return values

    def _with_sign(self, quantity: str, values: Floats) -> Floats:
        """356° is 4° to port, in a column that never has a minus, unless it is only a mark."""
        reach = about(quantity).limit
        to_port = (values > math.tau - reach) & (values <= math.tau + 1e-9)
        if ((values < 0) & (values >= -reach)).any():
            self._signed.add(quantity)
        is_degrees = self._header.columns[quantity].to_si == DEGREE
        if is_degrees and quantity not in self._signed and len(np.unique(values[to_port])) > 2:
            self.counted_to_360.add(quantity)
        return values - math.tau * to_port if quantity in self.counted_to_360 else values

    def _count_degrees(self, quantity: str, values: Floats, wild: NDArray[np.bool_]) -> None:
        sizes = np.abs(values)
        if quantity in HEADINGS:
            large = values[wild & (sizes < 360)]
        elif quantity in _MAX_RADIANS:
            large = values[
                (sizes > _MAX_RADIANS[quantity]) & (sizes * DEGREE <= about(quantity).limit)
            ]
        else:
            return
        self._degree_counts[quantity] += sum(not is_code(value) for value in large.tolist())
        self._nonzero_counts[quantity] += int(np.count_nonzero(sizes > 0))

    def _number(self, quantity: str, row: _Row) -> float:
        column = self._header.columns[quantity]
        try:
            return self._numbers.number(without_unit(row[1][column.place], quantity, column))
        except CellError as error:
            if quantity not in ("latitude", "longitude") and not about(quantity).incidental:
                raise self._error(row[0], f"under {quoted(column.title)}, {error}") from error
            self.unreadable.add(quantity)
            return math.nan

    def _wild_headings(self, quantity: str, values: Floats) -> NDArray[np.bool_]:
        """A heading may count on past 360° in a turn, but may not leap there."""
        wild = np.zeros(len(values), dtype=bool)
        recent = self._last_headings[quantity]  # the very last may be a mark for no data
        places = np.flatnonzero(~np.isnan(values))
        if not (np.abs(values) > math.tau).any():
            places = places[-3:]  # all are sound, and the next block needs only the last
        for index, value in zip(places, values[places].tolist(), strict=True):
            if abs(value) > math.tau + 1e-3 and all(abs(value - last) > math.pi for last in recent):
                wild[index] = True
            elif value not in recent:
                recent.append(value)
        return wild

    def _error(self, number: int, problem: str) -> InputError:
        return InputError(f"{self._file.path}, line {number}: {problem}.")


def _skips_a_column(line: str, full_line: str) -> bool:
    """Whether a short row has a gap as wide as a cell, where a full row has none."""
    gaps, usual = (re.findall(r"(?<=\S)\s+(?=[-+.]?\d)", each) for each in (line, full_line))
    widths = zip(gaps, usual, full_line.split()[1:], strict=False)
    return line.lstrip()[:1].isdigit() and any(
        len(gap) > len(before) + len(cell) for gap, before, cell in widths
    )
