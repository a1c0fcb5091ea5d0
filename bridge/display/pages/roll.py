"""The roll monitor's page: figures, trace, spectrum and danger zones."""

import functools
import math

import numpy as np
from PyQt5.QtCore import Qt

from bridge.display.chrome.page_stack import Page
from bridge.display.context import WindowContext
from bridge.display.instruments.gauges import RollGauge
from bridge.display.widgets.chart import Chart, Curve, about_zero
from bridge.display.widgets.layout import column, fixed, row, stretch
from bridge.display.widgets.painter import (
    CENTRE,
    PAD,
    Painter,
    alert_symbol,
    polar,
    round_step,
    runs_of,
)
from bridge.display.widgets.panel import TOUCH, Panel
from bridge.display.widgets.theme import FAINT
from bridge.model.units import DEGREE, KNOT
from bridge.model.wave_zones import Mask, danger_zones
from bridge.reports import text as fmt
from bridge.snapshot.alerts import Alert
from bridge.snapshot.roll import RollState

MIN_TRACE_S = 60.0
MAX_TRACE_POINTS = 900

CELLS = 160
TOP_SPEED_OF_SERVICE = 1.15  # so that her own mark lies inside the rim
LEGEND_HEIGHT = 66
_ZONES = {
    "synchronous": ("Synchronous roll", "warning", Qt.BrushStyle.BDiagPattern),
    "parametric": ("Parametric roll", "alarm", Qt.BrushStyle.FDiagPattern),
    "surf_riding": ("Surf-riding", "emphasis", Qt.BrushStyle.HorPattern),
    "high_waves": ("Successive high waves", "quiet", Qt.BrushStyle.VerPattern),
}


class RollFigures(Panel):
    def content(self) -> list[tuple[str, str]]:
        roll, snapshot = self.view.roll, self.view.snapshot
        in_use = f"Period in use, {roll.period_source}" if roll.period_source else "Period in use"
        return [
            ("Mean heel", fmt.sided_angle(roll.mean_heel)),
            ("Roll, port | stbd", _each_side(roll.port_amplitude, roll.starboard_amplitude)),
            ("Peak, port | stbd", _each_side(roll.port_peak, roll.starboard_peak)),
            ("Natural period", _within(roll.natural_period, roll.natural_period_sd, 1, " s")),
            (in_use, fmt.number(roll.period_in_use, 1, " s")),
            ("Damping ratio", _within(roll.damping_ratio, roll.damping_ratio_sd, 3)),
            (f"GM, {roll.gm_source}" if roll.gm_source else "GM", fmt.figures(roll.gm, 3, " m")),
            ("GM range", _range(roll.gm_band)),
            ("Wave encounter", fmt.number(roll.encounter_period, 1, " s")),
            ("Heel in this turn", fmt.sided_angle(snapshot.turn_heel if snapshot else None)),
        ]

    def draw(self, painter: Painter) -> None:
        rows = self.content()
        pitch = (painter.height - 8) / len(rows)
        for index, (label, value) in enumerate(rows):
            if index:
                painter.line(
                    PAD, 4 + index * pitch, painter.width - PAD, 4 + index * pitch, "lines"
                )
            painter.pair(10 + (index + 0.5) * pitch, label, value, 18)


class AdvicePanel(Panel):
    """The most urgent roll alert, with what to do about it, whatever stands in the top bar."""

    def content(self) -> Alert | None:
        return self.view.roll_alert

    def draw(self, painter: Painter) -> None:
        if (alert := self.content()) is None:
            return
        priority, room = alert.kind.priority, painter.width - 2 * PAD
        painter.card((priority.value, 0.14), priority.value, 2.5)
        alert_symbol(painter, PAD + 15, 24, 26, priority, lit=True)
        painter.text(PAD + 40, 33, alert.kind.title, 24, bold=True, room=room - 40)
        painter.paragraph((PAD, 44, room, painter.height - 48), alert.detail, 22)


def _each_side(port: float | None, starboard: float | None) -> str:
    if port is None and starboard is None:
        return fmt.DASHES
    return " | ".join(fmt.angle(angle and abs(angle)) for angle in (port, starboard))


def _within(value: float | None, deviation: float | None, decimals: int, unit: str = "") -> str:
    if value is None or deviation is None:
        return fmt.number(value, decimals, unit)
    return f"{fmt.number(value, decimals)} ± {fmt.number(2 * deviation, decimals, unit)}"


