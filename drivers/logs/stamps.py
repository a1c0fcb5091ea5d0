"""The time stamps that loggers put before sentences: TAG blocks, and prefixes of every kind.

One prefix reader serves ISO times (OpenRVDAS), OpenCPN's VDR CSV, Signal K's multiplexed logs and
the NMEA 2000 formats, since in each the time comes first. A Signal K delta and an iKonvert line
hold their own time, which serves where there is no prefix.
"""

import math
import re

from drivers.bus.gateway_lines import FRAME_BYTES, gateway_line
from drivers.bus.signalk import delta_time
from drivers.clock_times import EARLIEST_UTC, ClockReader, epoch_seconds, nearest_day
from drivers.framing import checksum, split_tag
from drivers.logs.labels import SourceLabels
from drivers.sentences.attitude import TSS1
from drivers.time_units import TimeUnit

Stamped = tuple[list[float], list[str]]
"""Each line's stamp in seconds, NaN where it has none, and the lines without their stamps."""

_USUAL_BLOCK = re.compile(  # the time, with or without a source before or after it
    r"\\((?:(s:\w{1,15}),)?c:(\d{1,14})(?:,(s:\w{1,15}))?)\*([0-9A-F]{2})\\", re.ASCII
)
_PREFIX = re.compile(r"[^$!\\{]{0,200}(?:\\(?![a-z]:)[^$!\\{]{0,100}){0,4}")  # as in \\.\COM10
_MINUTE_CHARS = len("2024-06-30T14:05:")
_ISO_SECONDS = re.compile(  # and the zone, unless more of the time may follow
    r"(?<=[-/]\d\d[T ]\d\d:\d\d:)([0-5]\d(?:\.\d+)?)(Z|[+-]\d\d:\d\d|(?=\s*$|\t|;))", re.ASCII
)
_UNIX_NUMBER = re.compile(  # never 14 or 17 digits, which are a date and a time
    r"[\s\"\[(]*(\d{10}(?:\d{3}|\d{6}|\d{9})?(?:[.,]\d{1,9})?)[\s\"\]),;:]", re.ASCII
)
_LEADING_NUMBER = re.compile(  # a whole one with another close behind may be part of a time
    r"[\s\"\[(]*(\d{1,19}(?:\.\d{1,12}|,\d{1,12}(?!,))"
    r"|\d{1,19}(?![ :]\d\d\b|[ :]\d{3}\b|,\d))[\s\"\]),;:]",
    re.ASCII,
)
_FIRST_FIELD = re.compile(r"[\s\"\[(]*[^\s,;\]]+[\s,;\]]+")
_ACTISENSE_TIME = re.compile(r"\AA(\d\d)(\d\d)(\d\d\.\d+) ", re.ASCII)
_IKONVERT_TIMER = re.compile(r"!PDGY(?:,\d+){4},(\d{1,14}(?:\.\d+)?),", re.ASCII)


class Stamps:
    """For lines that have no stamps. With no unit, bare numbers are given as they are."""

    def __init__(self, unit: TimeUnit | None = None, labels: SourceLabels | None = None) -> None:
        self._unit = unit
        self._labels = labels
        self._by_size = unit is not None and (unit.name == "s" or unit.words.startswith("Unix"))
        self._last = math.nan
        self.clock = ClockReader()
        self.numbers = 0
        """How many bare numbers have been given as they are."""
        self.prefixes: list[tuple[str, str]] = []
        """Until there are labels: what stood beside each stamp, and the sentence."""

    def split(self, lines: list[str]) -> Stamped:
        return [math.nan] * len(lines), lines

    def _seconds(self, number: float) -> float:
        if self._by_size and number >= EARLIEST_UTC:  # each source may have a unit of its own
            return number / 1000.0 if 1e11 <= number < 1e14 else epoch_seconds(number)
        if self._unit is None:
            self.numbers += 1
            return number
        if not self._unit.packed:
            return float(self._unit.seconds(number))
        if not self._unit.fits(number):
            return math.nan
        seconds = self._unit.seconds(number)
        self._last = seconds if math.isnan(self._last) else nearest_day(seconds, self._last)
        return self._last


class TagStamps(Stamps):
    """From the `c:` field of each line's TAG block."""

    def split(self, lines: list[str]) -> Stamped:
        stamps, texts = [], []
        last_block, stamp, kept = None, math.nan, ""
        for line in lines:
            block, mark, text = line.rpartition("\\")
            if block != last_block:  # the lines of one instant mostly share their block
                last_block = block
                raw, kept = _read_block(block + mark, line, len(text))
                stamp = math.nan if raw is None else self._seconds(raw)
            stamps.append(stamp)
            texts.append(kept + text or line)
        return stamps, texts


