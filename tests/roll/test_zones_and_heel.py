import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.model.roll import roll_stiffness, turn_heel
from bridge.model.units import DEGREE, KNOT
from bridge.model.wave_zones import danger_zones, encounter_frequency, way_out
from bridge.storage.profiles import load_profile
from tests.support.rolling import hull

ZONES = ("synchronous", "parametric", "surf_riding", "high_waves")


@pytest.mark.parametrize(("angle", "knots"), [(0, 20), (90, 20), (180, 15), (180, 40)])
def test_the_circulars_encounter_period_is_the_doppler_shift(angle, knots):
    own = math.tau / 10
    doppler = abs(own + own**2 * knots * KNOT * math.cos(angle * DEGREE) / 9.81)
    assert encounter_frequency(10, 1.0, 1.0 + angle * DEGREE, knots * KNOT) == pytest.approx(
        doppler, abs=0.012
    )


@pytest.mark.parametrize(
    ("length", "roll_period", "wave_period", "angle", "knots", "wanted"),
    [
        (175, 12, 12, 90, 20, {"synchronous"}),
        (175, 20, 14, 0, 17, {"parametric"}),  # TE 10 s, half her period
        (175, 5, 14, 0, 17, set()),  # TE twice her period is no danger
        (400, 20, 10, 180, 15, {"synchronous", "parametric"}),
        (100, 8, 10, 180, 15, {"high_waves"}),
        (100, 8, 14, 180, 18.5, {"surf_riding"}),
        (100, 8, 14, 150, 18.5, set()),
        (100, 8, 7, 180, 10, set()),  # TE 1.9 Tw, but waves under 0.8 L
        (175, 12, 12, 60, 0, {"synchronous"}),  # too far abeam to change her GM
        (100, None, 12, 90, 10, set()),
    ],
)
def test_zones(length, roll_period, wave_period, angle, knots, wanted):
    zones = danger_zones(
        length, roll_period, wave_period, 350 * DEGREE, (350 + angle) * DEGREE, knots * KNOT
    )
    assert {name for name in ZONES if getattr(zones, name).item()} == wanted


def test_keeping_pace_with_the_waves_is_no_error():
    assert encounter_frequency(8, 0.0, math.pi, 24 * KNOT) == pytest.approx(0, abs=1e-12)
    zones = danger_zones(175, 26.7, 8, 0.0, np.radians(range(361)), np.linspace(0, 28 * KNOT, 121))
    assert zones.synchronous.shape == (len(zones.speeds), len(zones.headings))


def test_the_nearest_ways_out_of_parametric_roll_in_a_head_sea():
    # TE = 588/(42 + V·cos α) must pass 12.5 s for a 20 s roll, so V·cos α < 5.04 kn.
    assert way_out(hull(), 20, 14, 10 * DEGREE, 0.0, 17 * KNOT) == [
        (pytest.approx(295 * DEGREE), None)
    ]
    # TE = 432/(36 + V·cos α) must be under 8.33 s or over 12.5 s: V·cos α > 15.8 or < −1.4 kn.
    assert way_out(hull(), 20, 12, 0.0, 0.0, 10 * KNOT)[1] == (None, 16 * KNOT)
    # TE = 363/(33 + V) must pass 8.75 s for a 14 s roll: V < 8.5 kn, at which she still steers.
    assert way_out(hull(), 14, 11, 0.0, 0.0, 14 * KNOT)[1] == (None, 8 * KNOT)


@given(st.floats(8, 30), st.floats(6, 16), st.floats(0, math.tau), st.floats(0, 20), st.booleans())
def test_advice_is_given_in_a_roll_zone_and_leaves_it(period, waves, heading, knots, has_heading):
    def in_zone(heading, knots):
        tuning = period * abs(3 * waves + knots * math.cos(heading)) / (3 * waves**2)
        return abs(tuning - 1) < 0.15 or abs(tuning / 2 - 1) < 0.15

    ways = way_out(hull(), period, waves, 0.0, heading if has_heading else None, knots * KNOT)
    assert ways or not has_heading or not in_zone(heading, knots)
    for new_heading, new_speed in ways:
        assert new_speed is None or 6 <= round(new_speed / KNOT) <= 20
        assert not in_zone(
            heading if new_heading is None else new_heading,
            knots if new_speed is None else new_speed / KNOT,
        )


def test_heel_in_a_turn_is_outward_and_near_the_stability_codes_formula():
    ship, speed = load_profile("sr108"), 20 * KNOT
    moment_over_weight = 0.2 * speed**2 / 175 * (10.5 - 2.0 - 8.5 / 2) / 9.81
    heel = turn_heel(ship, speed, speed / (5 * 175), operator_gm=2.0)
    assert math.tan(heel) == pytest.approx(-moment_over_weight / 2.0)


def test_a_gm_that_is_not_known_is_assumed_from_her_beam():
    assert roll_stiffness(hull())[1:] == (pytest.approx(0.35 + 0.05 * 25.4), "assumed")


def test_a_gm_too_great_for_her_km_still_heels_her_outward():
    heel = turn_heel(hull(km_m=10.0), 10.0, 0.01, operator_gm=8.0)
    assert math.tan(heel) == pytest.approx(-10.0 * 0.01 * 0.85 / (9.81 * 8.0))


def test_no_heel_is_predicted_without_a_gm():
    assert turn_heel(load_profile("han-bada"), 5.0, 0.01) is None
