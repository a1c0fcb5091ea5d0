import math
import re

import numpy as np
import pytest

from bridge.estimation.roll import RollMonitor
from bridge.model.profile import ShipProfile
from bridge.model.units import KNOT
from bridge.snapshot.roll import Waves
from tests.support.rolling import (
    SEA_KINDS,
    first_alerts,
    hull,
    ordinary_day,
    parametric_case,
    sine,
)

PARAMETRIC, SYNCHRONOUS, RESONANT = "roll_parametric", "roll_synchronous", "roll_resonant"
STEERING = "roll_from_steering"


def monitor_in(wave_period=None, from_deg=90, **roll):
    monitor = RollMonitor(hull(**roll))
    monitor.set_waves(wave_period and Waves(wave_period, math.radians(from_deg), estimated=False))
    return monitor


def rolls(amplitudes, period=14):
    """One cycle for each amplitude."""
    cycles = np.arange(0, len(amplitudes) * period, 0.5) / period
    return np.interp(cycles, np.arange(len(amplitudes)), amplitudes) * np.sin(math.tau * cycles)


def pitch_with(roll, *swells):
    return sum(sine(amplitude, period, len(roll) / 2) for amplitude, period in swells)


def test_high_roll_is_raised_held_and_cleared():
    monitor = monitor_in(period_s=20)
    assert first_alerts(monitor, sine(14, 9, 90)) == {}
    assert list(first_alerts(monitor, sine(16, 9, 90), start=90)) == ["roll_high"]
    first_alerts(monitor, sine(11, 9, 90), start=180)
    assert monitor.alerts
    first_alerts(monitor, sine(10, 9, 45), start=270)
    assert not monitor.alerts


def test_a_great_list_is_high_roll():
    monitor = monitor_in()
    assert list(first_alerts(monitor, np.linspace(0, -25, 200))) == ["roll_high"]
    first_alerts(monitor, np.linspace(-25, 0, 90), start=100)
    assert not monitor.alerts


@pytest.mark.parametrize(
    ("pitch", "waves", "wanted"),
    [
        ([(2, 7)], None, PARAMETRIC),
        ([(2, 7), (2, 9.5)], None, PARAMETRIC),
        ([(2, 7)], 14, PARAMETRIC),
        ([(0.3, 14)], None, SYNCHRONOUS),
        ([(2, 14)], 7, SYNCHRONOUS),
        (None, 7, PARAMETRIC),
        (None, 14, SYNCHRONOUS),
        ([(0.1, 7)], 14, SYNCHRONOUS),
        (None, None, RESONANT),
        (None, 10, RESONANT),
        ([(0.1, 7)], None, RESONANT),
        ([(2, 9.5)], None, RESONANT),
        ([(2, 9.5)], 7, RESONANT),
    ],
)
def test_a_roll_that_builds_is_named_by_pitch_or_else_by_the_waves_given(pitch, waves, wanted):
    roll = rolls([1] * 50 + [2, 3, 4.5, 6, 6.5, 6.5])
    pitch = pitch and pitch_with(roll, *pitch)
    assert list(first_alerts(monitor_in(waves, period_s=14), roll, pitch_deg=pitch)) == [wanted]


@pytest.mark.parametrize(
    ("amplitudes", "period", "raised"),
    [
        ([9] * 6, 14, True),
        ([7] * 6, 14, False),
        ([9] * 6, 9, False),
        ([14, 13, 12, 11, 10, 9], 14, False),
    ],
)
def test_a_heavy_roll_that_lasts_at_her_own_period_is_resonant(amplitudes, period, raised):
    alerts = first_alerts(monitor_in(period, period_s=14), rolls(amplitudes, period))
    assert list(alerts) == [SYNCHRONOUS] * raised


def test_a_roll_that_was_heavy_from_the_start_is_named_once_it_outlasts_a_wave_group():
    roll, monitor = rolls([9] * 18), monitor_in()
    assert list(first_alerts(monitor, roll, pitch_deg=pitch_with(roll, (2, 7)))) == [
        RESONANT,
        PARAMETRIC,
    ]
    assert list(monitor.alerts) == [PARAMETRIC]


