"""One simulated zig-zag, in tables whose titles, marks and clocks do not say what they mean."""

import json
import math

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from bridge.cli.main import main
from drivers.errors import InputError
from drivers.logs import LogOptions, open_logs
from drivers.readings import Heading, LocalPosition, Rudder, Speed
from drivers.tables.no_data import find_marks
from tests.support.log_files import MISREAD, checked, utc, written

KNOT, DEGREE = 1852 / 3600, math.pi / 180
TIMES = np.arange(400.0)
MIDNIGHT = 1_710_028_800


def zigzag():
    """20°/20° by Nomoto's equation, with K = 0.06 /s and T = 20 s."""
    heading, rate, rudder, order, step, rows = 0.0, 0.0, 0.0, 20.0, 1 / 16, []
    for time in np.arange(0, len(TIMES), step):
        rows.append((heading, rudder))
        order = -math.copysign(20, heading) if abs(heading) >= 20 else order
        rudder += np.clip(order - rudder, -2.5 * step, 2.5 * step) * (time >= 20)
        rate += step * (0.06 * rudder - rate) / 20
        heading += step * rate
    return np.array(rows[::16]).T


SWING, RUDDER = zigzag()
HEADING, SPEED = 100 + SWING, np.full(len(TIMES), 12.0)
TRACK = np.cumsum(SPEED * KNOT * np.exp(1j * HEADING * DEGREE))
CLEAN = {"time_s": TIMES, "heading_deg": HEADING, "rudder_deg": RUDDER, "speed_kn": SPEED}
FIXES = {"north_m": TRACK.real, "east_m": TRACK.imag}


def table(folder, changes, without="", above=()):
    columns = {title: v for title, v in (CLEAN | changes).items() if title not in without.split()}
    cells = ([v if isinstance(v, str) else f"{v:.10g}" for v in each] for each in columns.values())
    rows = map(",".join, zip(*cells, strict=True))
    return written(folder, [*above, ",".join(columns), *rows], "trial.csv")


def read(path, **options):
    ship = {"ship_time_s": 100 / (12 * KNOT), "service_speed": 12 * KNOT}
    return open_logs(path, LogOptions(interpolate=False, **ship, **options))


def series(log, kind):
    own = [r for r in log if isinstance(r, kind)]
    values = [r.speed / KNOT if kind is Speed else r.angle / DEGREE for r in own]
    return np.array([[r.time for r in own], values])


def assert_true(log):
    for kind, values in ((Heading, HEADING), (Rudder, RUDDER), (Speed, SPEED)):
        assert series(log, kind) == pytest.approx(np.array([TIMES, values]), abs=1e-5)


@pytest.mark.parametrize("hour", [0, 1, 12, 13])
@pytest.mark.parametrize("layout", ["%I:%M:%S", "%Y-%m-%d %I:%M:%S", "%I%M%S", "%Y%m%d%I%M%S"])
def test_a_twelve_hour_clock_counts_on(tmp_path, layout, hour):
    stamps = [utc(MIDNIGHT + 3600 * hour - 200 + t, layout) for t in TIMES]
    log = read(table(tmp_path, {"time": stamps}, "time_s"))
    assert_true(log)
    assert ("12-hour" in log.notes[-1]) == (hour % 12 == 1 or (hour == 0 and "%Y" in layout))


@pytest.mark.parametrize("layout", ["%I:%M:%S", "%Y-%m-%d %I:%M:%S"])
def test_a_twelve_hour_clock_counts_on_for_days_before_sentences(tmp_path, layout):
    times = np.arange(0, 2 * 86400, 600)
    lines = [f"{utc(MIDNIGHT + 50_000 + t, layout)} {checked('HEHDT,10.0,T')}" for t in times]
    assert [r.time for r in open_logs(written(tmp_path, lines))] == times.tolist()


def test_noon_reports_stay_a_day_apart(tmp_path):
    rows = ["2024-03-09 11:58:00,90", "2024-03-10 11:59:00,91", "2024-03-11 12:01:00,92"]
    log = read(written(tmp_path, ["time,heading_deg", *rows], "noon.csv"))
    assert [r.time for r in log] == [0, 86460, 172980]


