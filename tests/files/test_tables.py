import math
from itertools import pairwise

import numpy as np
import pytest

from drivers.errors import InputError
from drivers.logs import LogOptions, open_logs
from drivers.readings import (
    EngineSpeed,
    Heading,
    LocalPosition,
    Pitch,
    Position,
    Roll,
    Rudder,
    Speed,
)
from tests.support.log_files import headings, written

KNOT = 1852 / 3600
PLAIN = "time_s,heading_deg,rudder_deg,speed_kn\n0,350,-2.5,10\n1.5,,5,\n1200,10.25,0,9\n"
EXPECTED = [
    (Heading, 0, math.radians(350)),
    (Rudder, 0, math.radians(-2.5)),
    (Speed, 0, 10 * KNOT),
    (Rudder, 1.5, math.radians(5)),
    (Heading, 1200, math.radians(10.25)),
    (Rudder, 1200, 0),
    (Speed, 1200, 9 * KNOT),
]
BODY = PLAIN.partition("\n")[2]


def with_times(title, *times):
    rows = [f"{t},{row.partition(',')[2]}" for t, row in zip(times, BODY.split(), strict=True)]
    return "\n".join([f"{title},heading_deg,rudder_deg,speed_kn", *rows])


SAME_TABLE = {
    "plain": PLAIN,
    "semicolons, decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "grouped thousands": PLAIN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "quoted thousands": PLAIN.replace("1200", '"1,200"'),
    "quoted decimal commas": PLAIN.replace("-2.5", '"-2,5"').replace("10.25", '"10,25"'),
    "tabs": PLAIN.replace(",", "\t"),
    "aligned by spaces": "# t  HDG  rudder (deg) speed\n0 350 -2.5 10\n1.5 nan 5 -\n1200 10.25 0 9",
    "spaces and capitals": PLAIN.upper().replace(",", " , "),
    "empty rows": PLAIN.replace("\n", "\n\n,,,\n"),
    "titles": f"Sea trial, heading east\nDate:,2024-03-09\nSpeed,10\n1 March\n\n{PLAIN}",
    "a separator line": "sep=;\n" + PLAIN.replace(",", ";"),
    "line breaks in cells": 'time_s,"Heading\n(deg)",rudder_deg,speed_kn,remark\n'
    + BODY.replace(",10\n", ',10,"wind ""3"",\n2,3,4"\n'),
    "a footer": PLAIN + "Mean,180,1,9\nEnd of data",
    "the header again": PLAIN.replace("1200", PLAIN.split()[0] + "\n1200"),
    "a total, in a code fence": f"```csv\n{PLAIN},360,2,19\n```",
    "units in the cells": PLAIN.replace("10\n", "10 kn\n")
    .replace("350", "350°")
    .replace("1.5", "1.5s"),
    "a true minus": PLAIN.replace("-", "−"),
    "usual names": f"t [s],Heading (°T),Rudder Angle (deg),STW (kts)\n{BODY}",
    "run together": f"TimeStamp,ShipHeading,rudderAngle,SpeedKnots\n{BODY}",
    "a row of units": f"Time,HDG,Rudder,Speed\n[s],[°],[°],[kn]\n{BODY}",
    "SI units": "t/ms,psi [rad],delta_rad,u (m/s)\n0,-0.174532925,-0.043633231,5.14444444\n"
    "1500,,0.087266463,\n1200000,0.178896248,0,4.63",
    "an index column": "".join(f"{n or ''},{row}\n" for n, row in enumerate(PLAIN.split())),
    "minutes": with_times("time (min)", 1, 1.025, 21),
    "Unix ms": with_times("timestamp", 1710000000000, 1710000001500, 1710001200000),
    "spreadsheet days": with_times("time (days)", *(45360 + t / 86400 for t in (0, 1.5, 1200))),
    "midnight": with_times("UTC", "23:50:00", "23:50:01.5", "0:10:00"),
    "PM": with_times("Time", "11:50:00 PM", "11:50:01.5 PM", "12:10:00 AM"),
    "ISO": with_times("time", *(f"2024-03-09T10:{t}Z" for t in ("00:00", "00:01.5", "20:00"))),
    "minutes and seconds": with_times("Time (mm:ss)", "00:00", "00:01.5", "20:00"),
    "day first": with_times(
        "Date,Time", "01/02/2024,23:50:00", "01/02/2024,23:50:01.5", "02/02/2024,00:10:00"
    ),
    "month first": with_times("Time", "1/12/24 23:50:00", "1/12/24 23:50:01.5", "1/13/24 00:10:00"),
}


