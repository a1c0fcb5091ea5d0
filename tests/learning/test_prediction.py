import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from bridge import Pilot, load_profile, snapshot_json
from bridge.estimation.navigator import Navigator
from bridge.estimation.predictor import constant_turn
from bridge.model.priors import prior_model
from bridge.model.series import Series
from bridge.reports.trial_json import prediction_json
from bridge.trials.prediction import predict_turn
from drivers.readings import GroundTrack, LocalPosition, Position
from tests.support.helms import script
from tests.support.ships import DEGREE, KNOT, NomotoShip
from tests.support.simulator import simulate
from tests.support.turning_voyages import listen, record_of
from tests.support.weather import CALM, Weather

SHIP = NomotoShip(120.0, 7.0, 1.3, 1.5, alpha=3.0, speed_loss=1.2, pivot=0.25)
PROFILE = SHIP.profile()
MODEL = prior_model(PROFILE)
CURRENT = 0.5 - 0.7j


def turn(ship=SHIP, sea=CALM, duration=500):
    return simulate(ship, script([(60, 35)]), duration, sea)


def navigate(voyage, fix=None):
    """The navigator after each tick, with a fix of the given kind once a second."""
    navigator = Navigator(PROFILE)
    for tick, time in enumerate(voyage.times.tolist()):
        if fix and tick % 10 == 0:
            navigator.add(fix(time, tick))
        heading, rate, speed = voyage.compass[tick], voyage.turn_rate[tick], voyage.speed[tick]
        navigator.step(time, heading, rate, speed, True, MODEL)
        yield tick, navigator


def local_fix(voyage):
    return lambda time, tick: LocalPosition(
        time, "table", voyage.position[tick].real, voyage.position[tick].imag
    )


def test_gnss_shows_the_current_and_the_pivot_point():
    voyage = turn(sea=Weather(0.7, current=CURRENT))
    *_, (_, navigator) = navigate(voyage, local_fix(voyage))
    assert abs(complex(*navigator.current) - CURRENT) < 0.05
    assert navigator.pivot == pytest.approx(0.25, abs=0.04)
    assert abs(navigator.position - voyage.position[-1]) < 3


def test_course_and_speed_over_ground_alone_show_the_current():
    voyage = simulate(SHIP, script([]), 200, Weather(current=CURRENT))
    over_ground = SHIP.speed + CURRENT
    track = GroundTrack(0.0, "GPVTG", cmath.phase(over_ground), abs(over_ground))
    *_, (_, navigator) = navigate(voyage, lambda time, _: replace(track, time=time))
    assert abs(complex(*navigator.current) - CURRENT) < 0.05


def test_dead_reckoning_follows_a_turn_and_claims_no_current():
    voyage = turn(replace(SHIP, pivot=MODEL.pivot))
    *_, (_, navigator) = navigate(voyage)
    assert abs(navigator.position - voyage.position[-1]) < 10
    assert navigator.current is None
    assert not navigator.by_gnss


def test_a_degree_has_its_length_across_the_date_line():
    # On WGS 84 at 60°, a degree of latitude is 111,412 m and one of longitude 55,800 m.
    navigator = Navigator(PROFILE)
    for time, latitude, longitude in ((0, 59.995, 179.995), (1, 60.005, -179.995)):
        navigator.add(Position(time, "GPRMC", latitude * DEGREE, longitude * DEGREE))
        navigator.step(time, None, None, None, True, MODEL)
    assert navigator.position == pytest.approx(1114.12 + 558.0j, abs=0.1)


def test_one_wild_fix_does_not_become_a_current():
    voyage = simulate(SHIP, script([]), 200)
    voyage.position[1500:1560] += 400
    for tick, navigator in navigate(voyage, local_fix(voyage)):
        assert tick < 300 or abs(complex(*navigator.current)) < 0.05


def test_approach_speed_holds_in_a_turn_and_follows_the_engine():
    *_, (_, turning) = navigate(voyage := turn())
    assert voyage.speed[-1] < 0.8 * SHIP.speed
    assert turning.approach_speed == pytest.approx(SHIP.speed, rel=0.02)
    slowed = simulate(SHIP, script([]), 500, engine=lambda time: 1.0 if time < 50 else 0.5)
    *_, (_, straight) = navigate(slowed)
    assert straight.approach_speed == pytest.approx(0.5 * SHIP.speed, rel=0.02)