def test_a_knock_down_and_a_roll_out_of_time_are_no_resonance():
    calm = rolls([0.5] * 20)
    assert not first_alerts(monitor_in(), np.append(calm, rolls([12, 9, 7, 5, 3])))
    uneven = [rolls([amplitude], period) for amplitude, period in ((3, 30), (4, 9), (7, 25))]
    assert not first_alerts(monitor_in(), np.concatenate([calm, *uneven]))


@pytest.mark.parametrize(
    ("before", "peak", "raised"),
    [([], 6, False), ([0.7] * 10, 6, False), ([0.7] * 10, 8, True), ([0.3] * 10, 6, True)],
    ids=["at once", "from a lull", "heavy", "from a calm"],
)
def test_her_first_rolls_are_no_measure_of_the_sea(before, peak, raised):
    roll = rolls([*before, 1, 2, 3.5, 5, peak, peak])
    assert list(first_alerts(monitor_in(), roll)) == [RESONANT] * raised


def test_after_a_turn_only_pitch_that_is_locked_makes_it_parametric():
    roll = rolls([1] * 50 + [2, 3, 4.5, 6, 8.5, 8.5])
    turn = np.linspace(0, 1, len(roll)) > 0.8
    for swells, wanted in ([(2, 7)], PARAMETRIC), ([(2, 7), (2, 9.5)], RESONANT):
        pitch = pitch_with(roll, *swells)
        assert list(first_alerts(monitor_in(), roll, pitch_deg=pitch, heading=1.0 * turn)) == [
            wanted
        ]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("sea_rms", "lead_in"), [(0, 0), (1.4, 1800)])
def test_parametric_roll_is_flagged_before_ten_degrees(seed, sea_rms, lead_in):
    period, roll, pitch = parametric_case(np.random.default_rng(seed), sea_rms, lead_in)
    alerts = first_alerts(monitor_in(period_s=period), roll, pitch_deg=pitch)
    assert alerts[PARAMETRIC] < 10 and SYNCHRONOUS not in alerts


def test_so_is_one_that_a_group_of_head_waves_starts_from_a_lull():
    period, roll, pitch = parametric_case(np.random.default_rng(31), 1.4, 600, regular=False)
    assert first_alerts(monitor_in(period_s=period), roll, pitch_deg=pitch)[PARAMETRIC] < 10


@pytest.mark.parametrize("waves_given", [False, True])
@pytest.mark.parametrize(("run", "period"), [("3031_2", 8.9), ("3041_2", 8.6), ("3061_1", 8.2)])
def test_measured_beam_seas_are_never_parametric(shared_data, run, period, waves_given):
    roll = np.loadtxt(shared_data / "beam-sea" / f"{run}.csv", delimiter=",", skiprows=1)[:, 2]
    particulars = {"length_m": 120, "beam_m": 20, "draught_m": 10, "service_speed_kn": 14}
    monitor = RollMonitor(ShipProfile(**particulars, roll={"gm_m": 3.15}))
    monitor.set_waves(Waves(period, math.pi / 2, estimated=False) if waves_given else None)
    alerts = first_alerts(monitor, roll, 0.2, heading=None, speed=0.0)
    alerts.pop("roll_high", None)
    assert list(alerts) == [SYNCHRONOUS if waves_given else RESONANT]
    assert max(alerts.values()) < 8


@pytest.mark.parametrize(
    ("waves", "from_deg", "knots", "wanted"),
    [
        (None, 0, 10, "change course or speed"),
        (5, 0, 10, "change course or speed"),
        (10, 0, 12, r"steer \d{3}°"),
        (8.5, 0, 6, r"steer \d{3}° or speed up to \d+ kn"),
        (14, 90, 0, r"steer \d{3}° and speed up to \d+ kn"),
    ],
)
def test_the_alert_says_what_to_do(waves, from_deg, knots, wanted):
    monitor = monitor_in(waves, from_deg)
    first_alerts(monitor, rolls([9] * 6), speed=knots * KNOT)
    (detail,) = monitor.alerts.values()
    assert re.fullmatch(f".*14 s roll.*: {wanted}", detail)


