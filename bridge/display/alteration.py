"""Altering the heading or the course, by steps or by a typed figure."""

import math
from collections.abc import Callable
from typing import NamedTuple

from bridge.display.commands import Command, NumberEntry, PendingTurn, Question
from bridge.display.context import WindowContext
from bridge.model.units import DEGREE, wrap_compass, wrap_signed
from bridge.model.words import side_name
from bridge.orders import parse_order
from bridge.reports import text as fmt
from bridge.snapshot.state import Mode

LARGE_CHANGE = 30.05 * DEGREE  # over 30°, as the display rounds it
SIDED_CHANGE = 90.0 * DEGREE  # a small turn names no side: after a yaw it might mean a full circle
MAX_CHANGE = 350.05 * DEGREE
MAX_CORNER = 150.0 * DEGREE  # nearer a reciprocal, the two lines meet far off or astern
ORDER_ECHO_S = 1.0  # until an order just sent is sure to show in the frames

_STEP_KEYS = {-10: "Shift+Left", -1: "Left", 1: "Right", 10: "Shift+Right"}
_ENDINGS = {
    Mode.COURSE: "This ends steering by course over the ground.",
    Mode.TRACK: "This leaves the track.",
    Mode.FOLLOW_UP: "This ends the dodge.",
    Mode.TRIAL: "This ends the trial.",
}


class _Target(NamedTuple):
    mode: Mode
    """HEADING, or COURSE for one over the ground."""
    direction: float
    change: float
    """From where she points or goes now. It keeps its side beyond half a circle."""


class Alteration:
    """Steps add to the heading that is asked about, or else to the one that was last ordered."""

    def __init__(self, context: WindowContext) -> None:
        self._context, self._view = context, context.view
        self._pending: _Target | None = None
        self._question: Question | None = None
        self._sent: _Target | None = None
        self._sent_at = -math.inf
        self._confirmed: _Target | None = None

    def steps(self, why_not: Callable[[], str] = lambda: "") -> tuple[Command, ...]:
        def command(degrees: int, key: str) -> Command:
            side = side_name(degrees)
            return Command(
                f"{degrees:+d}".replace("-", "−"),
                (key,),
                lambda: self._step(degrees * DEGREE),
                f"Alter {abs(degrees)}° to {side}",
                why_not=why_not,
                side=lambda: side,
            )

        return tuple(command(degrees, key) for degrees, key in _STEP_KEYS.items())

    def enter(self, mode: Mode) -> None:
        def accept(text: str) -> None:
            direction = parse_order(text).values[0]
            self._steer(self._brought_up(_Target(mode, direction, 0.0)))

        title = "Set heading" if mode is Mode.HEADING else "Course over ground"
        hint = f"Now {fmt.bearing(self._present(mode), 0)}. She turns the short way."
        self._context.ask(NumberEntry(title, mode.value, ("Degrees",), accept, hint=hint))

    def forget(self) -> None:
        self._sent_at, self._confirmed = -math.inf, None

    def follow(self) -> None:
        """Count each turn down as she makes it. A confirmation ends with its turn."""
        self._pending = self._pending and self._brought_up(self._pending)
        confirmed = self._confirmed and self._brought_up(self._confirmed)
        lasts = confirmed and self._view.engaged and abs(confirmed.change) > LARGE_CHANGE
        self._confirmed = confirmed if lasts else None

    def _present(self, mode: Mode) -> float | None:
        return self._view.navigation.course if mode is Mode.COURSE else self._view.now.heading

    def _brought_up(self, target: _Target) -> _Target:
        present = self._present(target.mode)
        if present is None:
            return target
        turned = wrap_signed(target.direction - present - target.change)
        return target._replace(change=target.change + turned)

    def _is_asking(self) -> bool:
        return self._question is not None and self._context.question is self._question

    def _base(self) -> _Target | None:
        snapshot, now = self._view.snapshot, self._view.now
        if self._is_asking():
            return self._pending
        if self._context.clock() - self._sent_at < ORDER_ECHO_S:
            return self._sent
        if snapshot is None or now.heading is None:
            return None
        if snapshot.set_course is not None:
            return _Target(Mode.COURSE, snapshot.set_course, snapshot.turn_to_go or 0.0)
        direction = now.heading if now.set_heading is None else now.set_heading
        return _Target(Mode.HEADING, direction, snapshot.turn_to_go or 0.0)

    def _step(self, step: float) -> None:
        base = self._base()
        if base is None:
            self._context.notify("There is no heading to alter from", accepted=False)
            return
        direction = wrap_compass(round((base.direction + step) / DEGREE) * DEGREE)
        target = self._brought_up(_Target(base.mode, direction, base.change + step))
        if abs(target.change) > max(MAX_CHANGE, abs(base.change)):
            self._context.notify("One order turns her less than a full circle", accepted=False)
        elif self._is_asking():
            self._pending = target
        else:
            self._steer(target)

    def _steer(self, target: _Target) -> None:
        mode, confirmed = self._view.now.mode, self._confirmed
        known = self._present(target.mode) is not None
        near = [0.0, *([self._brought_up(confirmed).change] if confirmed else [])]
        small = any(abs(target.change - change) <= LARGE_CHANGE for change in near)
        if mode is target.mode and known and small:
            self._send(target)
            return
        self._pending = target
        self._question = Question(
            "Alter course?" if target.mode is Mode.HEADING else "Hold this course?",
            lambda: fmt.bearing(self._asked().direction),
            self._detail,
            "Alter course",
            self._accept,
            self._turn,
            self.steps(),
        )
        self._context.ask(self._question)

    def _asked(self) -> _Target:
        assert self._pending is not None
        return self._brought_up(self._pending)

    def _turn(self) -> PendingTurn | None:
        target, heading = self._asked(), self._view.now.heading
        if heading is None or self._present(target.mode) is None:
            return None
        onto_line = abs(target.change) <= MAX_CORNER
        return PendingTurn(
            wrap_compass(heading + target.change), target.change, onto_line=onto_line
        )

    def _detail(self) -> str:
        target, mode = self._asked(), self._view.now.mode
        present = self._present(target.mode)
        start = f"From {fmt.bearing(present, 0)}" + " over the ground" * (
            target.mode is Mode.COURSE
        )
        if present is None:
            start = f"The present {target.mode} is not known"
        return f"{start}. {_ENDINGS.get(mode, '') if mode is not target.mode else ''}".strip()

    def _accept(self) -> None:
        self._confirmed = self._asked()
        self._send(self._confirmed)

    def _send(self, target: _Target) -> None:
        self._sent, self._sent_at = target, self._context.clock()
        side = f" {side_name(target.change)}" * (abs(target.change) > SIDED_CHANGE)
        self._context.order(f"{target.mode} {round(target.direction / DEGREE, 1) % 360:g}{side}")
