"""What all printed plots share: their look, the columns of figures beside them, and saving."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from bridge.reports.plots.fonts import lettering
from bridge.reports.text import Section
from drivers.errors import writing_to

INK = "#1F1F1F"
QUIET = "#535353"
LINES = "#DDDDDD"
EMPHASIS = "#2D548B"
PORT = "#AF5655"
STARBOARD = "#00805E"
ALARM = "#E30019"
WARNING = "#FE9413"
CAUTION = "#FFDB42"
DOTS_PER_INCH = 130

LINE_SPACING = 1.5


def new_figure(width_in: float = 10.0, height_in: float = 6.0) -> Figure:
    return Figure(figsize=(width_in, height_in), facecolor="white", layout="constrained")


def style_axes(axes: Axes, title: str = "", x_label: str = "", y_label: str = "") -> Axes:
    """Quiet grid and frame, and a title that is never read as mathtext."""
    axes.set_title(title, loc="left", fontsize=10, fontweight="bold", color=INK, parse_math=False)
    axes.set_xlabel(x_label, fontsize=9, color=QUIET)
    axes.set_ylabel(y_label, fontsize=9, color=QUIET)
    axes.tick_params(labelsize=8, colors=QUIET, length=2)
    axes.grid(color=LINES, linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[:].set_color(LINES)
    return axes


def headline(figure: Figure, text: str) -> None:
    """A figure's title. It may hold a user's text."""
    figure.suptitle(text, fontsize=12, fontweight="bold", color=INK, parse_math=False)


def save(figure: Figure, path: Path) -> None:
    """Write the format that the name's ending asks for, or PNG if it has none."""
    kind = path.suffix.lstrip(".").lower() or "png"
    with lettering([figure]), writing_to(path):
        figure.savefig(path, format=kind, dpi=DOTS_PER_INCH)


class FigureColumn:
    """Writes lines down from the top of some axes. No text is ever read as mathtext."""

    def __init__(self, axes: Axes, points: float = 8.5) -> None:
        axes.set_axis_off()
        self._axes, self._points, self._down = axes, points, 0.0

    def line(self, *cells: tuple[float, str], **look: Any) -> None:
        """Each cell is its place across the axes and its text."""
        shifted = offset_copy(
            self._axes.transAxes, self._axes.get_figure(root=True), y=-self._down, units="points"
        )
        for across, text in cells:
            self._axes.text(
                across, 1.0, text, transform=shifted, va="top", parse_math=False, in_layout=False,
                **{"fontsize": self._points, "color": INK, **look},
            )  # fmt: skip

    def down(self, lines: float = 1.0) -> None:
        self._down += lines * LINE_SPACING * self._points

    def labelled(self, label: str, text: str, across: float) -> None:
        self.line((0.0, label), color=QUIET)
        self.line((across, text))
        self.down()


def write_sections(
    axes: Axes,
    sections: Sequence[Section],
    notes: Sequence[str] = (),
    across: float = 0.38,
    wrap: int = 62,
) -> None:
    column = FigureColumn(axes)
    for title, lines in sections:
        column.line((0.0, title), fontweight="bold")
        column.down(1.2)
        for label, text in lines:
            column.labelled(label, text, across)
        column.down(0.7)
    for note in notes:
        for part in textwrap.wrap(note, wrap):
            column.line((0.0, part), fontsize=7.5, color=QUIET)
            column.down(0.8)
        column.down(0.3)
