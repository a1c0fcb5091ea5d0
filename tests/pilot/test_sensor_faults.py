import math

import pytest

from drivers.readings import GroundTrack, TurnRate
from tests.support.ordinary_faults import voyage_of
from tests.support.voyage import Voyage, all_alerts, first_with, profile, random_sea, under_way


@pytest.mark.parametrize("every", [1, 10])
@pytest.mark.parametrize("size", [2, -8, 90, 180])
def test_a_single_spike_is_ignored(size, every):
    voyage = voyage_of("freighter", witnesses=["GNSS"])  # or a test helm would move the rudder
    voyage.heading_every = every
    voyage.order("engage").simulate(120)
    spikes = [size]
    voyage.compasses["HEHDT"] = lambda heading: round(heading + (spikes.pop() if spikes else 0), 1)
    rows = voyage.simulate(30)
    assert max(abs(row.order) for row in rows) < 0.5
    assert all_alerts(rows) == set()


def test_a_lasting_jump_of_the_only_compass_is_not_steered_after():
    voyage = under_way()
    voyage.compasses["HEHDT"] = lambda heading: heading + 25
    rows = voyage.simulate(30)
    assert first_with(rows, "heading_lost") <= 3
    assert max(abs(row.rudder) for row in rows) < 1
    assert (rows[-1].mode, rows[-1].alerts) == ("standby", {"take_the_helm"})
    assert math.degrees(voyage.pilot.sample().heading) == pytest.approx(45, abs=0.5)


@pytest.mark.parametrize(("turning_for", "within"), [(60, 3), (0, 40)])
def test_a_compass_frozen_while_she_turns_is_lost(turning_for, within):
    voyage = under_way()
    voyage.order("heading 140").simulate(turning_for)
    frozen = round(voyage.rows[-1].heading, 1)
    voyage.compasses["HEHDT"] = lambda _: frozen
    rows = voyage.simulate(60)
    assert first_with(rows, "heading_lost") <= within
    assert rows[-1].mode == "standby"


def test_a_rudder_swept_at_rest_does_not_make_the_compass_look_frozen():
    voyage = Voyage(speed=1e-3)
    for voyage.hand_helm in (35, -35, 0):
        voyage.simulate(60)
    assert all_alerts(voyage.rows) <= {"gains_marginal"}


def test_a_compass_drifting_from_the_second_is_a_mismatch():
    voyage = Voyage()
    voyage.compasses["INHDT"] = lambda heading: round(heading, 1)
    voyage.order("engage").simulate(30)
    voyage.compasses["HEHDT"] = lambda heading: round(heading + 0.1 * (voyage.time - 30), 1)
    assert 50 < first_with(voyage.simulate(80), "heading_mismatch") < 56


@pytest.mark.parametrize(("step", "every"), [(0.1, 1), (1.0, 1), (1.0, 10), (0.1, 10)])
@pytest.mark.parametrize("waves", [0.0, 1.5])
def test_coarse_or_slow_compasses_raise_no_false_alarm(step, every, waves):
    voyage = Voyage(offset_deg=1.0)
    voyage.heading_every = every
    voyage.compasses["HEHDT"] = lambda heading: step * round(heading / step)
    voyage.wave_yaw = random_sea(waves, 8, seed=2)
    voyage.order("engage").simulate(200)
    rows = voyage.order("heading 330").simulate(400)
    assert all_alerts(voyage.rows) == set()
    assert sum(row.heading for row in rows[-600:]) / 600 == pytest.approx(-30, abs=0.8)


def test_without_rudder_feedback_or_log_it_alerts_and_steers_on():
    voyage = under_way()
    voyage.feedback = voyage.log = lambda _: None
    row = voyage.order("heading 50").simulate(300)[-1]
    assert (row.mode, row.alerts) == ("heading", {"rudder_lost", "speed_lost"})
    assert row.heading == pytest.approx(50, abs=0.5)


def test_a_slow_gear_is_reported_and_its_rate_learned():
    voyage = under_way(gear_rate=math.radians(0.6))
    assert first_with(voyage.order("heading 70").simulate(20), "rudder_not_following") < 20
    for heading in (70, 20, 70):
        voyage.order(f"heading {heading}").simulate(300)
    assert "rudder_not_following" in all_alerts(voyage.rows)
    assert voyage.pilot.mode == "heading"
    assert math.degrees(voyage.pilot.snapshot().stability.loop.gear_rate) == pytest.approx(
        0.6, 0.15
    )