def _range(band: tuple[float, float] | None) -> str:
    if band is None:
        return fmt.DASHES
    return f"{fmt.figures(band[0], 2)} to {fmt.figures(band[1], 2, ' m')}"


class RollPage(Page):
    name = "Roll"
    right_width = 480.0

    def __init__(self, context: WindowContext) -> None:
        super().__init__(context)
        self.trace = Chart(context, "Roll, ° to stbd", "Seconds from now", [Curve("", "text")])
        curves = Curve("", "text"), Curve("Period in use", "emphasis", "dashed")
        self.spectrum = Chart(context, "Spectrum", "Period in seconds; 1 is the peak", curves)
        self._plotted: object = None
        gm = self.setting(
            "K",
            "GM",
            "gm",
            lambda settings: f"{settings.gm:g} m" if settings.gm else "auto",
            ("Metres",),
            "The loading computer's GM overrides the measured one.",
            has_auto=True,
        )
        waves = self.setting(
            "W",
            "Waves",
            "waves",
            lambda _: self._waves_text(),
            ("Period, seconds", "From, degrees"),
            "Give the waves' own period, not the encounter period.",
            has_auto=True,
        )
        figures = column(stretch(2, RollGauge(context)), stretch(3, RollFigures(context)))
        zones = column(PolarPanel(context), fixed(TOUCH, row(*self.buttons(gm, waves))))
        self._advice = AdvicePanel(context)
        self.lay_out(
            row(
                fixed(320, figures),
                column(fixed(132, self._advice), self.trace, self.spectrum),
                fixed(self.right_width, zones),
            )
        )

    def _waves_text(self) -> str:
        waves = self.view.roll.waves
        if waves is None:
            return "not known"
        period = fmt.number(waves.period, 1, " s")
        if waves.from_direction is not None:
            period += f" from {fmt.bearing(waves.from_direction, 0)}"
        return period + ", estimated" * waves.estimated

    def refresh(self) -> None:
        self._advice.setVisible(self.view.roll_alert is not None)
        roll = self.view.roll
        plotted = roll.trace[-1:], roll.spectrum, roll.has_sensor, int(self.view.now.time)
        if plotted != self._plotted or self.view.snapshot is None:
            self._plotted = plotted
            self._plot_trace(roll)
            self._plot_spectrum(roll)
        super().refresh()

    def _why_empty(self, roll: RollState) -> str:
        if self.view.snapshot and not roll.has_sensor:
            return "No roll sensor"
        return fmt.DASHES if self.view.now.roll is None else "Measuring"

    def _plot_trace(self, roll: RollState) -> None:
        if not roll.trace:
            self.trace.empty(self._why_empty(roll))
            return
        time, angle = np.array(roll.trace[-MAX_TRACE_POINTS:], dtype=float).T
        time, angle = time - self.view.now.time, angle / DEGREE
        self.trace.plot([(time, angle)], (min(time[0], -MIN_TRACE_S), 0.0), about_zero(3, angle))

    def _plot_spectrum(self, roll: RollState) -> None:
        period, density = np.array(roll.spectrum, dtype=float).reshape(-1, 2).T
        if not density.any():
            self.spectrum.empty(self._why_empty(roll))
            return
        natural = np.full(2, roll.period_in_use or np.nan)
        mark = natural, np.where(np.isfinite(natural), (0.0, 1.05), np.nan)
        longest = max(period[density.argmax()], roll.period_in_use or 0.0)
        across = 0.0, float(min(period.max(), 2.0 * longest))
        self.spectrum.plot([(period, density / density.max()), mark], across, (0.0, 1.05))


