"""A link that keeps itself open, on threads of its own."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, Self

from drivers.links.connection import POLL_S, Connection, Use, running_time
from drivers.links.inbox import Inbox
from drivers.links.outbox import Outbox

FIRST_RETRY_S = 0.1
MAX_RETRY_S = 2.0
STEADY_S = 5.0
"""A connection that lasted this long is tried again at once."""
SUSPEND_S = 3.0
"""A longer gap means that the computer slept, and its ports and sockets may be dead."""
OUTPUT_FAULT_S = 1.0

_LINES_PER_WRITE = 40


class LinkState(NamedTuple):
    connected: bool
    detail: str
    """Why it is not connected, or empty."""
    output_fault: str | None
    """Why lines sent now do not leave, once that has lasted for OUTPUT_FAULT_S."""
    dropped_in: int


class Link:
    """Nothing here makes the caller wait, unless the caller says for how long."""

    def __init__(
        self, name: str, connect: Callable[[], Connection], use: Use, holds_back: bool = False
    ) -> None:
        self.name = name
        self.reads, self.writes = use.reads, use.writes
        self._connect = connect
        self._lossless = use.lossless
        self._inbox = Inbox(holds_back or use.lossless)
        self._outbox = Outbox(use.lossless)
        self._connection: Connection | None = None
        self._problem = "not open yet"
        self._last_connected = running_time()
        self._write_error: OSError | None = None
        self._writing_since: float | None = None
        self._outbox_changed = threading.Condition()
        self._in_use = threading.Lock()  # a descriptor must not be closed under a write
        self._tried = threading.Event()
        self._closed = threading.Event()
        jobs = [self._keep_open, self._keep_sending] if use.writes else [self._keep_open]
        self._threads = [threading.Thread(target=job, name=name, daemon=True) for job in jobs]
        for thread in self._threads:
            thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def address(self) -> str:
        """What to give the program at the far end: for a pty, its device."""
        connection = self._connection
        return (connection and connection.address) or self.name

    @property
    def ended(self) -> bool:
        """No more lines will come, and all have been taken."""
        return self._inbox.ended

    @property
    def status(self) -> LinkState:
        connection, writing_since, now = self._connection, self._writing_since, running_time()
        detail = self._problem if connection is None else connection.absent or ""
        fault = None
        if self.writes and detail and now - self._last_connected > OUTPUT_FAULT_S:
            fault = f"{self.name}: {detail}"
        elif writing_since is not None and now - writing_since > OUTPUT_FAULT_S:
            fault = f"{self.name}: the output is blocked"
        return LinkState(not detail, detail, fault, self._inbox.dropped)

    def wait_until_tried(self, timeout: float) -> None:
        """Until the first attempt to open it has succeeded or failed."""
        self._tried.wait(timeout)

    def take_lines(self, wait: float = 0.0) -> list[tuple[float, str]]:
        """Each with the time.monotonic() of its arrival. Waits up to `wait` for the first."""
        return self._inbox.take(wait)

    def send(self, line: str, key: str | None = None) -> None:
        """A line with a key replaces an unsent one with that key. ORDER_KEY goes first."""
        with self._outbox_changed:
            if self.writes and (self._lossless or self._far_end()):
                self._outbox.put(line, key, running_time())
                self._outbox_changed.notify_all()

    def withdraw(self, key: str) -> None:
        with self._outbox_changed:
            self._outbox.withdraw(key)

    def flush(self, timeout: float | None = 1.0) -> bool:
        """Wait for all that was sent to be written, and say whether it was."""
        with self._outbox_changed:
            return self._outbox_changed.wait_for(
                lambda: not self._outbox and self._writing_since is None, timeout
            )

    def close(self) -> None:
        if self._far_end():
            self.flush(POLL_S)
        self._closed.set()
        self._inbox.finish()
        with self._outbox_changed:
            self._outbox_changed.notify_all()
        for thread in self._threads:
            thread.join(5 * POLL_S)

    def _far_end(self) -> Connection | None:
        connection = self._connection
        return connection if connection and not connection.absent else None

    def _keep_open(self) -> None:
        pause = FIRST_RETRY_S
        while not self._closed.is_set():
            began = running_time()
            try:
                self._connection = connection = self._connect()
                self._tried.set()
                try:
                    self._listen(connection)
                finally:
                    self._hang_up(connection)
            except OSError as error:
                self._problem = error.strerror or str(error) or type(error).__name__
                self._tried.set()
            if running_time() - began > STEADY_S:
                pause = FIRST_RETRY_S
            self._closed.wait(pause)
            pause = min(2 * pause, MAX_RETRY_S)

    def _listen(self, connection: Connection) -> None:
        """An output is read too: that is how its loss shows."""
        while not self._closed.is_set():
            before = running_time()
            try:
                lines = connection.read()
            except (EOFError, OSError) as error:
                if isinstance(error, OSError) and not self._lossless:
                    raise self._write_error or error from None
                self._inbox.finish()
                self._closed.wait()  # the answers to its last lines are still to be written
                return
            now = running_time()
            if now - before > SUSPEND_S and connection.reopens_after_suspend and not self._lossless:
                raise OSError("reopening after a suspend")
            if not connection.absent:
                self._last_connected = now
            if lines and self.reads:
                self._inbox.put(lines)
            if self._write_error and not self._lossless:
                raise self._write_error

    def _hang_up(self, connection: Connection) -> None:
        self._problem = "closed"
        self._connection = None
        with self._in_use, suppress(OSError):
            connection.close()
        self._write_error = None
        with self._outbox_changed:
            self._outbox.clear()
            self._outbox_changed.notify_all()

    def _keep_sending(self) -> None:
        while not self._closed.is_set():
            with self._outbox_changed:
                self._outbox_changed.wait_for(lambda: self._outbox or self._closed.is_set())
                self._writing_since = self._writing_since or running_time()
            with self._in_use:
                connection = self._far_end()
                pause = self._write_next(connection) if connection else self._await_far_end()
            if pause:
                self._closed.wait(pause)

    def _await_far_end(self) -> float:
        with self._outbox_changed:
            if not self._lossless or self._inbox.ended:
                self._outbox.clear()
        self._done_writing()
        return FIRST_RETRY_S / 2

    def _write_next(self, connection: Connection) -> float:
        """Write what is due, and return for how much longer it keeps the line busy."""
        rate, data, began = connection.bytes_per_second, b"", running_time()
        try:
            # The line is chosen only when there is room for it, so that it is the newest.
            if not connection.wait_for_room():
                return 0.001
            if running_time() - (self._writing_since or 0) > OUTPUT_FAULT_S and not self._lossless:
                connection.discard_unsent()
            with self._outbox_changed:
                lines = self._outbox.take(running_time(), 1 if rate else _LINES_PER_WRITE)
            data = "".join(f"{line}\r\n" for line in lines).encode("latin-1", "replace")
            began = running_time()  # on Windows the write itself lasts until the bytes have left
            connection.write(data)
        except OSError as error:
            self._write_error = error
            with self._outbox_changed:
                self._outbox.clear()
        self._done_writing()
        return max(len(data) / rate - (running_time() - began), 0.0) if rate else 0.0

    def _done_writing(self) -> None:
        with self._outbox_changed:
            self._writing_since = None
            self._outbox_changed.notify_all()
