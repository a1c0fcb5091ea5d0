"""The stream feed: ticks by a simulator's clock.

Its lines come in steps, each timed by TAG blocks and ended by an HBT. The pilot runs up to the end
of each step, and answers with one HBT.
"""

from collections.abc import Callable
from typing import NamedTuple

from bridge.model.units import TICK_S, TICKS_PER_S
from bridge.runtime.live.links import LinkSet
from bridge.runtime.live.operator import OperatorInterface
from bridge.runtime.nmea_output import kind_of
from bridge.runtime.session import Session, silent_ticks, tick_after, tick_for
from drivers import encode
from drivers.decoder import DecodeOptions, Decoder
from drivers.framing import tag_time
from drivers.readings import Heartbeat

MAX_LINES_IN_A_STEP = 20_000
POLL_S = 0.1
POLL_SEVERAL_S = 0.002
ORDER_EVERY_TICKS = 5
MAX_UNREAD_ANSWERS = 100_000
NO_ORDER = encode.ror(None)
NO_TIME = (
    "A step came with no time, so the clock stands still. Put a TAG block with c: in Unix "
    "milliseconds before each HBT."
)


class StreamStep(NamedTuple):
    time: float
    """Seconds since the first input."""
    lines: list[tuple[float, str, str]]
    """Time, link and line. No time is after the step's."""
    heartbeats: int
    """How many are to be answered. None where input came on without one."""


class StreamClock:
    """Its time never runs backwards, and one wrong stamp on a reading does not move it."""

    def __init__(self, allow_no_checksum: bool) -> None:
        self.start_utc: float | None = None
        self.steps_without_time = 0
        self._decoder = Decoder(DecodeOptions(allow_no_checksum=allow_no_checksum))
        self._lines: list[tuple[float | None, str, str]] = []
        self._zero = 0.0
        self._time = 0.0
        self._step_length = TICK_S

    def add(self, line: str, link: str) -> StreamStep | None:
        """The step that this line ends, if it does."""
        self._lines.append((tag_time(line), link, line))
        if "HBT" in line:
            readings = self._decoder.decode(line[max(line.find("$"), 0) :], 0.0)
            if heartbeats := sum(isinstance(reading, Heartbeat) for reading in readings):
                return self.end_step(heartbeats)
        return self.end_step() if len(self._lines) >= MAX_LINES_IN_A_STEP else None

    def end_step(self, heartbeats: int = 0) -> StreamStep:
        lines, self._lines = self._lines, []
        stamps = [stamp for stamp, _, _ in lines if stamp is not None]
        if stamps:
            self._move_to(stamps[0], stamps[-1])
        elif heartbeats:
            self.steps_without_time += 1
        end, zero = self._time, self._zero
        timed, time = [], end
        for stamp, link, line in reversed(lines):  # a line with no time takes the next line's
            if stamp is not None:
                time = min(round(stamp - zero, 3), end)
            timed.append((time, link, line))
        timed.sort(key=lambda each: each[0], reverse=True)
        return StreamStep(end, timed[::-1], heartbeats)

    def _move_to(self, first: float, last: float) -> None:
        if self.start_utc is None:
            self.start_utc = self._zero = min(first, last)
        time = round(last - self._zero, 3)
        if time < self._time:  # the clock was set back: take this step to be as long as the last
            time = round(self._time + self._step_length, 3)
            self._zero = last - time
        elif time > self._time:
            self._step_length = min(time - self._time, 1.0)
        self._time = time


class StreamFeed:
    def __init__(
        self, links: LinkSet, operator: OperatorInterface, session: Session, clock: StreamClock
    ) -> None:
        self._links, self._operator, self._session, self._clock = links, operator, session, clock
        self._due: list[str] = []
        self._answers = 0
        self._begun = False
        session.output.heartbeats = False

    def run(self, begin: Callable[[float | None], None]) -> None:
        """Until the input ends. `begin` is told the simulator's time at its first input."""
        try:
            self._run_steps(begin)
        except Exception:
            self._links.stand_by(self._session)
            raise

    def _run_steps(self, begin: Callable[[float | None], None]) -> None:
        links, operator = self._links, self._operator
        wait = POLL_S if len(links.inputs) == 1 else POLL_SEVERAL_S
        while not operator.stop.asked and not links.ended:
            for link in links.inputs:
                for _, line in link.take_lines(wait):
                    if step := self._clock.add(line, link.name):
                        self._run_step(step, begin)
            for order in operator.orders(self._session):
                self._session.order(order)
            operator.show(self._session)
        self._finish(begin)

    def _finish(self, begin: Callable[[float | None], None]) -> None:
        """Whatever came after the last tick still counts, but nobody waits for an answer."""
        rest = self._clock.end_step()
        if rest.lines:
            self._run_step(rest, begin)
        if self._begun:
            self._tick_until(tick_for(rest.time) + 1)
        self._await_reader()

    def _run_step(self, step: StreamStep, begin: Callable[[float | None], None]) -> None:
        if not self._begun:
            self._begun = True
            begin(self._clock.start_utc)
        for time, link, line in step.lines:
            self._tick_until(tick_for(time))
            self._session.receive(line, time, link)
        self._tick_until(tick_after(step.time))
        due, self._due = _without_stale_orders(self._due), []
        for _ in range(step.heartbeats):
            due.append(encode.hbt(self._answers))
            self._answers += 1
        self._links.send(due, self._session)
        if self._clock.steps_without_time == 1:
            self._clock.steps_without_time += 1
            self._operator.notify(NO_TIME)
        if self._answers % MAX_UNREAD_ANSWERS == 0:
            self._await_reader()

    def _tick_until(self, stop: int) -> None:
        session, output = self._session, self._links.output
        if stop <= session.next_tick:
            return
        # A reader that is slow takes none of the simulator's time, so only a lost one is a fault.
        status = output.status if output else None
        fault = status.output_fault if status and not status.connected else None
        for tick in silent_ticks(session.next_tick, stop):
            self._due += session.tick(tick / TICKS_PER_S, fault)
            self._operator.report_tick(session)
            if session.recorder and tick % TICKS_PER_S == 0:
                session.recorder.hurry()
        session.skip_to(stop)

    def _await_reader(self) -> None:
        output, stop = self._links.output, self._operator.stop
        while output and not output.flush(POLL_S) and output.status.connected and not stop.asked:
            self._operator.show(self._session)


def _without_stale_orders(sentences: list[str]) -> list[str]:
    """A long step has many orders. Two a second are kept, and none that a standby has undone."""
    kept, newer_orders, stood_by = [], 0, False
    for sentence in reversed(sentences):
        if kind_of(sentence) == "ROR":
            wanted = not stood_by and newer_orders % ORDER_EVERY_TICKS == 0
            newer_orders += 1
            stood_by |= sentence == NO_ORDER
            if not wanted:
                continue
        kept.append(sentence)
    return kept[::-1]
