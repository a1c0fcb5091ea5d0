"""What the Trials page shows: the prompt, the sea room and the result."""

import math

from bridge.display.context import WindowContext
from bridge.display.plan.geometry import hull
from bridge.display.widgets.painter import CENTRE, PAD, RIGHT, Painter
from bridge.display.widgets.panel import Panel
from bridge.display.widgets.theme import FAINT, side_tone
from bridge.model.words import helm_order
from bridge.reports import text as fmt
from bridge.snapshot.state import TrialState

TRIAL_NAMES = {"zigzag": "Zig-zag", "circle": "Circle", "spiral": "Spiral"}
_STAGES = {"proposed": "Check the sea room", "done": "Finished", "aborted": "Aborted"}


class PromptPanel(Panel):
    """Large enough for the helmsman to read from the wheel."""

    def draw(self, painter: Painter) -> None:
        trial, now = self.view.trial, self.view.now
        who = (
            "The autopilot steers" if self.view.engaged else "The helmsman steers, as prompted here"
        )
        if trial and trial.stage == "running":
            who += ". Standby aborts it"
        room = painter.width - 2 * PAD
        if trial is None:
            painter.title("Trial", who if self.view.snapshot else "")
            painter.text(PAD, 78, "No trial" if self.view.snapshot else fmt.DASHES, 40, "quiet")
            advice = "Choose one, then Plan. Nothing moves until you have seen the sea room."
            painter.text(PAD, 116, advice, 17, "quiet", room=room)
            return
        painter.title(
            f"{TRIAL_NAMES.get(trial.kind, trial.kind)}, {fmt.sided_angle(trial.angle, 0)}", who
        )
        if trial.wanted_rudder is None:
            painter.text(PAD, 78, _STAGES.get(trial.stage, ""), 40, bold=True, room=room)
        else:
            painter.box(
                (PAD, 38, 10, 50), side_tone(trial.wanted_rudder) if trial.wanted_rudder else FAINT
            )
            painter.text(
                34, 86, helm_order(trial.wanted_rudder).upper(), 62, bold=True, room=room - 270
            )
            painter.text(painter.width - PAD, 54, "Rudder now", 14, "quiet", RIGHT)
            painter.text(
                painter.width - PAD,
                86,
                fmt.sided_angle(now.rudder, 0),
                32,
                align=RIGHT,
                bold=True,
            )
        if trial.stage == "proposed":  # its prompt is in metres, and the sea room is drawn below
            painter.text(PAD, 116, f"It takes about {math.ceil(trial.duration / 60)} min.", 17)
        elif trial.stage != "done":
            painter.text(
                PAD, 116, fmt.sentence(trial.prompt.removeprefix("Aborted: ")), 17, room=room
            )
        if trial.stage == "running":
            painter.progress_bar((PAD, painter.height - 20, room - 56, 8), trial.progress)
            painter.text(
                painter.width - PAD, painter.height - 11, f"{trial.progress:.0%}", 14, align=RIGHT
            )


class SeaRoomPanel(Panel):
    def content(self) -> TrialState | None:
        return self.view.trial

    def draw(self, painter: Painter) -> None:
        trial, ship = self.content(), self.view.ship
        if trial is None or ship is None or trial.stage != "proposed":
            painter.title("Sea room")
            painter.placeholder("Shown here before a trial starts")
            return
        painter.title("Sea room needed", "From her position and heading at the start")
        wide = max(trial.room_port + trial.room_starboard, ship.length_m)
        long = max(trial.room_ahead + trial.room_astern, ship.length_m)
        scale = min((painter.width - 320) / wide, (painter.height - 116) / long)
        left, top = (painter.width - wide * scale) / 2, (painter.height + 26 - long * scale) / 2
        right, bottom = left + wide * scale, top + long * scale
        x, y = left + trial.room_port * scale, top + trial.room_ahead * scale
        painter.box((left, top, right - left, bottom - top), ("emphasis", 0.1), "emphasis", 2)
        painter.path([(left, y), (right, y)], FAINT, dashed=True)
        painter.path([(x, top), (x, bottom)], FAINT, dashed=True)
        painter.shape(
            hull(ship, 0.0, 0.0, 0.0)[:, ::-1] * (scale, -scale) + (x, y), "text", "text", 1.5
        )
        painter.text(
            x,
            top - 10,
            f"{painter.theme.distance(trial.room_ahead)} ahead",
            22,
            "text",
            CENTRE,
            True,
        )
        astern = f"{painter.theme.distance(trial.room_astern)} astern"
        painter.text(x, bottom + 26, astern, 22, "text", CENTRE, True)
        for edge, align, metres, side in (
            (left - 12, RIGHT, trial.room_port, "to port"),
            (right + 12, 0.0, trial.room_starboard, "to starboard"),
        ):
            painter.text(
                edge, (top + bottom) / 2, painter.theme.distance(metres), 22, "text", align, True
            )
            painter.text(edge, (top + bottom) / 2 + 22, side, 17, "text", align)


class ResultPanel(Panel):
    def __init__(self, context: WindowContext) -> None:
        super().__init__(context)
        self.lines: list[tuple[str, str]] = []
        self.note = ""

    def content(self) -> object:
        return self.lines, self.note

    def draw(self, painter: Painter) -> None:
        painter.title("Result")
        pitch = min(28.0, (painter.height - 40 - 50 * bool(self.note)) / max(len(self.lines), 1))
        for count, (label, value) in enumerate(self.lines, start=1):
            painter.pair(28 + count * pitch, label, value, 16)
        top = 38 + len(self.lines) * pitch
        painter.paragraph(
            (PAD, top, painter.width - 2 * PAD, painter.height - top - 6), self.note, 15, "quiet"
        )
