"""Set-up: enter or edit the ship, try her links, and remember them."""

import signal
import sys

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QListView,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
)

from bridge.display.application import application, catch_faults
from bridge.display.background import BackgroundTask
from bridge.display.chrome.screen_settings import remembered_theme
from bridge.display.widgets.theme import FAINT, Theme, font
from bridge.model.profile import ShipProfile, Steering
from bridge.reports import particulars
from bridge.reports.input_check import check_result
from bridge.reports.text import sentence
from bridge.storage import profiles
from bridge.storage.settings import Preferences, remember, settings_or_defaults
from drivers.decoder import DecodeOptions
from drivers.drives.spec import parse_drive
from drivers.errors import InputError
from drivers.links import parse_link
from drivers.ports import serial_ports
from drivers.readings import instrument_name
from drivers.survey import survey_links

INPUTS = 3
NEW_SHIP = "A new ship"
SIZE = (1180, 660)
SCREEN_SHARE = 0.92  # which leaves room for a title bar
TEST_S = 3.0
POLL_MS = 100
LINK_HELP = (
    "A link is one of these:\n"
    "    COM3@4800 or /dev/ttyUSB0@38400, a port and its rate\n"
    "    tcp://HOST:PORT, tcp-listen://HOST:PORT or udp://HOST:PORT\n"
    "    ws://HOST:PORT, a Signal K server\n"
    "A drive is modbus://HOST:PORT or modbus:COM4@19200.\n\n"
    "With no output and no drive Helmwatch only listens, and cannot move the rudder."
)


def ask_setup(palette: str | None = None) -> Preferences | None:
    """What has been remembered, or None if the operator cancels."""

    application()
    form = SetupForm(palette)
    usual_hook = sys.excepthook
    catch_faults(lambda fault: form.complain(repr(fault)))
    # Python's own handler would not run while Qt waits.
    usual_interrupt = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        form.exec()
    finally:
        sys.excepthook = usual_hook
        signal.signal(signal.SIGINT, usual_interrupt)
    application().processEvents()  # or the closed dialog stays on the screen
    return form.settings


def _listen_to(inputs: tuple[str, ...], options: DecodeOptions) -> str:
    """What each link carries, and what that leaves out. Nothing is sent."""
    result = check_result(survey_links(map(parse_link, inputs), options, TEST_S))
    lines = []
    for link in result["links"]:
        state = "working" if link["readings"] else "NOTHING TO USE"
        lines.append(
            f"{link['link']}: {'NOT OPEN, ' + link['problem'] if link['problem'] else state}"
        )
        for row in link["readings"]:
            instrument = instrument_name(row["source"])
            lines.append(f"    {sentence(row['quantity'])} {row['latest']}, from {instrument}")
        lines += (f"    {advice}" for advice in link["advice"])
    steering = result["features"][0]
    verdict = "Enough to steer by."
    if not steering["available"]:
        verdict = f"Not enough to steer by: no {' and no '.join(steering['needs'])}."
    return "\n".join([verdict, *lines])


