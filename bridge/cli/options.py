"""Options and printing that several commands share."""

import difflib
import functools
import json
import math
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from drivers.errors import InputError
from drivers.tables.quantities import QUANTITIES, TIME_WORDS

if TYPE_CHECKING:
    from bridge.model.profile import ShipProfile
    from bridge.snapshot.frame import Frame
    from drivers.logs import LogOptions

FLIPPABLE = ("rudder", "roll", "heading", "north", "east")
PAGES = ("conning", "steering", "roll", "trials", "links", "alerts")
PLOT_ENDINGS = ("", ".png", ".pdf", ".svg", ".jpg", ".jpeg")
WIDTHS, HEIGHTS = range(1024, 7681), range(600, 4321)


class Number(click.FloatRange):
    """A finite number: click's own range lets `nan` through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


class OutputFile(click.Path):
    """A file to write, refused before any work is done if its folder is missing."""

    def __init__(self) -> None:
        super().__init__(dir_okay=False, writable=True, path_type=Path)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(str(super().convert(value, param, ctx)))
        if not path.parent.is_dir():
            self.fail(f"the folder of {path} does not exist. Create it first.", param, ctx)
        return path


class PlotFile(OutputFile):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = super().convert(value, param, ctx)
        if path.suffix.lower() not in PLOT_ENDINGS:
            self.fail(f"it cannot be saved as {path.suffix}. Use .png, .pdf or .svg.", param, ctx)
        return path


SHIP_HELP = "A profile's path, or han-bada, sr108, sr108-model or tanker."
DRIVE_HELP = "The I/O module at the steering gear: modbus://HOST:PORT or modbus:DEVICE@RATE."

ship_option = click.option("--ship", "ship_name", required=True, metavar="S", help=SHIP_HELP)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
plot_option = click.option("--plot", type=PlotFile(), metavar="FILE.png", help="Draw the result.")
speed_option = click.option(
    "--speed",
    "speed_kn",
    type=Number(0, 80, min_open=True),
    metavar="KN",
    help="In place of the service speed.",
)
no_checksum_option = click.option(
    "--allow-no-checksum", is_flag=True, help="Read sentences that have no checksum."
)
palette_option = click.option(
    "--palette", type=click.Choice(("day", "dusk", "night"), case_sensitive=False), help="Colours."
)
full_screen_option = click.option("--full-screen", is_flag=True, help="Fill the screen.")
trace_option = click.option(
    "--trace",
    type=OutputFile(),
    metavar="FILE",
    help="One snapshot a second, as JSON Lines, or as CSV if FILE ends in .csv.",
)
orders_option = click.option(
    "--orders",
    "orders_path",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="An operator's orders: on each line, seconds since the first input and an order.",
)


def stacked(*decorators: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """One decorator that acts as these would, written one above another."""
    return lambda command: functools.reduce(lambda inner, d: d(inner), decorators[::-1], command)


def print_json(result: dict[str, Any]) -> None:
    click.echo(json.dumps(result, allow_nan=False))


def notify(message: str) -> None:
    click.echo(message, err=True)


def refuse_overwriting(outputs: Iterable[Path | None], inputs: Iterable[Path | str | None]) -> None:
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is named twice, and would be written over. Use a new name.")
        taken.add(os.path.realpath(path))


@dataclass(frozen=True)
class LogFlags:
    """How logs and tables are to be read, for every command that takes a LOG."""

    heading_rate_hz: float | None = None
    columns: dict[str, str] = field(default_factory=dict)
    flipped: frozenset[str] = frozenset()
    allow_no_checksum: bool = False
    time_unit: str | None = None

    def options(self, ship: "ShipProfile | None", interpolate: bool = True) -> "LogOptions":
        """The flags, together with what the ship's profile says of her sensors and speed."""
        from bridge.storage.profiles import decode_options
        from drivers.decoder import DecodeOptions
        from drivers.logs import LogOptions

        decode = decode_options(ship) if ship else DecodeOptions()
        return LogOptions(
            decode=replace(decode, allow_no_checksum=self.allow_no_checksum),
            heading_rate_hz=self.heading_rate_hz,
            time_unit=self.time_unit,
            ship_time_s=ship.length_m / ship.service_speed if ship else None,
            service_speed=ship.service_speed if ship else None,
            columns=self.columns,
            flipped=self.flipped,
            assumed_speed=ship.service_speed if ship else None,
            interpolate=interpolate,
        )