@pytest.mark.parametrize(
    ("changes", "without", "unit"),
    [
        ({"heading_rad": HEADING}, "heading_deg", "heading=TITLE:deg"),
        ({"heading_rad": SWING}, "heading_deg", "heading=TITLE:deg"),
        ({"rudder_rad": RUDDER}, "rudder_deg", "rudder=TITLE:deg"),
        ({"roll_rad": 3 * np.sin(TIMES / 2)}, "", "roll=TITLE:deg"),
        ({"heading_deg": HEADING * DEGREE}, "", "heading=TITLE:rad"),
        ({"heading_deg": SWING * DEGREE % math.tau}, "rudder_deg", "heading=TITLE:rad"),
        ({"rudder_deg": RUDDER * DEGREE}, "", "rudder=TITLE:rad"),
        ({"heading_deg": SWING * DEGREE, "rudder_deg": RUDDER * DEGREE}, "", "heading=TITLE:rad"),
        ({"speed_mps": SPEED}, "speed_kn", "speed=TITLE:kn"),
        ({"speed_kn": SPEED * 1.852}, "", "speed=TITLE:km/h"),
        ({"speed_kn": SPEED * KNOT, **FIXES}, "", "speed=TITLE:m/s"),
        ({"speed_kn": SPEED * KNOT, "sog_kn": SPEED}, "", "speed=TITLE:m/s"),
        ({"time_s": TIMES * 10}, "", "ds"),
        ({"time_s": TIMES / 60}, "", "min"),
        ({"time": TIMES * 10}, "time_s", "ds"),
        ({"time": TIMES * 100}, "time_s", "cs"),
    ],
)
def test_a_unit_that_the_values_contradict_is_refused(tmp_path, changes, without, unit):
    with pytest.raises(InputError, match=rf"--(column |time-unit.* ){unit}\b"):
        read(table(tmp_path, changes, without))


def test_the_remedy_gives_the_true_values_and_is_obeyed(tmp_path):
    wrong = {"time": TIMES * 100, "psi_rad": HEADING, "u_mps": SPEED}
    path = table(tmp_path, wrong, "time_s heading_deg speed_kn")
    assert_true(read(path, time_unit="cs", columns={"heading": "psi_rad:deg", "speed": "u_mps:kn"}))
    insisted = read(path, time_unit="cs", columns={"heading": "psi_rad:deg", "speed": "u_mps:m/s"})
    assert series(insisted, Speed)[1] == pytest.approx(SPEED / KNOT)


def test_a_current_or_slow_steaming_is_no_wrong_unit(tmp_path):
    track = TRACK / 3 + 3.7 * KNOT * TIMES * np.exp(100j * DEGREE)
    changes = {"speed_kn": SPEED / 3, "north_m": track.real, "east_m": track.imag}
    assert series(read(table(tmp_path, changes)), Speed)[1] == pytest.approx(4)
    assert "is in m/s" in read(table(tmp_path, {"speed_kn": SPEED / 2})).notes[0]


@pytest.mark.parametrize(
    ("title", "scale", "more"),
    [
        ("time", 10, FIXES),
        ("time", 100, FIXES),
        ("time_cs", 100, {}),
        ("Time (1/100 s)", 100, {}),
        ("Time [0.1 s]", 10, {}),
        ("t (deciseconds)", 10, {}),
    ],
)
def test_tenths_and_hundredths_are_read_where_the_table_shows_them(tmp_path, title, scale, more):
    assert_true(read(table(tmp_path, {title: TIMES * scale, **more}, "time_s")))


@pytest.mark.parametrize(
    ("title", "kind", "mark"),
    [("heading_deg", Heading, mark) for mark in (-128, -1, 0, 360, 255, 511, -999, 9999, 222.2)]
    + [("speed_kn", Speed, mark) for mark in (-1, -9.9, 0, 25.5, 102.3, -999)],
)
def test_a_mark_for_no_data_is_left_out_and_nothing_else(tmp_path, title, kind, mark):
    lost = (TIMES < 3) | (TIMES % 37 == 9) | (abs(TIMES - 200) < 30) | (TIMES > 395)
    log = read(table(tmp_path, {title: np.where(lost, mark, CLEAN[title])}))
    assert series(log, kind) == pytest.approx(np.array([TIMES, CLEAN[title]])[:, ~lost])


