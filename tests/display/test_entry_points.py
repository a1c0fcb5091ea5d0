"""The process, the screenshot and the set-up dialog."""

import os
import socket
import subprocess
import sys
import threading
from multiprocessing import Pipe

import pytest
from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QImage

from bridge.display import process, setup_dialog
from bridge.display.instruments.figures import SpeedPanel
from bridge.display.instruments.heading import HeadingPanel
from bridge.display.screenshot import save_screenshot
from bridge.display.setup_dialog import SetupForm, ask_setup
from bridge.display.window import Window
from bridge.snapshot.frame import Request
from bridge.storage.profiles import load_profile, profile_path, saved_ships
from bridge.storage.settings import load_settings
from drivers.errors import InputError
from tests.support.frames import turning
from tests.support.operator import pixels
from tests.support.wire import nmea


def test_a_screenshot_has_its_size_and_its_slow_parts(qapp, tmp_path):
    save_screenshot(turning(), tmp_path / "a.png", "night", "steering", (1920, 1080))
    picture = QImage(str(tmp_path / "a.png"))
    assert (picture.width(), picture.height()) == (1920, 1080)
    gain_map = pixels(picture)[200:500, 120:550]
    assert gain_map.any(axis=2).mean() > 0.9


def test_a_screenshot_that_cannot_be_written_says_so(qapp, tmp_path):
    with pytest.raises(InputError, match=r"a\.png cannot be written"):
        save_screenshot(turning(), tmp_path / "no such folder" / "a.png")


def test_the_window_takes_frames_from_a_pipe_and_outlives_a_fault(qapp, qtbot, monkeypatch, capsys):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(process.signal, "signal", lambda *_: None)
    monkeypatch.setattr(sys, "setswitchinterval", lambda _: None)
    monkeypatch.setattr(SpeedPanel, "content", lambda _: 1 / 0)
    pilot_end, window_end = Pipe()
    threading.Thread(target=pilot_end.send, args=(turning(),), daemon=True).start()

    def operate():
        (window,) = (w for w in qapp.topLevelWidgets() if isinstance(w, Window) and w.isVisible())
        heading = window.findChild(HeadingPanel)
        qtbot.waitUntil(
            lambda: any("022" in each.text for each in heading.text_runs), timeout=60_000
        )
        qtbot.keyClick(window, Qt.Key_Space)
        window.close()
        qtbot.keyClick(window, Qt.Key_Return)

    monkeypatch.setattr(type(qapp), "exec", staticmethod(operate))
    process.run_window(window_end, "dusk")
    requests = []
    while pilot_end.poll():
        requests.append(pilot_end.recv())
    pilot_end.close()
    assert (requests[0], requests[-1]) == (Request("order", "standby"), Request("quit"))
    assert capsys.readouterr().err.count("ZeroDivisionError") == 1


def filled_form(qtbot, link="udp://127.0.0.1:10110", **typed):
    form = SetupForm()
    qtbot.addWidget(form)
    ship = {"name": "Fjord <1>", "length_m": "82,5", "beam_m": "14", "draught_m": "5"}
    for key, text in (ship | {"service_speed_kn": "12", "gm_m": "1.1"} | typed).items():
        qtbot.keyClicks(form.fields[key], text)
    form.inputs[0].setCurrentText(link)
    return form


def test_set_up_saves_a_new_ship_and_remembers_her_links(qtbot):
    form = filled_form(qtbot)
    form.accept()
    settings = load_settings()
    assert form.settings == settings
    assert (settings.inputs, settings.output) == (("udp://127.0.0.1:10110",), None)
    ship = load_profile(settings.ship)
    assert (ship.name, ship.length_m, ship.roll.gm_m) == ("Fjord <1>", 82.5, 1.1)
    again = SetupForm()
    qtbot.addWidget(again)
    assert (again.ship.currentText(), again.fields["beam_m"].text()) == (settings.ship, "14")


