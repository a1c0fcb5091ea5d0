import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from bridge.estimation.learner import Learner
from bridge.model.turning import hard_over, straight_course
from tests.support.helms import script
from tests.support.learning import (
    covered,
    errors,
    learn,
    plain_pd,
    sensed,
    teach,
    three_course_changes,
    worst_while_valid,
    zigzag_run,
)
from tests.support.ships import DEGREE, NomotoShip
from tests.support.simulator import simulate
from tests.support.turning_voyages import true_figures
from tests.support.weather import CALM, Weather

COASTER = NomotoShip(length=80.0, speed=6.0, k_prime=1.2, t_prime=1.6)
IN_BALLAST = replace(COASTER, k_prime=0.8, t_prime=0.55)
WAVES = Weather(yaw_deg=0.7, wind_deg=2.0)


def zigzag(ship, sea=WAVES, angle_deg=10.0, **instruments):
    return sensed(zigzag_run(ship, sea, 3, angle_deg), **instruments)


def taught():
    return learn(COASTER.profile(), zigzag(COASTER))[0]


@pytest.mark.parametrize(
    ("ship", "instruments"),
    [
        (COASTER, {}),
        (COASTER, {"rate_hz": 1, "step_deg": 1.0}),
        (COASTER, {"lag_s": 1.0}),
        (NomotoShip(8.0, 2.5, 1.8, 1.2), {}),
        (NomotoShip(330.0, 8.0, 1.7, 2.4), {"rate_hz": 2}),
        (replace(COASTER, alpha=6.0), {}),
        (replace(COASTER, k_prime=-2.355, t_prime=-3.53, alpha=-6.235), {}),
        (replace(COASTER, t2_prime=0.35, t3_prime=0.8, speed_loss=1.0), {}),
    ],
    ids=["plain", "coarse", "late", "launch", "tanker", "alpha", "unstable", "second-order"],
)
def test_one_zigzag_in_waves_gives_k_and_t(ship, instruments):
    sea = WAVES if ship.length > 20 else Weather(yaw_deg=0.3, period_s=3.0, wind_deg=2.0)
    _, estimates = learn(ship.profile(), zigzag(ship, sea, **instruments))
    last = estimates[-1]
    assert last.valid
    assert errors(last, ship).max() < 0.10
    assert covered(last, ship).all()
    assert last.rudder_offset / DEGREE == pytest.approx(2.0, abs=0.4)
    assert worst_while_valid(estimates, ship) < 0.30


def test_alpha_is_found_where_it_is_and_not_where_it_is_not():
    nonlinear = replace(COASTER, alpha=6.0)
    assert learn(COASTER.profile(), zigzag(nonlinear))[1][-1].alpha == pytest.approx(6, rel=0.2)
    assert taught().estimate(6.0).alpha < 0.2


@pytest.mark.parametrize(("k_prime", "t_prime"), [(4.8, 0.4), (0.3, 6.4)])
def test_a_profile_that_is_fourfold_wrong_only_starts_the_learning(k_prime, t_prime):
    _, estimates = learn(
        COASTER.profile(nomoto={"k_prime": k_prime, "t_prime": t_prime}), zigzag(COASTER)
    )
    assert not estimates[0].valid
    assert errors(estimates[-1], COASTER).max() < 0.05


def test_course_changes_in_closed_loop_at_changing_speed():
    helm = three_course_changes(COASTER, np.random.default_rng(1))
    voyage = simulate(
        COASTER, helm, 1800, replace(WAVES, gusts_deg=0.3), 1, lambda time: 1 - time / 4000
    )
    _, estimates = learn(COASTER.profile(), sensed(voyage))
    assert estimates[-1].speed < 0.6 * COASTER.speed
    assert estimates[-1].valid
    assert errors(estimates[-1], COASTER).max() < 0.15


def test_gaps_lost_readings_and_spikes_do_not_spoil_it():
    voyage, random = zigzag(COASTER), np.random.default_rng(0)
    heard = voyage.heard & (random.random(voyage.times.size) > 0.3)
    for start in (100, 210, 330):
        heard &= (voyage.times < start) | (voyage.times > start + 12)
    spikes = 25 * DEGREE * (random.random((2, voyage.times.size)) < 0.002)
    spoilt = replace(
        voyage, heard=heard, compass=voyage.compass + spikes[0], rudder=voyage.rudder - spikes[1]
    )
    last = learn(COASTER.profile(), spoilt)[1][-1]
    assert last.valid
    assert errors(last, COASTER).max() < 0.10


def test_an_hour_on_one_course_teaches_nothing_and_unteaches_nothing():
    rough = Weather(yaw_deg=1.5, wind_deg=3.0, gusts_deg=1.0)
    voyage = sensed(simulate(COASTER, plain_pd(COASTER), 3600, rough))
    assert all(each.k is None for each in learn(COASTER.profile(), voyage)[1])
    learner = taught()
    before = learner.estimate(6.0)
    teach(learner, COASTER.profile(), voyage, start_s=1000)
    after = learner.estimate(6.0)
    assert after.valid
    assert (after.k, after.t) == pytest.approx((before.k, before.t), rel=0.02)
    assert (after.k_sd, after.t_sd) == pytest.approx((before.k_sd, before.t_sd), rel=0.25)


