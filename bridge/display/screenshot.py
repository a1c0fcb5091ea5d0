"""The window as a picture, with no screen."""

import sys
from pathlib import Path

from bridge.display.availability import why_no_picture
from bridge.snapshot.frame import Frame
from drivers.errors import InputError, writing_to


def save_screenshot(
    frame: Frame,
    path: str | Path,
    palette: str = "day",
    page: str = "conning",
    size: tuple[int, int] = (1366, 768),
) -> None:
    """Draw one frame as a PNG file. Its samples make the past track and the strips."""
    if why := why_no_picture():
        raise InputError(f"Cannot draw {path}. {why}")
    picture = _draw(frame, palette, page, size)
    with writing_to(path):
        Path(path).write_bytes(picture)


def _draw(frame: Frame, palette: str, page: str, size: tuple[int, int]) -> bytes:
    from PyQt5.QtCore import QBuffer

    from bridge.display.application import application
    from bridge.display.window import Window

    application(offscreen=True)
    faults: list[BaseException] = []
    usual_hook, sys.excepthook = sys.excepthook, lambda _kind, fault, _trace: faults.append(fault)
    try:
        window = Window(lambda _request: None, palette, static=True)
        window.resize(*size)
        window.receive(frame)
        window.show_page(page)
        buffer = QBuffer()
        window.screenshot().save(buffer, "PNG")
        window.deleteLater()
    finally:
        sys.excepthook = usual_hook
    if faults:
        raise faults[0]
    return buffer.data().data()
