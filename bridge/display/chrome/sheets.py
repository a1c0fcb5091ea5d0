"""Questions, keypads, menus and key help. They lie over the page, and never over standby."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from PyQt5.QtGui import QPainter, QPaintEvent

from bridge.display.commands import Command, Menu, NumberEntry, PendingTurn, Question
from bridge.display.context import WindowContext
from bridge.display.widgets.layout import Box, Container, column, fixed, row
from bridge.display.widgets.painter import CENTRE, PAD, RIGHT, Painter
from bridge.display.widgets.panel import TOUCH, Panel
from bridge.display.widgets.theme import FAINT, side_tone, wrapped
from bridge.model.units import DEGREE
from bridge.model.words import side_name
from bridge.orders import OrderError, parse_order
from bridge.reports import text as fmt

QUESTION_TIMEOUT_S = 30.0
DOUBLE_PRESS_S = 0.5
MAX_NUMBER = 7
SET_HEIGHT = 104.0
"""Of what stands above the steps, on the Conning page and in a question alike."""
AUTO = "auto"

Sections = Mapping[str, Sequence[Command]]
MAX_PITCH = 28.0


class Sheet(Container):
    margin = 10.0
    design_width: float | None = None
    """None covers just the page's right-hand column."""

    def __init__(self, context: WindowContext, close: Callable[[], None]) -> None:
        super().__init__(context)
        self._close = close
        self.cancel = Command("Cancel", ("Esc",), close)
        self.commands = [self.cancel]
        self.expires = math.inf

    def button_row(self, *commands: Command, size: int = 19) -> Box:
        return row(*self.buttons(*commands, size=size))

    def closing(self, action: Callable[[], object]) -> Callable[[], None]:
        def run() -> None:
            self._close()
            action()

        return run

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme = self.context.theme
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("background"))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            Painter(painter, theme, self.width(), self.height()).card("panel", "quiet", 3)


class SheetTitle(Panel):
    framed = False

    def __init__(self, context: WindowContext, title: str, detail: Callable[[], str] = str) -> None:
        super().__init__(context)
        self._title, self._detail = title, detail

    def content(self) -> str:
        return self._detail()

    def draw(self, painter: Painter) -> None:
        room = painter.width - 8
        painter.text(4, 26, self._title, 23, bold=True, room=room)
        painter.paragraph((4, 38, room, painter.height - 38), self.content(), 15)


class _QuestionFigure(Panel):
    framed = False

    def __init__(self, context: WindowContext, question: Question) -> None:
        super().__init__(context)
        self._question = question

    def content(self) -> str:
        return self._question.figure()

    def draw(self, painter: Painter) -> None:
        figure, room = self.content(), painter.width - 16
        painter.text(8, 28, self._question.title, 23, bold=True, room=room)
        size = 56 if len(figure) <= 7 else 26
        painter.text(painter.width / 2, 88, figure, size, "text", CENTRE, True, room)


def _side_of(turn: PendingTurn | None) -> str:
    return side_name(turn.change) if turn and abs(turn.change) >= DEGREE / 2 else ""


class _QuestionDetail(Panel):
    framed = False

    def __init__(self, context: WindowContext, question: Question) -> None:
        super().__init__(context)
        self._question = question

    def content(self) -> tuple[str, str, str]:
        question, turn = self._question, self._question.turn()
        side = _side_of(turn)
        size = fmt.angle(abs(turn.change), 0) if turn else ""
        return f"{size} to {side.upper()}" * bool(side), question.detail(), question.warning()

    def draw(self, painter: Painter) -> None:
        (turn, detail, warning), room, top = self.content(), painter.width - 16, 4.0
        if turn:
            sign = -1 if turn.endswith("PORT") else 1
            painter.box(
                (4, 2, painter.width - 8, 46), (side_tone(sign), 0.2), side_tone(sign), 2, 6
            )
            tip = painter.width / 2 + sign * (painter.width / 2 - 12)
            painter.pointer(tip, 25, sign * math.pi / 2, 20, side_tone(sign))
            painter.text(
                painter.width / 2 - 11 * sign, 33, turn, 23, "text", CENTRE, True, room - 36
            )
            top = 58.0
        share = 0.4 if warning else 1.0
        top += painter.paragraph((8, top, room, share * (painter.height - top)), detail, 18) + 10
        if warning:
            _, _, height = wrapped(warning, 18, room - 12, painter.height - top - 14)
            painter.box((4, top, room + 8, height + 12), ("warning", 0.14), "warning", 2, 6)
            painter.paragraph((14, top + 6, room - 12, height), warning, 18)


class QuestionSheet(Sheet):
    """Its steps lie where the Conning page has them, so that a run of taps goes on counting."""

    margin = 4.0

    def __init__(
        self,
        context: WindowContext,
        question: Question,
        close: Callable[[], None],
        follows_sheet: bool,
    ) -> None:
        """A double press on the sheet before must not answer this one too."""
        super().__init__(context, close)
        self.expires = context.clock() + QUESTION_TIMEOUT_S
        armed = context.clock() + DOUBLE_PRESS_S * follows_sheet
        accept = Command(
            question.verb,
            ("Return",),
            self.closing(question.accept),
            lit=lambda: context.clock() >= armed,
            why_not=lambda: "" if context.clock() >= armed else "Read it, then press again",
            side=lambda: _side_of(question.turn()),
        )
        steps = [replace(step, run=self._renewing(step.run)) for step in question.steps]
        self.lay_out(
            column(
                fixed(SET_HEIGHT - self.margin, _QuestionFigure(context, question)),
                *([fixed(TOUCH, self.button_row(*steps))] if steps else []),
                _QuestionDetail(context, question),
                fixed(TOUCH, self.button_row(self.cancel)),
                fixed(76, self.button_row(accept, size=22)),
            )
        )

    def _renewing(self, action: Callable[[], object]) -> Callable[[], None]:
        def run() -> None:
            self.expires = self.context.clock() + QUESTION_TIMEOUT_S
            action()

        return run