class SetupForm(QDialog):
    def __init__(self, palette: str | None = None) -> None:
        super().__init__()
        self.settings: Preferences | None = None
        self._profile: ShipProfile | None = None
        self._tests, self._test_count = BackgroundTask(_listen_to, wait=False), 0
        known = settings_or_defaults()
        self.ship = _list_box()
        self.ship.addItems([NEW_SHIP, *profiles.saved_ships(), *profiles.built_in_ships()])
        self.fields = {each.key: _line(_when_empty(each)) for each in particulars.PARTICULARS}
        ports = [f"{port.name}@4800" for port in serial_ports()]
        given = [*known.inputs, *[""] * (INPUTS - len(known.inputs))]
        self.inputs = [_link_box(ports, link, "not used") for link in given]
        self.output = _link_box(ports, known.output or "", "none")
        self.drive = _line("none")
        self.drive.setText(known.drive or "")
        self.report = QPlainTextEdit(LINK_HELP)
        self.report.setReadOnly(True)
        self.test, self._save = QPushButton("&Test the inputs"), QPushButton("Save and start")
        self.problem = _label("")
        self.problem.setObjectName("problem")
        self.setWindowTitle("Set up Helmwatch")
        self._lay_out(remembered_theme(palette or known.palette))
        self.ship.currentTextChanged.connect(self._show_ship)
        # One ship's steering links must not pass unnoticed to another.
        self.ship.activated.connect(lambda _: self.output.setCurrentText(""))
        self.ship.activated.connect(lambda _: self.drive.clear())
        if known.ship:
            if self.ship.findText(known.ship) < 0:
                self.ship.addItem(known.ship)
            self.ship.setCurrentText(known.ship)
        self.fields["name"].setFocus()

    def _lay_out(self, theme: Theme) -> None:
        screen = self.screen()
        room = screen.availableGeometry() if screen else self.rect()
        theme.scale = SCREEN_SHARE * min(room.width() / SIZE[0], room.height() / SIZE[1])
        self.setStyleSheet(_style(theme))
        ship, links = QFormLayout(), QFormLayout()
        ship.addRow("&Ship", self.ship)
        for each in particulars.PARTICULARS:
            ship.addRow(each.label, self.fields[each.key])
        for number, box in enumerate(self.inputs, start=1):
            links.addRow(f"Input &{number}", box)
        links.addRow("&Output", self.output)
        links.addRow("&Drive", self.drive)
        cancel = QPushButton("Cancel")
        cancel.clicked.connect(self.reject)
        self.test.clicked.connect(self._start_test)
        self._save.clicked.connect(self.accept)
        self._save.setDefault(True)
        columns, right, foot, whole = QHBoxLayout(), QVBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        gap = round(4 * theme.scale)
        for form in (ship, links):
            form.setVerticalSpacing(gap)
            form.setHorizontalSpacing(3 * gap)
            form.setLabelAlignment(Qt.AlignmentFlag.AlignVCenter)
        right.addLayout(links)
        right.addWidget(self.report, 1)
        columns.addLayout(ship, 4)
        columns.addSpacing(6 * gap)
        columns.addLayout(right, 5)
        foot.addWidget(self.problem, 1)
        for button in (self.test, cancel, self._save):
            foot.addWidget(button)
        whole.setSpacing(gap)
        whole.setContentsMargins(*[3 * gap] * 4)
        whole.addLayout(columns)
        whole.addLayout(foot)
        self.resize(*(round(theme.scale * size) for size in SIZE))

    def complain(self, problem: str) -> None:
        self.problem.setText(problem)

    def accept(self) -> None:
        try:
            inputs, output = self._inputs(), self.output.currentText().strip() or None
            drive = self.drive.text().strip() or None
            if output:
                parse_link(output)
            if drive:
                parse_drive(drive)
            ship = self._saved_ship()
            self.settings = remember(ship=ship, inputs=inputs, output=output, drive=drive)
        except InputError as error:
            self.complain(str(error))
            return
        super().accept()

    def _inputs(self) -> tuple[str, ...]:
        texts = (box.currentText().strip() for box in self.inputs)
        inputs = tuple(dict.fromkeys(filter(None, texts)))
        if not inputs:
            raise InputError("Give at least one input: the link that carries the heading.")
        for link in inputs:
            parse_link(link)
        return inputs

    def _start_test(self) -> None:
        self.complain("")
        self._test_count += 1
        options = profiles.decode_options(self._profile) if self._profile else DecodeOptions()
        self.report.setPlainText("Listening. Nothing is sent.")
        self._collect_test(options)

    def _collect_test(self, options: DecodeOptions) -> None:
        """Starting waits for the test, which holds the ports."""
        try:
            report = self._tests.ask(self._test_count, self._inputs(), options)
        except InputError as error:
            self.complain(str(error))
            report = LINK_HELP
        for widget in (self.test, self._save, *self.inputs):
            widget.setEnabled(report is not None)
        if report is None:
            QTimer.singleShot(POLL_MS, lambda: self._collect_test(options))
        else:
            self.report.setPlainText(report)

    def _saved_ship(self) -> str:
        """Her name, as `--ship` takes it, once what was typed is in her profile."""
        answers = {key: field.text().strip() for key, field in self.fields.items()}
        name = self.ship.currentText()
        known = profiles.load_profile(name) if self.ship.currentIndex() > 0 else None
        for each in particulars.REQUIRED:
            if not answers[each.key]:
                self.fields[each.key].setFocus()
                raise InputError(f"Fill in '{each.label}'.")
        if known is not None:
            if path := profiles.profile_path(name):
                shown = _texts(known)
                edits = {key: text for key, text in answers.items() if text != shown[key]}
                particulars.edit_profile(path, known, edits)
            return name
        profile = particulars.profile_from(answers)
        path = profiles.new_profile_path(profile.name)
        if path.exists():
            raise InputError(
                f"{path.stem} is already saved. Choose her under Ship, or change the name."
            )
        profiles.save_profile(profile, path)
        return path.stem

    def _show_ship(self, name: str) -> None:
        """A built-in ship is only shown."""
        self.complain("")
        self._profile, editable = None, self.ship.currentIndex() == 0
        try:
            if self.ship.currentIndex() > 0:
                self._profile = profiles.load_profile(name)
                editable = profiles.profile_path(name) is not None
        except InputError as error:
            self.complain(str(error))
        texts = _texts(self._profile) if self._profile else {}
        for key, field in self.fields.items():
            field.setText(texts.get(key, ""))
            field.setEnabled(editable)


