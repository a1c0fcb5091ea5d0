"""One simulated turn, with its times written in every way that loggers have."""

import json
import math
from datetime import UTC, datetime

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from bridge.cli.main import main
from drivers.clock_check import ClockEvidence
from drivers.errors import InputError
from drivers.logs import LogOptions, open_logs
from drivers.time_units import TimeUnitError, choose_unit
from tests.support.log_files import MISREAD, START, checked, headings, rmc, utc, written

MORNING = datetime(2024, 3, 9, 9, 58, 30, tzinfo=UTC).timestamp()
SECONDS = np.arange(0, 180, 2.0)


def layout(text):
    return lambda t: utc(t, text.replace("%f", "%%f")).replace("%f", utc(t, "%f")[:3])


def spreadsheet_day(t):
    return f"{25569 + t / 86400:.8f}"


FORMS = {
    "hhmmss": (layout("%H%M%S"), "hhmmss"),
    "hhmmss without its zeros": (lambda t: str(int(utc(t, "%H%M%S"))), "hhmmss"),
    "hhmmss.sss": (layout("%H%M%S.%f"), "hhmmss"),
    "yymmddhhmmss": (layout("%y%m%d%H%M%S"), "hhmmss"),
    "yyyydddhhmmss": (layout("%Y%j%H%M%S"), "hhmmss"),
    "dddhhmmss": (layout("%j%H%M%S"), "hhmmss"),
    "ddmmyyyyhhmmss": (layout("%d%m%Y%H%M%S"), "hhmmss"),
    "the day and a space": (layout("%j %H:%M:%S"), "times of day"),
    "yyyymmddhhmmss": (layout("%Y%m%d%H%M%S"), "dates and times"),
    "with milliseconds": (layout("%Y%m%d%H%M%S%f"), "dates and times"),
    "basic ISO": (layout("%Y%m%dT%H%M%SZ"), "dates and times"),
    "as in a file's name": (layout("%Y-%m-%d_%H-%M-%S"), "dates and times"),
    "yy+ddd": (layout("%y+%j:%H:%M:%S.%f"), "dates and times"),
    "yyyy:ddd": (layout("%Y:%j:%H:%M:%S.%f"), "dates and times"),
    "ordinal ISO": (layout("%Y-%jT%H:%M:%SZ"), "dates and times"),
    "parted by spaces": (layout("%Y %j %H %M %S %f"), "dates and times"),
    "the day alone": (layout("%j:%H:%M:%S"), "times of day"),
    "milliseconds after a colon": (layout("%H:%M:%S:%f"), "times of day"),
    "spreadsheet days": (spreadsheet_day, "day numbers"),
    "Julian days": (lambda t: f"{2440587.5 + t / 86400:.8f}", "day numbers"),
    "Unix ms": (lambda t: f"{t * 1e3:.0f}", "Unix milliseconds"),
    "Unix us": (lambda t: f"{t * 1e6:.0f}", "Unix microseconds"),
    "running ms": (lambda t: f"{(t - MORNING) * 1e3 + 7:.0f}", "milliseconds"),
}


def heading(second):
    return 10 + 0.8 * second


def table(folder, stamp, start=MORNING, title="time", seconds=SECONDS):
    rows = (f"{stamp(start + s)},{heading(s):.1f},35,12" for s in seconds)
    return written(folder, [f"{title},heading_deg,rudder_deg,speed_kn", *rows], "turn.csv")


def log(folder, stamp, start=MORNING, gnss=False):
    lines = []
    for s in SECONDS:
        sentences = [rmc(start + s)] * gnss + [checked(f"HEHDT,{heading(s):.1f},T")]
        lines += [f"{stamp(start + s)} {sentence}" for sentence in sentences]
    return written(folder, lines)


def times(path, **options):
    return [time for time, _ in headings(path, interpolate=False, **options)]


@pytest.mark.parametrize("start", [MORNING, START], ids=["morning", "midnight"])
@pytest.mark.parametrize("write", [table, log])
@pytest.mark.parametrize(("stamp", "words"), FORMS.values(), ids=FORMS)
def test_each_form_gives_the_true_times_and_is_named(tmp_path, write, stamp, words, start):
    path = write(tmp_path, stamp, start)
    assert times(path) == pytest.approx(SECONDS, abs=2e-3)
    assert words in open_logs(path).notes[-1].partition("read as")[2]