def test_a_constant_turn_is_a_circle():
    assert constant_turn(5 + 0j, 0.01, 100 * math.pi) == pytest.approx(1000j)
    assert constant_turn(3 + 4j, 0.0, 10) == 30 + 40j


def sailing(ship, rudder_deg=0.0, seconds=3.0, profile=None, sea=CALM, start=0.0):
    """The pilot in standby, after she has sailed so long."""
    pilot, run = (
        Pilot(profile or ship.profile()),
        simulate(ship, script([(start, rudder_deg)]), seconds, sea),
    )
    listen(pilot, record_of(ship, run))
    return pilot


@pytest.mark.parametrize(("length", "speed"), [(5, 2.4), (30, 5), (120, 7), (400, 6)])
def test_rows_are_close_and_reach_three_minutes_with_the_band_on_both_sides(length, speed):
    prediction = sailing(NomotoShip(length, speed, 1, 1), 10, 8).snapshot().prediction
    track, (wider, tighter) = np.array(prediction.track), np.array(prediction.band)
    assert track[0, :3].tolist() == [0, 0, 0]
    assert track[-1, 0] >= 180
    assert np.diff(track[:, 0]).max() <= 10
    assert wider[-1, 3] < track[-1, 3] < tighter[-1, 3]


def test_the_live_circles_and_their_band_are_those_of_predict():
    ship, steady = load_profile("han-bada"), NomotoShip(98.0, 10.4 * KNOT, 0.94, 0.35)
    circles = snapshot_json(sailing(steady, profile=ship).snapshot())["circles"]
    assert circles["status"] == "assumed"
    for side, rudder in (("port", -35), ("starboard", 35)):
        told = prediction_json(predict_turn(ship, rudder * DEGREE, ship.service_speed))
        for key in ("advance_m", "tactical_diameter_m"):
            assert circles[side][key] == pytest.approx(told[key], rel=0.03)
            assert circles[side]["band"][key] == pytest.approx(told["band"][key], rel=0.03)


def test_the_figures_are_through_the_water_and_the_track_is_over_the_ground():
    profile = SHIP.profile(roll={"gm_m": 0.8})
    circle = sailing(SHIP, 0, 100, profile, Weather(current=0.8j)).snapshot().prediction.starboard
    half_way = next(row[0] for row in circle.track if row[3] >= circle.track[0][3] + math.pi)
    drifted = circle.over_ground.tactical_diameter - circle.tactical_diameter
    assert drifted == pytest.approx(0.8 * half_way, rel=0.15)
    assert max(row[2] for row in circle.widest) > circle.tactical_diameter_band[1]
    assert -10 * DEGREE < circle.heel < -1 * DEGREE


def test_a_stopped_ship_has_no_circles():
    pilot, record = Pilot(PROFILE), record_of(SHIP, simulate(SHIP, script([]), 3))
    listen(pilot, replace(record, speed=Series(record.speed.times, 0 * record.speed.values)))
    snapshot = pilot.snapshot()
    assert snapshot_json(snapshot)["circles"] is None
    assert math.hypot(*snapshot.prediction.track[-1][1:3]) < 1


def test_the_track_is_corrected_by_what_she_is_seen_to_be_doing():
    """Nothing is learned of a steady wind, and the hull alone would run straight on."""
    run = simulate(SHIP, script([]), 270, Weather(wind_deg=1.5))
    pilot = Pilot(PROFILE)
    listen(pilot, record_of(SHIP, run).cut(0, 149))
    prediction = pilot.snapshot().prediction
    turned = next(row[3] for row in prediction.track if row[0] == 120) - prediction.track[0][3]
    assert turned == pytest.approx(run.compass[2690] - run.compass[1490], rel=0.3)


def test_a_change_of_rpm_is_in_the_track_before_the_log_shows_it():
    def run_ahead(last_rpm):
        pilot, record = Pilot(PROFILE), record_of(SHIP, simulate(SHIP, script([]), 30))
        times = record.speed.times
        listen(pilot, replace(record, shaft=Series(times, np.where(times < 26, 100.0, last_rpm))))
        return pilot.snapshot().prediction.track[-1][1]

    assert run_ahead(50.0) < 0.9 * run_ahead(100.0)


def test_it_scores_itself_against_where_she_went_with_the_current_allowed_for():
    pilot = sailing(SHIP, 35, 420, sea=Weather(current=CURRENT), start=10)
    score = pilot.snapshot().prediction_score
    assert (score.horizon, score.by_gnss) == (120, True)
    assert 0 < score.error < score.constant_turn_error