def test_marks_are_found_among_positions_and_in_a_column_of_nothing_else(tmp_path):
    fixes = {title: np.where(TIMES == 50, -999, values) for title, values in FIXES.items()}
    log = read(table(tmp_path, {"speed_kn": np.full(len(TIMES), -1), **fixes}))
    assert [r.time for r in log if isinstance(r, LocalPosition)] == np.delete(TIMES, 50).tolist()
    assert not any(isinstance(r, Speed) for r in log)


@pytest.mark.parametrize("digits", [0, 1])
def test_real_sternway_and_a_real_north_are_kept(tmp_path, digits):
    speed = np.round(np.maximum(12 - TIMES / 20, -1), digits)
    heading = 360 - np.round(-SWING, digits) % 360
    assert (speed == -1).sum() > 100 and (heading == 360).sum() > 20
    lost = TIMES == 70  # the same numbers as marks, in the same columns
    marked = {"speed_kn": np.where(lost, -1, speed), "heading_deg": np.where(lost, 360, heading)}
    log = read(table(tmp_path, marked))
    assert series(log, Speed)[1] == pytest.approx(speed[~lost])
    assert series(log, Heading)[1] == pytest.approx(heading[~lost] % 360)


def test_a_compass_that_jumps_is_left_for_the_alarms(tmp_path):
    heading = np.where(TIMES < 150, 0, 30)
    assert series(read(table(tmp_path, {"heading_deg": heading})), Heading)[1] == pytest.approx(
        heading
    )


@given(
    st.sampled_from([0, -1, -128, 128, 180]),
    st.sampled_from([0, -180]),
    st.sampled_from([0.1, 1, 5, 60]),
    st.floats(0, 8),
    st.integers(0, 1),
)
def test_yawing_about_a_marks_value_is_no_mark(course, card, step, yaw, digits):
    times = step * np.arange(200)
    headings = np.round((course + yaw * np.sin(times / 2.3) - card) % 360 + card, digits)
    if np.ptp(headings):
        assert not find_marks("heading", times, headings * DEGREE, DEGREE).any()


@pytest.mark.parametrize(
    "above",
    [["ms,rad,rad,m/s"], ["# Units: [ms],[rad],[rad],[m/s]"], ["ms,rad,rad,m/s", "a,b,c,d"]],
)
def test_units_may_stand_above_the_header(tmp_path, above):
    si = {"t": TIMES * 1e3, "hdg": HEADING * DEGREE, "rudder": RUDDER * DEGREE, "u": SPEED * KNOT}
    assert_true(read(table(tmp_path, si, " ".join(CLEAN), above)))


def test_units_above_that_do_not_fit_are_refused_and_a_remark_is_not(tmp_path):
    with pytest.raises(InputError, match=r"'speed_kn \(m/s\)' has two units"):
        read(table(tmp_path, {}, above=["s,deg,deg,m/s"]))
    with pytest.raises(InputError, match="not one to a column"):
        read(table(tmp_path, {}, above=["s,deg,deg,deg,kn"]))
    assert_true(read(table(tmp_path, {}, above=["Wind,5,m/s,", "Length,m"])))


TO_PORT, TO_STARBOARD = np.maximum(-RUDDER, 0), np.maximum(RUDDER, 0)


@pytest.mark.parametrize(
    "titles", [("rudder_port_deg", "rudder_stbd_deg"), ("PS Rudder", "SB Rudder")]
)
@pytest.mark.parametrize(
    "sides",
    [
        (RUDDER + 1.5, RUDDER - 1.5),
        (TO_PORT, TO_STARBOARD),
        (-TO_PORT, TO_STARBOARD),
        (np.where(RUDDER < 0, TO_PORT, np.nan), np.where(RUDDER < 0, np.nan, RUDDER)),
        (0 * RUDDER, RUDDER),
        (RUDDER, 0 * RUDDER),
    ],
    ids=["twins", "sides", "signed sides", "blank sides", "port idle", "starboard idle"],
)
def test_two_rudder_columns_are_made_one(tmp_path, titles, sides):
    assert_true(read(table(tmp_path, dict(zip(titles, sides, strict=True)), "rudder_deg")))


@pytest.mark.parametrize("sides", [(-RUDDER, RUDDER), (TO_PORT, 0 * RUDDER)])
def test_two_rudder_columns_that_could_mean_two_things_are_refused(tmp_path, sides):
    path = table(tmp_path, {"port_rudder": sides[0], "stbd_rudder": sides[1]}, "rudder_deg")
    with pytest.raises(InputError, match="--column rudder=TITLE"):
        read(path)
    chosen = read(path, columns={"rudder": "port_rudder"})
    assert series(chosen, Rudder)[1] == pytest.approx(sides[0])