def read(tmp_path, text, encoding="utf-8", **options):
    path = tmp_path / "trial.csv"
    path.write_bytes(text.encode(encoding))
    return open_logs(path, LogOptions(**options))


def assert_expected(log):
    found = [(type(r), r.time, r.speed if isinstance(r, Speed) else r.angle) for r in log]
    assert found == [
        (kind, pytest.approx(time, abs=2e-6), pytest.approx(value))
        for kind, time, value in EXPECTED
    ]


@pytest.mark.parametrize("text", SAME_TABLE.values(), ids=SAME_TABLE)
def test_however_it_is_written_a_table_reads_the_same(tmp_path, text):
    assert_expected(read(tmp_path, text, interpolate=False))


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850", "mac-roman", "cp949", "cp932"],
)
def test_a_degree_sign_reads_in_any_encoding(tmp_path, encoding):
    text = SAME_TABLE["usual names"].replace("\n", "\r\n")
    assert_expected(read(tmp_path, text, encoding, interpolate=False))


def test_columns_can_be_named_with_their_units(tmp_path):
    text = f"Zeit,Kurs (Grad),Ruder,Fahrt,heading\n{BODY}"
    with pytest.raises(InputError, match="--column time="):
        read(tmp_path, text)
    columns = {"time": "zeit", "heading": "Kurs:deg", "rudder": "Ruder", "speed": "Fahrt:kn"}
    assert_expected(read(tmp_path, text, columns=columns, interpolate=False))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace("10.25", "1O.25"), "line 4: under 'heading_deg', '1O.25' is not a number"),
        (PLAIN.replace("10.25", "1_0"), "line 4.*not a number"),
        (PLAIN.replace("10.25", "inf"), "line 4.*not a number"),
        (PLAIN.replace("10.25", "1e999"), "line 4.*not a number"),
        (PLAIN.replace("10\n", "10 m/s\n"), "line 2.*'10 m/s' is not a number"),
        (PLAIN.replace("1200", "1"), "line 4: the time '1' goes back"),
        (PLAIN.replace("1.5", ""), "line 3: it has no time"),
        (PLAIN.replace("1.5", "later"), "line 3.*'later'"),
        (PLAIN.replace(".", ","), "line 2.*decimal commas"),
        ("time_s;heading_deg\n0;1\n1,200;2", "line 3.*'1,200' can be read in two ways"),
        ("time,heading\n10:00,10\n10:05,20", "hours and minutes, or minutes and seconds"),
        ("time,heading,rudder\n0,1.57,0.17\n1,1.58,0.2", "small enough to be radians"),
        ("time_s,Heading (mil)\n0,1000", r"unit of 'Heading \(mil\)' is not known"),
        ("time_s,HDG,gyro\n0,10,20", "'HDG' and 'gyro' could both be the heading"),
        ("time_s,depth_m\n0,10", "none of 'time_s', 'depth_m'"),
        ("time_s,heading_deg\n", "no values"),
        ("time,hdg\n" + "".join(f"{69 + n / 86400},90\n" for n in range(99)), "--time-unit"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"trial\.csv.*{cause}"):
        read(tmp_path, text)


def test_headings_are_filled_in_the_short_way_and_marked(tmp_path):
    found = list(read(tmp_path, "time_s,heading_deg\n0,350\n10,10"))
    assert [r.time for r in found] == [tick / 10 for tick in range(101)]
    expected = [(350 + tick / 5) % 360 for tick in range(101)]
    errors = [math.degrees(r.angle) - e for r, e in zip(found, expected, strict=True)]
    assert max(abs((error + 180) % 360 - 180) for error in errors) < 1e-9
    assert all(0 <= r.angle < math.tau for r in found)
    assert [r.interpolated for r in found] == [False, *[True] * 99, False]


