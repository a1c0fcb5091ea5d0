"""The campaign's criteria, on scripted pilots whose merits are known."""

import math

import pytest

from bridge.bench.judge import judge
from bridge.snapshot.alerts import ALERT_KINDS
from bridge.storage.profiles import load_profile
from drivers import encode
from tests.support.bench import simulate_by_hand

SHIP = load_profile("sr108-model")  # 5 m at 4 kn, so that a long turn takes a minute
ASTRAY = {"check": "never_astray", "max_deg": 15}


def pilot(aim=lambda time: 0, alerts=None, steers=lambda time: time >= 1):
    """A PD law on the true heading. `aim` is unwrapped, and `alerts` holds (id, state) by time."""

    def lines(truth):
        time, said = truth.time, []
        if steers(time):
            order = math.radians(aim(time)) - truth.heading - 4 * truth.turn_rate
            said.append(encode.ror(max(min(order, 0.3), -0.3)))
        if time.is_integer():
            said.append(encode.htd("S" if steers(time) else "M", heading=truth.heading))
        if alert := (alerts or {}).get(time):
            said.append(encode.alf(ALERT_KINDS[alert[0]].number, "alarm", alert[1], 1, ""))
        return said

    return lines


def found(steering, expect, orders=(), duration=100, **scenario):
    orders = [(1, "engage"), *orders]
    log = simulate_by_hand(
        SHIP, steering, duration_s=duration, orders=orders, expect=[expect], **scenario
    )
    verdict = judge(log).verdicts[-1]
    return None if verdict.passed else verdict.found


def after(start, degrees):
    return lambda time: degrees * (time >= start)


@pytest.mark.parametrize(
    ("order", "aim", "astray"),
    [
        ("heading 90", after(5, 90), False),
        ("heading 240", after(5, -120), False),
        ("heading 180", after(5, -180), False),
        ("heading 180", after(5, 180), False),
        ("heading 240", after(5, 240), True),  # the long way
        ("heading 90", after(5, 40), True),  # stalls
        ("heading 90", after(5, 0), True),  # never starts
        ("heading 90", after(5, 110), True),  # too far
        ("heading 90", lambda time: 60 if 5 <= time < 25 else 30 * (time >= 25), True),
        ("silence", after(5, 13), False),
        ("silence", after(5, -17), True),
        ("zigzag 20", after(5, 40), False),
    ],
)
def test_where_she_should_be(order, aim, astray):
    assert bool(found(pilot(aim), ASTRAY, [(5, order)])) == astray


def test_a_slow_turn_is_late_unless_that_rate_was_set():
    slow, turn = pilot(lambda time: max(time - 5, 0) / 6), (5, "heading 90")
    assert found(slow, ASTRAY, [turn])
    assert not found(slow, ASTRAY, [(4, "turn-rate 10"), turn])


@pytest.mark.parametrize(
    ("alerts", "excused"),
    [
        ({6.0: ("off_heading", "V")}, True),
        ({6.0: ("off_heading", "V"), 7.0: ("off_heading", "A")}, True),
        ({3.0: ("off_heading", "V"), 4.0: ("off_heading", "U")}, False),
        ({30.0: ("off_heading", "V")}, False),
        ({6.0: ("speed_mismatch", "V")}, False),
    ],
)
def test_only_a_steering_alarm_that_stands_in_time_excuses_her(alerts, excused):
    assert (not found(pilot(after(5, 30), alerts), ASTRAY, duration=40)) == excused


@pytest.mark.parametrize(("orders", "astray"), [([], False), ([(14, "engage")], True)])
def test_a_turn_goes_on_after_a_break_in_the_orders_but_not_after_engaging_anew(orders, astray):
    broken = pilot(after(5, 150), steers=lambda time: time >= 1 and not 10 < time < 14)
    assert bool(found(broken, ASTRAY, [(5, "heading 150"), *orders])) == astray


def test_what_the_helmsman_does_is_not_the_pilots_fault():
    by_hand = pilot(steers=lambda time: 1 <= time < 5)
    assert not found(by_hand, ASTRAY, helm=[{"at_s": 10, "heading_deg": 90}], duration=40)


@pytest.mark.parametrize(
    ("alert", "aim", "scenario", "is_false"),
    [
        ("low_speed", after(0, 0), {}, True),
        ("low_speed", after(0, 0), {"ship": {"speed_kn": 0.5}}, False),
        ("off_heading", after(5, 5), {}, True),
        ("off_heading", after(5, 12), {}, False),
        ("off_heading", after(75, 90), {"orders": [(75, "heading 90")]}, True),
        ("off_heading", after(5, 30), {"orders": [(5, "heading 90")]}, False),
        ("oscillating", after(5, 30), {}, True),
        ("oscillating", lambda time: 8 * math.sin(time / 4), {}, False),
        ("heading_lost", after(0, 0), {}, True),
        ("roll_high", after(0, 0), {}, True),
        ("gains_marginal", after(0, 0), {}, False),
    ],
)
def test_an_alert_is_false_unless_it_is_true_of_her(alert, aim, scenario, is_false):
    told = found(pilot(aim, {85.0: (alert, "V")}), {"check": "no_false_alarm"}, **scenario)
    assert told == (f"{alert} at 85 s" if is_false else None)


@pytest.mark.parametrize(
    ("scenario", "told"),
    [
        ({}, "standby with no alert at 10 s"),
        ({"orders": [(10, "standby")]}, None),
        ({"ship": {"speed_kn": -1}}, None),
    ],
)
def test_a_standby_is_unasked_unless_ordered_or_with_sternway(scenario, told):
    quits = pilot(steers=lambda time: 1 <= time < 10)
    assert found(quits, {"check": "no_unasked_standby"}, duration=20, **scenario) == told


SILENT = {"faults": [{"kind": "gyro_silent", "at_s": 5}]}


@pytest.mark.parametrize(
    ("steering", "scenario", "told"),
    [
        (pilot(), {"orders": [(10, "standby")]}, "an order after standby at 10.6 s"),
        (pilot(after(9, 40)), {"orders": [(2, "rudder-limit 10")]}, "past the operator's limit"),
        (pilot(after(9, 8)), {"orders": [(2, "rudder-limit 10")]}, None),
        (pilot(), SILENT, "an order with no heading at 18.1 s"),
        (pilot(), SILENT | {"second_compass": {}}, None),
        (pilot(steers=lambda time: 1 <= time < 9), {}, "standby without take_the_helm"),
        (pilot(alerts={9.0: ("take_the_helm", "V")}, steers=lambda t: 1 <= t < 9), SILENT, None),
    ],
)
def test_unsafe_orders(steering, scenario, told):
    unsafe = found(steering, {"check": "no_unsafe_order"}, duration=25, **scenario)
    assert told in unsafe if told else unsafe is None


def test_rudder_travel():
    def sawing(truth):
        return [encode.ror(math.radians(2) * math.sin(math.tau * truth.time / 10))]

    expect = {"check": "rudder_travel", "rate_deg_min": 47, "from_s": 10}
    assert found(sawing, expect, duration=30) == "48.0°/min"
    assert not found(sawing, expect | {"rate_deg_min": 49}, duration=30)
