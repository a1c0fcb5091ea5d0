"""Work that may block, handed to a thread so that the tick need not wait for it."""

import contextlib
import queue
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

from bridge.estimation.learner import Learner
from bridge.model.profile import ShipProfile
from bridge.pilot.pilot import Pilot
from bridge.reports.voyage.trace import Trace
from bridge.snapshot.state import Snapshot
from bridge.storage.learned import load_learned, save_learned
from drivers.errors import InputError

MAX_TRACE_LINES_WAITING = 600
SAVE_EVERY_S = 60.0
LAST_WRITE_S = 5.0  # how long the end of a run waits for the disk

Notify = Callable[[str], None]
"""Takes a message for the operator."""
Item = TypeVar("Item")


class BackgroundWorker(Generic[Item]):
    def __init__(self, name: str, do: Callable[[Item], object], max_waiting: int) -> None:
        self._do = do
        self._waiting: queue.Queue[Item | None] = queue.Queue(max_waiting)
        self._thread = threading.Thread(target=self._work, name=name, daemon=True)
        self._thread.start()

    def post(self, item: Item) -> None:
        """Returns at once. When the thread is too far behind, the item is dropped."""
        with contextlib.suppress(queue.Full):
            self._waiting.put_nowait(item)

    def finish(self, timeout: float) -> bool:
        """Wait a while for what is left, and say whether it was done."""
        with contextlib.suppress(queue.Full):
            self._waiting.put(None, timeout=timeout)
            self._thread.join(timeout)
        return not self._thread.is_alive()

    def _work(self) -> None:
        while (item := self._waiting.get()) is not None:
            self._do(item)


class TraceWriter:
    """A run's trace, which must never stop the steering."""

    def __init__(self, path: Path, notify: Notify, can_wait: bool) -> None:
        """A simulator can wait for the disk. A real clock cannot, and then a thread writes."""
        self._trace, self._notify = Trace(path), notify
        self._failed = False
        self._worker = (
            None if can_wait else BackgroundWorker("trace", self._write, MAX_TRACE_LINES_WAITING)
        )

    def observe(self, pilot: Pilot) -> None:
        """Call once a second."""
        if self._worker:
            self._worker.post(pilot.snapshot(for_trace=True))
        else:
            self._write(pilot.snapshot(for_trace=True))

    def close(self) -> None:
        if self._worker is None or self._worker.finish(LAST_WRITE_S):
            self._trace.close()

    def _write(self, snapshot: Snapshot) -> None:
        try:
            if not self._failed:
                self._trace.write(snapshot)
        except InputError as error:
            self._failed = True
            self._notify(f"The trace ends here, and steering goes on. {error}")


def load_learned_state(ship: ShipProfile, notify: Notify) -> dict[str, Any] | None:
    state, message = load_learned(ship, lambda saved: Learner(ship, saved))
    if message:
        notify(message)
    return state


def _has_learned(pilot: Pilot) -> bool:
    return pilot.valid or pilot.hull_fitted or pilot.estimate().k is not None


class LearnedStateSaver:
    """Saves only once there is an estimate, so a run that learned nothing erases nothing.

    What a simulator has taught is not the ship's, and is never saved.
    """

    def __init__(self, ship: ShipProfile, notify: Notify, simulated: Callable[[], bool]) -> None:
        self._ship, self._notify, self._simulated = ship, notify, simulated
        self._worker = BackgroundWorker("learned", self._save, max_waiting=2)
        self._worth_saving = False
        self._next_save = time.monotonic() + SAVE_EVERY_S
        self._failure = ""

    def observe(self, pilot: Pilot) -> None:
        """Call about once a second."""
        self._worth_saving = self._worth_saving or _has_learned(pilot)
        if self._worth_saving and time.monotonic() >= self._next_save:
            self._next_save = time.monotonic() + SAVE_EVERY_S
            self._worker.post(pilot.learned_state())

    def close(self, pilot: Pilot) -> None:
        if self._worth_saving or _has_learned(pilot):
            self._worker.post(pilot.learned_state())
        self._worker.finish(LAST_WRITE_S)

    def _save(self, state: dict[str, Any]) -> None:
        if self._simulated():
            return
        try:
            save_learned(self._ship, state)
        except InputError as error:
            if str(error) != self._failure:
                self._failure = str(error)
                self._notify(f"What was learned has not been saved. {error}")