def test_a_sparse_column_is_filled_across_any_number_of_rows(tmp_path):
    known = {0: -10, 700: 10, 9999: 30}
    rows = (f"{n / 2},{n % 7},{known.get(n, '')}" for n in range(10_000))
    log = read(tmp_path, "\n".join(["time_s,roll_deg,rudder_deg", *rows]))
    times, angles = np.array([(r.time, r.angle) for r in log if isinstance(r, Rudder)]).T
    assert np.diff(times) == pytest.approx(0.1)
    assert np.degrees(angles) == pytest.approx(np.interp(times, [0, 350, 4999.5], [-10, 10, 30]))
    assert sum(isinstance(r, Roll) for r in log) == 10_000


def test_an_outage_is_not_filled_in(tmp_path):
    rows = (f"{t},90" for t in [*range(100), *range(1000, 1100)])
    log = read(tmp_path, "\n".join(["time_s,heading_deg", *rows]), assumed_speed=5.0)
    assert not [r for r in log if 99 < r.time < 1000]
    assert "not filled in: 1" in log.notes[1]


def test_without_a_speed_the_assumed_one_is_given_and_noted(tmp_path):
    log = read(tmp_path, "time_s,roll_deg,speed_kn\n0,1,\n9,2,", assumed_speed=10.4 * KNOT)
    speeds = [r for r in log if isinstance(r, Speed)]
    assert [(r.time, r.speed, r.assumed) for r in speeds] == [
        (time, 10.4 * KNOT, True) for time in range(10)
    ]
    assert "10.4 kn is assumed" in log.notes[0]


def test_a_speed_given_once_is_assumed_to_hold(tmp_path):
    log = read(tmp_path, "time_s,heading_deg,speed_kn\n0,1,8\n60,2,", assumed_speed=1.0)
    last = [r for r in log if isinstance(r, Speed)][-1]
    assert (last.time, last.speed, last.assumed) == (60, 8 * KNOT, True)


def test_a_loggers_mark_for_no_data_is_no_reading(tmp_path):
    text = "time_s,heading_deg,rudder_deg\n0,350,1\n1,999.9,-999\n2,370,1"
    log = read(tmp_path, text, interpolate=False)
    assert [round(math.degrees(r.angle)) for r in log] == [350, 1, 10, 1]
    assert log.tally.rejected == {"out_of_range": 2}


def test_rows_that_share_a_whole_second_are_spread(tmp_path):
    rows = (f"10:{n // 300:02}:{n // 5 % 60:02},{n / 5 % 360}" for n in range(5000))
    found = headings(written(tmp_path, ["time,heading_deg", *rows]), interpolate=False)
    assert [time for time, _ in found] == pytest.approx([n / 5 for n in range(5000)])


def test_positions_ground_speed_and_magnetic_headings_keep_their_kind(tmp_path):
    text = "t,north_m,east (km),lat,lon,SOG,HDM\n0,1,2,10,179.5,5,90\n2,3,4,10,-179.7,5,90"
    at_one_second = {type(r): r for r in read(tmp_path, text) if r.time == 1}
    assert at_one_second[LocalPosition] == LocalPosition(1, "table", 2, 3000)
    assert math.degrees(at_one_second[Position].longitude) == pytest.approx(179.9)
    assert at_one_second[Heading].magnetic and not at_one_second[Speed].through_water


def test_columns_that_are_not_read_are_named(tmp_path):
    log = read(tmp_path, "time_s,heading_deg,ruder_deg,lat,lon\n0,90,5,49 15.5 N,0 15.4 W")
    assert [type(r) for r in log] == [Heading]
    assert "decimal degrees" in log.notes[0] and "'ruder_deg'" in log.notes[1]


