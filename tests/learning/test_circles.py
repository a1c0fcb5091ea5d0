"""The hard-over circles as the live pilot learns them, on hulls that the product does not know."""

import copy
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from bridge import Pilot, snapshot_json
from bridge.cli.main import main
from bridge.control.trial.sea_room import sea_room
from bridge.estimation.learner import Learner
from bridge.estimation.learner.segment import MAX_SEGMENT_S
from bridge.model.hull.band import turning_of
from bridge.model.hull.forms import from_particulars, prior_sds
from bridge.model.hull.start import profile_turning
from bridge.model.jobs import finish
from bridge.model.series import Series
from bridge.model.turning import hard_over, straight_course
from bridge.storage.learned import load_learned
from bridge.storage.profiles import load_profile, update_profile
from bridge.trials.prediction import predict_turn
from bridge.trials.saving import changed
from tests.support import measured_ships as measured
from tests.support.helms import pd_helm, zigzag
from tests.support.ships import DEGREE, FLEET, MARINER
from tests.support.simulator import simulate
from tests.support.turning_voyages import (
    FRIGATE,
    STALLING,
    WORKBOAT,
    lesson,
    lesson_and_turn,
    listen,
    record_of,
    true_figures,
)
from tests.support.weather import Weather

TRAWLER, TANKER = FLEET[1], FLEET[7]
KEYS = "advance_m", "tactical_diameter_m"


def zigzag_record(hull, sea=Weather(0.3)):  # noqa: B008
    return record_of(hull, simulate(hull, zigzag(20, 3 * hull.length_time), 5000, sea))


def steady(hull, learned):
    """The circles of a new pilot, with her straight and at full speed."""
    pilot = Pilot(hull.profile(), learned=learned)
    listen(pilot, record_of(hull, simulate(hull, lambda *_: 0.0, 3)))
    return snapshot_json(pilot.snapshot())["circles"]


def assert_near(circles, truth, within):
    for key, true in zip(KEYS, truth, strict=True):
        low, high = circles["starboard"]["band"][key]
        assert low < true < high
        assert circles["starboard"][key] == pytest.approx(true, rel=within)


def taught(hull, record, learned=None):
    pilot = Pilot(hull.profile(), learned=learned)
    listen(pilot, record)
    pilot.conclude()
    return json.loads(json.dumps(pilot.learned_state(), allow_nan=False))


@pytest.fixture(scope="module")
def learned():
    return taught(TRAWLER, zigzag_record(TRAWLER))


def test_a_zigzag_narrows_the_band_and_the_next_voyage_starts_with_it(learned):
    before, after = steady(TRAWLER, None), steady(TRAWLER, learned)
    assert (before["status"], after["status"]) == ("assumed", "learned")
    assert_near(before, true_figures(TRAWLER, 1), 0.5)
    assert_near(after, true_figures(TRAWLER, 1), 0.12)
    wide, narrow = (np.ptp(each["port"]["band"][KEYS[1]]) for each in (before, after))
    assert narrow < 0.4 * wide


@pytest.mark.parametrize("case", ["working up", "kick ahead"])
def test_an_engine_order_does_not_shrink_a_tankers_circle(case):
    ship = measured.fitted([lesson(TANKER, case, 1).record], TANKER.profile())
    circle = predict_turn(ship, 35 * DEGREE, ship.service_speed)
    assert circle.figures[::2] == pytest.approx(true_figures(TANKER, 1), rel=0.25)


def test_a_small_craft_learns_at_sea_while_her_speed_changes():
    pilot = Pilot(WORKBOAT.profile())
    listen(pilot, lesson(WORKBOAT, "working up", 1).record)
    # From her particulars alone the diameter is 64% too large.
    assert_near(snapshot_json(pilot.snapshot())["circles"], true_figures(WORKBOAT, 1), 0.25)


