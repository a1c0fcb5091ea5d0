"""Bytes to lines, and lines to sentences whose checksum holds."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from drivers.tally import Reason

MAX_LINE = 1024
"""Characters. The standard allows 82, and real instruments exceed that."""

_PADDING = " \t\r\n\0\ufeff\xef\xbb\xbf"
_CHECKSUM = re.compile(r"[0-9A-Fa-f]{1,2}")
_TIDY_BODY = re.compile(r"[ -#%-)+-~]+").fullmatch  # plain ASCII, without $ or *
_ENDINGS = [f"*{value:02X}" for value in range(128)]
_STAMP = re.compile(r"[0-9]{1,14}(\.[0-9]{1,9})?")
_INSTRUMENT = re.compile(r"[A-Za-z0-9_.-]{1,15}")


class LineSplitter:
    """Lines from bytes that come in any pieces. One byte is one character, so none can fail."""

    def __init__(self) -> None:
        self._unfinished = ""

    def feed(self, data: bytes) -> list[str]:
        text = self._unfinished + data.decode("latin-1")
        lines = text.replace("\r", "\n").split("\n")
        if len(text) > MAX_LINE:
            lines = [piece for line in lines for piece in _within_limit(line)]
        self._unfinished = lines.pop()
        return [line for line in lines if line]

    def finish(self) -> list[str]:
        """The last line, where the input ended without a line end."""
        return self.feed(b"\n")


def _within_limit(line: str) -> Iterator[str]:
    """Cut before a `$` where there is one, so that a sentence after long noise survives."""
    start = 0
    while len(line) - start > MAX_LINE:
        cut = line.rfind("$", start + 1, start + MAX_LINE + 1)
        cut = cut if cut > 0 else start + MAX_LINE
        yield line[start:cut]
        start = cut
    yield line[start:]


def checksum(data: bytes) -> int:
    result = 0
    for byte in data:
        result ^= byte
    return result


def _checksum_holds(body: str, after_star: str) -> bool:
    digits = _CHECKSUM.match(after_star)
    if digits is None:
        return False
    stated = int(digits[0], 16)
    if body.isascii():
        return checksum(body.encode()) == stated
    # The sum is over bytes, and a log's text may have been decoded from any of these.
    encodings = ("latin-1", "utf-8", "cp1252")
    return any(checksum(body.encode(name, "replace")) == stated for name in encodings)


class Tag(NamedTuple):
    stamp: float | None = None
    """The `c:` field, in seconds or milliseconds."""
    instrument: str = ""
    """The `s:` field."""
    damaged: bool = False


_NO_TAG = Tag()


def split_tag(line: str) -> tuple[Tag, str]:
    """What the TAG blocks at the start of a line say, and the rest of the line."""
    if line[:1] != "\\":
        return _NO_TAG, line
    start = line.find("$", 0, MAX_LINE)
    end = line.rfind("\\", 1, start if start >= 0 else MAX_LINE)
    if end < 0:
        return _NO_TAG, line
    return _read_tag(line[1:end]), line[end + 1 :]


@lru_cache(maxsize=64)  # the lines of one instant share their block
def _read_tag(blocks: str) -> Tag:
    stamp, instrument = None, ""
    for block in blocks.split("\\"):
        body, star, after_star = block.partition("*")
        if star and not _checksum_holds(body, after_star):
            return Tag(damaged=True)
        for pair in body.split(","):
            key, _, value = pair.partition(":")
            if key == "c" and _STAMP.fullmatch(value):
                stamp = float(value)
            elif key == "s" and _INSTRUMENT.fullmatch(value):
                instrument = value
    return Tag(stamp, instrument)


def tag_time(line: str) -> float | None:
    """Seconds, from a TAG block in milliseconds, as a simulator in lockstep writes it."""
    stamp = split_tag(line)[0].stamp
    return None if stamp is None else stamp / 1000.0


def frame(text: str) -> list[tuple[str, Reason | None]]:
    """Each sentence of a line without its marks, and what is wrong with it, if anything.

    Every `$` starts afresh, since a multiplexer may splice a sentence into a cut-off one.
    """
    body = text[1:-3]
    tidy = len(text) < MAX_LINE and text[:1] == "$" and _TIDY_BODY(body)
    if tidy and text[-3:] == _ENDINGS[checksum(body.encode())]:
        return [(body, None)]  # nearly every line, at half the cost of what follows
    lead, *pieces = text.split("$")
    framed = []
    if lead and (lead := lead.strip(_PADDING)):
        framed.append(_check(lead[1:], not pieces) if lead[0] == "!" else ("", _noise(lead)))
    for place, piece in enumerate(pieces, 1):
        framed.append(_check(piece, place == len(pieces)))
    return framed


def _check(piece: str, ends_line: bool) -> tuple[str, Reason | None]:
    if len(piece) >= MAX_LINE - 1:
        return "", Reason.TOO_LONG
    body, star, after_star = piece.partition("*")
    # Zero bytes leave the checksum as it was, so it would not show them.
    if star and "\0" not in body and _checksum_holds(body, after_star):
        return body, None
    body = body.rstrip(_PADDING)
    if not (body.isascii() and body.isprintable()):
        return "", Reason.BINARY
    if after_star.strip(_PADDING):
        return body, Reason.BAD_CHECKSUM
    return body, Reason.NO_CHECKSUM if ends_line and not star else Reason.CUT_OFF


def _noise(text: str) -> Reason:
    if not (text.isascii() and text.isprintable()):
        return Reason.BINARY
    return Reason.TOO_LONG if len(text) >= MAX_LINE else Reason.NOT_NMEA


def checked_fields(line: str) -> Iterator[list[str]]:
    """The address and fields of each sentence on a line whose checksum holds."""
    return (body.split(",") for body, fault in frame(line) if fault is None)