def test_every_han_bada_table_gives_fresh_values_throughout(replay_logs):
    paths = sorted((replay_logs / "han-bada").glob("*.csv"))
    assert len(paths) == 8
    for path in paths:
        log = open_logs(path, LogOptions(assumed_speed=5.0))
        for kind in (Heading, Rudder, Speed):
            times = [r.time for r in log if isinstance(r, kind)]
            assert max(later - earlier for earlier, later in pairwise(times)) <= 1.0


@pytest.mark.parametrize("error", ["#DIV/0!", "#VALUE!", "#N/A", "#NAME?", "#WERT!", "#####"])
def test_a_spreadsheets_error_for_a_time_is_no_comment(tmp_path, error):
    with pytest.raises(InputError, match="line 3"):
        read(tmp_path, PLAIN.replace("1.5", error))
    assert_expected(read(tmp_path, PLAIN.replace("1.5", "#1,9,9,9\n# Go!\n1.5"), interpolate=False))


@pytest.mark.parametrize("around", [2, 150, 345, 359])
@pytest.mark.parametrize("mark", [511, 409.5, 655.35, 999, -1, -99.9])
def test_a_mark_for_no_heading_is_none_whatever_the_heading_around_it(tmp_path, around, mark):
    values = [mark, around, around, mark, mark, around]
    rows = (f"{time},{value}" for time, value in enumerate(values))
    found = headings(written(tmp_path, ["time_s,heading_deg", *rows]), interpolate=False)
    assert found == [(time, pytest.approx(around)) for time in (1, 2, 5)]


def test_a_turn_may_count_on_through_those_marks(tmp_path):
    for values in (range(300, 1100), range(20, -120, -1)):
        rows = (f"{time},{value}" for time, value in enumerate(values))
        found = headings(written(tmp_path, ["time_s,heading_deg", *rows]), interpolate=False)
        assert len(found) == len(values)


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("t,psi,delta\n0,0.0,0\n1,0.25,20", "psi"),
        ("time_s,psi,rudder_deg\n0,3.1,35\n90,6,35\n200,9.4,35", "psi"),
        ("t,heading,delta\n0,100,0\n1,120.5,0.35", "delta"),
        ("t,psi_rad,phi\n0,1,0\n1,1,0.1", "phi"),
        ("t,roll\n0,0\n1,0.1", "roll"),
    ],
)
def test_each_angle_is_judged_for_radians_by_itself(tmp_path, text, title):
    with pytest.raises(InputError, match=f"'{title}' has no unit.*radians"):
        read(tmp_path, text)


def test_expeditions_pairs_are_read_by_channel(tmp_path):
    text = (
        "!Boat,Utc,BSP,AWA,HDG,Rudder\n!boat,0,1,2,13,20\n!v12.7.16\n"
        "0,45360.42013889,1,12.0,2,31.0,13,100.0,20,-3.0\n0,45360.42015046,13,101.0,77,5\n"
    )
    found = [(type(r), round(r.time, 2), r) for r in read(tmp_path, text, interpolate=False)]
    angles = [(kind, t, round(math.degrees(r.angle))) for kind, t, r in found if kind is not Speed]
    assert angles == [(Heading, 0, 100), (Rudder, 0, -3), (Heading, 1, 101)]


def test_a_source_column_keeps_two_gyros_apart(tmp_path):
    rows = (f"{t},gyro {n},{100 + 7 * n}" for t in range(20) for n in (0, 1))
    log = read(tmp_path, "\n".join(["time_s,source,heading_deg", *rows]))
    found = {(r.source, round(math.degrees(r.angle), 6)) for r in log}
    assert found == {("table@gyro 0", 100), ("table@gyro 1", 107)}
    assert max(r.time for r in log) == 19


def test_pitch_and_shaft_speed_are_read_and_never_stop_a_table(tmp_path):
    found = list(read(tmp_path, "time_s,heading_deg,Pitch (deg),rps\n0,90,-2,1.5"))
    assert found[1:] == [Pitch(0, "table", math.radians(-2)), EngineSpeed(0, "table", 90)]
    log = read(tmp_path, "time_s,heading_deg,Pitch (percent),RPM\n0,90,80,full")
    assert [type(r) for r in log] == [Heading]
    assert "'RPM'" in log.notes[0] and "'Pitch (percent)'" in log.notes[1]