def _read_columns(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    columns = {}
    for text in given:
        name, equals, title = text.partition("=")
        quantity = name.strip().lower().replace("_", "-")
        if quantity not in QUANTITIES:
            quantity = quantity.rpartition("-")[0]  # heading_deg is the heading
        if not equals or quantity not in QUANTITIES:
            close = difflib.get_close_matches(name.lower(), QUANTITIES, n=1) or list(QUANTITIES)
            raise click.BadParameter(f"write WHAT=TITLE, where WHAT is {' or '.join(close)}.")
        columns[quantity] = title.strip()
    return columns


def _read_time_unit(_: click.Context, __: click.Parameter, word: str | None) -> str | None:
    if word is not None and word.lower() not in TIME_WORDS:
        raise click.BadParameter(f"choose from {', '.join(dict.fromkeys(TIME_WORDS.values()))}.")
    return word and TIME_WORDS[word.lower()]


_log_flags = stacked(
    click.option(
        "--heading-rate",
        type=Number(0.01, 1000),
        metavar="HZ",
        help="Headings a second, for a log that has no time in it.",
    ),
    click.option(
        "--time-unit",
        callback=_read_time_unit,
        metavar="UNIT",
        help="Of times that are bare numbers: s, ms, min, h, days, hhmmss and others.",
    ),
    click.option(
        "--column",
        multiple=True,
        callback=_read_columns,
        metavar="WHAT=TITLE[:UNIT]",
        help="Name a table's column, as in heading=Kurs:deg. Repeats.",
    ),
    click.option(
        "--flip",
        multiple=True,
        type=click.Choice(FLIPPABLE, case_sensitive=False),
        help="Change a sign; the last three in tables only. Repeats.",
    ),
    no_checksum_option,
)


def log_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which gets them as one argument, `log_flags`."""

    @functools.wraps(command)
    def with_flags(
        *args: Any,
        heading_rate: float | None,
        time_unit: str | None,
        column: dict[str, str],
        flip: tuple[str, ...],
        allow_no_checksum: bool,
        **kwargs: Any,
    ) -> Any:
        flags = LogFlags(heading_rate, column, frozenset(flip), allow_no_checksum, time_unit)
        return command(*args, log_flags=flags, **kwargs)

    return _log_flags(with_flags)


@dataclass(frozen=True)
class Screenshot:
    path: Path
    at: float | None
    page: str | None
    size: tuple[int, int]

    def save(self, frame: "Frame", palette: str | None) -> None:
        from bridge.display.screenshot import save_screenshot

        page = self.page or frame.page or PAGES[0]
        save_screenshot(frame, self.path, palette or "day", page, self.size)


def _read_size(_: click.Context, __: click.Parameter, text: str) -> tuple[int, int]:
    size = re.fullmatch(r"(\d{1,5})[x×](\d{1,5})", text.strip().lower())
    if not size or int(size[1]) not in WIDTHS or int(size[2]) not in HEIGHTS:
        raise click.BadParameter(
            f"write WIDTHxHEIGHT, from {WIDTHS[0]}x{HEIGHTS[0]} to {WIDTHS[-1]}x{HEIGHTS[-1]}."
        )
    return int(size[1]), int(size[2])


_screenshot_flags = stacked(
    click.option(
        "--screenshot",
        type=OutputFile(),
        metavar="FILE.png",
        help="Draw the window into a file and exit. Needs no screen.",
    ),
    click.option("--at", type=Number(0), metavar="SECONDS", help="The screenshot's data time."),
    click.option("--page", type=click.Choice(PAGES, case_sensitive=False), help="Its page."),
    click.option(
        "--size", default="1366x768", callback=_read_size, metavar="WxH", help="Its size."
    ),
)


def screenshot_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which gets them as one argument, `screenshot`, or None."""

    @functools.wraps(command)
    def with_flags(
        screenshot: Path | None,
        at: float | None,
        page: str | None,
        size: tuple[int, int],
        **others: Any,
    ) -> Any:
        if screenshot is None and (at is not None or page):
            raise click.UsageError("--at and --page are for a screenshot. Add --screenshot FILE.")
        return command(screenshot=screenshot and Screenshot(screenshot, at, page, size), **others)

    return _screenshot_flags(with_flags)
