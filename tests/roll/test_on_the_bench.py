"""The roll alerts with the real pilot steering nonlinear ships."""

import numpy as np
import pytest

from bridge.bench.scenario import Scenario
from bridge.model.units import DEGREE
from bridge.runtime.simulation import simulate
from bridge.storage.profiles import load_profile
from tests.support.rolling import container_upset

GROWTH_ALERTS = {"roll_parametric", "roll_synchronous", "roll_from_steering"}


def growth_alerts(**scenario):
    """Those raised before she rolls 10°."""
    voyage = simulate(
        load_profile("sr108"),
        Scenario(duration_s=900, **scenario),
        on_tick=lambda world, _: abs(world.truth.roll) >= 10 * DEGREE,
    )
    return [alert for _, alert in voyage.log.raised() if alert in GROWTH_ALERTS]


def test_a_ship_more_tender_than_her_profile_is_flagged_from_measurement():
    orders = ((3, "gains 3 2"), (4, "engage"), (5, "heading 3"))
    raised = growth_alerts(ship={"speed_kn": 26, "roll_period_s": 36}, orders=orders)
    assert raised == ["roll_from_steering"]


def test_parametric_roll_under_the_autopilot():
    raised = growth_alerts(
        ship={"speed_kn": 10, "heel_deg": 2},
        parametric_roll={"gm_variation": 0.45},
        orders=((3, "engage"),),
    )
    assert raised == ["roll_parametric"]


@pytest.mark.parametrize(("gm", "c1"), [(0.15, 8), (0.3, 5)])
def test_son_and_nomotos_ship_swinging_at_her_rolls_own_frequency(gm, c1):
    upset = container_upset(gm, 16, c1, 150, seconds=400)
    assert np.abs(upset.roll[-100:]).max() > 10
    assert upset.cycles_before("roll_from_steering") <= 6
