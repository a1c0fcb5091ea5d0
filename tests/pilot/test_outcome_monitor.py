"""The outcome alarms, on signals made by hand. In degrees."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from bridge.model.observer import CALM, Seaway, design_observer
from bridge.model.priors import prior_model
from bridge.model.units import DEGREE
from bridge.pilot.outcome_monitor import OutcomeMonitor
from bridge.snapshot.ship_state import ShipState
from tests.support.voyage import profile, random_sea

PERIOD_S, GEAR_DEG_S, LAG_S = 40, 2.5, 2.0
TIME = np.arange(0, 500, 0.1)
SHIP = profile()


def watch(heading, rudder, misfit=0.2, rudder_limit=35, sea=CALM, step=0.1, **others):
    """Yield the time and the monitor at each tick. `others`: `roll`, `compass`, `setpoint`."""
    model, speed = prior_model(SHIP), SHIP.service_speed
    observer = design_observer(model, speed, sea)
    now = ShipState(model, observer, speed, speed, LAG_S, GEAR_DEG_S * DEGREE, seaway=sea)
    now.heading_step = step * DEGREE
    settings = SimpleNamespace(
        off_heading_limit=10 * DEGREE, rudder_limit=rudder_limit * DEGREE, turn_rate=None
    )
    monitor, response = OutcomeMonitor(), SimpleNamespace(least_misfit=lambda *_: misfit)
    signals = {"compass": heading, "roll": 0 * TIME, "setpoint": 0 * TIME} | others
    rows = np.transpose([TIME, *np.radians([heading, rudder, *signals.values()])]).tolist()
    for now.time, now.heading, now.rudder, now.measured_heading, now.roll, setpoint in rows:
        monitor.step(now, setpoint, settings, 0.5 * DEGREE, response)
        yield now.time, monitor


def cycles_to_alarm(rudder, yaw_per_rudder=0.2, **others):
    watched = watch(yaw_per_rudder * rudder, rudder, **others)
    return next((time / PERIOD_S for time, seen in watched if seen.oscillation_period), math.inf)


def geared(orders, limit=35):
    order, angle, angles = 0.0, 0.0, []
    for wanted in np.clip(orders, -limit, limit).tolist():
        order += min(max(wanted - order, -0.1 * GEAR_DEG_S), 0.1 * GEAR_DEG_S)
        angle += (order - angle) * 0.1 / LAG_S
        angles.append(angle)
    return np.array(angles)


def swing(amplitude, wander=0.0):
    """Its period wanders by this share."""
    phase = np.cumsum(0.1 / PERIOD_S * (1 + wander * np.sin(TIME / 23)))
    return amplitude * np.sin(math.tau * phase)


@pytest.mark.parametrize(
    ("amplitude", "raised"),
    [(3, True), (2 * np.exp(TIME / 200), True), (15 * np.exp(-TIME / 120), False), (1.5, False)],
    ids=["lasts", "grows", "dies", "slight"],
)
def test_a_swing_that_repeats_itself(amplitude, raised):
    cycles = cycles_to_alarm(swing(amplitude), 0.15 if raised else 0.5)
    assert 4 < cycles < 5 if raised else cycles == math.inf


def test_an_uneven_swing_is_the_steerings_only_at_the_gears_limits():
    assert cycles_to_alarm(geared(swing(200, 0.2))) < 6
    assert cycles_to_alarm(geared(swing(200, 0.2), 15), rudder_limit=15) < 6
    assert cycles_to_alarm(geared(swing(200, 0.2)), misfit=0.8) == math.inf
    assert cycles_to_alarm(geared(swing(12, 0.2))) == math.inf
    assert cycles_to_alarm(geared(swing(200, 0.2), 6), rudder_limit=6) == math.inf


def test_a_violent_swing_need_not_outlast_a_wave_group():
    rudder = geared(swing(200, 0.2))
    assert cycles_to_alarm(rudder, 0.6) < 3 < 4 < cycles_to_alarm(rudder, 0.35)
    assert cycles_to_alarm(rudder, 0.6, misfit=0.8) == math.inf


@pytest.mark.parametrize(("wander", "raised"), [(0.09, True), (0.15, False)])
def test_a_violent_swing_with_the_gear_at_ease_must_be_even(wander, raised):
    assert (cycles_to_alarm(swing(12, wander), 1) < 3) == raised


@pytest.mark.parametrize(
    ("other", "raised"),
    [
        ({}, True),
        ({"roll": swing(4, 0.1) * np.exp(-TIME / 300)}, True),
        ({"roll": swing(12, 0.1) * np.exp(-TIME / 140)}, False),
        ({"roll": swing(1.2, 0.1)}, False),
        ({"roll": 2 * np.sin(TIME / 2)}, False),
        ({"yaw_per_rudder": 1.0}, False),
        ({"sea": Seaway(0.08 * DEGREE, 0.5)}, False),
        ({"misfit": 0.7}, False),
    ],
    ids=["lasts", "lingers", "dies", "slight", "out of step", "heel of yaw", "in a sea", "a swell"],
)
def test_in_a_calm_a_small_swing_of_roll_and_rudder_needs_no_yaw(other, raised):
    case = {"yaw_per_rudder": 0.4, "roll": swing(2, 0.1), "misfit": 0.5} | other
    cycles = cycles_to_alarm(swing(1.3, 0.1), **case)
    assert 4 < cycles < 5.5 if raised else cycles == math.inf


def test_a_nearly_even_swing_is_the_steerings_once_it_outlasts_a_wave_group():
    assert 6 < cycles_to_alarm(swing(8, 0.03)) < 9


@pytest.mark.parametrize("seed", range(4))
def test_a_rudder_that_follows_a_narrow_sea_is_not_oscillation(seed):
    sea = random_sea(10, PERIOD_S, seed)
    orders = np.repeat([sea(time) for time in TIME[::5]], 5)
    assert cycles_to_alarm(geared(orders)) == math.inf


@pytest.mark.parametrize("other", [{"misfit": 1.0}, {"yaw_per_rudder": 0.02}, {"step": 1.5}])
def test_she_must_yaw_and_the_helm_must_be_a_cause(other):
    assert cycles_to_alarm(swing(8), **other) == math.inf


def test_a_swing_beyond_a_coarse_compasses_hunting_counts():
    assert cycles_to_alarm(swing(8), 0.3, step=1.0) < 5


@pytest.mark.parametrize(("period", "held_s"), [(40, 120), (10, 60)])
def test_the_alarm_outlasts_the_swing_by_three_cycles_or_a_minute(period, held_s):
    rudder = 3 * np.sin(math.tau * TIME / period) * (TIME < 240)
    times = [time for time, seen in watch(0.2 * rudder, rudder) if seen.oscillation_period]
    assert times[-1] == pytest.approx(240 + held_s, abs=period / 4)


def off_heading_times(heading, rudder=0, **others):
    return [time for time, seen in watch(heading, rudder + 0 * TIME, **others) if seen.off_heading]


def test_the_compass_must_show_her_off_heading_too_but_a_wave_does_not_clear_it():
    assert not off_heading_times(swing(12), compass=swing(8))
    heading = np.interp(TIME, [100, 120], [0, 12])
    assert np.diff(off_heading_times(heading, compass=heading + swing(6))).max() < 0.2


@pytest.mark.parametrize(("change", "cleared"), [(1.5, False), (3, True)])
def test_only_an_operators_change_of_heading_starts_her_time_afresh(change, cleared):
    times = off_heading_times(30 + 0 * TIME, setpoint=change * (TIME > 200))
    assert (np.diff(times).max() > 30) == cleared


def test_off_heading_clears_well_inside_its_limit():
    times = off_heading_times(np.interp(TIME, [100, 220, 340], [0, 12, 0]))
    assert (times[0], times[-1]) == pytest.approx((200, 260), abs=0.2)


@pytest.mark.parametrize(
    ("error", "rudder", "seconds"),
    [(90, 0, 37 + 7 / 0.125), (15, 0, 37 + 7 / 0.06), (12, 35, 37 + 7 / 0.067)],
    ids=["at a quarter of the turn rate", "within 15 lengths", "at the rudder limit"],
)
def test_a_turn_that_never_starts_is_given_time_to_gather_way_and_to_fall_behind(
    error, rudder, seconds
):
    assert off_heading_times(error + 0 * TIME, rudder)[0] == pytest.approx(seconds, abs=2)


def test_a_turn_is_allowed_the_waves_yaw_and_no_more():
    turn, sea = np.maximum(90 - 0.2 * TIME, 0), Seaway(3 * DEGREE, 0.15)
    assert not off_heading_times(turn + swing(7), sea=sea)
    assert off_heading_times(turn + swing(7), sea=Seaway(1 * DEGREE, 0.15))
    assert off_heading_times(turn + np.interp(TIME, [200, 220, 240], [0, 20, 0]), sea=sea)
