"""A compass against the integral of a rate gyro, on made-up series whose truth is known."""

import math
import random

import pytest

from bridge.estimation.integrity.creep import CreepTest


def told_at(seconds, bias=0.0, drift=0.0, since=0, heading=lambda time: 0.0, rate=None, step=0.1):
    """The first second at which it creeps. Angles are in degrees, and rates in degrees a minute."""
    test, by_gyro = CreepTest(), 0.0
    for time in range(seconds):
        turning = heading(time + 0.5) - heading(time - 0.5)
        by_gyro += bias / 60 + (rate(time) if rate else heading(time) - heading(time - 1))
        shown = step * round((heading(time) + drift / 60 * max(time - since, 0)) / step)
        test.add(*map(math.radians, (by_gyro - shown, shown, turning, step)))
        if abs(test.creep) > 1:
            return time
    return None


@pytest.mark.parametrize("since", [60, 600, 2000])
@pytest.mark.parametrize("drift", [-6, 15, 40])
def test_a_drift_is_told_of_by_12_degrees_however_early_it_begins(drift, since):
    time = told_at(since + 200, bias=3, drift=drift, since=since, step=1)
    assert 5 < abs(drift) * (time - since) / 60 < 12


@pytest.mark.parametrize("bias", [-4, 30])
def test_a_steady_bias_is_no_drift(bias):
    assert told_at(3000, bias, heading=lambda time: 0.45 + time / 200, step=1) is None


def turn(start, degrees, rate):
    return lambda time: min(max((time - start) * rate, 0), degrees)


def test_a_gyro_that_reads_five_percent_high_through_a_circle():
    heading = turn(300, 360, 1)
    rate = lambda time: 1.05 * (heading(time) - heading(time - 1))  # noqa: E731
    assert told_at(1000, heading=heading, rate=rate) is None


def test_a_gyro_that_lags_a_quick_turn():
    heading = turn(100, 90, 6)
    rate = lambda time: heading(time - 2) - heading(time - 3)  # noqa: E731
    assert told_at(400, heading=heading, rate=rate) is None


@pytest.mark.parametrize("seed", range(8))
def test_a_noisy_gyros_random_walk_is_no_drift(seed):
    noise = random.Random(seed)
    assert told_at(1500, rate=lambda _: noise.gauss(0, 0.3)) is None


def test_a_drift_shows_through_that_walk():
    noise = random.Random(1)
    assert told_at(900, drift=20, since=600, rate=lambda _: noise.gauss(0, 0.3)) < 650


def test_a_rough_spell_long_ago_is_not_taken_for_the_bias():
    assert told_at(2500, rate=lambda time: 0.1 * (900 < time <= 925)) is None


def test_a_drift_shows_in_a_turn_too():
    time = told_at(400, drift=30, since=200, heading=turn(200, 60, 1.5))
    assert 30 * (time - 200) / 60 < 13.5


def test_a_compass_that_has_settled_is_trusted_again_after_20_minutes():
    test, creeps = CreepTest(), []
    for time in range(1700):
        test.add(math.radians(min(max(time - 300, 0) / 3, 15)), 0.0, 0.0, math.radians(0.1))
        creeps.append(abs(test.creep) > 1)
    assert all(creeps[340:1300]) and not any(creeps[1600:])