def _read_block(block: str, line: str, text_length: int) -> tuple[float | None, str]:
    """The stamp, and as little of the block as the decoder still needs."""
    if usual := _USUAL_BLOCK.fullmatch(block):
        body, source_before, digits, source_after, stated = usual.groups()
        if checksum(body.encode()) == int(stated, 16):
            source = source_after or source_before
            return float(digits), f"\\{source}\\" if source else ""
    (stamp, instrument, damaged), rest = split_tag(line)
    if damaged or len(rest) != text_length:
        return stamp, block
    return stamp, f"\\s:{instrument}\\" if instrument else ""


class PrefixStamps(Stamps):
    """From a date, a time of day or a number before each sentence."""

    _minute, _minute_stamp = "", math.nan
    _rest = ""
    """The latest prefix without its stamp."""

    def split(self, lines: list[str]) -> Stamped:
        stamps: list[float] = []
        texts = []
        last_prefix, last_rest, stamp, tag = None, None, math.nan, ""
        for line in lines:
            prefix = _PREFIX.match(line)[0]  # type: ignore[index]
            if not line.startswith(("$", "\\", "!A"), len(prefix)):
                own_stamp, text = self._split_other(
                    line, prefix, stamps[-1] if stamps else math.nan
                )
                stamps.append(own_stamp)
                texts.append(text)
                last_prefix = None
                continue
            text = line[len(prefix) :].rstrip('"')
            if prefix != last_prefix:
                last_prefix, stamp = prefix, self._stamp(prefix)
                if self._labels and self._rest != last_rest:
                    last_rest, tag = self._rest, self._labels.tag(self._rest, text)
            if self._labels is None:
                self.prefixes.append((self._rest, text))
            stamps.append(stamp)
            texts.append(tag + text)
        return stamps, texts

    def _split_other(self, line: str, prefix: str, before: float) -> tuple[float, str]:
        """For a line that is not a sentence. The decoder finds where it starts."""
        text = line[len(prefix) :]
        if text[:1] == "{":
            return self._stamp(prefix) if prefix else delta_time(text), text
        if timer := _IKONVERT_TIMER.match(line):
            return float(timer[1]), line
        if motion := TSS1.search(line):
            return self._stamp(f"{line[: motion.start()]} "), motion[0]
        if gateway := gateway_line(line):
            # Signal K's own stamp, which its other lines share, stands before `;A;`.
            prefix = _ACTISENSE_TIME.sub(r"\1:\2:\3", line[: gateway.start].partition("A;")[0])
            stamp = self._stamp(f"{prefix} ")
            # A long message is stamped with its first frame's time, which may be seconds ago.
            return before if len(gateway.data) > FRAME_BYTES and before > stamp else stamp, line
        stamp = self._stamp(prefix)
        return stamp, line if math.isnan(stamp) else text.rstrip('"') or line

    def _stamp(self, prefix: str) -> float:
        if (second := _ISO_SECONDS.match(prefix, _MINUTE_CHARS)) is None:
            return self._any_stamp(prefix)
        minute = f"{prefix[:_MINUTE_CHARS]}00{second[2]}"
        if minute != self._minute:  # the date and the minute are read once a minute
            self._minute, self._minute_stamp = minute, self._any_stamp(minute)
        self._rest = prefix[second.end() :]
        return self._minute_stamp + float(second[1])

    def _any_stamp(self, prefix: str) -> float:
        self._rest = prefix
        number = _UNIX_NUMBER.match(prefix)
        if number is None and len(prefix) > 7 and (found := self.clock.find(prefix)):
            seconds, self._rest = found
            return seconds
        if number := number or _LEADING_NUMBER.match(prefix):
            self._rest = prefix[number.end() :]
            return self._seconds(float(number[1].replace(",", ".")))
        return math.nan


class SecondFieldStamps(PrefixStamps):
    """From a number that follows something else: a date, a line's number or a port's name."""

    def _any_stamp(self, prefix: str) -> float:
        first = field[0] if (field := _FIRST_FIELD.match(prefix)) else prefix
        stamp = super()._any_stamp(prefix[len(first) :])
        self._rest = first + self._rest
        return stamp