def read_table(tmp_path, titles, rows):
    path = tmp_path / "trial.csv"
    path.write_text("\n".join([titles, *rows]), encoding="utf-8")
    return open_logs(path, LogOptions(interpolate=False))


@pytest.mark.parametrize("mark", "/-.")
def test_a_short_year_may_come_first(tmp_path, mark):
    times = "24/03/09 23:59:59", "24/03/10 00:00:00", "24/03/10 00:00:01"
    log = read_table(tmp_path, "time,heading_deg", [f"{t.replace('/', mark)},90" for t in times])
    assert [reading.time for reading in log] == [0, 1, 2]


def test_a_date_with_no_year_does_not_take_the_hour_for_one(tmp_path):
    with pytest.raises(InputError, match="'03/09 10:05:10' is not a clock time"):
        read_table(tmp_path, "time,heading_deg", [f"03/09 10:05:1{n},90" for n in range(3)])
    lines = [f"03/09 10:05:1{n}.5 $HEHDT,100.0,T*2E" for n in range(3)]
    assert [reading.time for reading in open_logs(written(tmp_path, lines))] == [0, 1, 2]


@pytest.mark.parametrize("date", ["202403{:02}", "{:02}0324", "2403{:02}", "2024-03-{:02}"])
@pytest.mark.parametrize("time", ["10{:02}{:02}", "10:{:02}:{:02}"])
def test_the_days_in_a_date_column_are_counted(tmp_path, date, time):
    days = [0] * 70 + [2] * 10
    rows = [
        f"{date.format(9 + day)},{time.format(*divmod(n, 60))},90" for n, day in enumerate(days)
    ]
    log = read_table(tmp_path, "date,time,heading_deg", rows)
    assert [reading.time for reading in log] == [n + 86400 * day for n, day in enumerate(days)]


def test_a_column_that_is_largely_out_of_range_is_not_read_in_part(tmp_path):
    in_tenths = [f"{n},90,{10 * n - 200}" for n in range(40)]
    log = read_table(tmp_path, "time_s,heading_deg,rudder_deg", in_tenths)
    assert {type(reading) for reading in log} == {Heading}
    assert "'rudder_deg' was not read: much of it is out of range" in " ".join(log.notes)
    marked = [f"{n},90,{999 if n % 2 else n}" for n in range(40)]
    log = read_table(tmp_path, "time_s,heading_deg,rudder_deg", marked)
    assert sum(isinstance(reading, Rudder) for reading in log) == 20


@pytest.mark.parametrize(
    ("titles", "rows", "words"),
    [
        ("time_s,heading_deg,Rudder (%)", ["0,90,50"], r"unit of 'Rudder \(%\)' is not known"),
        ("time_s,heading_deg,Rudder (deg -stbd)", ["0,90,5"], "unit of 'Rudder .* is not known"),
        ("time_s,heading_deg,Rudder (stbd = -)", ["0,90,5"], "unit of 'Rudder .* is not known"),
        ("time_s,rudder_deg,side", ["0,10,S", "1,0,", "2,10,P"], "'side' gives the rudder's side"),
        ("time heading rudder speed", ["0 90.0 10.0 12", "1 91.0      12"], "line 3: a cell is"),
    ],
)
def test_a_rudder_angle_that_is_none_is_refused(tmp_path, titles, rows, words):
    with pytest.raises(InputError, match=words):
        read_table(tmp_path, titles, rows)


def test_spaces_may_leave_out_the_last_cells(tmp_path):
    rows = ["0   90.0  -10.0  12", "1   91.0    5.0", "2    9.0"]
    log = read_table(tmp_path, "time heading rudder speed", rows)
    assert [round(math.degrees(r.angle)) for r in log if isinstance(r, Rudder)] == [-10, 5]
