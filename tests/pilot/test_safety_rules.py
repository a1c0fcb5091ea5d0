"""The safety rules that live in the pilot. Those about links and processes are in tests/runtime."""

import math
import pickle
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bridge.pilot.autopilot import guard
from bridge.reports.snapshot import snapshot_json, status_rows
from drivers.readings import HelmOverride
from tests.support.voyage import Voyage, all_alerts, first_with, profile, random_sea, under_way


def silent(_):
    return None


def test_it_never_steers_without_an_output():
    voyage = Voyage(can_steer=False)
    rows = voyage.order("engage").simulate(5)
    assert {row.order for row in rows} == {None}
    assert "only listening" in voyage.replies[-1].text
    assert not voyage.replies[-1].accepted


def test_it_engages_on_the_present_heading_without_a_jump():
    voyage = Voyage()
    voyage.hand_helm = 12.0
    before = voyage.simulate(30)[-1]
    after = voyage.order("engage").simulate(0.1)[-1]
    assert after.order == pytest.approx(before.rudder, abs=0.3)
    assert math.degrees(voyage.pilot.sample().set_heading) == pytest.approx(after.heading, abs=0.2)


@pytest.mark.parametrize("then", ["heading 90", "zigzag 10"])
def test_standby_acts_within_one_tick(then):
    voyage = under_way()
    voyage.order(then).simulate(10)
    row = voyage.order("standby").simulate(0.1)[-1]
    assert (row.mode, row.order, row.alerts) == ("standby", None, set())


@pytest.mark.parametrize(
    ("broken", "why"), [("compasses", "no heading"), ("feedback", "no rudder feedback")]
)
def test_a_refusal_says_why_and_recovery_does_not_engage(broken, why):
    voyage = Voyage()
    working = getattr(voyage, broken)
    setattr(voyage, broken, {} if broken == "compasses" else silent)
    voyage.order("engage").simulate(5)
    assert why in voyage.replies[-1].text
    setattr(voyage, broken, working)
    assert {row.mode for row in voyage.simulate(20)} == {"standby"}


def test_an_order_at_the_very_start_waits_for_the_first_readings():
    voyage = Voyage()
    voyage.feedback = lambda rudder: rudder if voyage.time > 0.8 else None
    assert voyage.order("engage").simulate(1)[-1].mode == "heading"


def test_an_early_order_is_refused_if_the_pilot_stalls_while_it_waits():
    voyage = Voyage()
    voyage.feedback = lambda rudder: rudder if voyage.time > 0.8 else None
    voyage.order("engage").simulate(0.3)
    voyage.time += 60.0
    assert {row.mode for row in voyage.simulate(5)} == {"standby"}
    assert [(reply.accepted, "stalled" in reply.text) for reply in voyage.replies] == [
        (False, True)
    ]


def test_stale_values_and_all_that_depends_on_them_are_null():
    voyage = under_way()
    assert snapshot_json(voyage.pilot.snapshot())["prediction"]
    voyage.compasses, voyage.feedback, voyage.log = {}, silent, silent
    rows = voyage.simulate(12)
    line = snapshot_json(voyage.pilot.snapshot())
    for key in ("heading_deg", "rudder_deg", "speed_kn", "roll_deg", "prediction"):
        assert line[key] is None
    assert line["estimate"]["K"] is line["stability"]["verdict"] is None
    assert rows[-1].alerts == {"heading_lost", "rudder_lost", "speed_lost", "take_the_helm"}


def test_the_terminal_claims_no_more_than_the_window():
    snapshot = under_way().pilot.snapshot()
    assert (snapshot.stability.verdict, snapshot.prediction.learned) == ("stable", False)
    rows = dict(status_rows(replace(snapshot, verdict="unstable")))
    assert rows["Gains"].endswith(": unstable")
    widest = snapshot.prediction.starboard.advance_band[1]
    assert f"advance up to {widest:.0f} m" in rows["Hard over"].replace("\u00a0", " ")


@given(st.floats(), st.floats(-0.6, 0.6), st.floats(0.02, 0.6), st.floats(0.001, 0.1))
def test_the_guard_holds_for_any_wanted_order(wanted, previous, limit, step):
    order = guard(wanted, previous, limit, step)
    assert abs(order) <= max(limit, abs(previous) - step) + 1e-12
    assert abs(order - previous) <= step + 1e-12


def test_wild_gains_stay_within_the_limit_and_the_rate():
    voyage = under_way()
    rows = voyage.order("rudder-limit 12", "gains 100 -500", "heading 200").simulate(120)
    assert max(abs(row.order) for row in rows) == pytest.approx(12)
    assert max(abs(b.order - a.order) for a, b in pairwise(rows)) <= 0.232 + 1e-9


def test_a_lost_heading_checks_the_turn_eases_to_neutral_and_stands_by():
    voyage = Voyage(offset_deg=2.0)
    voyage.order("engage").simulate(400)
    voyage.order("turn-rate 15", "heading 120").simulate(90)
    turn_rate = voyage.rows[-1].rate
    voyage.compasses = {}
    rows = voyage.simulate(15)
    steered = [row for row in rows if row.order is not None]
    assert first_with(rows, "heading_lost") <= 3
    assert 5 < len(steered) / 10 <= 10
    assert min(row.order for row in steered) < -3
    assert steered[-1].order == pytest.approx(-2, abs=0.5)
    assert rows[-1].rate < 0.85 * turn_rate
    assert "take_the_helm" in rows[-1].alerts


