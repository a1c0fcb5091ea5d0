"""The seaway estimate and the wave filter, on signals made by hand. In degrees."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from bridge.estimation.heading.estimator import HeadingEstimator
from bridge.estimation.heading.filter import HeadingFilter
from bridge.estimation.heading.seaway import SeawayEstimator
from bridge.model.observer import CALM, Seaway, design_observer
from bridge.model.priors import prior_model
from bridge.model.units import DEGREE
from bridge.snapshot.ship_state import ShipState
from drivers.readings import Heading
from tests.support.voyage import profile

SHIP = profile()
TIME = np.arange(0, 600, 0.4)
GAIN, DAMPING, PACE = 0.004, 0.05, 0.05


def wave(rms, period):
    return math.sqrt(2) * rms * np.sin(math.tau * TIME / period)


def helm_for(rms, period):
    """The rudder that would make that yaw."""
    s = 1j * math.tau / period
    return (math.sqrt(2) * rms * s * (s + DAMPING) / GAIN * np.exp(s * TIME)).imag


def seaways(heading, rudder=0 * TIME, holding=TIME >= 0, pace=PACE, heard=TIME >= 0):
    """The RMS, and the period or NaN, at each time."""
    estimator, found = SeawayEstimator(), []
    design = SimpleNamespace(rudder_gain=GAIN, damping=DAMPING)
    for time, *angles, held, fresh in np.transpose([TIME, heading, rudder, holding, heard]):
        if fresh:
            estimator.add(time, *np.radians(angles))
        estimator.review(time, design, pace, held)
        rms, frequency, _ = estimator.seaway
        found.append((rms / DEGREE, math.tau / (frequency or math.nan)))
    return np.transpose(found)


@pytest.mark.parametrize(
    ("rms", "period", "by_s"), [(0.08, 2.2, 14), (0.7, 8, 20), (0.7, 20, 70), (1.5, 60, 150)]
)
def test_a_sea_is_found_and_measured(rms, period, by_s):
    found, periods = seaways(wave(rms, period))
    assert not np.isnan(periods[by_s < TIME]).any()
    assert (found[-1], periods[-1]) == pytest.approx((rms, period), rel=0.15)


@pytest.mark.parametrize("at_s", [20, 30, 50, 300])
def test_a_gust_is_no_sea_even_in_her_first_minutes(at_s):
    push, rate, rates = 0.15 * (abs(TIME - at_s - 4) < 4), 0.0, []
    for moment in push:
        rates.append(rate := rate + 0.4 * (moment - DAMPING * rate))
    found, _ = seaways(0.4 * np.cumsum(rates) + wave(0.02, 7))
    assert found[TIME > 42].max() < 0.1


def test_a_sea_that_rises_is_taken_at_its_quieter_half_until_it_has_lasted():
    found, _ = seaways(wave(0.2, 8) * np.where(TIME > 300, 6, 1))
    assert found[TIME < 400].max() < 0.5 and found[TIME > 520].min() > 1.1


@pytest.mark.parametrize(
    ("rms", "helm", "holding", "pace", "is_sea"),
    [
        (3, 0.5, True, PACE, True),
        (3, 0.8, True, PACE, False),
        (3, 0.5, False, PACE, False),
        (3, 0.17, False, PACE, True),
        (0.8, 0, True, PACE, False),
        (3, 0, True, 0.08, True),
        (3, 0, True, 0.15, False),
    ],
)
def test_slow_yaw_is_a_sea_only_if_it_is_plain_and_not_the_helms(rms, helm, holding, pace, is_sea):
    _, periods = seaways(wave(rms, 45), helm * helm_for(rms, 45), holding + 0 * TIME, pace)
    assert (periods[-1] > 30) == is_sea


def test_a_following_sea_is_found_again_soon_after_a_turn_and_then_kept():
    _, periods = seaways(wave(3, 35), 0.4 * helm_for(3, 35), holding=TIME > 300)
    assert np.isnan(periods[(TIME > 200) & (TIME < 370)]).all() and (periods[TIME > 440] > 30).all()


def test_a_gap_in_the_readings_is_not_bridged():
    heard = abs(TIME - 300) > 4
    found, _ = seaways(wave(0.7, 8) * (TIME < 300), heard=heard)
    assert found[TIME > 340].max() < 0.05


def state_in(sea):
    model, speed = prior_model(SHIP), SHIP.service_speed
    return ShipState(model, design_observer(model, speed, sea), speed, speed, 0, 1, seaway=sea)


@pytest.mark.parametrize("after", [CALM, Seaway(3 * DEGREE, 0.9)], ids=["dropped", "quicker"])
def test_the_filter_does_not_ring_when_the_sea_that_it_is_tuned_to_changes(after):
    now, running = state_in(Seaway(3 * DEGREE, 0.25)), HeadingFilter(0)
    for time in np.arange(0, 16 * math.pi / 0.25, 0.1):
        running.step(now, 0.0, 3 * DEGREE * math.sin(0.25 * time))
    before, now.observer = now.observer, state_in(after).observer
    running.carry_over(before, now.observer, after.frequency is not None)
    headings = []
    for _ in range(600):
        running.step(now, 0.0, 0.0)
        headings.append(running.state[0])
    assert np.abs(headings).max() < 1 * DEGREE


def test_the_heading_strays_no_further_from_the_compass_than_waves_can_yaw_her():
    now, estimator, apart = state_in(Seaway(0.3 * DEGREE, 0.4)), HeadingEstimator(SHIP, 0), []
    for now.time in np.arange(0, 60, 0.1).tolist():
        heading = DEGREE * 0.03 * now.time**2
        estimator.add(Heading(now.time, "HEHDT", heading), 0.0)
        estimator.step(now, -20 * DEGREE, False, False)
        apart.append(abs(now.heading - heading) / DEGREE)
    assert max(apart) == pytest.approx(2.9, abs=0.05)
