"""The window's process: fed with the newest frame, and started again if it dies or freezes.

The two processes share an unnamed pipe, which no other program can find or open.
"""

import contextlib
import multiprocessing
import os
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, Self

from bridge.display.availability import why_no_window
from bridge.display.process import run_window
from bridge.runtime.background import Notify
from bridge.snapshot.frame import HISTORY_SAMPLES, Frame, Request
from bridge.snapshot.state import Sample
from bridge.storage.settings import settings_or_defaults
from drivers.errors import InputError

POLL_S = 0.2
FROZEN_S = 15.0
STARTING_S = 60.0
"""How long a new window may take to read its first frames."""
STEADY_S = 20.0
RESTART_PAUSES_S = (0.2, 1.0, 3.0, 10.0)
UNSEEN_PLATFORMS = ("offscreen", "minimal")

WindowProgram = Callable[[Connection], None]
"""Runs in the other process: takes frames from the connection, and sends requests."""


def window_if_possible(
    palette: str | None, full_screen: bool, notify: Notify, must_be_seen: bool = False
) -> WindowProgram | None:
    """None, after saying why, where no window can open.

    With `must_be_seen`, one that Qt would draw off screen is no use: nobody could close it.
    """
    if why := why_no_one_would_see() if must_be_seen else why_no_window():
        notify(f"{why}\nCarrying on in the terminal.")
        return None
    return partial(
        run_window, palette=palette or settings_or_defaults().palette, full_screen=full_screen
    )


def why_no_one_would_see() -> str | None:
    platform = os.environ.get("QT_QPA_PLATFORM", "").partition(":")[0]
    if platform in UNSEEN_PLATFORMS:
        return f"There is no screen: QT_QPA_PLATFORM is {platform}."
    return why_no_window()


class WindowProcess:
    """Nothing that the caller does here waits for the window."""

    def __init__(self, program: WindowProgram, notify: Notify, vital: bool) -> None:
        """A vital window is restarted however often it dies, and outlives a crash of the pilot."""
        self._program, self._notify, self._vital = program, notify, vital
        self._requests: deque[Request] = deque()
        self._changed = threading.Condition()
        self._frame: Frame | None = None
        self._history: deque[Sample] = deque(maxlen=HISTORY_SAMPLES)
        self._unsent: int | None = None
        """How many of the newest samples the window lacks. None if it must begin afresh."""
        self._sending_since: float | None = None
        self._processes: list[BaseProcess] = []
        self._closing = threading.Event()
        self._supervisor = threading.Thread(target=self._supervise, name="window", daemon=True)
        self._supervisor.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._closing.set()
        self._supervisor.join(10 * POLL_S)
        if failure is None or issubclass(failure, InputError) or not self._vital:
            for process in self._processes:
                process.kill()
                process.join()

    def show(self, frame: Frame) -> None:
        with self._changed:
            if frame.history_restarts:
                self._history.clear()
                self._unsent = None
            self._history += frame.samples
            if self._unsent is not None:
                self._unsent += len(frame.samples)
            self._frame = frame
            self._changed.notify_all()

    def requests(self) -> list[Request]:
        return [self._requests.popleft() for _ in range(len(self._requests))]

    def _supervise(self) -> None:
        failures = 0
        while not self._closing.is_set():
            began = time.monotonic()
            try:
                failure = self._serve()
            except OSError as error:
                failure = f"could not start ({error.strerror})"
            if failure is None or self._closing.is_set():
                return
            failures = failures + 1 if time.monotonic() - began < STEADY_S else 1
            if failures >= len(RESTART_PAUSES_S) and not self._vital:
                self._notify(f"The window {failure} again. Giving up.")
                self._requests.append(Request("quit"))
                return
            self._notify(f"The window {failure}. Starting it again.")
            self._closing.wait(RESTART_PAUSES_S[min(failures, len(RESTART_PAUSES_S)) - 1])

    def _serve(self) -> str | None:
        """One window's life. Returns how it failed, or None if it was closed on purpose."""
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=self._program, args=(theirs,), name="helmwatch-window")
        with theirs:
            process.start()
        self._processes = [*filter(BaseProcess.is_alive, self._processes), process]
        over = threading.Event()
        with self._changed:
            self._unsent = self._sending_since = None
        threading.Thread(target=self._feed, args=(ours, over), name="frames", daemon=True).start()
        try:
            failure = self._listen(ours)
        finally:
            over.set()
        if failure is not None:
            process.terminate()
        return failure

    def _listen(self, connection: Any) -> str | None:
        patient_until = time.monotonic() + STARTING_S
        while not self._closing.is_set():
            try:
                if connection.poll(POLL_S):
                    self._requests.append(request := connection.recv())
                    if request.action == "quit":
                        break
            except (EOFError, OSError):
                return "has died"
            since, now = self._sending_since, time.monotonic()
            if since is not None and now - since > FROZEN_S and now > patient_until:
                return "is frozen"
        return None

    def _feed(self, connection: Any, over: threading.Event) -> None:
        with contextlib.suppress(OSError):
            while not over.is_set():
                with self._changed:
                    self._changed.wait_for(lambda: self._frame, POLL_S)
                    frame = None if over.is_set() else self._take_frame()
                if frame is not None:
                    self._sending_since = time.monotonic()
                    connection.send(frame)
                    self._sending_since = None

    def _take_frame(self) -> Frame | None:
        """The newest frame, with the samples of all that were passed over."""
        frame, self._frame = self._frame, None
        if frame is None:
            return None
        unsent, self._unsent = self._unsent, 0
        count = len(self._history) if unsent is None else min(unsent, len(self._history))
        samples = tuple(self._history[place] for place in range(-count, 0))
        return replace(frame, samples=samples, history_restarts=unsent is None)