def _texts(profile: ShipProfile) -> dict[str, str]:
    values = {each.key: particulars.value_of(profile, each) for each in particulars.PARTICULARS}
    return {key: f"{v:g}" if isinstance(v, float) else v or "" for key, v in values.items()}


def _when_empty(particular: particulars.Particular) -> str:
    if particular.block == "steering":
        return f"{getattr(Steering(), particular.key):g}"
    return "" if particular in particulars.REQUIRED else "not known"


def _list_box() -> QComboBox:
    box = QComboBox()
    box.setView(QListView())  # the usual list ignores the style's row height
    return box


def _link_box(ports: list[str], text: str, when_empty: str) -> QComboBox:
    box = _list_box()
    box.setLineEdit(_line(when_empty))
    box.addItems(["", *ports, "udp://127.0.0.1:10110"])
    box.setCurrentText(text)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def _line(when_empty: str) -> QLineEdit:
    line = QLineEdit()
    line.setPlaceholderText(when_empty)
    return line


def _label(text: str) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def _style(theme: Theme) -> str:
    background, panel, text, quiet, edge, emphasis = (
        theme.colour(tone).name()
        for tone in ("background", "panel", "text", "quiet", FAINT, "emphasis")
    )
    size, touch, pad, wide = (round(theme.scale * pixels) for pixels in (16, 46, 10, 130))
    return f"""
        * {{ background: {background}; color: {text}; font: {size}px "{font(16).family()}"; }}
        QLabel {{ min-height: {touch}px; }}
        QPlainTextEdit {{ background: {panel}; border: 1px solid {edge}; }}
        QLineEdit, QComboBox, QPushButton {{
            background: {panel}; border: 1px solid {edge}; border-radius: 6px;
            min-height: {touch}px; padding: 0 {pad}px;
        }}
        QComboBox {{ border-radius: 0; }}
        QComboBox QAbstractItemView::item {{ min-height: {touch}px; }}
        QLineEdit:disabled, QPushButton:disabled {{ background: {background}; color: {quiet}; }}
        QLineEdit:focus, QComboBox:focus, QPushButton:focus, QPushButton:default {{
            border-color: {emphasis};
        }}
        QPushButton {{ min-width: {wide}px; }}
        #problem {{ font-weight: bold; }}
    """