@pytest.mark.parametrize("logged_speed", [0.05, 6.0], ids=["log right", "log stuck at speed"])
def test_a_rudder_swept_at_rest_teaches_nothing(logged_speed):
    sweeps = script([(40 * n, 35 * (-1) ** n) for n in range(10)])
    moored = sensed(simulate(COASTER, sweeps, 400, WAVES, engine=lambda _: 0.01))
    moored.speed[:] = logged_speed
    learner, estimates = learn(COASTER.profile(), moored)
    assert all(each.k is None for each in estimates)
    assert not learner.rudder_reversed
    assert not learner.hull.is_own


@pytest.mark.parametrize("known_before", [False, True])
def test_a_reversed_sensor_is_flagged_and_never_learned(known_before):
    voyage = zigzag(COASTER)
    saved = taught().state() if known_before else None
    learner, estimates = learn(COASTER.profile(), replace(voyage, rudder=-voyage.rudder), saved)
    assert learner.rudder_reversed
    assert not any(each.valid for each in estimates[200 if known_before else 0 :])
    assert all(each.model.rudder_gain > 0 for each in estimates)
    assert "reversed" in estimates[-1].note
    assert learner.hull.state() == Learner(COASTER.profile(), saved).hull.state()


def test_a_change_of_loading_is_followed_at_sea_and_between_voyages():
    at_sea = taught()
    next_voyage = Learner(COASTER.profile(), at_sea.state())
    for learner in (at_sea, next_voyage):
        last = teach(learner, COASTER.profile(), zigzag(IN_BALLAST), start_s=1000)[-1]
        assert last.valid
        assert errors(last, IN_BALLAST).max() < 0.10
        learner.conclude()
        hull, gear = learner.hull.turning.hull, COASTER.profile().steering
        circle = hard_over(hull, straight_course(6.0), 35 * DEGREE, gear)
        assert circle.tactical_diameter == pytest.approx(true_figures(IN_BALLAST, 1)[1], rel=0.2)


def test_a_second_manoeuvre_adds_to_the_first():
    gusty = replace(WAVES, gusts_deg=1.0)
    learner, estimates = learn(COASTER.profile(), zigzag(COASTER, gusty))
    again = sensed(zigzag_run(COASTER, gusty, seed=4))
    assert teach(learner, COASTER.profile(), again, 1000)[-1].t_sd < 0.95 * estimates[-1].t_sd


def test_on_the_edge_of_stability_she_is_steerable_but_not_valid():
    edge = replace(COASTER, k_prime=350.0, t_prime=500.0, alpha=1000.0)
    learner, estimates = learn(COASTER.profile(), zigzag(edge))
    assert learner.steerable
    assert learner.model.rudder_gain == pytest.approx(0.7, rel=0.05)
    assert not any(each.valid for each in estimates)


def test_a_ship_with_no_measurable_t_gets_a_bounded_model():
    quick = replace(COASTER, t_prime=0.02)
    learner, estimates = learn(COASTER.profile(), zigzag(quick, CALM))
    assert max(each.model.damping for each in estimates) < 10.1
    assert not learner.steerable


def test_k_and_t_go_with_speed_and_vanish_without_one():
    learner = taught()
    full, half = learner.estimate(6.0), learner.estimate(3.0)
    assert (half.k, half.t) == pytest.approx((full.k / 2, full.t * 2))
    for speed in (None, 0.0, -2.0):
        estimate = learner.estimate(speed)
        assert (estimate.valid, estimate.k, estimate.t) == (False, None, None)


def test_speed_loss_is_learned_and_so_is_its_absence():
    def loss(ship):
        model = learn(ship.profile(), zigzag(ship, angle_deg=20))[0].model
        return model.turn_drag / model.surge_recovery

    # For small r' the truth's U0/(1 + s·r'²) is the model's U0/√(1 + (k/τ)·r'²) at k/τ = 2·s.
    assert loss(replace(COASTER, speed_loss=1.5)) == pytest.approx(3.0, rel=0.3)
    assert loss(COASTER) < 0.2


def test_an_interruption_drops_the_last_seconds_and_keeps_the_rest():
    voyage = zigzag(COASTER)
    voyage.compass[-100:] = voyage.compass[-100]  # the gyro froze for 10 s before it was noticed
    learner, _ = learn(COASTER.profile(), voyage)
    learner.interrupt()
    for tick in range(1, 30):
        learner.step(voyage.times[-1] + tick / 10, 6.0, 6.0)
    assert learner.valid
    assert errors(learner.estimate(6.0), COASTER).max() < 0.03


def test_a_copy_taken_in_the_middle_of_a_fit_carries_on_alike():
    voyage, learner = zigzag(COASTER), Learner(COASTER.profile())
    copy = learner
    for tick, time in enumerate(voyage.times[:1500].tolist()):
        if tick > 1200:
            copy = pickle.loads(pickle.dumps(copy))
        for each in {id(learner): learner, id(copy): copy}.values():
            each.add_heading(time, voyage.compass[tick])
            each.add_rudder(time, voyage.rudder[tick])
            each.step(time, 6.0, 6.0)
    assert copy is not learner
    assert copy.state() == learner.state()
    assert math.isfinite(copy.estimate(6.0).k)


def test_steaming_at_50_hz_keeps_memory_bounded():
    learner = Learner(COASTER.profile())
    fresh = len(pickle.dumps(learner))
    for tick in range(12000):
        for part in range(5):
            learner.add_heading(tick / 10 + part / 50, 0.0)
        learner.add_rudder(tick / 10, 0.0)
        learner.step(tick / 10, 6.0, 6.0)
    assert len(pickle.dumps(learner)) - fresh < 45_000
