"""Swings that only an upset starts, beside ships and a steering law that are sailed apart."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from bridge.control.law import profile_loop
from bridge.control.stability import judge, verdict_of
from bridge.control.stability.plausible import likeliest_ship
from bridge.control.stability.upset import _exponential
from bridge.control.stability.verdicts import Assessor
from bridge.model.jobs import finish
from bridge.model.loop import Gains
from bridge.model.units import DEGREE, KNOT
from bridge.storage.profiles import load_profile
from tests.benchmarks.gain_referee import LASTING_DEG, Case, simulate
from tests.support.container_ship import container_ship

SR108 = load_profile("sr108")
SWINGING = [(0.15, 16, Gains(8, 150)), (0.3, 16, Gains(4, 150)), (1.2, 16, Gains(8, 10))]


def container_loop(gm, speed_kn, plain=False):
    return profile_loop(container_ship(gm).profile(), speed_kn * KNOT, plain=plain)


def sailed_swing_deg(gm, speed_kn, gains):
    return simulate(Case(container_ship(gm), speed_kn * KNOT, gm, gains, -5 * DEGREE)).swing_deg


@pytest.mark.parametrize(("gm", "speed_kn", "gains"), SWINGING)
def test_a_swing_that_only_a_gust_starts_is_unstable_but_not_for_the_plain_check(
    gm, speed_kn, gains
):
    judgement = finish(judge(container_loop(gm, speed_kn), gains))
    assert (judgement.verdict, judgement.gust_swing) == ("unstable", True)
    assert judgement.growth < 0 and "a gust can leave" in judgement.sentence
    assert finish(verdict_of(container_loop(gm, speed_kn, plain=True), gains)) != "unstable"


def test_she_really_swings_and_the_suggested_gains_cure_her():
    gm, speed_kn, gains = SWINGING[2]
    suggested = finish(judge(container_loop(gm, speed_kn), gains)).suggested
    assert sailed_swing_deg(gm, speed_kn, gains) > 10
    assert sailed_swing_deg(gm, speed_kn, suggested) < LASTING_DEG


def test_a_very_tender_fast_ship_that_settles_is_not_unstable():
    assert sailed_swing_deg(0.15, 28, Gains(1.5, 10)) < LASTING_DEG
    assert finish(verdict_of(container_loop(0.15, 28), Gains(1.5, 10))) != "unstable"


@pytest.mark.parametrize(
    ("loop", "gains"),
    [(container_loop(gm, speed_kn), gains) for gm, speed_kn, gains in SWINGING]
    + [(profile_loop(SR108, 26 * KNOT, 0.29), Gains(3, 2))],
)
def test_suggested_gains_may_be_a_quarter_out_either_way(loop, gains):
    c1, c2 = finish(judge(loop, gains)).suggested
    around = np.array([(a * c1, b * c2) for a in (0.8, 1, 1.25) for b in (0.8, 1, 1.25)])
    assert not finish(Assessor(loop).assess(around)).any()


def test_a_slower_gear_makes_the_same_gains_unstable():
    loop = profile_loop(SR108, SR108.service_speed)
    assert finish(verdict_of(loop, Gains(2, 10))) == "stable"
    assert finish(verdict_of(replace(loop, gear_rate=0.5 * DEGREE), Gains(2, 10))) == "unstable"


def test_a_roll_that_dies_slowly_by_itself_is_no_lasting_swing():
    roll = SR108.roll.model_copy(update={"damping_ratio": 0.005})
    loop = profile_loop(SR108.model_copy(update={"roll": roll}), 20 * KNOT, gm=3.0)
    assert finish(verdict_of(loop, Gains(1, 15))) != "unstable"


def last_rudder_after(loop, gains, upset):
    """With a rudder that stalls, and the order limited in size and rate as the pilot's is."""
    a, b = likeliest_ship(loop).matrices()
    state, order, rudder, step, largest = np.array([0, 0, upset, 0, 0]), 0.0, 0.0, 0.1, 0.0
    on_the_way = [0.0] * round(loop.delay / step)
    for tick in range(7000):
        wanted = -gains.c1 * state[2] - gains.c2 * state[1]
        wanted = min(max(wanted, -loop.rudder_limit), loop.rudder_limit)
        order += min(max(wanted - order, -loop.gear_rate * step), loop.gear_rate * step)
        on_the_way.append(order)
        rudder += step * (on_the_way.pop(0) - rudder) / loop.gear_lag
        push = b * math.sin(rudder) * math.cos(rudder) ** 2
        state = state + step * (a @ (state + 0.5 * step * (a @ state + push)) + push)
        largest = max(largest, abs(rudder)) if tick > 5500 else 0.0
    return largest


@pytest.mark.parametrize("gains", [Gains(5, 10), Gains(6, 20)])
def test_the_rate_limit_warning_names_the_heading_error_that_starts_a_swing(gains):
    loop = profile_loop(SR108, SR108.service_speed, plain=True)
    judgement = finish(judge(loop, gains))
    assert judgement.growth < 0 and judgement.rate_limit_risk
    assert last_rudder_after(loop, gains, 0.7 * judgement.min_upset) < 0.5 * DEGREE
    assert last_rudder_after(loop, gains, 1.1 * judgement.min_upset) > 15 * DEGREE


def test_the_matrix_exponential_is_scipys():
    closed = Assessor(container_loop(0.3, 16)).linear().closed(np.array([[2.0, 20.0]]))[0]
    assert _exponential(closed) == pytest.approx(expm(closed), abs=1e-5)


@pytest.mark.parametrize("gains", [(1, 15), (3.4, 78), (4, 150), (0.5, 2)])
def test_a_verdict_that_is_known_leads_to_the_same_judgement(gains):
    loop, gains = container_loop(0.3, 20), Gains(*gains)
    judgement = finish(judge(loop, gains))
    assert finish(judge(loop, gains, judgement.verdict)) == judgement
