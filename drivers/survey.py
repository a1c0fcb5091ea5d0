"""Listening to a link to find out what it carries. Nothing is sent."""

import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from threading import Event

from drivers.decoder import DecodeOptions, Decoder
from drivers.framing import checked_fields
from drivers.links import LinkSpec, open_link
from drivers.links.spec import BITS_PER_BYTE, STANDARD_BAUD
from drivers.readings import Reading, Speed
from drivers.sentences.attitude import angle_transducers
from drivers.tally import MAX_NAMES, Tally

BAUD_RATES = (STANDARD_BAUD, 38400, 9600, 19200, 57600, 115200)
BAUD_TRIAL_S = 1.5
"""Long enough for one whole sentence from an instrument that speaks once a second."""

_LOOK_UP_S = 0.1
_MIN_SPAN_S = 0.5


@dataclass
class Stream:
    """One quantity from one source."""

    latest: Reading
    first_time: float
    count: int = 1

    def rate_hz(self, listened: float) -> float | None:
        span = self.latest.time - self.first_time
        if span >= _MIN_SPAN_S:
            return (self.count - 1) / span
        return self.count / listened if listened >= BAUD_TRIAL_S else None


@dataclass
class Survey:
    spec: LinkSpec
    tally: Tally
    streams: dict[tuple[str, type, bool], Stream] = field(default_factory=dict)
    angle_names: set[str] = field(default_factory=set)
    """Every XDR transducer that gives an angle."""
    seconds: float = 0.0
    characters: int = 0
    dropped: int = 0
    problem: str = ""
    """Why the link is not open."""
    bauds_tried: tuple[int, ...] = ()

    @property
    def heard_nmea(self) -> bool:
        return self.tally.sound + self.tally.unchecked.total() > 0

    @property
    def load(self) -> float | None:
        """The share of a serial line's capacity that is in use."""
        if not (self.spec.baud and self.seconds and self.heard_nmea):
            return None
        share = BITS_PER_BYTE * self.characters / self.seconds / self.spec.baud
        return share if share < 1.05 else None  # a virtual port is not held to its baud rate

    def note(self, line: str, readings: list[Reading]) -> None:
        self.characters += len(line) + 2
        for reading in readings:
            over_ground = isinstance(reading, Speed) and not reading.through_water
            key = reading.source, type(reading), over_ground
            if stream := self.streams.get(key):
                stream.latest = reading
                stream.count += 1
            elif len(self.streams) < MAX_NAMES:
                self.streams[key] = Stream(reading, reading.time)
        if "XDR," in line and len(self.angle_names) < MAX_NAMES:
            for fields in checked_fields(line):
                names = (name.strip().upper() for name, _ in angle_transducers(fields))
                self.angle_names.update(name for name in names if name and name.isprintable())


def survey_links(specs: Iterable[LinkSpec], options: DecodeOptions, seconds: float) -> list[Survey]:
    """All at the same time. A serial link is tried at other baud rates until one makes sense."""
    stop, distinct = Event(), {spec.identity: spec for spec in specs}.values()
    with ThreadPoolExecutor(len(distinct)) as pool:
        try:
            return list(pool.map(lambda spec: _survey(spec, options, seconds, stop), distinct))
        finally:
            stop.set()  # after Ctrl-C, the pool would wait for every listener


def _survey(spec: LinkSpec, options: DecodeOptions, seconds: float, stop: Event) -> Survey:
    if spec.kind != "serial":
        return _listen(spec, options, seconds, seconds, stop)
    first = spec.baud or STANDARD_BAUD
    attempts: list[Survey] = []
    for baud in (first, *(other for other in BAUD_RATES if other != first)):
        give_up = BAUD_TRIAL_S if attempts else max(seconds, BAUD_TRIAL_S)
        attempt = _listen(replace(spec, baud=baud), options, seconds, give_up, stop)
        attempts.append(attempt)
        if attempt.heard_nmea or attempt.problem or stop.is_set():
            break
    best = max(attempts, key=lambda each: (each.heard_nmea, each.characters))
    best.bauds_tried = tuple(each.spec.baud or 0 for each in attempts)
    return best


def _listen(
    spec: LinkSpec, options: DecodeOptions, seconds: float, give_up: float, stop: Event
) -> Survey:
    """For `seconds`, or for `give_up` if no sentence comes."""
    decoder = Decoder(options)
    survey = Survey(spec, decoder.tally)
    with open_link(spec) as link:
        start = time.monotonic()
        while survey.seconds < (seconds if survey.heard_nmea else give_up):
            for arrival, line in link.take_lines(_LOOK_UP_S):
                survey.note(line, decoder.decode(line, arrival - start))
            survey.seconds = time.monotonic() - start
            if link.ended or stop.is_set():
                break
        survey.problem, survey.dropped = link.status.detail, link.status.dropped_in
    return survey