def test_a_zigzag_that_is_cut_in_mid_swing_is_learned_whole():
    steady_on = pd_helm([], 1.5, 2.0 * TANKER.length_time)
    helm = zigzag(10, 60, 8, then=zigzag(20, 1700, then=steady_on, base=0.0), base=0.0)
    run, pilot = simulate(TANKER, helm, 3000), Pilot(TANKER.profile())
    assert abs(run.rudder[round(10 * MAX_SEGMENT_S) :]).max() > 19 * DEGREE
    listen(pilot, record_of(TANKER, run))
    circles = snapshot_json(pilot.snapshot())["circles"]
    assert circles["status"] == "learned"
    assert_near(circles, true_figures(TANKER, 1), 0.1)


@pytest.mark.parametrize("hull", [MARINER, STALLING, FRIGATE], ids=lambda hull: hull.name)
def test_gentle_helm_leaves_room_for_a_ship_that_turns_wide(hull):
    ship = measured.fitted([lesson(hull, "alterations", 1).record], hull.profile())
    circle = predict_turn(ship, 35 * DEGREE, ship.service_speed)
    advance, diameter = true_figures(hull, 1)
    assert not circle.learned
    assert "20/20" in circle.notes[0]
    assert advance < circle.band.high.advance
    assert diameter < circle.band.high.tactical_diameter
    assert circle.figures.tactical_diameter > 0.68 * diameter


def test_gentle_helm_is_saved_as_gentle_and_does_not_unlearn_a_zigzag(learned):
    record = lesson(TRAWLER, "alterations", 1).record
    gentle = taught(TRAWLER, record)
    assert gentle["hull"] is not None
    assert steady(TRAWLER, gentle)["status"] == "assumed"
    assert steady(TRAWLER, taught(TRAWLER, record, learned=learned))["status"] == "learned"


def test_a_saved_hull_that_does_not_say_how_hard_she_turned_stays_learned(learned):
    earlier = copy.deepcopy(learned)
    for form in filter(None, earlier["hull"].values()):
        del form["tried_r_prime"]
    assert steady(TRAWLER, earlier)["status"] == "learned"


def test_a_steady_wind_is_not_taken_for_her_own_asymmetry():
    ship = measured.fitted([zigzag_record(TRAWLER, Weather(wind_deg=4))], TRAWLER.profile())
    port, starboard = (predict_turn(ship, side * 15 * DEGREE, 5.0).figures for side in (-1, 1))
    # Taken as hers, 4° in 15° would part them by 30%.
    assert port == pytest.approx(starboard, rel=0.12)
    assert ship.manoeuvre.rudder_offset_deg == pytest.approx(4, abs=0.7)


def test_rpm_tells_an_engine_order_from_the_drag_of_a_turn():
    helm, unit = zigzag(20, 20), TRAWLER.length_time
    run = simulate(TRAWLER, helm, 5000, engine=lambda time: 1 - 0.012 * time / unit)
    record = record_of(TRAWLER, run)
    shaft = Series(run.times, 200 * (1 - 0.012 * run.times / unit))
    ship = measured.fitted([replace(record, shaft=shaft)], TRAWLER.profile())
    steady_engine = measured.fitted([zigzag_record(TRAWLER, Weather())], TRAWLER.profile())
    with_rpm, without, true = (
        predict_turn(each, 35 * DEGREE, 5.0).speed_loss
        for each in (ship, measured.fitted([record], TRAWLER.profile()), steady_engine)
    )
    assert abs(with_rpm - true) < 0.5 * abs(without - true)


@pytest.mark.parametrize(
    ("hull", "within"), [(STALLING, 0.07), (MARINER, 0.16)], ids=["stalling", "K and T change"]
)
def test_a_turn_at_sea_is_fitted_together_with_the_zigzags_before_it(hull, within):
    circles = steady(hull, taught(hull, lesson_and_turn(hull, 40)[0]))["starboard"]
    assert [circles[key] for key in KEYS] == pytest.approx(true_figures(hull, 1), rel=within)


def test_with_nothing_learned_a_tanker_turns_in_fewer_lengths_than_a_frigate():
    tanker, frigate = (
        steady(hull, None)["starboard"]["tactical_diameter_m"] / hull.length
        for hull in (TANKER, FRIGATE)
    )
    assert 2.8 < tanker < 0.8 * frigate < 0.8 * 5.5


