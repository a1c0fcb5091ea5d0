"""What every kind of log file has in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path

from drivers.clock_times import EARLIEST_UTC, LATEST_UTC
from drivers.decoder import DecodeOptions
from drivers.errors import InputError
from drivers.readings import Reading
from drivers.tally import Tally
from drivers.text import TextFile

BATCH_LINES = 4096


@dataclass(frozen=True)
class LogOptions:
    decode: DecodeOptions = field(default_factory=DecodeOptions)
    heading_rate_hz: float | None = None
    """Times a log that has no time in it."""
    time_unit: str | None = None
    """Of times that are bare numbers: a name in `TIME_UNITS`. It is obeyed, whatever else shows."""
    ship_time_s: float | None = None
    """Her length over her service speed, which limits how fast she can turn."""
    service_speed: float | None = None
    """With `ship_time_s`, what a table's units are checked against."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """For a quantity, a table's `TITLE` or `TITLE:UNIT`; empty to read no column for it."""
    flipped: frozenset[str] = frozenset()
    """Quantities whose sign is to be changed, on top of what `decode` inverts."""
    assumed_speed: float | None = None
    """For a table that has no speed."""
    interpolate: bool = True
    """Whether values are filled in between a table's rows."""

    @property
    def inverted(self) -> frozenset[str]:
        by_profile = {"rudder": self.decode.invert_rudder, "roll": self.decode.invert_roll}
        return self.flipped ^ {quantity for quantity, invert in by_profile.items() if invert}

    @property
    def for_sentences(self) -> DecodeOptions:
        rudder, roll = "rudder" in self.inverted, "roll" in self.inverted
        return replace(self.decode, invert_rudder=rudder, invert_roll=roll)


def doubt_of_clock(objection: str) -> list[str]:
    remedy = "Check the units of time and heading (--time-unit, --column), and the ship"
    return [f"its clock is in doubt, since by it {objection}. {remedy}"] if objection else []


class NotALogError(InputError):
    """A file with nothing of ours in it. In a folder, it is passed over."""


class Clock(Enum):
    """What a file's times count from."""

    UTC = auto()
    TIME_OF_DAY = auto()
    ELAPSED = auto()

    @classmethod
    def of_stamp(cls, seconds: float) -> "Clock":
        return cls.UTC if EARLIEST_UTC <= seconds < LATEST_UTC else cls.ELAPSED


class LogFile(ABC):
    """One file, looked into but not held open."""

    clock: Clock
    start: float
    """The time of its first line, by its own clock."""
    timing: str
    """What its times were taken from, and in which unit, as words for a note."""
    end: float | None = None
    """Known only for a table, as are the quantities."""
    quantities: frozenset[str] | None = None

    def __init__(self, path: Path, options: LogOptions) -> None:
        self.path = path
        self.options = options
        self.rewind()

    def rewind(self) -> None:
        self.file = TextFile(self.path)
        self.tally = Tally()

    @property
    def bytes_read(self) -> int:
        return self.file.bytes_read

    @abstractmethod
    def batches(self, offset: float, link: str) -> Iterator[list[Reading]]:
        """Readings in time order, with the first line at `offset` seconds."""

    @abstractmethod
    def notes(self) -> list[str]:
        """What was assumed or mended so far."""
