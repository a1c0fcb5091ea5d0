"""The dock trial, flat out, on gears whose figures are known."""

import json
import math
from contextlib import ExitStack
from unittest.mock import MagicMock

import pytest
from click.testing import CliRunner

from bridge.cli.commission import _rudder_sensor
from bridge.cli.main import main
from bridge.runtime.drive.dock import Dock, DriveFault, Interrupted
from bridge.runtime.drive.dock_trial import DockTrial
from bridge.storage.profiles import load_profile, save_profile
from drivers.encode import sentence
from drivers.readings import Rudder
from tests.support.io_module import ENGAGE, STARBOARD, IoModule, ship_with, wired_directly
from tests.support.voyage import profile
from tests.support.wire import unused_port


def dock_for(ship, module, sensor=False, stop=lambda: False):
    now = [0.0]

    def sleep(seconds):
        now[0] += seconds
        module.advance(now[0])

    def read():
        return Rudder(now[0], "AGRSA", math.radians(round(module.rudder, 1))) if sensor else None

    return Dock(ship.drive, wired_directly(ship.drive, module), read, stop, lambda: now[0], sleep)


def trial(module, ship=None, ask=None, **dock):
    ship = ship or ship_with(module.kind, watchdog_s=None)
    try:
        return DockTrial(ship, dock_for(ship, module, **dock), lambda _: None, ask).run()
    finally:
        assert module.is_safe
        assert not module.both_on


@pytest.mark.parametrize(
    "gear",
    [
        {"rate": 2.3, "lag": 2.5, "delay": 0.3, "dead_band": 0.4, "watchdog_s": 1.0},
        {"rate": 9.0, "lag": 0.4, "delay": 0.1, "scale": 0.9, "offset": 1.5, "watchdog_s": 0.5},
        {"rate": 1.0, "lag": 1.0, "delay": 1.0, "scale": 1.1, "rudder": -25, "watchdog_s": 3.0},
    ],
)
def test_an_analogue_gear_is_measured(gear):
    module = IoModule("analogue", **gear)
    found = trial(module)
    assert module.watchdog_s <= found.watchdog_s <= 1.13 * module.watchdog_s
    assert math.degrees(found.gear.rate) == pytest.approx(module.rate, rel=0.03)
    assert (found.gear.lag, found.gear.delay) == pytest.approx((module.lag, module.delay), abs=0.15)
    assert math.degrees(found.dead_band) == pytest.approx(module.dead_band, abs=0.1)
    assert found.feedback.scale == pytest.approx(module.scale, abs=0.01)
    assert math.degrees(found.feedback.offset) == pytest.approx(module.offset, abs=0.1)


@pytest.mark.parametrize("by", ["sensor", "operator"])
def test_solenoids_are_measured_against_what_else_tells_the_angle(by):
    module = IoModule("solenoid", rate=4.0, delay=0.3, scale=0.9, offset=-1.5, rudder=12)
    ask = (lambda _: math.radians(module.rudder)) if by == "operator" else None
    found = trial(module, ask=ask, sensor=by == "sensor")
    assert math.degrees(found.gear.rate) == pytest.approx(4.0, rel=0.02)
    assert found.gear.delay == pytest.approx(0.3, abs=0.05)
    assert math.degrees(found.dead_band) == pytest.approx(0.4, abs=0.05)
    assert found.feedback.scale == pytest.approx(0.9, abs=0.01)
    assert math.degrees(found.feedback.offset) == pytest.approx(-1.5, abs=0.1)


def test_with_nothing_to_compare_the_feedback_is_not_measured():
    assert trial(IoModule("solenoid", scale=0.9)).feedback is None