def test_twin_rudders_may_each_have_rows_of_their_own(tmp_path):
    sides = [np.where(n == TIMES % 2, TO_STARBOARD, np.nan) for n in (0, 1)]
    path = table(tmp_path, {"port_rudder": sides[0], "stbd_rudder": sides[1]}, "rudder_deg")
    assert series(read(path), Rudder)[1] == pytest.approx(TO_STARBOARD)


def test_a_dropout_may_outlast_a_block_of_rows_and_progress_follows_the_playing(tmp_path):
    rows = (f"{n / 10},{360 if 4000 < n < 13_000 else 100 + n % 2}" for n in range(14_000))
    log = read(written(tmp_path, ["time_s,heading_deg", *rows], "long.csv"))
    next(log.batches())
    assert 0 < log.progress < 0.5
    assert len(list(log)) == 5001 and log.progress == 1


def test_a_trial_is_checked_against_the_ships_profile(tmp_path):
    def trial(changes, without):
        path, ship = table(tmp_path, changes, without), MISREAD / "ship.toml"
        return CliRunner().invoke(
            main, ["trial", "zigzag", str(path), "--ship", str(ship), "--json"]
        )

    assert trial({"speed_mps": SPEED}, "speed_kn").exit_code == 2
    marked = np.where(TIMES % 37 == 9, -128, HEADING)
    odd = {"heading_deg": marked, "rudder_port": TO_PORT, "rudder_stbd": TO_STARBOARD}
    found = json.loads(trial(odd, "rudder_deg").stdout)
    assert (found["K"], found["T"]) == pytest.approx((0.06, 20), rel=0.03)


@pytest.mark.parametrize("mark", [0, -1, 45, 90, -12.7])
def test_a_mark_within_a_rudders_range_is_found_by_the_gears_pace(tmp_path, mark):
    missing = (TIMES % 23 < 3) & (abs(RUDDER) == 20)
    missing &= np.roll(abs(RUDDER) == 20, 3) & np.roll(abs(RUDDER) == 20, -3)
    missing &= abs(RUDDER - mark) > 10
    log = read(table(tmp_path, {"rudder_deg": np.where(missing, mark, RUDDER)}))
    assert missing.sum() > 10
    assert series(log, Rudder) == pytest.approx(np.array([TIMES, RUDDER])[:, ~missing], abs=1e-5)


