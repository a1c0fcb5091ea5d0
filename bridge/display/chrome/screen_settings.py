"""How bright the screen is and which units it shows. Both are remembered."""

import contextlib
from collections.abc import Callable

from PyQt5.QtGui import QMouseEvent

from bridge.display.chrome.sheets import Sheet, SheetTitle
from bridge.display.commands import Command
from bridge.display.context import WindowContext
from bridge.display.widgets.layout import column, fixed
from bridge.display.widgets.painter import Painter
from bridge.display.widgets.panel import TOUCH, Panel
from bridge.display.widgets.theme import Theme
from bridge.reports.text import DISTANCE_UNITS
from bridge.storage.settings import remember, settings_or_defaults
from drivers.errors import InputError

DIMMER_STEP = 0.05
DIMMER_INSET = 28.0


def remembered_theme(palette: str) -> Theme:
    """The dimmer belongs to the palette that it was set in."""
    known = settings_or_defaults()

    return Theme(palette, known.brightness if palette == known.palette else 1.0, known.distances)


def _keep(context: WindowContext) -> None:
    theme = context.theme
    context.restyled.emit()
    with contextlib.suppress(InputError):  # a full disk must not keep the screen bright
        remember(**theme.lighting._asdict(), distances=theme.distances)


def lighting_commands(context: WindowContext) -> list[Command]:
    theme = context.theme

    def command(label: str, key: str, sign: int, end: str) -> Command:
        def step() -> None:
            theme.lighting = theme.next_step(sign) or theme.lighting
            context.notify(f"{theme.palette.title()} colours, at {theme.lighting.brightness:.0%}")
            _keep(context)

        def why_not() -> str:
            return "" if theme.next_step(sign) else f"The screen is at its {end}"

        return Command(label, (key,), step, f"One step {label.lower()}", why_not=why_not)

    return [command("Darker", "D", -1, "darkest"), command("Brighter", "B", 1, "brightest")]


class Dimmer(Panel):
    """A slider. It stays within the palette, so that a stray touch cannot dazzle."""

    def content(self) -> object:
        return self.context.theme.lighting

    def draw(self, painter: Painter) -> None:
        theme, length = painter.theme, painter.width - 2 * DIMMER_INSET
        brightness, least = theme.lighting.brightness, theme.min_brightness
        share = (brightness - least) / (1.0 - least)
        painter.title("Dimmer  ↓ ↑", f"{theme.palette.title()}, {brightness:.0%}")
        painter.progress_bar((DIMMER_INSET, 56, length, 8), share)
        painter.dot(DIMMER_INSET + share * length, 60, 18, "panel", "emphasis", 4)

    def tapped(self, x: float, y: float) -> None:
        theme = self.context.theme
        share = (x - DIMMER_INSET) / (self.design_size()[0] - 2 * DIMMER_INSET)
        theme.dim_to(theme.min_brightness + share * (1.0 - theme.min_brightness))
        self.context.restyled.emit()

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        self.mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        _keep(self.context)


class ScreenSheet(Sheet):
    def __init__(
        self, context: WindowContext, full_screen: Command, close: Callable[[], None]
    ) -> None:
        super().__init__(context, close)
        self.commands += [self._dimming("Down", -1), self._dimming("Up", 1)]
        units = (self._unit(key, unit) for key, unit in zip("789", DISTANCE_UNITS, strict=True))
        self.lay_out(
            column(
                fixed(40, SheetTitle(context, "Screen")),
                fixed(92, Dimmer(context)),
                fixed(TOUCH + 8, self.button_row(*units, size=17)),
                fixed(TOUCH + 8, self.button_row(full_screen, size=17)),
                None,
                fixed(TOUCH, self.button_row(Command("Close", ("Esc", "Return", "V"), close))),
            )
        )

    def _dimming(self, key: str, sign: int) -> Command:
        theme = self.context.theme

        def dim() -> None:
            theme.dim_to(theme.lighting.brightness + sign * DIMMER_STEP)
            _keep(self.context)

        return Command("Dimmer", (key,), dim, repeats=True)

    def _unit(self, key: str, unit: str) -> Command:
        theme = self.context.theme

        def choose() -> None:
            theme.distances = unit
            _keep(self.context)

        return Command(unit.title(), (key,), choose, lit=lambda: theme.distances == unit)
