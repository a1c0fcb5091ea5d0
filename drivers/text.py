"""Users' text files, however they were saved: any usual encoding, any line ends, gzip or not."""

import codecs
import locale
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from drivers.errors import InputError

BLOCK_BYTES = 1 << 16
MAX_LINE_CHARS = 1 << 16
MAX_UNBROKEN_CHARS = 1 << 26
MAX_DOCUMENT_CHARS = 1 << 20

_GZIP_MARK = b"\x1f\x8b"
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook: unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Office document: save it as CSV or plain text",
    b"%PDF-": "a PDF document: give the data as plain text",
    b"{\\rtf": "rich text: save it as plain text",
    b"\x89PNG": "a picture: give the data as plain text",
    b"BZh9": "packed with bzip2: unpack it first",
    b"\xfd7zXZ": "packed with xz: unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive: unpack it first",
    b"\x28\xb5\x2f\xfd": "packed with zstd: unpack it first",
    _GZIP_MARK: "gzip inside gzip: unpack it once",
}
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\x1a", "")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width ASCII
)
_STRAY_BYTES = {
    0xDC00 + code: bytes([code]).decode("cp1252", "replace") for code in range(128, 256)
}
_LINE_ENDS = re.compile("\r\r?\n|[\r\u2028\u2029]")


class TextFile:
    """A file read a block of lines at a time, so that memory stays flat."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.bytes_read = 0
        self.cut_short = False
        """The gzip stream ended early or is damaged; what came before has been read."""
        self.code_page_guessed = False
        """Some bytes were not UTF-8."""

    def line_blocks(self) -> Iterator[list[str]]:
        """Every line, without its end. One past `MAX_LINE_CHARS` may lose its start."""
        rest = ""
        unbroken = 0
        for text in self.text_blocks():
            *lines, rest = (rest + text).split("\n")
            rest = rest[-MAX_LINE_CHARS - 1 :]
            unbroken = 0 if lines else unbroken + len(text)
            if unbroken > MAX_UNBROKEN_CHARS:
                raise InputError(
                    f"{self.path} runs for more than {MAX_UNBROKEN_CHARS >> 20} MB without a line "
                    "end. Give a text file with one sentence or row on each line."
                )
            if lines:
                yield lines
        if rest and not self.cut_short:
            yield [rest]

    def text_blocks(self) -> Iterator[str]:
        """The text, with every line end as a line feed."""
        held = ""
        for block in self._decoded_blocks():
            text = held + block.replace("\ufeff", "")
            # A carriage return at the end of a block may be half of a line end.
            held = text[-2:] if text.endswith("\r\r") else text[-1:] if text.endswith("\r") else ""
            yield _plain_line_ends(text.removesuffix(held))
        yield _plain_line_ends(held)

    def _decoded_blocks(self) -> Iterator[str]:
        decoder: codecs.IncrementalDecoder | None = None
        for block in self._byte_blocks():
            if decoder is None:
                self._refuse_other_kinds(block)
                decoder = _decoder_for(block)
            try:
                yield self._with_stray_bytes_read(decoder.decode(block))
            except UnicodeDecodeError:
                pending, _ = decoder.getstate()
                decoder = codecs.getincrementaldecoder(locale.getencoding())("replace")
                yield decoder.decode(pending + block)

    def _with_stray_bytes_read(self, text: str) -> str:
        read = text if text.isascii() else text.translate(_STRAY_BYTES)
        self.code_page_guessed |= read != text
        return read

    def _refuse_other_kinds(self, head: bytes) -> None:
        for mark, kind in _NOT_TEXT.items():
            if head.startswith(mark):
                raise InputError(f"{self.path} is {kind}.")
        if head[257:263] in (b"ustar\0", b"ustar "):
            raise InputError(f"{self.path} is a tar archive: unpack it, and give the folder.")

    def _byte_blocks(self) -> Iterator[bytes]:
        try:
            with self.path.open("rb") as file:
                packed = file.peek(2).startswith(_GZIP_MARK)
                yield from self._unpacked(file) if packed else iter(lambda: self._read(file), b"")
        except (OSError, ValueError) as error:
            raise InputError(f"{self.path} {_why_unreadable(self.path, error)}") from error

    def _read(self, file: BinaryIO) -> bytes:
        block = file.read(BLOCK_BYTES)
        self.bytes_read += len(block)
        return block

    def _unpacked(self, file: BinaryIO) -> Iterator[bytes]:
        """Unlike the gzip module, this gives everything up to the place where a file was cut."""
        member = zlib.decompressobj(_GZIP_WINDOW)
        packed = b""
        try:
            while packed := packed or self._read(file):
                if member.eof:
                    if not (packed := packed.lstrip(b"\0")):
                        continue
                    member = zlib.decompressobj(_GZIP_WINDOW)
                if block := member.decompress(packed, BLOCK_BYTES):
                    yield block
                packed = member.unused_data if member.eof else member.unconsumed_tail
            yield member.flush()
        except zlib.error:
            self.cut_short = True
        self.cut_short |= not member.eof


def read_text(document: Path | str | TextFile) -> str:
    """A whole document, such as a profile, with every line end as a line feed."""
    file = document if isinstance(document, TextFile) else TextFile(Path(document))
    path = file.path
    text = ""
    for block in file.text_blocks():
        text += block
        if len(text) > MAX_DOCUMENT_CHARS:
            raise InputError(
                f"{path} is larger than the limit of {MAX_DOCUMENT_CHARS >> 20} MB for this kind "
                "of file. Check that it is the file you meant."
            )
    if file.cut_short:
        raise InputError(f"{path} is a damaged gzip file. Copy it again.")
    return text


def plain_characters(text: str) -> str:
    """Undo a word processor's or an input method's spaces, dashes and full-width letters."""
    return text if text.isascii() else text.translate(_LOOKALIKES)


def quoted(text: str, limit: int = 40) -> str:
    """A user's text for a message: short, and with nothing in it that a terminal would obey."""
    shown = "".join(char if char.isprintable() else "?" for char in text[:limit])
    return f"'{shown}…'" if len(text) > limit else f"'{shown}'"


def _plain_line_ends(text: str) -> str:
    usual = text.replace("\r\n", "\n")
    return usual if usual.isascii() and "\r" not in usual else _LINE_ENDS.sub("\n", text)


def _decoder_for(head: bytes) -> codecs.IncrementalDecoder:
    wide = next((name for mark, name in _WIDE_MARKS if head.startswith(mark)), None)
    wide = wide or _unmarked_utf16(head[:512])
    if wide:
        return codecs.getincrementaldecoder(wide)("replace")
    # What is not UTF-8 was most likely saved in this computer's own code page, if it has one.
    is_western = codecs.lookup(locale.getencoding()).name in ("utf-8", "ascii", "cp1252")
    return codecs.getincrementaldecoder("utf-8")("surrogateescape" if is_western else "strict")


def _unmarked_utf16(head: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _why_unreadable(path: Path, error: OSError | ValueError) -> str:
    if isinstance(error, FileNotFoundError):
        return "does not exist. Check the name and the folder."
    if isinstance(error, IsADirectoryError | PermissionError) and path.is_dir():
        return "is a folder. Name a file in it."
    reason = error.strerror if isinstance(error, OSError) else error
    return f"cannot be read: {reason}. Check its name, and that you may read it."