def test_take_the_helm_is_latched_until_acknowledged():
    voyage = under_way()
    compasses, voyage.compasses = voyage.compasses, {}
    voyage.simulate(12)
    voyage.compasses = compasses
    row = voyage.order("silence").simulate(60)[-1]
    assert (row.mode, row.alerts) == ("standby", {"take_the_helm"})
    assert voyage.order("acknowledge").simulate(0.1)[-1].alerts == set()


@pytest.mark.parametrize("failure", ["silent", "jump"])
def test_a_second_compass_keeps_the_same_physical_course(failure):
    voyage = Voyage()
    voyage.compasses["INHDT"] = lambda heading: round(heading + 3, 1)
    voyage.order("engage").simulate(60)
    voyage.compasses["HEHDT"] = silent if failure == "silent" else lambda heading: heading + 40
    rows = voyage.simulate(200)
    assert first_with(rows, "heading_lost") <= 3
    assert {row.mode for row in rows} == {"heading"}
    assert max(abs(row.heading - 20) for row in rows) < 0.3
    assert voyage.pilot.snapshot().heading_source == "INHDT"


def test_a_jammed_rudder_ends_in_standby():
    voyage = under_way()
    voyage.truth.gear.rate = 0.0
    rows = voyage.order("heading 60").simulate(40)
    behind = next(row for row in rows if row.order is not None and row.order - row.rudder > 5)
    assert first_with(rows, "rudder_not_following") - (behind.time - rows[0].time) <= 10
    assert rows[-1].mode == "standby"
    assert rows[-1].alerts == {"rudder_not_following", "take_the_helm"}


def test_reversed_feedback_ends_in_standby_and_bars_engaging():
    voyage = under_way()
    voyage.feedback = lambda rudder: -rudder
    rows = voyage.order("heading 60").simulate(20)
    assert rows[-1].alerts == {"rudder_reversed", "take_the_helm"}
    assert voyage.order("acknowledge", "engage").simulate(5)[-1].mode == "standby"
    assert "wrong way" in voyage.replies[-1].text


def test_the_helmsman_overrides_and_letting_go_does_not_engage():
    voyage = under_way()
    voyage.extra = lambda: [HelmOverride(voyage.time, "AGHTC", True)]
    row = voyage.simulate(0.1)[-1]
    assert (row.mode, row.alerts) == ("standby", {"take_the_helm"})
    assert voyage.order("engage").simulate(1)[-1].mode == "standby"
    voyage.extra = lambda: [HelmOverride(voyage.time, "AGHTC", False)]
    assert {row.mode for row in voyage.simulate(10)} == {"standby"}


def test_lost_time_and_a_dead_output_end_in_standby():
    slept, cut_off = under_way(), under_way()
    slept.time += 600
    cut_off.faults = {"output_failed": "unplugged"}
    for rows in slept.simulate(0.1), cut_off.simulate(0.5):
        assert rows[-1].mode == "standby"
        assert "take_the_helm" in rows[-1].alerts


def test_gains_move_only_when_the_estimate_is_valid_and_then_gradually():
    voyage = Voyage(k_prime=2.0, t_prime=3.0)
    voyage.order("engage").simulate(5)
    voyage.order("zigzag 10")
    history = []
    for _ in range(700):
        voyage.simulate(1)
        history.append((voyage.pilot.valid, voyage.pilot.snapshot().gains))
    learned_at = [valid for valid, _ in history].index(True)
    gains = [gains for _, gains in history]
    assert gains[learned_at - 1] == pytest.approx(gains[0], rel=0.2)
    assert gains[-1].c2 > 1.3 * gains[0].c2
    assert max(abs(b.c2 / a.c2 - 1) for a, b in pairwise(gains)) < 0.06
    assert not all_alerts(voyage.rows) & {"gains_unstable", "gains_marginal"}


def test_gains_set_by_hand_are_flagged_and_left_alone():
    voyage = under_way()
    rows = voyage.order("gains 20 -10").simulate(20)
    assert first_with(rows, "gains_unstable") < 2
    assert voyage.pilot.snapshot().gains == (20, -10)
    assert "gains_unstable" not in voyage.order("gains auto").simulate(5)[-1].alerts


def test_flagged_gains_typed_by_hand_wait_for_confirm():
    voyage = under_way()
    voyage.order("gains 20 -10", confirmed=False).simulate(3)
    assert voyage.pilot.settings.auto_gains
    voyage.order("confirm", "standby").simulate(3)
    assert voyage.pilot.snapshot().gains == (20, -10)
    assert voyage.order("engage", confirmed=False).simulate(3)[-1].mode == "standby"
    assert voyage.order("confirm").simulate(0.1)[-1].mode == "heading"


def test_neither_snapshots_nor_a_checkpoint_change_what_it_does():
    def orders(observed):
        voyage = Voyage(profile(60, 12))
        voyage.wave_yaw = random_sea(0.7, 8, seed=1)
        voyage.order("engage", "heading 80")
        for _ in range(40):
            voyage.simulate(4.3)
            if observed:
                voyage.pilot.snapshot()
                voyage.pilot = pickle.loads(pickle.dumps(voyage.pilot))
        return voyage.rows

    assert orders(observed=True) == orders(observed=False)