UNEVEN = np.array([4, 5, 4.4, 5, 4.2, 5])


@pytest.mark.parametrize(
    ("amplitudes", "rudder_per_roll", "raised"),
    [
        ([3] * 6, 1, True),
        (np.geomspace(1.5, 6, 6), 1.4, True),
        ([12] * 6, 0.45, True),
        (1.4 * UNEVEN, 2, True),
        (1.4 * UNEVEN, 1, False),
        (0.8 * UNEVEN, 5, False),
        (np.geomspace(7, 3, 6), 1, False),
        ([12] * 6, 0.2, False),
        ([1.5] * 6, 10, False),
    ],
)
@pytest.mark.parametrize("period", [26, 61])
def test_a_swing_of_rudder_and_roll_within_six_cycles(amplitudes, rudder_per_roll, raised, period):
    roll = np.append(np.zeros(1000), rolls(amplitudes, period))
    rudder = rudder_per_roll * np.roll(roll, period // 2)
    rudder[:period] = 0
    assert (STEERING in first_alerts(monitor_in(period_s=26), roll, rudder_deg=rudder)) == raised


@pytest.mark.parametrize("swing", [[10, 12] * 9, [3] * 18], ids=["hard", "even"])
def test_a_swing_that_does_not_stand_out_is_flagged_once_it_outlasts_a_wave_group(swing):
    roll, monitor = rolls([4, 6, 3] * 12 + swing), monitor_in(period_s=30)
    assert list(first_alerts(monitor, roll, rudder_deg=roll)) == [STEERING]
    first_alerts(monitor, rolls([10] * 5), rudder_deg=rolls([1] * 5), start=len(roll) / 2)
    assert not monitor.alerts


@pytest.mark.parametrize(("pitch_period", "wanted"), [(14, SYNCHRONOUS), (7, PARAMETRIC)])
def test_a_rudder_that_follows_the_waves_roll_is_not_blamed(pitch_period, wanted):
    roll = rolls(np.geomspace(2, 14, 12))
    pitch = pitch_with(roll, (2, pitch_period))
    assert list(first_alerts(monitor_in(), roll, rudder_deg=roll, pitch_deg=pitch)) == [wanted]


@pytest.mark.parametrize(
    ("period", "waves", "wanted"),
    [(14, None, {STEERING, RESONANT}), (14, 4, {STEERING}), (25, None, {STEERING})],
)
def test_resonance_stands_beside_steering_only_while_the_waves_may_be_the_cause(
    period, waves, wanted
):
    roll, monitor = rolls(np.geomspace(2, 14, 12), period), monitor_in(waves, period_s=14)
    first_alerts(monitor, roll, rudder_deg=0.6 * roll)
    assert monitor.alerts.keys() == wanted
    first_alerts(
        monitor, rolls([0.5] * 4, period), rudder_deg=np.zeros(8 * period), start=12 * period
    )
    assert not monitor.alerts


def test_a_roll_that_the_rudder_shares_and_the_waves_given_cannot_make_is_never_resonant():
    roll = rolls(np.geomspace(2, 14, 6))
    assert list(first_alerts(monitor_in(4, period_s=14), roll, rudder_deg=0.6 * roll)) == [STEERING]


def test_an_oscillation_at_the_gears_limit_is_flagged_and_a_zig_zag_is_not():
    roll, cycle = sine(8, 60, 600), np.roll(sine(1, 60, 600), 20)
    for rudder, wanted in (
        (20 * np.arcsin(cycle), [STEERING]),
        (np.clip(90 * cycle, -35, 35), [STEERING]),
        (np.clip(50 * cycle, -20, 20), []),
    ):
        assert list(first_alerts(monitor_in(), roll, rudder_deg=rudder)) == wanted


@pytest.mark.parametrize("kind", SEA_KINDS)
def test_ordinary_seas_raise_no_alarm(kind):
    period, roll, pitch, rudder, _ = ordinary_day(np.random.default_rng(7), kind, False, hours=2)
    alerts = first_alerts(monitor_in(period_s=period), roll, rudder_deg=rudder, pitch_deg=pitch)
    assert not alerts.keys() & {PARAMETRIC, STEERING}
