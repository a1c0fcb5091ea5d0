"""No ordinary fault may throw her off course. The benchmark of this name has more ships."""

import cmath
import math
import random
from itertools import pairwise

import pytest

from bridge import Pilot, parse_order
from bridge.control.gain_scheduler import GainScheduler
from bridge.estimation.integrity.compasses import Compasses
from bridge.estimation.learner import Learner
from bridge.estimation.predictor import Predictor
from bridge.estimation.roll import RollMonitor
from bridge.model.jobs import Job
from drivers.readings import AlertCommand, DriveStatus, Heading, Rudder, Speed
from tests.support import ordinary_faults as cases
from tests.support.container_ship import container_voyage, gust
from tests.support.ordinary_faults import voyage_of
from tests.support.ships import KNOT
from tests.support.voyage import Voyage, all_alerts, first_with, profile, random_sea, under_way


@pytest.mark.parametrize(("share", "from_start"), [(0.0, False), (0.4, True)])
def test_a_fouled_log_yields_to_gnss(share, from_start):
    off, alerts, voyage = cases.fouled_log("coaster", share, ["GNSS"], from_start, turn=30)
    assert off < 5
    assert alerts == {"speed_mismatch"}
    assert first_with(voyage.rows, "speed_mismatch") < 90 + 100 * (not from_start)
    assert voyage.pilot.snapshot().speed_source == "ground"


@pytest.mark.parametrize("share", [0.0, 0.4])
def test_a_fouled_log_alone_is_given_away_by_the_helm(share):
    off, alerts, voyage = cases.fouled_log("coaster", share, from_start=True, turn=40)
    assert off < 15
    assert {"oscillating", "speed_mismatch"} <= alerts
    assert voyage.pilot.snapshot().gains.c2 < 25  # for the false speed it would be 50 s or more


def test_a_fouled_log_is_found_on_a_ship_that_is_unstable_unawares():
    off, alerts, _ = cases.fouled_log("unstable", 0.0)
    assert off < 8
    assert "speed_mismatch" in alerts


def test_a_log_fouled_from_the_start_casts_no_doubt_on_the_compass():
    alerts = cases.fouled_log("boat", 0.25, ["GNSS"], from_start=True, turn=40).alerts
    assert alerts == {"speed_mismatch"}


def test_a_ship_that_really_is_slow_is_not_doubted():
    voyage = voyage_of("tug", speed=4 * KNOT)
    voyage.order("engage").simulate(30)
    rows = voyage.order("heading 80").simulate(400)
    assert all_alerts(voyage.rows) == set()
    assert rows[-1].heading == pytest.approx(80, abs=1)


def test_a_strong_current_is_no_speed_mismatch():
    voyage = voyage_of("boat", witnesses=["GNSS"])
    voyage.truth.current = 2.5j * KNOT
    voyage.order("engage").simulate(30)
    for heading in (90, 200, 270):
        voyage.order(f"heading {heading}").simulate(60)
    assert all_alerts(voyage.rows) == set()


@pytest.mark.parametrize("flicker", [False, True])
@pytest.mark.parametrize("ship", ["tug", "freighter", "unstable"])
def test_a_lone_compass_frozen_off_the_set_heading(ship, flicker):
    off, alerts, _ = cases.frozen_compass(ship, flicker=flicker)
    assert off < 15
    assert alerts == {"heading_lost"}


@pytest.mark.parametrize("ship", ["tug", "freighter"])
def test_a_lone_compass_that_flickers_by_whole_degrees(ship):
    off, alerts, _ = cases.frozen_compass(ship, off=1, step=1, flicker=True)
    assert off < 10
    assert alerts == {"heading_lost"}


@pytest.mark.parametrize("ship", ["tug", "freighter"])
def test_the_shift_takes_the_rudder_no_further_than_the_test_helm(ship):
    rows = cases.frozen_compass(ship, off=0.0).voyage.rows
    rudders = [row.rudder + 0.5 for row in rows[2000:]]  # from her neutral
    assert 1.2 < max(rudders) < 1.8 and 1.2 < -min(rudders) < 1.8


def test_a_wind_that_cancels_the_test_helm_is_no_frozen_compass():
    voyage = voyage_of("tug").order("engage")
    voyage.simulate(20)
    held = [0.0]

    def wind(time):  # it follows the helm as that comes on, but not its shift
        if abs(voyage.rows[-1].rudder) > abs(held[0]) and voyage.rows[-1].rudder * held[0] >= 0:
            held[0] = voyage.rows[-1].rudder
        return -held[0]

    voyage.gusts = wind
    rows = voyage.simulate(120, until=lambda row: abs(row.heading - 20) > 0.5)
    assert abs(held[0]) > 1.3 and abs(rows[-1].heading - 20) > 0.5
    assert all_alerts(rows) == set()


