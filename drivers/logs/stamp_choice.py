"""Which clock times a log of sentences, and in what unit, judged from its first lines."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from drivers.clock_check import ClockEvidence, Floats
from drivers.decoder import Decoder
from drivers.logs.labels import SourceLabels
from drivers.logs.marked_time import fastest, find_beats
from drivers.logs.marks import Mark, SentenceMarks
from drivers.logs.source import LogOptions
from drivers.logs.stamps import PrefixStamps, SecondFieldStamps, Stamps, TagStamps
from drivers.text import quoted
from drivers.time_units import (
    TimeUnit,
    TimeUnitError,
    choose_unit,
    doubt_of_unit,
    is_unix,
    stated_unit,
)

MAX_SAMPLE_LINES = 20_000
"""Enough for a minute to pass at any rate, which shows hhmmss for what it is."""

_NEARLY_ALL = 0.9
_MIN_COUNTED = 10


class StampChoice:
    """Stamps on most lines are the best clock, then GNSS sentences, then the odd stamp.

    Stamps that do not keep pace with the GNSS time give way to it.
    """

    def __init__(self, sample: list[str], more: Iterator[list[str]], options: LogOptions) -> None:
        self._options = options
        self._unit: TimeUnit | None = None
        self.notes: list[str] = []
        self.objection = ""
        """To stamps that the user has asked for."""
        self._doubt = ""
        by_prefix, tagged = _split_prefixes(sample), TagStamps()
        prefixed = by_prefix[0]
        splits = [by_prefix, (tagged, *tagged.split(sample))]
        found, raw, lines = max(splits, key=lambda split: _count(split[1]))
        self._labels = SourceLabels([pair for pair in prefixed.prefixes if pair[1][0] == "$"])
        self._kind = type(found)
        marks = self._gnss_marks(sample)
        self.is_stamped = _count(raw) >= len(sample) / 2 or (_count(raw) > 2 and not marks)
        self.lack = "no time stamps that move on"
        if (
            prefixed.prefixes
            and not self.is_stamped
            and (unread := prefixed.prefixes[0][0].strip())
        ):
            self.lack = f"no time in a known form in {quoted(unread)}"
        is_bare = found.numbers > 0 and not found.clock.is_used
        if is_bare and not options.time_unit and _counts_lines(np.array(raw), lines):
            self.is_stamped, self.lack = False, "numbers that only count its lines"
        if self.is_stamped:
            if is_bare and not is_unix(np.array(raw)):
                while len(lines) < MAX_SAMPLE_LINES and (block := next(more, None)) is not None:
                    more_raw, more_lines = found.split(block)
                    raw, lines = raw + more_raw, lines + more_lines
                marks = self._gnss_marks(lines)
            self._check(np.array(raw), lines, marks, is_bare)
        self._describe(found, np.array(raw))

    def new_stamps(self) -> Stamps:
        """Lines that are timed by GNSS keep their labels, and their stamps go unheeded."""
        has_labels = self._labels.tell_sources_apart
        if self.is_stamped or self.notes:
            return self._kind(self._unit, self._labels)
        return PrefixStamps(None, self._labels) if has_labels else Stamps()

    def _gnss_marks(self, lines: list[str]) -> list[Mark]:
        return SentenceMarks(self._options.decode.allow_no_checksum).find(([], lines), 0)

    def _check(self, raw: Floats, lines: list[str], marks: list[Mark], is_bare: bool) -> None:
        gnss = np.full(len(raw), math.nan)
        gnss[[mark.line for mark in marks]] = [mark.stamp for mark in marks]
        evidence = by_gnss = ClockEvidence(raw, {"gnss": gnss})
        has_gnss = len(marks) >= 4
        problem = ""
        if is_bare:
            beats = find_beats(lines)
            numbers = raw[beats[fastest(beats)]] if beats else raw
            numbers = numbers[~np.isnan(numbers)] if _count(numbers) > 1 else raw[~np.isnan(raw)]
            if not has_gnss:
                evidence = self._motion(raw, [] if is_unix(raw) else lines)
            try:
                given = self._options.time_unit
                self._unit = (
                    stated_unit(given, numbers)
                    if given
                    else choose_unit(numbers, evidence, sentences=True)
                )
                self._doubt = "" if given or has_gnss else doubt_of_unit(self._unit)
            except TimeUnitError as error:
                problem = f"the stamp {numbers[min(1, len(numbers) - 1)]:.15g} {error}"
                if not has_gnss:
                    raise TimeUnitError(problem) from error
        objection = by_gnss.objection(self._unit.running) if self._unit else by_gnss.objection()
        if self._options.time_unit:
            self.objection = objection
        elif problem or objection:
            self.is_stamped = False
            reason = problem or f"by them {objection}"
            self.notes.append(f"its stamps were not used, since {reason}")

    def _motion(self, raw: Floats, lines: list[str]) -> ClockEvidence:
        decode = Decoder(replace(self._options.decode, allow_no_checksum=True)).decode
        readings = (each for n, line in enumerate(lines) for each in decode(line, n))
        evidence = ClockEvidence.of_readings(readings, self._options.ship_time_s)
        return replace(evidence, stamps=raw[evidence.stamps.astype(int)])

    def _describe(self, found: Stamps, raw: Floats) -> None:
        unit, stamps = self._unit, raw[~np.isnan(raw)]
        seconds = unit.seconds(stamps) if unit else stamps
        in_small_units = unit is not None and unit.factor < 1
        is_whole = not in_small_units and not (np.round(seconds, 4) % 1).any()
        runs = len(np.unique(stamps)) > 1
        is_full = len(stamps) >= _NEARLY_ALL * len(raw)
        self.is_fine = self.is_stamped and not is_whole and runs and is_full
        if not self.is_stamped:
            self.words, self.by_time_of_day = "timed in seconds, by its GNSS time", True
        elif unit:
            self.words = f"its stamps were read as {unit.words}{self._doubt}"
            self.by_time_of_day = unit.packed
        else:
            form = found.clock.words if found.clock.is_used else "seconds"
            self.words = f"its stamps were read as {form}"
            self.by_time_of_day = found.clock.is_used and not found.clock.dated


def _split_prefixes(sample: list[str]) -> tuple[PrefixStamps, list[float], list[str]]:
    """Of two bare numbers the first is the time, unless only the second looks like one."""
    usual, other = PrefixStamps(), SecondFieldStamps()
    stamps, lines = usual.split(sample)
    first = np.array(stamps)
    is_plain = usual.clock.is_used or (_runs(first) and is_unix(first))
    if not is_plain and any(prefix for prefix, _ in usual.prefixes):
        second, other_lines = other.split(sample)
        if _runs(np.array(second)) and (not _runs(first) or is_unix(np.array(second))):
            return other, second, other_lines
    return usual, stamps, lines


def _runs(stamps: Floats) -> bool:
    known = stamps[~np.isnan(stamps)]
    steps = np.diff(known)
    is_full = len(known) >= len(stamps) / 2
    return bool(is_full and (steps > 0).sum() > 1 and (steps >= 0).mean() >= _NEARLY_ALL)


def _counts_lines(stamps: Floats, lines: list[str]) -> bool:
    """Instruments that do not share a clock cannot take turns a second apart."""
    if len(stamps) < _MIN_COUNTED or is_unix(stamps) or len({line[:6] for line in lines}) < 2:
        return False
    return bool((np.diff(stamps) == 1).mean() >= _NEARLY_ALL)


def _count(stamps: list[float] | Floats) -> int:
    return int(np.count_nonzero(~np.isnan(stamps)))