class PolarPanel(Panel):
    """The heading-speed diagram of the zones that MSC.1/Circ.1228 warns of."""

    def content(self) -> object:
        now = self.view.now
        ship = fmt.bearing(now.heading, 0), fmt.number(now.speed, 1, per=KNOT)
        return self._sea(), ship, self.view.snapshot is None

    def _sea(self) -> tuple[float, float | None, float, float] | None:
        """Length, roll period, wave period and direction, rounded so that they seldom change."""
        roll, ship = self.view.roll, self.view.ship
        if not (ship and roll.waves) or roll.waves.from_direction is None:
            return None
        period = roll.period_in_use and round(roll.period_in_use, 1)
        waves = round(roll.waves.period, 1), round(roll.waves.from_direction, 2)
        return ship.length_m, period, *waves

    def draw(self, painter: Painter) -> None:
        sea, ship, now = self._sea(), self.view.ship, self.view.now
        painter.title("Danger zones", "Heading and speed")
        if sea is None or ship is None:
            painter.placeholder(
                "Enter the waves' period and direction" if self.view.snapshot else fmt.DASHES
            )
            return
        top_speed = TOP_SPEED_OF_SERVICE * max(ship.service_speed, round(now.speed or 0.0))
        radius = min(painter.width / 2 - 44, (painter.height - LEGEND_HEIGHT - 30) / 2 - 30)
        x, y = painter.width / 2, (painter.height - LEGEND_HEIGHT + 30) / 2
        square = x - radius, y - radius, 2 * radius, 2 * radius
        zones = {name: runs_of(mask, square) for name, mask in _masks(*sea, top_speed).items()}
        for name, areas in zones.items():
            painter.tiles(areas, (_ZONES[name][1], 0.22))
        for name, areas in zones.items():  # on top, so that both patterns show where zones overlap
            painter.tiles(areas, (_ZONES[name][1], 0.85), _ZONES[name][2])
        _draw_rose(painter, x, y, radius, top_speed / KNOT)
        painter.pointer(*polar(x, y, radius - 16, sea[3]), sea[3] + math.pi, 22, "emphasis")
        if now.heading is not None and now.speed is not None:
            at = polar(x, y, radius * now.speed / top_speed, now.heading)
            painter.line(x, y, *at, "text", 2.5)
            painter.dot(*at, 7, "text", "panel", 2)
        _draw_legend(painter, roll_period=sea[1])


@functools.lru_cache(maxsize=2)
def _masks(
    length: float, roll_period: float | None, period: float, direction: float, top_speed: float
) -> dict[str, Mask]:
    """Each zone on a square grid, with north up and `top_speed` at the edge."""
    headings, speeds = np.arange(360) * DEGREE, np.linspace(0.0, top_speed, CELLS)
    zones = danger_zones(length, roll_period, period, direction, headings, speeds)
    size = 2.0 / CELLS
    across, down = np.meshgrid(*[(np.arange(CELLS) + 0.5) * size - 1.0] * 2)
    reach = np.hypot(across, down)
    speed = np.minimum(np.round(reach * (CELLS - 1)).astype(int), CELLS - 1)
    heading = np.round(np.degrees(np.arctan2(across, -down))).astype(int) % 360
    return {name: getattr(zones, name)[speed, heading] & (reach <= 1) for name in _ZONES}


def _draw_rose(painter: Painter, x: float, y: float, radius: float, top_kn: float) -> None:
    painter.dot(x, y, radius, None, "quiet", 1.5)
    for degrees in range(0, 360, 30):
        painter.line(x, y, *polar(x, y, radius, degrees * DEGREE), ("quiet", 0.25))
        painter.dial_label(x, y, radius + 19, degrees * DEGREE, f"{degrees:03d}", 13)
    step = round_step(top_kn / 4)
    for count in range(1, int(top_kn / step) + 1):
        ring = radius * count * step / top_kn
        painter.dot(x, y, ring, None, FAINT)
        painter.box((x - 21, y + ring - 17, 42, 15), "panel", radius=3)
        painter.text(x, y + ring - 5, f"{count * step:g} kn", 12, "text", CENTRE)


def _draw_legend(painter: Painter, roll_period: float | None) -> None:
    top = painter.height - LEGEND_HEIGHT
    for index, (label, tone, pattern) in enumerate(_ZONES.values()):
        x, y = PAD + 160 * (index // 2), top + 19 * (index % 2)
        painter.tiles([(x, y, 22, 15)], (tone, 0.22))
        painter.tiles([(x, y, 22, 15)], (tone, 0.85), pattern)
        painter.text(x + 28, y + 12, label, 13, "quiet")
    x = PAD + 356
    painter.dot(x + 7, top + 7, 6, "text")
    painter.text(x + 20, top + 12, "Own ship", 13, "quiet")
    painter.pointer(x + 7, top + 34, math.pi, 15, "emphasis")
    painter.text(x + 20, top + 31, "Waves", 13, "quiet")
    note = "Roll period unknown: enter GM to see the roll zones."
    if roll_period is not None:
        note = f"For a roll period of {roll_period:g} s. A zone matters only in a high sea."
    painter.text(PAD, painter.height - 10, note, 12, "quiet", room=painter.width - 2 * PAD)