def test_a_slow_coarse_compass_that_flickers_far_off_the_set_heading_is_found():
    voyage, digits = voyage_of("coaster", 1.0), random.Random(3)
    voyage.heading_every = 10
    voyage.order("engage").simulate(100)
    voyage.compasses["HEHDT"] = lambda _: 22 + digits.choice((0, 1))
    assert "heading_lost" in all_alerts(voyage.simulate(10 * voyage.own_time))


@pytest.mark.parametrize("witness", ["ROT", "GNSS", "compass"])
def test_any_witness_tells_of_a_frozen_compass_before_10_degrees(witness):
    off, alerts, _ = cases.frozen_compass("tug", [witness], off=0.0, wind=2.0)
    assert off < 10
    assert alerts & {"heading_lost", "heading_mismatch"}


def test_a_sound_second_compass_takes_over_and_brings_her_back():
    voyage = cases.frozen_compass("coaster", ["compass"], flicker=True).voyage
    row = voyage.simulate(300)[-1]
    assert (row.mode, voyage.pilot.snapshot().heading_source) == ("heading", "GPHDT")
    assert row.heading == pytest.approx(20, abs=1)


def test_the_same_gyros_other_sentence_does_not_take_over():
    voyage = voyage_of("tug")
    voyage.compasses["HETHS"] = voyage.compasses["HEHDT"]
    voyage.order("engage").simulate(60)
    voyage.compasses = dict.fromkeys(voyage.compasses, lambda _: 20.3)
    voyage.simulate(200, until=lambda row: "heading_lost" in row.alerts)
    assert voyage.simulate(10)[-1].mode == "standby"


def test_the_test_helm_is_small_and_is_not_needed_with_gnss():
    def largest(witnesses):
        rows = voyage_of("tug", witnesses=witnesses).order("engage").simulate(200)
        assert max(abs(row.heading - 20) for row in rows) < 0.4
        return max(abs(row.order) for row in rows)

    assert 0.1 < largest([]) <= 1.5
    assert largest(["GNSS"]) == 0


@pytest.mark.parametrize("witness", ["ROT", "GNSS"])
def test_a_drifting_compass_is_told_of_before_15_degrees(witness):
    voyage = voyage_of("freighter", witnesses=[witness])
    voyage.order("engage").simulate(400)
    voyage.compasses["HEHDT"] = lambda heading: round(heading + 0.1 * (voyage.time - 400), 1)
    row = voyage.simulate(300, until=lambda row: "heading_mismatch" in row.alerts)[-1]
    assert 5 < 20 - row.heading < 15


def test_swung_round_while_stopped_she_comes_back_the_short_way():
    voyage = under_way(ship=profile(30, 11))
    voyage.truth.engine = voyage.truth.state[0] = 1e-3
    for _ in range(320):
        voyage.truth.heading += math.radians(1)
        voyage.simulate(0.5)
    assert "off_heading" in voyage.simulate(40)[-1].alerts
    rows = []
    for tenths in range(1, 11):
        voyage.truth.engine = tenths / 10
        voyage.truth.state[0] = voyage.truth.engine * voyage.ship.service_speed
        rows += voyage.simulate(5)
    rows += voyage.simulate(150)
    assert rows[-1].heading == pytest.approx(380, abs=1)
    assert min(row.heading for row in rows) > 325


def test_a_side_that_the_operator_chose_is_kept():
    voyage = under_way(ship=profile(30, 11))
    assert voyage.order("heading 340 starboard").simulate(300)[-1].heading == pytest.approx(
        340, 0.01
    )
    assert all_alerts(voyage.rows) == set()


def test_sternway_ends_in_standby():
    voyage = under_way()
    voyage.log = lambda _: -2 * KNOT
    rows = voyage.simulate(5)
    assert (rows[-1].mode, rows[-1].alerts) == ("standby", {"take_the_helm"})


def test_a_foul_tide_that_sets_her_astern_is_no_sternway():
    voyage = voyage_of("tug", witnesses=["GNSS"])
    voyage.truth.current = -cmath.rect(1.6 * KNOT, math.radians(20))
    voyage.order("engage").simulate(60)
    voyage.truth.engine = 0.8 / 11
    voyage.truth.state[0] = 0.8 * KNOT
    assert voyage.simulate(60)[-1].mode == "heading"


def test_backing_by_hand_with_an_unsigned_log_is_no_reversed_sensor():
    voyage = voyage_of("boat", speed=3 * KNOT)
    voyage.feedback = lambda rudder: -rudder  # as she seems when going astern
    for voyage.hand_helm in (15, -15) * 6:
        voyage.simulate(20)
    assert "rudder_reversed" not in all_alerts(voyage.rows)