@pytest.mark.parametrize("noise", [0.0, 0.1])
def test_rudder_orders_that_leap_from_amidships_are_no_marks(tmp_path, noise):
    orders = np.where(TIMES % 40 < 30, 5 + TIMES // 40 + noise * np.sin(TIMES), 0.0)
    log = read(table(tmp_path, {"rudder_deg": orders}, "heading_deg"))
    assert series(log, Rudder)[1] == pytest.approx(orders)


def test_a_recurring_leap_from_a_steady_speed_is_a_mark(tmp_path):
    log = read(table(tmp_path, {"speed_kn": np.where(TIMES % 23 == 5, 63, SPEED)}))
    assert series(log, Speed)[1] == pytest.approx(12)


def test_a_likely_mark_that_she_could_have_come_to_is_named(tmp_path):
    courses = np.random.default_rng(1).integers(1, 360, len(TIMES))
    hourly = {"time_s": 3600 * TIMES, "heading_deg": np.where(TIMES % 10 == 3, 360, courses)}
    notes = " ".join(read(table(tmp_path, hourly, "rudder_deg")).notes)
    assert "cells of 360 under 'heading_deg' that recur" in notes and "to them: 40" in notes
    hourly["heading_deg"] = courses
    assert "recur" not in " ".join(read(table(tmp_path, hourly, "rudder_deg")).notes)


def test_port_rudder_may_count_down_from_360(tmp_path):
    log = read(table(tmp_path, {"rudder_deg": RUDDER % 360}))
    assert_true(log)
    assert "counts down from 360°" in log.notes[0]


def test_degrees_that_may_be_radians_are_named_where_no_swing_can_tell(tmp_path):
    def notes(headings):
        return " ".join(read(table(tmp_path, {"heading_deg": headings}, "rudder_deg")).notes)

    quiet = 100 + np.sin(TIMES / 9)
    assert "--column heading=TITLE:rad" in notes(quiet * DEGREE)
    assert "radians" not in notes(quiet) + notes(np.round(quiet - 97, 1))


def test_a_count_of_rows_is_doubted_as_a_clock(tmp_path):
    rows = [
        f"{t // 12},{(100 + 0.8 * max(t - 36, 0)) % 360},{20 * (t > 24)},12"
        for t in range(0, 400, 12)
    ]
    log = read(written(tmp_path, ["time_s,heading_deg,rudder_deg,speed_kn", *rows], "turn.csv"))
    assert "does not count rows" in log.notes[0]


def test_a_stopwatchs_times_that_a_spreadsheet_took_for_hours(tmp_path):
    stamps = [f"{t // 60:02.0f}:{t % 60:02.0f}:00" for t in TIMES]
    assert "add (mm:ss)" in " ".join(read(table(tmp_path, {"time": stamps}, "time_s")).notes)
    assert_true(read(table(tmp_path, {"time (mm:ss)": stamps}, "time_s")))


@pytest.mark.parametrize("title", ["MMSI", "vessel_name", "ShipID"])
def test_the_rows_of_several_ships_are_refused(tmp_path, title):
    assert_true(read(table(tmp_path, {title: np.full(len(TIMES), 440123456)})))
    with pytest.raises(InputError, match=r"line 302.*more than one ship"):
        read(table(tmp_path, {title: 440123456 + TIMES // 300}))


@pytest.mark.parametrize("compasses", [1, 2, 3])
def test_compasses_that_take_turns_under_one_name_are_noted(tmp_path, compasses):
    noise = np.random.default_rng(1).normal(0, 4 if compasses == 1 else 0.1, len(TIMES))
    mixed = 100 + 7 * (TIMES % compasses) + noise
    lines = [f"{MIDNIGHT + t} {checked(f'HEHDT,{h:.1f},T')}" for t, h in enumerate(mixed)]
    for path in table(tmp_path, {"heading_deg": mixed}), written(tmp_path, lines):
        list(log := read(path))
        assert ("several compasses" in " ".join(log.notes)) == (compasses > 1)


def test_a_trial_that_is_not_found_says_what_was_left_out(tmp_path):
    path = table(tmp_path, {"rudder_cmd": RUDDER}, "rudder_deg")
    result = CliRunner().invoke(main, ["trial", "zigzag", str(path), "--ship", "han-bada"])
    assert result.exit_code == 2 and "not read: 'rudder_cmd'" in result.output


def test_expeditions_pairs_are_never_read_as_plain_rows(tmp_path):
    titles, channels, *rows = (MISREAD / "expedition.csv").read_text().splitlines()
    moved = written(tmp_path, [titles, ",days,kn", f" {channels}", *rows], "moved.csv")
    assert series(read(moved), Heading)[1] == pytest.approx(100)
    with pytest.raises(InputError, match=r"line 1: .*Expedition's pairs"):
        read(written(tmp_path, [titles, *rows], "lost.csv"))


@pytest.mark.parametrize(("name", "is_noted"), [("hehdt@com4", False), ("GYRO2", True)])
def test_a_preferred_source_that_is_never_heard_is_noted(tmp_path, name, is_noted):
    particulars = "length_m = 100", "beam_m = 16", "draught_m = 6", "service_speed_kn = 12"
    ship = written(tmp_path, [*particulars, "[sensors]", f'heading_source = "{name}"'], "ship.toml")
    arguments = ["replay", str(MISREAD / "two-gyros.csv"), "--ship", str(ship), "--headless"]
    result = CliRunner().invoke(main, [*arguments, "--json"])
    assert (f"'{name}', names no source" in json.loads(result.stdout)["notes"][-1]) == is_noted


def test_a_zigzags_orders_are_no_marks_after_smooth_steering(tmp_path):
    held = np.where(TIMES % 50 < 25, 19.5, -20.0)
    orders = np.where(TIMES < 200, 20 * np.sin(TIMES / 8), held)
    log = read(table(tmp_path, {"rudder_deg": orders}, "heading_deg"))
    assert series(log, Rudder)[1] == pytest.approx(orders)