UNTOLD = {
    "days": lambda t: f"{t / 86400 % 365:.8f}",
    "h": lambda t: f"{t / 3600 % 24:.7f}",
    "min": lambda t: f"{(t - MORNING) / 60:.5f}",
    "100ns": lambda t: f"{(t + 11644473600) * 1e7:.0f}",
}


@pytest.mark.parametrize("write", [table, log])
@pytest.mark.parametrize("unit", UNTOLD)
def test_a_unit_that_cannot_be_told_is_asked_for_and_obeyed(tmp_path, write, unit):
    path = write(tmp_path, UNTOLD[unit])
    with pytest.raises(InputError, match=rf"\d.*--time-unit.*\b{unit}\b"):
        open_logs(path, LogOptions(ship_time_s=16))
    assert times(path, time_unit=unit) == pytest.approx(SECONDS, abs=2e-3)


@pytest.mark.parametrize("unit", UNTOLD)
def test_gnss_time_tells_the_unit(tmp_path, unit):
    assert times(log(tmp_path, UNTOLD[unit], gnss=True)) == pytest.approx(SECONDS, abs=2e-3)


@pytest.mark.parametrize(
    "stamp", [lambda t: utc(t / 10, "%H:%M:%S.%f"), lambda t: f"{(t - MORNING) * 3:.0f}"]
)
def test_stamps_that_do_not_keep_pace_with_gnss_give_way_to_it(tmp_path, stamp):
    path = log(tmp_path, stamp, gnss=True)
    assert times(path) == pytest.approx(SECONDS, abs=2e-3)
    assert "stamps were not used" in open_logs(path).notes[0]


def test_a_clock_by_which_no_ship_could_turn_is_doubted(tmp_path):
    opened = open_logs(log(tmp_path, lambda t: utc(t / 200, "%H:%M:%S.%f")))
    list(opened)
    assert "she turns at 160° a second" in opened.notes[0]


@pytest.mark.parametrize("form", ["hhmmss", "running ms", "spreadsheet days", "Unix ms"])
def test_a_title_that_the_numbers_belie_is_not_believed(tmp_path, form):
    with pytest.raises(InputError, match=r"line 3.*its title says seconds.*--time-unit"):
        open_logs(table(tmp_path, FORMS[form][0], title="time_s"))


def test_a_title_may_state_packed_digits(tmp_path):
    path = table(tmp_path, layout("%H%M"), MORNING + 30, "UTC (hhmm)", [0, 60, 120])
    assert times(path) == [0, 60, 120]


def test_positions_and_speed_tell_milliseconds_from_seconds(tmp_path):
    rows = [f"{n * 100},90,10,0,{n * 0.514:.2f}" for n in range(100)]
    path = written(tmp_path, ["t,heading_deg,speed_kn,north_m,east_m", *rows], "run.csv")
    assert times(path)[-1] == pytest.approx(9.9)
    path = written(tmp_path, ["t,heading_deg,speed_kn,a,b", *rows], "run.csv")
    with pytest.raises(InputError, match=r"line 3.*'100'.*seconds or milliseconds"):
        open_logs(path)


@given(
    st.sampled_from([0, 7, 36_000, 100_500, 1_709_978_700]),
    st.sampled_from([0.01, 0.1, 0.25, 1, 2, 5, 10, 20, 30, 50, 60, 3600]),
    st.integers(2, 300),
)
def test_evenly_counted_seconds_are_never_taken_for_another_unit(first, step, count):
    numbers = first + step * np.arange(count, dtype=float)
    try:
        assert choose_unit(numbers, ClockEvidence(numbers)).name == "s"
    except TimeUnitError:
        assert step in (20, 50)


@pytest.mark.parametrize("row", [0, 40, 89])
@pytest.mark.parametrize(
    ("stamp", "unset"),
    [(layout("%Y-%m-%d %H:%M:%S"), "1970-01-01 00:00:00"), (str, "0"), (spreadsheet_day, "25569")],
)
def test_a_row_from_1970_is_left_out_and_named(tmp_path, stamp, unset, row):
    path = table(tmp_path, lambda t: unset if t == MORNING + SECONDS[row] else stamp(t))
    assert np.ptp(times(path)) == pytest.approx(np.ptp(np.delete(SECONDS, row)), abs=2e-3)
    assert f"the first on line {row + 2}" in open_logs(path).notes[0]