@pytest.mark.parametrize("limit", [5, 15])
def test_a_turn_that_stalls_at_the_rudder_limit_is_off_heading_within_four_minutes(limit):
    voyage = under_way(ship=profile(200, 12))
    voyage.gusts = lambda _: -limit * min((math.degrees(voyage.truth.heading) - 20) / 15, 1)
    voyage.order(f"rudder-limit {limit}", "heading 110")
    rows = voyage.simulate(900, until=lambda row: "off_heading" in row.alerts)
    stalled_at = next(row.time for row in rows if row.heading > 20 + 12)
    assert rows[-1].time - stalled_at < 240


def test_a_turn_follows_her_speed():
    voyage = under_way(speed=3 * KNOT)
    voyage.order("heading 140").simulate(30)
    voyage.truth.engine, voyage.truth.state[0] = 1.0, voyage.ship.service_speed
    assert voyage.simulate(300)[-1].heading == pytest.approx(140, abs=1)


@pytest.mark.parametrize(("ship", "period"), [("boxer", 30), ("freighter", 45)])
def test_a_following_sea_is_not_made_worse(ship, period):
    ratio, alerts, _ = cases.following_sea(ship, period, seed=5, seconds=900)
    assert ratio < 1.4
    assert alerts <= {"off_heading"}  # the sea itself throws her 10° at times


def test_a_rate_gyro_that_reads_high_beside_a_coarse_compass():
    voyage = voyage_of("freighter", 1.0, ["ROT"])
    voyage.rate_bias = math.radians(4) / 60
    assert all_alerts(voyage.order("engage").simulate(900)) == set()


def test_feedback_that_reads_low_at_hard_over_is_no_jam():
    voyage = under_way()
    voyage.feedback = lambda rudder: round(0.9 * rudder - 1.5, 1)
    assert all_alerts(voyage.order("rudder 35").simulate(90)) == set()


def test_a_small_ship_checked_by_counter_rudder_is_not_frozen():
    voyage = voyage_of("boat")
    voyage.order("engage", "turn-rate 400", "precision 1").simulate(20)
    for heading in (110, 20, 50, 300, 20):
        voyage.order(f"heading {heading}").simulate(40)
    assert all_alerts(voyage.rows) == set()


def bursting(voyage, seconds):
    """A multiplexer that holds everything, and passes it on at once."""
    readings_of, held = voyage._readings, []

    def burst(*truth):
        held.extend(readings_of(*truth))
        if len(voyage.rows) % round(10 * seconds):
            return []
        sent, held[:] = held[:], []
        for reading in sent:
            reading.time = voyage.time
        return sent

    voyage._readings = burst
    return voyage


@pytest.mark.parametrize(("seconds", "sensors"), [(2, {}), (4, {"silence_s": 5})])
def test_bursts_from_a_multiplexer_do_not_stop_a_turn(seconds, sensors):
    voyage = bursting(Voyage(profile(sensors=sensors)), seconds)
    voyage.wave_yaw = random_sea(0.5, 9, 1)
    voyage.order("engage").simulate(20)
    assert voyage.order("heading 120").simulate(400)[-1].heading == pytest.approx(120, abs=2)
    assert all_alerts(voyage.rows) == set()


def test_the_gains_stay_the_profiles_until_k_and_t_are_valid():
    voyage = under_way(k_prime=3.0, t_prime=6.0, alpha=4.0)
    before, seen = voyage.pilot.snapshot().gains, []
    voyage.order("heading 80")
    while voyage.time < 400 and not voyage.pilot.valid:
        seen.append(voyage.pilot.snapshot().gains)
        voyage.simulate(10)
    assert len(seen) > 10
    assert all(gains == pytest.approx(before, rel=0.1) for gains in seen)


def test_a_coarse_compass_does_not_hunt_in_a_calm():
    assert cases.rudder_travel("freighter", 1.0, seconds=600).off_deg < 6


def test_a_lasting_swing_is_told_of_within_six_cycles():
    voyage = container_voyage(1.2, 16)
    voyage.order("engage", "gains 8 10").simulate(30)
    with gust(voyage.truth) as seconds:
        voyage.simulate(seconds)
    rows = voyage.simulate(1200, until=lambda row: "oscillating" in row.alerts)
    assert "oscillating" in rows[-1].alerts
    sides = [row.rudder > 0 for row in rows]
    assert sum(a != b for a, b in pairwise(sides)) <= 12


def test_automatic_gains_back_off_when_she_oscillates():
    told = profile(
        30, 11, steering={"rate_deg_s": 8, "lag_s": 0.5}, nomoto={"k_prime": 0.4, "t_prime": 1.2}
    )
    voyage = Voyage(told, k_prime=2.5, t_prime=1.0)
    voyage.gusts = lambda time: 5.0 * (30 < time < 35)
    rows = voyage.order("engage").simulate(600)
    assert "oscillating" in all_alerts(rows)
    assert max(abs(row.heading - 20) for row in rows[-1000:]) < 1