@pytest.mark.parametrize(
    ("mistake", "named"),
    [
        ({"beam_m": ""}, "Beam"),
        ({"draught_m": "deep"}, "Mean draught must be a number, not 'deep'"),
        ({"beam_m": "140"}, "Beam (140) is more than Length (LBP) (82.5)"),
        ({"rate_deg_s": "0"}, "Rudder rate must"),
        ({"link": ""}, "input"),
        ({"link": "tcp://127.0.0.1"}, "tcp://127.0.0.1"),
        ({"name": "Tanker"}, "built-in"),
    ],
)
def test_set_up_names_a_mistake_and_saves_nothing(qtbot, mistake, named):
    form = filled_form(qtbot, **mistake)
    form.accept()
    assert named in form.problem.text()
    assert "_" not in form.problem.text()
    assert (form.settings, saved_ships(), load_settings().ship) == (None, [], None)


def test_set_up_checks_a_drive_and_never_passes_it_to_another_ship(qtbot):
    form = filled_form(qtbot)
    form.drive.setText("modbus://")
    form.accept()
    assert "modbus://" in form.problem.text()
    form.drive.setText("modbus://127.0.0.1:5020")
    form.accept()
    again = SetupForm()
    qtbot.addWidget(again)
    assert again.drive.text() == "modbus://127.0.0.1:5020"
    qtbot.keyClick(again.ship, Qt.Key_Down)
    assert again.drive.text() == ""


def test_set_up_never_replaces_a_saved_ship(qtbot):
    first, second = filled_form(qtbot), filled_form(qtbot, length_m="90")
    first.accept()
    second.accept()
    assert "already saved" in second.problem.text()
    assert load_profile(first.settings.ship).length_m == 82.5


def test_set_up_edits_a_saved_ship_and_keeps_the_rest_of_her_file(qtbot):
    filled_form(qtbot).accept()
    path = profile_path(load_settings().ship)
    path.write_text(f"# surveyed in May\n{path.read_text()}\n[limits]\noff_heading_deg = 7\n")
    form = SetupForm()
    qtbot.addWidget(form)
    for key, text in {"draught_m": "6,5", "gm_m": "", "rate_deg_s": "4", "beam_m": "900"}.items():
        form.fields[key].setText(text)
    before = path.read_text()
    form.accept()
    assert (path.read_text(), form.settings) == (before, None)
    form.fields["beam_m"].setText("14")
    form.accept()
    ship = load_profile(path)
    assert (ship.draught_m, ship.roll.gm_m, ship.steering.rate_deg_s) == (6.5, None, 4.0)
    assert ship.limits.off_heading_deg == 7
    assert "# surveyed in May" in path.read_text()


def test_set_up_tests_a_link_and_sends_nothing(qtbot, monkeypatch):
    monkeypatch.setattr(setup_dialog, "TEST_S", 0.6)
    with socket.create_server(("127.0.0.1", 0)) as gyro:
        gyro.settimeout(30)
        form = filled_form(qtbot, f"tcp://127.0.0.1:{gyro.getsockname()[1]}")
        form.test.click()
        with gyro.accept()[0] as line:
            line.sendall(f"{nmea('HEHDT,123.4,T').strip()}\r\n".encode() * 3)
            qtbot.waitUntil(form.test.isEnabled, timeout=30_000)
            assert line.recv(100) == b""
    assert "Heading 123.4° true, from Gyro (HEHDT)" in form.report.toPlainText()
    assert "no rudder" in form.report.toPlainText()


FITTING = """
from bridge.display.application import application
from bridge.display.setup_dialog import SetupForm
from bridge.display.window import Window
app, window, form = application(), Window(print, "day"), SetupForm()
window.open_on_screen(False)
form.show()
app.processEvents()
room = app.primaryScreen().size()
print(app.devicePixelRatio(), *(each.size().expandedTo(room) == room for each in (window, form)))
"""


def test_the_window_and_set_up_fit_a_small_screen_at_150_per_cent(needs_qt):
    scaled = os.environ | {"QT_QPA_PLATFORM": "offscreen", "QT_SCALE_FACTOR": "1.5"}  # 533×400
    shown = subprocess.run(
        [sys.executable, "-c", FITTING], env=scaled, capture_output=True, text=True
    )
    assert shown.stdout.split() == ["1.5", "True", "True"], shown.stderr


def test_cancelling_set_up_gives_nothing(qapp):
    QTimer.singleShot(0, lambda: qapp.activeModalWidget().reject())
    assert ask_setup() is None