def test_a_leap_of_years_is_refused(tmp_path):
    stamp = layout("%Y-%m-%d %H:%M:%S")
    path = table(tmp_path, lambda t: stamp(t - 1e9 * math.isclose(t, MORNING, rel_tol=0)))
    with pytest.raises(InputError, match=r"line 3.*over a year"):
        open_logs(path)


@pytest.mark.parametrize(
    "stamp",
    [lambda t: f'"{t * 1e3:,.0f}",', lambda t: f"{t:.5E}", "1.5".format],
)
def test_numbers_that_are_spoilt_or_in_parts_are_no_clock(tmp_path, stamp):
    with pytest.raises(InputError, match="no running time"):
        open_logs(log(tmp_path, stamp))


@pytest.mark.parametrize("start", [MORNING, START])
@pytest.mark.parametrize(
    "stamp",
    [
        *map(layout, ("%y%m%d %H%M%S", "%d%m%y,%H%M%S,", "%H%M%S %d%m%y", "%j;%H%M%S;")),
        "COM3,{:.0f}000,".format,
        lambda t: f"{t % 1000 // 2:.0f} {t:.0f}",
    ],
)
def test_of_two_fields_the_one_that_runs_as_a_clock_is_the_time(tmp_path, stamp, start):
    lines = [f"{stamp(start + t)} {checked(f'HEHDT,{t:.1f},T')}" for t in SECONDS]
    times, degrees = np.array(headings(written(tmp_path, lines))).T
    assert times == pytest.approx(SECONDS) and degrees == pytest.approx(SECONDS)


def test_line_numbers_are_no_clock(tmp_path):
    bodies = (body for n in range(100) for body in (f"HEHDT,{n / 10},T", "AGRSA,1.0,A,,V"))
    path = written(tmp_path, [f"{n}: {checked(body)}" for n, body in enumerate(bodies, 1)])
    with pytest.raises(InputError, match=r"only count its lines.*--heading-rate"):
        open_logs(path)
    times, degrees = np.array(headings(path, heading_rate_hz=10)).T
    assert times == pytest.approx(degrees, abs=0.06)


@pytest.mark.parametrize(
    ("morning", "evening"), [("오전", "오후"), ("上午", "下午"), ("午前", "午後")]
)
def test_am_and_pm_may_come_first_in_an_eastern_language(tmp_path, morning, evening):
    def stamp(t):
        return utc(t, "%Y-%m-%d %p %I:%M:%S").replace("AM", morning).replace("PM", evening)

    for path in (
        written(tmp_path, [f"{stamp(START + t)} {checked(f'HEHDT,{t},T')}" for t in SECONDS]),
        written(tmp_path, ["time,hdg", *(f"{stamp(START + t)},{t}" for t in SECONDS)], "t.csv"),
    ):
        assert open_logs(path).start_utc == START
        assert headings(path)[-1] == pytest.approx((178, 178))


def test_a_unit_that_is_only_guessed_is_said_to_be(tmp_path):
    def is_doubted(lines, **options):
        return (
            "nothing in the file"
            in open_logs(written(tmp_path, lines), LogOptions(**options)).notes[-1]
        )

    rows = [f"{t},100" for t in range(60)]
    sentences = [f"{t} {checked('HEHDT,100.0,T')}" for t in range(60)]
    assert is_doubted(["time,heading", *rows]) and is_doubted(sentences)
    assert not is_doubted(["time_s,heading", *rows])
    assert not is_doubted(sentences, time_unit="s")
    assert not is_doubted([f"{t} {rmc(MORNING + t)}" for t in range(60)])


def test_a_prefix_that_holds_no_known_time_is_shown(tmp_path):
    with pytest.raises(InputError, match=r"no time in a known form in '09 58 30'"):
        open_logs(log(tmp_path, layout("%H %M %S")))


def figures(command, name):
    arguments = [*command.split(), str(MISREAD / name), "--ship", str(MISREAD / "ship.toml")]
    return json.loads(CliRunner().invoke(main, [*arguments, "--json"]).stdout)


def test_a_turn_timed_in_hhmmss_has_its_true_advance():
    turn = figures("trial turn", "turn-hhmmss.csv")
    assert turn["advance_m"] == pytest.approx(537, abs=3)
    assert any("(hhmmss)" in note for note in turn["notes"])


def test_a_zigzag_with_marks_for_no_heading_has_its_true_time_constant():
    assert figures("trial zigzag", "ais-511.csv")["T"] == pytest.approx(20, abs=0.2)