@pytest.mark.parametrize("lag", [0.5, 5.0])
def test_the_gears_lag_is_learned(lag):
    voyage = under_way(gear_lag=lag)
    voyage.order("zigzag 15").simulate(500)
    assert voyage.pilot.snapshot().stability.loop.gear_lag == pytest.approx(lag, abs=0.7)
    assert "rudder_not_following" not in all_alerts(voyage.rows)


def test_low_speed_is_a_warning_only_when_engaged():
    voyage = Voyage(profile(limits={"low_speed_kn": 8}), speed=3.5)
    assert "low_speed" not in all_alerts(voyage.simulate(5))
    assert "low_speed" in voyage.order("engage").simulate(1)[-1].alerts


def test_a_log_that_drops_its_decimals_past_100_degrees_is_not_frozen():
    voyage = Voyage(profile(320, 15.5), can_steer=False, heading=80.0)
    voyage.compasses["HEHDT"] = lambda heading: float(f"{heading:.3g}")
    voyage.hand_helm = 14.0
    assert "heading_lost" not in all_alerts(voyage.simulate(300))
    assert voyage.rows[-1].heading > 150


@pytest.mark.parametrize(("wrong_readings", "mode"), [(1, "heading"), (1000, "standby")])
def test_a_compass_that_comes_back_wrong_from_a_short_silence_is_not_trusted(wrong_readings, mode):
    voyage = Voyage()
    voyage.heading_every = 10
    voyage.order("engage").simulate(60)
    errors = [None] * 3 + [40] * wrong_readings + [0] * 100
    voyage.compasses["HEHDT"] = lambda heading: (
        None if (e := errors.pop(0)) is None else heading + e
    )
    rows = voyage.simulate(60)
    assert rows[-1].mode == mode
    assert max(abs(row.heading - 20) for row in rows) < 0.5


def test_untested_helm_does_not_outweigh_two_compasses():
    voyage = Voyage()
    voyage.compasses["GPHDT"] = voyage.compasses["HEHDT"]
    voyage.simulate(30)
    voyage.feedback = lambda rudder: rudder + 10  # to the pilot, helm that she does not answer
    assert "heading_lost" not in all_alerts(voyage.simulate(200))


def test_a_jump_is_judged_by_the_one_second_that_it_took():
    voyage = Voyage(profile(17, 9))  # in two seconds she could turn 15°
    voyage.heading_every = 10
    voyage.order("engage").simulate(60)
    voyage.compasses["HEHDT"] = lambda heading: round(heading + 15, 1)
    rows = voyage.simulate(12)
    assert rows[-1].mode == "standby"
    assert max(abs(row.heading - 20) for row in rows) < 1


@pytest.mark.parametrize(("witness", "within_deg"), [("ROT", 5), ("COG", 10)])
def test_a_frozen_compass_is_given_away_by_other_instruments(witness, within_deg):
    voyage = under_way()
    truth = voyage.truth
    voyage.extra = lambda: [
        TurnRate(voyage.time, "TIROT", truth.turn_rate)
        if witness == "ROT"
        else GroundTrack(voyage.time, "GPVTG", truth.heading, truth.speed)
    ]
    assert all_alerts(voyage.simulate(100)) == set()
    voyage.compasses["HEHDT"], voyage.gusts = lambda _: 20.0, lambda _: 3.0
    assert voyage.simulate(400, until=lambda row: row.alerts)[-1].heading - 20 < within_deg
    # One instrument's word is not enough to give the compass up: the test helm settles it.
    found = voyage.simulate(400, until=lambda row: "heading_lost" in row.alerts)[-1]
    assert found.heading - 20 < 15


def test_one_wrong_rudder_reading_is_no_reversal():
    voyage = under_way(gear_lag=4.0)
    voyage.order("heading 130").simulate(8)
    signs = [-1]
    voyage.feedback = lambda rudder: rudder * (signs.pop() if signs else 1)
    assert all_alerts(voyage.simulate(30)) == set()


def test_hand_steering_shows_up_reversed_feedback_without_blaming_the_compass():
    voyage = Voyage()
    voyage.feedback = lambda rudder: -rudder
    for voyage.hand_helm in (10, -10) * 4:
        voyage.simulate(40)
    assert voyage.order("engage").simulate(1)[-1].mode == "standby"
    assert all_alerts(voyage.rows) == {"rudder_reversed"}


def test_a_turn_that_the_wind_overpowers_is_off_heading_and_no_reversal():
    voyage = under_way()
    voyage.order("rudder-limit 5", "heading 90").simulate(10)
    voyage.gusts = lambda _: -8.0
    rows = voyage.simulate(300)
    assert all("off_heading" in row.alerts for row in rows if row.heading < 5)
    assert (rows[-1].mode, all_alerts(rows)) == ("heading", {"off_heading"})
    assert rows[-1].heading < 5
