"""Lines to typed readings. Nothing that comes in can raise: it is counted and skipped.

A line may be NMEA 0183, TSS1, NMEA 2000 from a gateway, or a Signal K delta, in any mixture.
pynmea2 gives the field tables. Its parser is not used, because it takes cut-off lines and NaN.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from drivers.bus import pgns
from drivers.bus.gateway_lines import WRAPPERS, GatewayLine, gateway_line
from drivers.bus.quantities import Message
from drivers.bus.signalk import DeltaReader, is_delta
from drivers.framing import frame, split_tag
from drivers.readings import Reading
from drivers.sentences.attitude import TSS1
from drivers.sentences.fields import Context, DecodeOptions, Fact, Unusable
from drivers.sentences.flags import InstrumentFlags
from drivers.sentences.layouts import BLANKS
from drivers.sentences.table import READERS, Reader, sentence_type
from drivers.tally import MAX_NAMES, Reason, Tally

__all__ = ["DecodeOptions", "Decoder"]

# A compass or a rudder sends the same few thousand lines all day.
_REMEMBERED_LINES = 8192
_MAX_REMEMBERED = 100
_TOO_FINE_TO_RECUR = re.compile(r"\.[0-9]{3}[1-9]").search

_ADDRESS = re.compile(r"[A-Z][A-Z0-9]{3,9}|[A-Za-z0-9]{2}[A-Z]{3}")  # gateways make up talkers

_Meaning = tuple[str, str, list[Fact]]
"""A sentence's type, its source, and what it says."""


class _Stream(NamedTuple):
    """The sentences of one address from one instrument."""

    kind: str
    source: str
    reader: Reader | None
    context: Context