def test_a_turn_in_the_profile_is_believed():
    advance, diameter = true_figures(FLEET[3], 1)
    turn = advance, 0.45 * diameter, diameter
    ship = changed(FLEET[3].profile(), {"trials": {"turn_starboard_m": turn}})
    circle = predict_turn(ship, 35 * DEGREE, ship.service_speed)
    assert circle.learned
    assert circle.figures[::2] == pytest.approx((advance, diameter), rel=0.08)


@settings(max_examples=10)
@given(st.integers(0, 2), st.integers(0, 1000))
def test_no_fit_turns_a_tanker_in_her_own_length(form, seed):
    ship = TANKER.profile()
    part = from_particulars(ship)[form]
    sds = prior_sds(ship, part.form)
    wild = np.random.default_rng(seed).uniform(-4, 4, sds.size) * sds
    sure = part._replace(weight=1.0, mean=wild, covariance=1e-6 * part.covariance, tried_r_prime=1)
    hull = finish(turning_of(ship, (sure,))).hull
    circle = hard_over(hull, straight_course(ship.service_speed), 35 * DEGREE, ship.steering)
    assert (circle.tactical_diameter or np.inf) > 1.4 * ship.length_m


def test_a_copy_made_in_mid_fit_ends_the_same_whatever_snapshots_are_taken():
    record, pilot, copies = zigzag_record(TRAWLER), Pilot(TRAWLER.profile()), []

    class Both:
        def step(self, time, readings):
            for each in (pilot, *copies):
                each.step(time, readings, faults={})
            job = pilot._estimator.learner.hull._job
            if not copies and job is not None and job._slices_done > 10:
                copies.append(pickle.loads(pickle.dumps(pilot)))

    listen(Both(), record, each_second=lambda time: time % 7 or pilot.snapshot())
    assert pilot.learned_state()["hull"] is not None
    assert copies[0].learned_state() == pilot.learned_state()
    assert copies[0].snapshot(for_trace=True) == pilot.snapshot(for_trace=True)


@pytest.mark.parametrize(
    "damage", [[], {"mmg": 1}, {"mmg": {"weight": 1, "mean": [0], "root": [[1]]}}]
)
def test_a_damaged_hull_is_refused(learned, damage):
    with pytest.raises(ValueError, match="its hull"):
        Learner(TRAWLER.profile(), copy.deepcopy(learned) | {"hull": damage})


def test_a_replay_saves_circles_though_k_and_t_were_never_valid(replay_logs, helmwatch_home):
    logs = sorted((replay_logs / "han-bada").glob("zigzag*"))
    arguments = "--ship", "han-bada", "--headless", "--save-learned", "--json"
    summary = json.loads(CliRunner().invoke(main, ["replay", *map(str, logs), *arguments]).stdout)
    assert summary["best_estimate"] is None
    assert summary["last"]["circles"]["status"] == "learned"
    ship = load_profile("han-bada")
    assert Pilot(ship, learned=load_learned(ship, lambda _: None)[0]).hull_fitted


def test_sea_room_grows_down_stream_and_never_shrinks():
    ship = TRAWLER.profile()
    still, set_to_port = (
        finish(sea_room("circle", 35 * DEGREE, profile_turning(ship), 5.0, ship.steering, current))
        for current in (0j, -0.8j)
    )
    assert set_to_port.port > still.port + 0.8 * still.seconds
    assert (set_to_port.ahead, set_to_port.starboard) == (still.ahead, still.starboard)
    assert still.starboard > true_figures(TRAWLER, 1)[1] + ship.length_m


def test_a_fitted_profile_still_opens_after_a_typing_slip(learned, tmp_path):
    path = tmp_path / "fitted.toml"
    hull = update_profile(path, {"hull": learned["hull"]}, source="han-bada").hull
    path.write_text(path.read_text("utf-8").replace("14.5", "14,5"), "utf-8")
    assert load_profile(path).hull == hull
