import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

from bridge.bench.scenario import Scenario
from bridge.control.law import linear_law, profile_loop
from bridge.estimation.heading.filter import HeadingFilter
from bridge.model.loop import Gains
from bridge.model.observer import Seaway, design_observer
from bridge.model.priors import prior_model
from bridge.runtime.simulation import simulate
from bridge.snapshot.ship_state import ShipState
from bridge.storage.profiles import load_profile
from tests.support.voyage import Voyage, all_alerts, profile, random_sea, under_way

UNSTABLE = {"k_prime": -2.355, "t_prime": -3.53, "alpha": -6.235}


@pytest.mark.parametrize(("hull", "allowed"), [({}, 1), (UNSTABLE, 2)])
@pytest.mark.parametrize("change", [10, -45, 120])
def test_a_course_change_goes_the_short_way_and_does_not_overshoot(hull, allowed, change):
    voyage = Voyage(profile(nomoto=hull or None), offset_deg=2.0, **hull)
    voyage.order("engage").simulate(300)
    rows = voyage.order(f"heading {(20 + change) % 360}").simulate(600)
    past = [(row.heading - 20 - change) * math.copysign(1, change) for row in rows]
    assert max(past) <= allowed
    assert max(map(abs, past[-500:])) <= 0.3
    assert all_alerts(rows) == set()


@pytest.mark.parametrize(
    ("order", "degrees_a_minute"),
    [("turn-rate 20", 20), ("turn-radius 0.5", 14 / 0.5 * 3 / math.pi)],
)
def test_a_turn_keeps_the_set_rate_or_radius(order, degrees_a_minute):
    rows = under_way().order(order, "heading 140").simulate(500)
    steady = [row.rate * 60 for row in rows if 60 < row.heading < 110]
    assert steady == pytest.approx([degrees_a_minute] * len(steady), rel=0.1)
    assert steady


def test_a_turn_that_the_rudder_limit_slows_shows_it_and_neither_alarms_nor_overshoots():
    voyage = under_way()
    voyage.order("rudder-limit 5", "turn-rate 60", "heading 140")
    rows = voyage.simulate(200, until=lambda _: voyage.pilot.at_rudder_limit)
    assert rows[-1].order == pytest.approx(5)
    rows += voyage.simulate(800)
    assert max(row.heading for row in rows) == pytest.approx(140, abs=1)
    assert all_alerts(rows) == set()


def test_a_wind_that_the_rudder_cannot_hold_is_off_heading_and_leaves_no_wind_up():
    voyage = under_way()
    voyage.gusts = lambda _: 8.0
    voyage.order("rudder-limit 5").simulate(60)
    trim = voyage.pilot.snapshot().terms.trim
    assert "off_heading" in voyage.simulate(240)[-1].alerts
    assert -5 < math.degrees(trim) < 0
    assert voyage.pilot.snapshot().terms.trim == pytest.approx(trim, abs=1e-3)
    voyage.gusts = lambda _: 0.0
    assert voyage.simulate(700)[-1].heading == pytest.approx(20, abs=0.3)


def test_with_the_trim_off_a_steady_wind_leaves_the_error_of_a_plain_pd():
    voyage = Voyage(offset_deg=3.0)
    rows = voyage.order("trim off", "gains 2 15", "engage").simulate(700)[-4000:]
    assert np.mean([row.heading for row in rows]) == pytest.approx(21.5, abs=0.15)


@pytest.mark.parametrize("period", [5, 9, 14])
def test_the_wave_filter_finds_the_period_and_spares_the_gear(period):
    def travel(setting):
        voyage = Voyage()
        voyage.wave_yaw = random_sea(0.7, period, seed=period)
        voyage.order(f"wave-filter {setting}", "engage").simulate(150)
        rows = voyage.simulate(400)
        assert voyage.pilot.snapshot().encounter_period == pytest.approx(period, rel=0.2)
        return sum(abs(b.rudder - a.rudder) for a, b in pairwise(rows))

    assert travel("on") < 0.25 * travel("off")


def test_the_law_that_is_judged_is_the_filter_that_runs():
    ship = profile(nomoto={"k_prime": 1.2, "t_prime": 1.4})
    model, speed, gains = prior_model(ship), ship.service_speed, Gains(2, 20)
    design = design_observer(model, speed, Seaway(0.02, 0.7))
    loop = profile_loop(ship, speed)
    loop = type(loop)(**{**vars(loop), "observer": design, "trim": False})
    times = np.arange(0, 200, 0.1)
    inputs = 0.02 * np.column_stack(
        [np.sin(0.1 * times) + np.sin(0.5 * times), np.sin(0.2 * times)]
    )
    _, judged, _ = signal.lsim(linear_law(loop, gains), inputs, times)

    now, running, orders = ShipState(model, design, speed, speed, 0, 1), HeadingFilter(0), []
    for heading, rudder in inputs:
        running.step(now, rudder, heading)
        orders.append(-gains.c1 * running.state[0] - gains.c2 * running.state[1])
    assert np.std(orders - judged) < 0.03 * np.std(judged)


def test_automatic_gains_do_not_flag_themselves_while_the_filter_finds_the_sea():
    moderate_sea = Scenario(
        duration_s=150,
        orders=[(1, "engage")],
        ship={"rudder_offset_deg": 1.0, "inertia_ratio": 1.2},
        gear={"dead_band_deg": 0.2},
        waves={"height_m": 2.0, "period_s": 8.0, "from_deg": 305, "yaw_rms_deg": 0.5},
        wind={"speed_kn": 18, "from_deg": 305, "gust_ratio": 0.15},
    )
    voyage = simulate(load_profile("sr108"), moderate_sea)
    assert voyage.log.raised() == []
    assert voyage.pilot.snapshot().verdict == "stable"
