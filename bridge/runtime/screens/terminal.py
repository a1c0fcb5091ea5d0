"""The live view in a terminal, for where no window can open."""

import math
import sys
import time
from typing import Self

from rich.console import Console, Group
from rich.control import Control
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from bridge.reports.snapshot import status_rows
from bridge.reports.text import clock, printable
from bridge.runtime.screens.console import Keyboard, typed_requests
from bridge.snapshot.frame import Frame, Request

REDRAW_EVERY_S = 0.25
PRINT_EVERY_S = 5.0
"""Into a file or a pipe, where nothing can be drawn over."""
WIDTH = 92
FOOT = "Type an order such as heading 090, then Enter. Ctrl+C ends."


class TerminalView:
    def __init__(self) -> None:
        self._console = Console(highlight=False, markup=False)
        self._live = Live(console=self._console, auto_refresh=False)
        self._in_place = self._console.is_terminal and not self._console.is_dumb_terminal
        self._keyboard = Keyboard()
        self._frame: Frame | None = None
        self._drawn_at = -math.inf

    def __enter__(self) -> Self:
        if self._in_place:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._frame is not None:
            self._draw(self._frame)
        self._live.stop()

    def notify(self, message: str) -> None:
        self._console.print(printable(message))

    def show(self, frame: Frame) -> None:
        new_caption = self._frame is None or frame.caption != self._frame.caption
        self._frame = frame
        pause = REDRAW_EVERY_S if self._in_place else PRINT_EVERY_S
        if new_caption or time.monotonic() - self._drawn_at >= pause:
            self._draw(frame)

    def requests(self) -> list[Request]:
        if (frame := self._frame) is None:
            return []
        lines = self._keyboard.take()
        if lines and self._in_place and sys.stdin.isatty():  # each Enter has moved the cursor down
            self._console.control(Control.move(y=-len(lines)))
        return typed_requests(lines, lambda: frame.snapshot, self.notify)

    def _draw(self, frame: Frame) -> None:
        self._drawn_at = time.monotonic()
        if self._in_place:
            self._live.update(_panel(frame), refresh=True)
        else:
            self._console.print(_panel(frame))


def _panel(frame: Frame) -> Panel:
    snapshot = frame.snapshot
    alarmed = any(alert.active for alert in snapshot.alerts)
    rows = Table.grid(padding=(0, 2))
    for label, text in status_rows(snapshot):
        style = "bold red" if label == "Alerts" and alarmed else ""
        rows.add_row(Text(label, "dim"), Text(text, style))
    if snapshot.replies:
        rows.add_row(Text("Autopilot", "dim"), Text(printable(snapshot.replies[-1].text)))
    speed = f" at {frame.playback.speed:g}×" if frame.playback else ""
    title = Text(f"{frame.ship.name} · {frame.origin}{speed} · {clock(snapshot.now.time)}", "bold")
    caption = [Text(f"{frame.caption}\n", "bold")] if frame.caption else []
    return Panel(Group(*caption, rows), title=title, subtitle=Text(FOOT, "dim"), width=WIDTH)
