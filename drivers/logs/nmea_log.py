"""A log of lines as they came over a link: bare, or stamped in any of the usual ways."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from drivers.bus.gateway_lines import gateway_line
from drivers.clock_check import ClockEvidence
from drivers.clock_times import DAY_S
from drivers.decoder import Decoder
from drivers.errors import InputError
from drivers.interleaving import TAKING_TURNS, takes_turns
from drivers.logs.marked_time import MarkedTime, NoTimeError
from drivers.logs.marks import SentenceMarks, StampMarks
from drivers.logs.source import (
    BATCH_LINES,
    Clock,
    LogFile,
    LogOptions,
    NotALogError,
    doubt_of_clock,
)
from drivers.logs.stamp_choice import StampChoice
from drivers.logs.stamps import Stamped
from drivers.logs.steady_clock import SteadyClock, time_by_stamps
from drivers.readings import ClockTime, Reading
from drivers.sentences.attitude import TSS1
from drivers.time_units import TimeUnitError

_SENTENCE = re.compile(r"[$!](?:[A-Z][A-Z0-9]{3,5}|[A-Za-z0-9]{2}[A-Z]{3}),")
SAMPLE_SENTENCES = 500
DATE_SEARCH_LINES = 20_000
CHECKED_READINGS = 5000
"""Kept from all along the log, up to this many, to check its clock by."""

_THINNING = 23  # a prime, so that each instrument in a cycle of lines has its turn
# Remarks, and the header of OpenCPN's CSV.
_NOT_SENTENCES = ("#", "timestamp", '"timestamp', "Timestamp", "TIMESTAMP")


def is_message(line: str) -> bool:
    """Whether the line looks like any kind that the decoder reads."""
    if _SENTENCE.search(line) or TSS1.search(line) or ('"updates"' in line and "{" in line):
        return True
    gateway = gateway_line(line)
    return gateway is not None and gateway.fault is None


class NmeaLog(LogFile):
    """Timed by its stamps where nearly every line has a fine one, and otherwise between marks."""

    def __init__(self, path: Path, options: LogOptions) -> None:
        super().__init__(path, options)
        self._decode_options = options.for_sentences
        self._steady = SteadyClock()
        self._marked: MarkedTime | None = None
        self._checked: list[Reading] = []
        self._opening = ClockEvidence.of_readings((), None)
        self._choice = self._choose_stamps()
        self._check_readable()
        self._find_start()
        self.timing = self._choice.words
        if self._marked and not self._marked.placed:
            self.timing = f"timed by a heading rate of {options.heading_rate_hz:g} Hz"
        self.rewind()

    def batches(self, offset: float, link: str) -> Iterator[list[Reading]]:
        decoder = Decoder(self._decode_options, link)
        self.tally = decoder.tally
        self._checked = []
        for times, lines in self._timed_blocks():
            # Rounded, so that a tenth of a second in Unix time falls on its tick.
            times = np.round(np.add(times, offset), 6).tolist()
            if self._marked and len(lines) > 1:  # instruments are spread each by itself
                order = np.argsort(times, kind="stable").tolist()
                times, lines = [times[n] for n in order], [lines[n] for n in order]
            for first in range(0, len(lines), BATCH_LINES):
                part = slice(first, first + BATCH_LINES)
                batch = decoder.decode_all(lines[part], times[part])
                if not self._checked:
                    self._opening = ClockEvidence.of_readings(batch, None)
                if len(self._checked) < CHECKED_READINGS:
                    self._checked += batch[:: _THINNING if len(batch) > SAMPLE_SENTENCES else 1]
                yield batch

    def notes(self) -> list[str]:
        motion = ClockEvidence.of_readings(self._checked, self.options.ship_time_s)
        notes = self._choice.notes + doubt_of_clock(self._choice.objection or motion.objection())
        if takes_turns(self._opening):
            notes.append(f"{TAKING_TURNS}. Give each a talker or a file of its own")
        if self._steady.steps:
            notes.append(f"clock steps, through which time ran on: {self._steady.steps}")
        if unflipped := sorted(self.options.flipped - {"rudder", "roll"}):
            notes.append(f"the sign of {' and '.join(unflipped)} can be changed only in a table")
        return notes

    def _line_blocks(self) -> Iterator[list[str]]:
        for lines in self.file.line_blocks():
            stripped = filter(None, map(str.strip, lines))
            yield [line for line in stripped if not line.startswith(_NOT_SENTENCES)]

    def _choose_stamps(self) -> StampChoice:
        blocks = (list(filter(is_message, lines)) for lines in self._line_blocks())
        sample: list[str] = []
        for lines in blocks:
            if len(sample := sample + lines) >= SAMPLE_SENTENCES:
                break
        if not sample:
            raise NotALogError(
                f"{self.path} holds no NMEA 0183 sentences, NMEA 2000 or Signal K, and no table "
                "header. Give a log of lines such as $HEHDT,…, or a table with columns such as "
                "time_s and heading_deg."
            )
        try:
            return StampChoice(sample, blocks, self.options)
        except TimeUnitError as error:
            raise InputError(f"{self.path}: {error}.") from error

    def _stamped_blocks(self) -> Iterator[Stamped]:
        stamps = self._choice.new_stamps()
        return (stamps.split(lines) for lines in self._line_blocks())

    def _check_readable(self) -> None:
        decoder = Decoder(self._decode_options)
        for _, lines in self._stamped_blocks():
            readings = (each for line in lines for each in decoder.decode(line, 0.0))
            if any(not isinstance(each, ClockTime) for each in readings):
                return
        tally = decoder.tally
        if tally.unchecked:
            raise InputError(f"{self.path}: {' '.join(tally.hints())}")
        counts = (tally.ignored + tally.rejected).most_common(6)
        found = ", ".join(f"{count:,} {name}" for name, count in counts)
        raise NotALogError(
            f"{self.path} holds no usable heading, rudder, speed, roll or position (found: "
            f"{found or 'nothing'}). Log sentences such as HDT, RSA and VHW."
        )

    def _timed_blocks(self) -> Iterator[Stamped]:
        self._steady = SteadyClock()
        if self._choice.is_fine:
            yield from time_by_stamps(self._stamped_blocks(), self._steady)
            return
        finder = (
            StampMarks()
            if self._choice.is_stamped
            else SentenceMarks(self._decode_options.allow_no_checksum)
        )
        self._marked = MarkedTime(finder, self._steady, self.options.heading_rate_hz)
        try:
            yield from self._marked.blocks(self._stamped_blocks())
        except NoTimeError as error:
            raise InputError(
                f"{self.path} has no running time in it: {self._choice.lack}, and no RMC, GGA or "
                "ZDA. Say how many headings a second it holds, as in --heading-rate 10."
            ) from error

    def _find_start(self) -> None:
        """By the first believable date: a receiver may need some minutes to find it."""
        marks: list[tuple[float, float]] = []
        dated: list[tuple[float, float]] = []
        lines_read = 0
        for _, lines in self._timed_blocks():
            lines_read += len(lines)
            if self._marked:
                marks = self._marked.placed
            elif lines:
                marks.append((self._steady.now - self._steady.shift, self._steady.now))
            dated = [mark for mark in marks if Clock.of_stamp(mark[0]) is Clock.UTC]
            if (dated and len(marks) > 1) or lines_read > DATE_SEARCH_LINES:
                break
        stamp, time = (dated or marks or [(0.0, 0.0)])[0]
        self.start, self.clock = round(stamp - time, 6), Clock.of_stamp(stamp)
        if marks and not dated and self._choice.by_time_of_day:
            self.start, self.clock = self.start % DAY_S, Clock.TIME_OF_DAY
