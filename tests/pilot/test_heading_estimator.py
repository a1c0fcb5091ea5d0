"""The seaway estimate and the wave filter, on signals made by hand. In degrees."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from bridge.estimation.heading.estimator import HeadingEstimator
from bridge.estimation.heading.filter import HeadingFilter
from bridge.estimation.heading.seaway import SeawayEstimator
from bridge.model.observer import CALM, Seaway, design_observer, fit_to_steer_by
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


def test_vibration_is_no_sea():
    assert seaways(wave(0.3, 1.2))[0].max() < 0.05


def test_a_following_sea_that_has_gone_is_forgotten_in_three_minutes():
    _, periods = seaways(wave(3, 45) * (TIME < 360))
    assert periods[TIME < 450][-1] > 30 and np.isnan(periods[TIME > 530]).all()


def test_the_steady_moment_is_never_more_than_the_rudder_could_meet():
    now, running = state_in(CALM), HeadingFilter(0)
    for time in np.arange(0, 200, 0.1).tolist():
        running.step(now, -30 * DEGREE, DEGREE * time)
    assert running.state[2] == pytest.approx(35 * DEGREE)


@pytest.mark.parametrize(("silent_s", "afresh"), [(2, False), (3, True)])
def test_after_a_silence_the_filter_takes_the_compass_as_it_comes(silent_s, afresh):
    now, running = state_in(CALM), HeadingFilter(0)
    for reading in 0.0, *[None] * (10 * silent_s), 0.1:
        running.step(now, 0.0, reading)
    assert (running.state[0] == 0.1) == afresh


def tuned(heading, seconds, step=0.1):
    """The estimator and its state, after a compass with such steps has shown `heading(time)`."""
    now, estimator = state_in(CALM), HeadingEstimator(SHIP, 0)
    for tick in range(10 * seconds):
        now.time = tick / 10
        shown = step * round(heading(now.time) / step)
        estimator.add(Heading(now.time, "HEHDT", shown * DEGREE), 0.0)
        estimator.step(now, 0.0, False, False)
        if tick % 10 == 0:
            estimator.retune(now, True)
    return estimator, now


@pytest.mark.parametrize(("yaw", "only_steps"), [(0.3, True), (0.9, False)])
def test_a_coarse_compasses_steps_are_filtered_until_the_waves_dither_them(yaw, only_steps):
    _, now = tuned(lambda time: 20 + (3 if time < 10 else yaw) * math.sin(0.7 * time), 250, 1)
    assert now.filtered_seaway.only_steps == only_steps
    assert now.filtered_seaway.yaw_rms / DEGREE == pytest.approx(0.3 if only_steps else 0.7, 0.2)


def moment_share_after(lengths, shift_at=math.inf):
    """With a 1° compass. She may shift by 2°, over a length."""
    own_time = SHIP.length_m / SHIP.service_speed

    def heading(time):
        return 20 + 3 * math.sin(time) * (time < 9) + 2 * np.clip(time / own_time - shift_at, 0, 1)

    return tuned(heading, round(lengths * own_time), 1)[0]._filter.moment_share


def test_the_longer_a_coarse_compass_is_still_the_less_a_step_moves_the_moment():
    assert 1 / moment_share_after(19) - 1 / moment_share_after(15) == pytest.approx(4, abs=0.1)
    assert moment_share_after(40) == 0.05
    assert moment_share_after(21.5, shift_at=20) < 0.15 < moment_share_after(23.5, shift_at=20)


@pytest.mark.parametrize(("share", "redesigned"), [(0.98, False), (0.95, True)])
def test_the_design_follows_her_speed(share, redesigned):
    estimator, now = tuned(lambda _: 20, 5)
    before, now.approach_speed = now.observer, share * now.approach_speed
    estimator.retune(now, True)
    assert (now.observer != before) == redesigned


def test_a_filter_that_slows_goes_back_to_the_moment_of_the_last_dozen_seconds():
    estimator, now = tuned(lambda _: 20, 5)
    for second in range(12):
        now.steady_moment = 10 * DEGREE
        now.approach_speed *= 0.5 if second == 11 else 1
        estimator.retune(now, True)
    estimator.step(now, 0.0, False, False)
    assert now.steady_moment / DEGREE == pytest.approx(10 * (1 - 1 / math.e), abs=0.2)


def error_poles(design):
    """Of the equations at the head of model/observer.py."""
    omega = design.wave_frequency
    a = np.zeros((5, 5))
    a[0, 1] = a[3, 4] = 1
    a[1, 1:3], a[4, 3:] = (-design.damping, design.rudder_gain), (-(omega**2), -0.16 * omega)
    return np.linalg.eigvals(a - np.outer(design.corrections, [1, 0, 0, 0, 1]))


@pytest.mark.parametrize(
    ("pace", "sea", "trusted", "bandwidth", "moment_pole", "notch"),
    [
        (0.05, CALM, True, 0.35, 0.03, 0.08),
        (0.5, CALM, True, 2.5, 0.3, 0.08),
        (0.05, Seaway(0.3 * DEGREE, only_steps=True), True, 0.15, 0.03, 0.08),
        (0.05, Seaway(0.1 * DEGREE, 1.0), True, math.sqrt(0.35 * 0.2), 0.03, 0.44),
        (0.05, Seaway(DEGREE, 0.4), True, 0.12, 0.03, 0.8),
        (0.05, Seaway(DEGREE, 0.3), True, math.sqrt(0.35 * 0.09), 0.0225, 0.75),
        (0.05, Seaway(DEGREE, 0.15), True, 0.35, 0.015, 0.7),
        (0.3, Seaway(DEGREE, 0.4), True, 0.21, 0.07, 0.8),
        (0.3, Seaway(DEGREE, 0.4), False, 0.45, 0.15, 0.8),
    ],
)
def test_the_filters_poles_are_where_ship_and_sea_call_for(
    pace, sea, trusted, bandwidth, moment_pole, notch
):
    design = design_observer(prior_model(SHIP), pace * SHIP.length_m, sea, trusted)
    assert design.bandwidth == pytest.approx(bandwidth)
    assert design.trim_bandwidth == pytest.approx(0.0175 if pace < 0.1 else 0.04)
    for pole in -moment_pole, design.wave_frequency * complex(-notch, math.sqrt(1 - notch**2)):
        assert np.abs(error_poles(design) - pole).min() < 1e-6


@pytest.mark.parametrize(("trusted", "seconds"), [(True, 0.4), (False, 3.0)])
def test_a_model_is_steered_by_with_her_k_and_a_t_that_can_be_followed(trusted, seconds):
    model = replace(prior_model(SHIP), rudder_gain=150, damping=100)
    fit = fit_to_steer_by(model, SHIP.length_m / 10, trusted)
    assert (fit.rudder_gain / fit.damping, 10 / fit.damping) == pytest.approx((1.5, seconds))