@pytest.mark.parametrize(
    ("part", "method"),
    [(Learner, "step"), (Predictor, "step"), (Predictor, "predict"), (RollMonitor, "step"),
     (RollMonitor, "state"), (GainScheduler, "step")],
)  # fmt: skip
def test_advice_that_fails_does_not_stop_the_steering(part, method, monkeypatch):
    voyage = under_way(ship=profile(30, 11))
    monkeypatch.setattr(part, method, lambda *_: 1 / 0)
    voyage.pilot.snapshot()
    row = voyage.order("heading 50").simulate(120)[-1]
    assert (row.mode, row.alerts) == ("heading", {"advice_failed"})
    assert row.heading == pytest.approx(50, abs=1)
    assert "ZeroDivisionError" in voyage.pilot.snapshot().alerts[0].detail


@pytest.mark.parametrize(
    ("part", "method", "order", "answer"),
    [
        (Job, "advance", "gains 1 20", "The tuning is unchecked"),
        (Job, "advance", "zigzag 10", "the sea room cannot be worked out"),
        (RollMonitor, "set_gm", "gm 1", "GM 1 m"),
        (RollMonitor, "set_waves", "waves auto", "Waves automatic"),
    ],
)
def test_an_order_to_advice_that_fails_is_answered(part, method, order, answer, monkeypatch):
    voyage = under_way(ship=profile(30, 11))
    monkeypatch.setattr(part, method, lambda *_: 1 / 0)
    row = voyage.order(order, confirmed=False).simulate(5)[-1]
    assert (row.mode, row.alerts) == ("heading", {"advice_failed"})
    assert answer in voyage.pilot.snapshot().replies[-1].text


@pytest.mark.parametrize(
    ("one", "other", "is_spare"),
    [
        ("HEHDT", "HETHS", False),
        ("HEHDT", "HEHDT@COM4", True),
        ("N2K052:heading", "N2K052:magnetic", False),
        ("N2K052:heading", "N2K042:heading", True),
    ],
)
def test_only_another_instrument_is_a_spare_compass(one, other, is_spare):
    compasses = Compasses(profile())
    for source in (one, other):
        compasses.add(Heading(0.0, source, 1.0))
    assert (compasses.spare(0.0) is not None) == is_spare


def test_time_need_not_start_at_zero():
    pilot = Pilot(profile())
    pilot.step(1e6)
    assert pilot.alerts == ()
    for tick in range(1, 30):
        time = 1e6 + tick / 10
        readings = [
            Heading(time, "HEHDT", 1.0),
            Rudder(time, "AGRSA", 0.0),
            Speed(time, "VWVHW", 7),
        ]
        pilot.step(time, readings, [parse_order("engage")] * (tick == 5))
    assert (pilot.mode, pilot.alerts) == ("heading", ())


def test_a_stall_that_outlasts_the_gears_time_out_ends_in_standby():
    voyage = under_way()
    voyage.time += 1.6
    assert voyage.simulate(1)[-1].alerts == {"take_the_helm"}


def test_a_drive_that_cannot_steer_ends_in_standby_and_a_panel_can_acknowledge():
    voyage, news = under_way(), [[], [AlertCommand(0, "CAACN", "A", 10001)]]
    voyage.extra = lambda: [DriveStatus(voyage.time, "drive", "the gear is not ready")]
    assert voyage.simulate(0.1)[-1].alerts == {"take_the_helm"}
    voyage.extra = news.pop
    assert voyage.order("engage").simulate(0.2)[-1].alerts == set()
    assert "not ready" in voyage.replies[-1].text


def test_hunting_between_coarse_compass_steps_is_not_oscillation():
    assert cases.rudder_travel("unstable", 1, seconds=400).alerts == set()


def test_a_group_of_following_waves_is_not_oscillation():
    assert "oscillating" not in cases.following_sea("boxer", 60, seconds=1100).alerts


def test_a_wave_crest_just_after_starting_is_no_frozen_compass():
    voyage = voyage_of("tanker")
    voyage.wave_yaw = random_sea(3.0, 30, 1)
    assert "heading_lost" not in all_alerts(voyage.order("engage").simulate(60))


def test_a_swing_is_still_met_after_a_gap_in_the_heading():
    def thrown_off(gap):
        voyage = voyage_of("tanker")
        voyage.gusts = lambda time: 60.0 * (30 < time < 60)
        voyage.order("engage").simulate(60)
        compass = voyage.compasses.pop("HEHDT")
        voyage.simulate(gap)
        voyage.compasses["HEHDT"] = compass
        return max(abs(row.heading - 20) for row in voyage.simulate(200))

    assert thrown_off(3.5) < thrown_off(0.1) + 3
