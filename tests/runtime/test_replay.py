"""`replay`, headless."""

import csv
import json
import math

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread

from bridge.cli.main import main
from bridge.runtime.live.run import VERSION
from bridge.runtime.replay.default_profile import default_profile
from bridge.runtime.replay.voyage import tick_inputs
from bridge.storage.profiles import load_profile
from drivers.logs import open_logs
from drivers.readings import Heading, Rudder, Speed
from drivers.recording.format import Header, Kind
from drivers.recording.recorder import Recorder
from tests.support.log_files import MISREAD
from tests.support.stream_rig import Ship, read_trace, stamped
from tests.support.wire import nmea


def replay(*arguments, status=0):
    result = CliRunner().invoke(main, ["replay", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def summary_of(*arguments):
    return json.loads(replay(*arguments, "--headless", "--json").stdout)


def zigzag(ship, seconds):
    """10/10, at 5 Hz."""
    ship.order, base = 10.0, ship.heading
    for _ in range(5 * seconds):
        yield ship
        ship.simulate(0.2)
        if (ship.heading - base) * ship.order > 100:
            ship.order = -ship.order


def write_log(path, ship, seconds):
    lines = (stamped(now.time, now.sentences()) for now in zigzag(ship, seconds))
    path.write_text("".join(f"{line}\n" for step in lines for line in step))
    return path


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    """A zig-zag of 200 s, and one more heading a day later."""
    path = write_log(tmp_path_factory.mktemp("replay") / "zigzag.nmea", Ship(), 200)
    with path.open("a") as file:
        file.write("$HEHDT,12\n")
        for tenth in range(30):
            file.write(stamped(86_400 + tenth / 10, [nmea("HEHDT,10.0,T")])[0] + "\n")
    return path


@pytest.fixture
def short_log(tmp_path):
    return write_log(tmp_path / "short.nmea", Ship(speed_kn=26), 20)


def test_the_summary_and_the_trace_tell_what_was_in_the_log(log, tmp_path, helmwatch_home):
    summary = summary_of(log, "--ship", "han-bada", "--trace", tmp_path / "trace")
    assert summary["duration_s"] == 86_402.9
    assert summary["sentences"] == {"HDT": 1030, "RSA": 1000, "VHW": 1000, "XDR": 1000}
    assert summary["rejected"] == {"cut_off": 1}
    assert summary["sources"]["HEHDT"]["rate_hz"] == pytest.approx(5, rel=0.02)
    assert summary["gaps"]["list"] == [[199.8, 86_200.2]]
    assert summary["alerts"]["heading_lost"]["first_s"] == pytest.approx(202, abs=0.9)
    assert summary["rudder"]["largest_deg"] == pytest.approx(10, abs=0.1)
    assert summary["roll"]["period_s"] == pytest.approx(math.tau / 0.7, rel=0.03)
    best = summary["best_estimate"]
    assert (best["K"], best["T"], best["speed_kn"]) == pytest.approx((0.06, 12, 10.4), rel=0.1)
    assert summary["last"]["speed_kn"] is None
    times = [line["time_s"] for line in read_trace(tmp_path / "trace")]
    assert times == [*range(215), 86_400, 86_401, 86_402]
    assert not helmwatch_home.exists()


def test_with_no_ship_and_no_screen_it_says_so_and_gives_words_a_table_and_a_plot(
    log, tmp_path, monkeypatch
):
    monkeypatch.setattr("bridge.runtime.screens.window.why_no_window", lambda: "No screen here.")
    result = replay(log, "--trace", tmp_path / "t.csv", "--plot", tmp_path / "voyage.png")
    assert "No screen here." in result.stderr
    for words in (
        "a default profile of",
        "K 0.06",
        "1 cut off",
        "heading_lost",
        "86,200 s",
        "° RMS",
    ):
        assert words in " ".join(result.stdout.split()).replace("K 0.059", "K 0.06")
    with (tmp_path / "t.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert (rows[0]["heading_deg"], rows[0]["estimate_K"]) == ("20.0", "")
    assert float(rows[199]["estimate_K"]) == pytest.approx(0.06, rel=0.1)
    assert imread(tmp_path / "voyage.png").std() > 0.05


def test_json_never_waits_for_a_window_that_nobody_can_see(short_log, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    assert json.loads(replay(short_log, "--ship", "sr108", "--json").stdout)["duration_s"] == 19.8


def test_learned_state_is_used_and_kept_only_when_asked(log, short_log):
    def k_at_the_end(*flags):
        return summary_of(short_log, "--ship", "han-bada", *flags)["last"]["estimate"]["K"]

    write_log(short_log, Ship(), 3)
    summary_of(log, "--ship", "han-bada", "--save-learned")
    assert k_at_the_end() is None
    assert k_at_the_end("--use-learned") == pytest.approx(0.06, rel=0.1)


@pytest.mark.parametrize(("c1", "c2", "flagged"), [(5, 10, True), (1, 15, False)])
def test_other_gains_are_judged_on_the_voyage(short_log, tmp_path, c1, c2, flagged):
    """SR108 at 26 kn with a roll period of 36 s has its largest root at +0.0027 and −0.026."""
    (tmp_path / "orders").write_text("0 gm 0.29")
    flags = "--ship", "sr108", "--orders", tmp_path / "orders", "--c1", c1, "--c2", c2
    summary = summary_of(short_log, *flags)
    assert (summary["last"]["c1"], summary["other_gains"]["flagged"]) == (c1, flagged)


def write_recording(folder, run, start_utc):
    profile = load_profile("han-bada").model_dump(mode="json")
    recorder = Recorder(folder, Header(run, start_utc, VERSION, ["COM3"], True, profile))
    for now in zigzag(Ship(), 6):
        for line in now.sentences():
            recorder.add(round(now.time, 3), Kind.IN, line, "COM3")
        if round(now.time, 1) == 1.0:
            recorder.add(1.0, Kind.ORDER, "engage")
            recorder.add(1.0, Kind.FAULT, "recording_failed the disk is too slow")
    recorder.add(5.8, Kind.END)
    recorder.close()


def test_a_recording_brings_its_ship_orders_and_faults(tmp_path):
    write_recording(tmp_path, "a", 1.79e9)
    summary = summary_of(tmp_path)
    assert (summary["ship"], summary["last"]["mode"], summary["notes"]) == (
        "Han Bada",
        "heading",
        [],
    )
    assert summary["last"]["alerts"] == ["recording_failed"]
    assert summary_of(tmp_path, "--ship", "han-bada") == summary
    assert "not the one that was recorded" in summary_of(tmp_path, "--ship", "tanker")["notes"][0]
    assert summary_of(tmp_path, "--c1", 1, "--c2", 9)["last"]["mode"] == "standby"


@pytest.mark.parametrize("whole_lines", [0, 1, 2])
def test_an_hour_that_a_power_cut_ended_at_its_start_does_not_spoil_the_run(tmp_path, whole_lines):
    write_recording(tmp_path, "a", 1.79e9)
    lines = (tmp_path / "a-0001.hwr").read_text().replace('"part": 1', '"part": 2').splitlines(True)
    (tmp_path / "a-0002.hwr").write_text("".join(lines[:whole_lines]) + lines[whole_lines][:9])
    assert summary_of(tmp_path)["last"]["mode"] == "heading"


def test_a_missing_hour_is_skipped_and_said_to_be_missing(tmp_path):
    profile = load_profile("han-bada").model_dump(mode="json")
    recorder = Recorder(tmp_path, Header("a", 1.79e9, VERSION, ["COM3"], False, profile))
    for time in (0, 3599, 3600, 7200, 7201):
        recorder.add(time, Kind.IN, nmea("HEHDT,10.0,T"), "COM3")
    recorder.close()
    (tmp_path / "a-0002.hwr").unlink()
    summary = summary_of(tmp_path)
    assert (summary["duration_s"], summary["sentences"]) == (7201, {"HDT": 4})
    assert "Some hours" in summary["notes"][0]


def test_a_recording_by_another_version_is_said_to_be_one(tmp_path):
    write_recording(tmp_path, "a", 1.79e9)
    path = tmp_path / "a-0001.hwr"
    path.write_text(path.read_text().replace(f'"version": "{VERSION}"', '"version": "0.0.1"'))
    assert "Another version" in summary_of(tmp_path)["notes"][0]


def test_several_runs_are_merged_by_time_without_their_orders(tmp_path):
    write_recording(tmp_path, "a", 1.79e9)
    write_recording(tmp_path, "b", 1.79e9 + 100)
    summary = summary_of(tmp_path)
    assert (summary["ship"], summary["duration_s"], summary["engaged_s"]) == ("Han Bada", 105.8, 0)
    assert "not the files of one run" in summary["notes"][0]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--c1", "2"], "go together"),
        (["--use-learned"], "Give --ship"),
        (["--at", "5"], "Add --screenshot"),
        (["--screenshot", "x.png", "--size", "9x9"], "WIDTHxHEIGHT"),
        (["--trace", "short.nmea"], "would be written over"),
        (["--plot", "voyage.doc"], "Use .png"),
        (["missing.nmea"], "missing.nmea does not exist"),
    ],
)
def test_what_cannot_be_used_is_refused_and_the_log_is_unharmed(
    short_log, monkeypatch, flags, words
):
    monkeypatch.chdir(short_log.parent)
    before = short_log.read_bytes()
    assert words in replay(short_log, "--headless", *flags, status=2).stderr
    assert short_log.read_bytes() == before


@given(st.lists(st.integers(0, 3000), min_size=1), st.integers(1, 7))
def test_each_reading_reaches_the_first_tick_at_or_after_it_however_it_is_batched(ms, size):
    readings = [Rudder(1.79e9 + each / 1000 - 1.79e9, "", 0.0) for each in sorted(ms)]
    steps = list(tick_inputs(readings[at : at + size] for at in range(0, len(readings), size)))
    assert [step[0] for step in steps] == list(range(math.ceil(max(ms) / 100) + 1))
    ticks = [tick for tick, taken, _, _ in steps for _ in taken]
    assert ticks == [math.ceil(each / 100) for each in sorted(ms)]


@pytest.mark.parametrize(("length", "speed"), [(10, 3.0), (60, 6.0), (300, 8.0)])
def test_the_default_profile_is_of_about_the_right_size(length, speed):
    ship = Ship(k=1.5 * speed / length, t=1.2 * length / speed)
    readings = [
        reading
        for now in zigzag(ship, 600)
        for reading in (
            Heading(now.time, "", math.radians(now.heading % 360)),
            Rudder(now.time, "", math.radians(now.rudder)),
            Speed(now.time, "", speed),
        )
    ]
    profile = default_profile(readings)
    assert length / 2 < profile.length_m < length * 2
    assert profile.service_speed == pytest.approx(speed, rel=0.01)


def test_a_log_of_nothing_but_headings_still_gets_a_default_profile():
    assert default_profile([Heading(0.0, "", 1.0)]).length_m == 100


def test_a_han_bada_zigzag_replays_without_a_ship(replay_logs):
    """The paper's K for this trial is 0.049 /s."""
    summary = summary_of(replay_logs / "han-bada" / "zigzag-15-starboard.csv")
    assert summary["last"]["estimate"]["K"] == pytest.approx(0.049, rel=0.1)


def test_the_shuttles_raw_log_replays_to_a_valid_estimate(shared_data):
    summary = summary_of(shared_data / "shuttle" / "shuttle.nmea")
    assert summary["sentences"]["HDT"] == 5823
    assert summary["duration_s"] == pytest.approx(1928, abs=2)
    best = summary["best_estimate"]
    # The rough fits, K 0.4 to 0.7 /s and T about 3 s, are at 2 to 4 kn. K grows with the speed.
    assert 0.4 / 4 < best["K"] / best["speed_kn"] < 0.7 / 2
    assert best["T"] == pytest.approx(3, abs=2)
    assert 2 < best["rudder_offset_deg"] < 3


@pytest.mark.parametrize("step_s", [300, 3600])
def test_the_cost_of_sparse_rows_follows_the_rows(tmp_path, step_s):
    path = tmp_path / "month.csv"
    path.write_text("time_s,heading_deg\n" + "".join(f"{step_s * n},90\n" for n in range(720)))
    ticks = [tick for tick, *_ in tick_inputs(open_logs(path).batches())]
    assert ticks[-1] == 10 * step_s * 719
    assert len(ticks) < 160 * 720


@pytest.mark.parametrize(
    ("name", "duration_s", "heading_deg", "alerts", "unit"),
    [
        ("dayofyear.log", 120, 112, [], "dates and times of day"),
        ("data-monitor-tcp.csv", 2.6, 45.13, [], "Unix milliseconds"),
        ("expedition.csv", 4, 100, [], "day numbers"),
        ("two-gyros.csv", 59, 100, ["heading_mismatch"], "Unix milliseconds"),
    ],
)
def test_logs_that_are_easily_misread(name, duration_s, heading_deg, alerts, unit):
    summary = summary_of(MISREAD / name, "--ship", "han-bada")
    assert (summary["duration_s"], list(summary["alerts"])) == (duration_s, alerts)
    assert summary["last"]["heading_deg"] == pytest.approx(heading_deg)
    assert unit in summary["notes"][-1]


def test_the_time_unit_can_be_stated(tmp_path):
    path = tmp_path / "turn.csv"
    path.write_text("t,heading_deg\n0,90\n100,90\n200,90\n")
    assert "--time-unit: s, ms" in replay(path, "--headless", status=2).stderr
    assert summary_of(path, "--time-unit", "Milliseconds")["duration_s"] == 0.2
    assert "choose from s, ms" in replay(path, "--time-unit", "fortnights", status=2).stderr


def test_a_plot_of_an_unknown_kind_is_refused_before_any_log_is_read(tmp_path):
    result = CliRunner().invoke(main, ["replay", str(tmp_path / "absent.log"), "--plot", "a.bmp"])
    assert (result.exit_code, "Use .png" in result.output) == (2, True)