class MenuSheet(Sheet):
    design_width = 520.0

    def __init__(self, context: WindowContext, menu: Menu, close: Callable[[], None]) -> None:
        super().__init__(context, close)
        choices = (replace(choice, run=self.closing(choice.run)) for choice in menu.choices)
        self.lay_out(
            column(
                fixed(40, SheetTitle(context, menu.title)),
                *(fixed(58, self.button_row(choice, size=17)) for choice in choices),
                None,
                fixed(TOUCH, self.button_row(self.cancel)),
            )
        )


class _Field(Panel):
    def __init__(self, sheet: "EntrySheet", index: int, label: str) -> None:
        super().__init__(sheet.context)
        self._sheet, self._index, self._label = sheet, index, label
        self.typed = ""

    def content(self) -> tuple[str, bool]:
        return self.typed, self._sheet.active == self._index

    def tapped(self, x: float, y: float) -> None:
        self._sheet.active = self._index

    def draw(self, painter: Painter) -> None:
        typed, active = self.content()
        painter.card("panel", "emphasis" if active else FAINT, 2.5 if active else 1)
        painter.text(PAD, 19, self._label, 13, "quiet", room=painter.width - 2 * PAD)
        right = painter.width - PAD - 6
        painter.text(
            right, painter.height - 12, typed.replace("-", "−"), 34, "text", RIGHT, True, right - 6
        )
        if active:
            painter.line(
                right + 4, painter.height - 40, right + 4, painter.height - 9, "emphasis", 2
            )


class EntrySheet(Sheet):
    def __init__(
        self, context: WindowContext, entry: NumberEntry, close: Callable[[], None]
    ) -> None:
        super().__init__(context, close)
        self.active = 0
        self._entry, self._problem = entry, ""
        self._fields = [_Field(self, index, label) for index, label in enumerate(entry.fields)]
        pad = [[self._key(sign) for sign in signs] for signs in ("789", "456", "123", "0.")]
        pad[0].append(Command("Del", ("Del", "Backspace"), self._erase, repeats=True))
        pad[1].append(self._key("-"))
        pad[2].append(Command("Next", ("Tab",), self._next, why_not=self._why_no_next))
        pad[3].append(Command("Auto", ("U",), self._auto, why_not=self._why_no_auto))
        accept = Command(entry.verb, ("Return",), self._accept, lit=lambda: True)
        self.lay_out(
            column(
                SheetTitle(context, entry.title, lambda: self._problem or entry.hint),
                fixed(66, row(*self._fields)),
                *(fixed(TOUCH + 6, self.button_row(*keys)) for keys in pad),
                fixed(60, self.button_row(self.cancel, accept)),
            )
        )

    def _key(self, sign: str) -> Command:
        def press() -> None:
            self._forget_auto()
            field = self._fields[self.active]
            field.typed, self._problem = (field.typed + sign)[:MAX_NUMBER], ""

        return Command(sign.replace("-", "−"), (".", ",") if sign == "." else (sign,), press)

    def _forget_auto(self) -> None:
        for field in self._fields:
            field.typed = field.typed.removeprefix(AUTO)

    def _erase(self) -> None:
        self._forget_auto()
        field = self._fields[self.active]
        field.typed = field.typed[:-1]

    def _next(self) -> None:
        self.active = (self.active + 1) % len(self._fields)

    def _why_no_next(self) -> str:
        return "" if len(self._fields) > 1 else "There is only one number to give"

    def _why_no_auto(self) -> str:
        return "" if self._entry.has_auto else "This has no automatic setting"

    def _auto(self) -> None:
        for field in self._fields:
            field.typed = AUTO

    def _accept(self) -> None:
        numbers = [field.typed for field in self._fields]
        if "" in numbers:
            self.active = numbers.index("")
            return
        text = " ".join([self._entry.order, *([AUTO] if AUTO in numbers else numbers)])
        try:
            parse_order(text)
        except OrderError as error:
            # The order's own name for the number, such as DEG_PER_MIN, is for typed orders.
            demand = str(error).partition(" must ")[2]
            self._problem = f"Not sent: it must {demand}." if demand else f"Not sent: {error}."
            return
        self._close()
        self._entry.accept(text)


class _Keys(Panel):
    framed = False

    def __init__(self, context: WindowContext, title: str, commands: Sequence[Command]) -> None:
        super().__init__(context)
        self._title, self._commands = title, commands

    def content(self) -> object:
        return self._title

    def draw(self, painter: Painter) -> None:
        painter.title(self._title)
        pitch = min(MAX_PITCH, (painter.height - 34) / max(len(self._commands), 1))
        for count, command in enumerate(self._commands, start=1):
            baseline = 26 + count * pitch
            painter.text(PAD, baseline, command.key_sign, 16, "emphasis", bold=True, room=76)
            painter.text(96, baseline, command.help, 16, room=painter.width - 100)


class KeyHelp(Sheet):
    design_width = 10_000.0  # the whole page

    def __init__(
        self, context: WindowContext, sections: Sections, close: Callable[[], None]
    ) -> None:
        super().__init__(context, close)
        lists = (_Keys(context, title, commands) for title, commands in sections.items())
        done = self.button_row(Command("Close", ("Esc", "F1", "?", "Return"), close))
        self.lay_out(column(row(*lists), fixed(TOUCH, row(None, fixed(160, done)))))