class Decoder:
    """One for each link or file. A source is named `HEHDT`, or `HEHDT@link`.

    Where TAG blocks name the instrument, as on a ship's network, it is `HEHDT@link/HE0001`.
    """

    def __init__(self, options: DecodeOptions | None = None, link: str = "") -> None:
        self.options = options or DecodeOptions()
        self.tally = Tally()
        self._link = link
        self._streams: dict[tuple[str, str], _Stream] = {}
        self._devices: dict[tuple[int, str], pgns.BusDevice] = {}
        self._deltas = DeltaReader(self.options)
        self._remembered: dict[str, _Meaning] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_remembered": {}}

    def decode(self, line: str, time: float) -> list[Reading]:
        if (meaning := self._remembered.get(line)) is None:
            (_, instrument, damaged), line = split_tag(line)
            if damaged:
                self.tally.rejected[Reason.BAD_TAG.value] += 1
                return []
            # A line with no more of a TAG block than this, as a log gives it, is found at once.
            key = f"\\s:{instrument}\\{line}" if instrument else line
            if (meaning := self._remembered.get(key)) is None:
                if line[:1] != "$" or line.startswith(WRAPPERS):
                    return self._decode_other(line, time, instrument, key)
                return self._decode_sentences(frame(line), time, instrument, key)
        kind, source, facts = meaning
        self.tally.accepted[kind] += 1
        if len(facts) == 1:  # most lines, and a comprehension would double their cost
            make, values = facts[0]
            return [make(time, source, *values)]
        return [make(time, source, *values) for make, values in facts]

    def decode_all(self, lines: Sequence[str], times: Sequence[float]) -> list[Reading]:
        """As `decode` for each in turn, in about half the time."""
        readings: list[Reading] = []
        kinds, recall = [], self._remembered.get
        for line, time in zip(lines, times, strict=True):
            if (meaning := recall(line)) is None:
                readings += self.decode(line, time)
                continue
            kind, source, facts = meaning
            kinds.append(kind)
            for make, values in facts:
                readings.append(make(time, source, *values))
        self.tally.accepted.update(kinds)
        return readings

    def _decode_other(self, line: str, time: float, instrument: str, key: str) -> list[Reading]:
        if motion := TSS1.search(line):
            body = ",".join(("TSS1", *motion.groups()))
            return self._decode_sentences([(body, None)], time, instrument, key)
        if (readings := self._decode_bus(line, time, instrument)) is not None:
            return readings
        return self._decode_sentences(frame(line), time, instrument, key)

    def _decode_bus(self, line: str, time: float, instrument: str) -> list[Reading] | None:
        """None if the line is neither NMEA 2000 nor Signal K."""
        try:
            if is_delta(line):
                messages = self._deltas.read(line, time, self.tally)
            elif gateway := gateway_line(line):
                messages = self._read_pgn(gateway, time, instrument)
            else:
                return None
        except Unusable as unusable:
            self.tally.rejected[unusable.reason.value] += 1
            return []
        readings = []
        for kind, name, facts in messages:
            if facts is None:
                self.tally.ignore(kind)
                continue
            self.tally.accepted[kind] += 1
            source = self._source(name, instrument)
            readings += [make(time, source, *values) for make, values in facts]
        return readings

    def _read_pgn(self, line: GatewayLine, time: float, instrument: str) -> list[Message]:
        if line.pgn not in pgns.READERS:
            return [Message(str(line.pgn or "other"))]
        if line.fault:
            raise Unusable(line.fault)
        key = line.sender, instrument
        if key not in self._devices:
            if len(self._devices) >= MAX_NAMES:
                del self._devices[next(iter(self._devices))]
            self._devices[key] = pgns.BusDevice(line.sender, self.options)
        return self._devices[key].read(line, time)

    def _decode_sentences(
        self, sentences: Sequence[tuple[str, Reason | None]], time: float, instrument: str, key: str
    ) -> list[Reading]:
        readings = []
        for body, fault in sentences:
            fields = body.split(",")
            try:
                if fault is not None:
                    self._excuse(fault, fields)
                known = self._streams.get((fields[0], instrument))
                kind, source, reader, context = known or self._meet(fields[0], instrument, fault)
                facts = reader.read(fields + BLANKS, context) if reader else None
            except Unusable as unusable:
                self.tally.rejected[unusable.reason.value] += 1
                continue
            if reader is None or facts is None:
                self.tally.ignore(kind)
                continue
            self.tally.accepted[kind] += 1
            for make, values in facts:
                readings.append(make(time, source, *values))
            depends_on_others = reader.heeds_flags and context.flags.any_seen
            repeats = reader.repeatable and not (depends_on_others or _TOO_FINE_TO_RECUR(body))
            if repeats and len(sentences) == 1 and len(key) < _MAX_REMEMBERED:
                if len(self._remembered) >= _REMEMBERED_LINES:
                    self._forget()
                self._remembered[key] = kind, source, facts
        return readings

    def _forget(self) -> None:
        self._remembered.clear()

    def _source(self, name: str, instrument: str) -> str:
        place = "/".join(filter(None, (self._link, instrument)))
        return f"{name}@{place}" if place else name

    def _meet(self, address: str, instrument: str, fault: Reason | None) -> _Stream:
        if not _ADDRESS.fullmatch(address):
            raise Unusable(Reason.NOT_NMEA)
        kind = sentence_type(address)
        neighbours = (each for (_, tag), each in self._streams.items() if tag == instrument)
        flags = next((each.context.flags for each in neighbours), None) or InstrumentFlags(
            self._forget
        )
        sender = address if kind == address else address[:2]
        context = Context(self.options, sender, flags, self.tally)
        stream = _Stream(kind, self._source(address, instrument), READERS.get(kind), context)
        if len(self._streams) >= MAX_NAMES:
            if stream.reader is None:
                return stream
            del self._streams[next(iter(self._streams))]
        self._streams[address, instrument] = stream
        if fault is None and stream.reader:
            self.tally.checked.add(address)
        return stream

    def _excuse(self, fault: Reason, fields: list[str]) -> None:
        """Raise, unless all that is wrong is a missing checksum and that is allowed."""
        if fault is not Reason.NO_CHECKSUM:
            raise Unusable(fault)
        reader = READERS.get(sentence_type(fields[0]))
        if reader and len(fields) <= reader.min_fields:
            raise Unusable(Reason.CUT_OFF)
        if not self.options.allow_no_checksum:
            if reader and _ADDRESS.fullmatch(fields[0]):
                self.tally.unchecked[fields[0]] += 1
            raise Unusable(fault)