@pytest.mark.parametrize(
    ("kind", "fault", "words", "largest_helm"),
    [
        ("analogue", {"watchdog_s": math.inf}, "Turn on the module's watchdog", 6),
        ("solenoid", {"watchdog_s": math.inf}, "Turn on the module's watchdog", 0),
        ("analogue", {"watchdog_s": 0.2}, "too soon", 6),
        ("analogue", {"safe_counts": 0}, "to 2048 counts", 6),
        ("solenoid", {"watched_coils": (ENGAGE, STARBOARD)}, "leaves the port coil on", 6),
        ("analogue", {"polarity": -1}, "swap order_counts", 9),
        ("solenoid", {"polarity": -1}, "swap port_coil and starboard_coil", 6),
        ("solenoid", {"scale": -1}, "swap feedback_counts", 6),
        ("solenoid", {"frozen_feedback": 2048}, "did not follow", 14),
        ("analogue", {"rate": 0.0}, "did not follow", 0),
        ("solenoid", {"polarity": -1, "scale": -1}, "both are reversed", 22),
        ("analogue", {"scale": 0.4}, "0.40 times", 21),
    ],
)
def test_a_faulty_installation_fails_with_its_remedy(kind, fault, words, largest_helm):
    module = IoModule(kind, **fault)
    with pytest.raises(DriveFault, match=words):
        trial(module, sensor=True)
    assert abs(module.rudder) <= largest_helm


@pytest.mark.parametrize("how", ["override", "stop"])
def test_it_can_be_stopped_in_the_middle_of_a_move(how):
    module = IoModule("solenoid")

    def stop():
        module.override = how == "override" and module.rudder > 12
        return how == "stop" and module.rudder > 12

    with pytest.raises(Interrupted):
        trial(module, stop=stop)
    assert module.rudder < 12.5


class TestCommand:
    @pytest.fixture
    def path(self, tmp_path):
        save_profile(ship_with("analogue"), path := tmp_path / "ship.toml")
        path.write_text(f"# Her own words\n{path.read_text()}")
        return path

    def commission(self, path, module, monkeypatch, *flags, typed="yes\n"):
        dock = dock_for(load_profile(path), module)
        monkeypatch.setattr("bridge.runtime.drive.dock.Dock", lambda *_: dock)
        arguments = ["commission", "--ship", str(path), "--drive", "modbus://127.0.0.1:1", *flags]
        return CliRunner().invoke(main, arguments, input=typed)

    def test_the_results_are_shown_and_written(self, path, monkeypatch):
        module = IoModule("analogue", rate=4.0, lag=1.0, scale=0.9, offset=1.5, watchdog_s=2.0)
        result = self.commission(path, module, monkeypatch)
        assert "THE RUDDER WILL MOVE" in result.stderr
        assert "Passed" in result.stdout
        assert path.read_text().startswith("# Her own words")
        ship = load_profile(path)
        assert 2.0 <= ship.drive.watchdog_s <= 2.2
        steering = ship.steering.rate_deg_s, ship.steering.lag_s, ship.steering.delay_s
        assert steering == pytest.approx((4.0, 1.0, 0.3), abs=0.06)
        for module.rudder in (-35.0, 0.0, 35.0):
            angle = math.degrees(ship.drive.feedback_scale.angle(module.feedback))
            assert angle == pytest.approx(module.rudder, abs=0.1)

    def test_a_failure_withdraws_an_earlier_proof(self, path, monkeypatch):
        module = IoModule("analogue", safe_counts=0)
        result = self.commission(path, module, monkeypatch, "--yes", "--json", typed="")
        assert (result.exit_code, json.loads(result.stdout)["passed"]) == (0, False)
        assert load_profile(path).drive.watchdog_s is None

    @pytest.mark.parametrize("typed", ["", "y\n", "no\n"])
    def test_nothing_moves_without_a_yes(self, path, monkeypatch, typed):
        module = IoModule("analogue")
        assert self.commission(path, module, monkeypatch, typed=typed).exit_code == 2
        assert (module.time, module.changes) == (0.0, [])

    def test_an_absent_module_changes_nothing(self, path):
        before, link = path.read_text(), f"modbus://127.0.0.1:{unused_port()}"
        result = CliRunner().invoke(main, ["commission", "--ship", path, "--drive", link, "--yes"])
        assert (result.exit_code, path.read_text()) == (2, before)
        assert "cannot be reached" in result.stderr


def test_the_trial_takes_the_rudder_sensor_that_the_pilot_would(monkeypatch):
    link = MagicMock()
    lines = [(0.0, sentence(talker, "RSA", ["5.0", "A", "", "V"])) for talker in ("AG", "II")]
    link.__enter__.return_value.take_lines.return_value = lines
    monkeypatch.setattr("drivers.links.open_links", lambda *_: {"sensors": link})
    ship = profile(sensors={"rudder_source": "ii"})
    with ExitStack() as closing:
        assert _rudder_sensor(ship, ("sensors",), closing)().source == "IIRSA"
