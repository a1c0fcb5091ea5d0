"""Trials as crews really make and log them."""

from dataclasses import replace

import numpy as np
import pytest

from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE
from bridge.trials.course_keeping import judge_course_keeping
from bridge.trials.fit import is_hard_over
from bridge.trials.record import Series, TrialNotFound
from bridge.trials.saving import trial_changes
from bridge.trials.turn import find_turns
from bridge.trials.zigzag import find_zigzags
from tests.support.helms import script, turn, zigzag
from tests.support.measured_ships import ESSO_OSAKA, KVLCC2, read
from tests.support.records import recorded
from tests.support.ships import FLEET, TANKER

FAULTS_SHIP = ShipProfile(length_m=100, beam_m=16, draught_m=6, service_speed_kn=12)
START = 60.0


def helmsman(checks, angles, pause=0.0):
    """He reverses at each of `checks` off the base course, by way of a pause amidships."""
    leg, base, resume = 0, None, START

    def helm(time, heading, _):
        nonlocal leg, base, resume
        if time < resume:
            return 0.0
        base = heading if base is None else base
        off = np.sign(angles[leg]) * (heading - base)
        if leg == len(checks):
            return None if off > 0.0 else angles[leg] * DEGREE
        if off >= checks[leg] * DEGREE:
            leg, resume = leg + 1, time + pause
        return angles[leg] * DEGREE

    return helm


def first_overshoot(record, start, side, check_deg):
    """Straight off the compass: the first extreme, from the heading at `start`."""
    off = side * np.degrees(record.heading.values - record.heading.at(start))
    off = off[record.heading.times > start]
    return off[: np.argmax(off < -0.5 * check_deg)].max() - check_deg


@pytest.mark.parametrize(
    ("checks", "angles", "pause", "title"),
    [
        ((10, 18, 6, 14), (10, -10, 10, -10, 10), 0, "10/10"),
        ((15, 7, 12), (-9, 12, -10, 8), 0, "10/10"),
        ((14, 13, 15), (10, -10, 10, -10), 0, "10/10"),
        ((21, 12, 31), (20, -23, 18, -20), 22, "20/20"),
    ],
)
def test_a_rough_zigzag_is_analysed_with_a_note(checks, angles, pause, title):
    record = recorded(TANKER, helmsman(checks, angles, pause))
    (trial,) = find_zigzags(record, TANKER.profile())
    assert trial.title == title
    assert np.degrees(trial.run.reversed_at) == pytest.approx(checks, abs=1)
    assert trial.overshoots[0] / DEGREE == pytest.approx(
        first_overshoot(record, START, np.sign(angles[0]), int(title[:2])), abs=0.2
    )
    assert trial.fit.k == pytest.approx(1.2 / TANKER.length_time, rel=0.05)
    assert "reversals are uneven" in trial.notes[0]
    assert any("rudder is uneven" in note for note in trial.notes) == (len(set(angles)) > 2)


def test_a_well_steered_zigzag_has_no_note():
    assert find_zigzags(recorded(TANKER, zigzag(10, START, 2)), TANKER.profile())[0].notes == ()


def test_an_early_reversal_does_not_help_her_to_pass():
    record = recorded(TANKER, helmsman((7, 11, 10), (10, -10, 10, -10)))
    (trial,) = find_zigzags(record, TANKER.profile())
    saved = trial_changes(trial, TANKER.profile())["trials"]["zigzag_10_starboard"]
    assert saved["overshoots_deg"][0] == pytest.approx(
        first_overshoot(record, START, 1, 7), abs=0.4
    )


def test_alterations_by_hand_are_no_zigzag():
    orders = [(50, 10), (170, -10), (215, 0), (400, -10), (520, 10), (570, 0), (590, -8), (610, 0)]
    with pytest.raises(TrialNotFound):
        find_zigzags(recorded(TANKER, script(orders), 900), TANKER.profile())


def test_uneven_reversals(shared_data):
    record = read(shared_data.parent / "faults" / "uneven-reversals.csv", FAULTS_SHIP)
    (trial,) = find_zigzags(record, FAULTS_SHIP)
    assert trial.overshoots[0] / DEGREE == pytest.approx(8.5, abs=0.1)


def test_esso_osakas_overshoots_count_from_the_first_execute(shared_data):
    paths = sorted((shared_data / "esso-osaka").glob("zigzag-*.csv"))
    assert len(paths) == 9
    for path in paths:
        record, size = read(path, ESSO_OSAKA), int(path.name[7:9])
        times, rudder = record.rudder
        is_held = (np.diff(rudder) == 0.0) & (np.abs(np.abs(np.degrees(rudder[1:])) - size) < 1.0)
        execute = np.argmax(np.convolve(is_held, np.ones(20), "valid") == 20)
        (trial,) = find_zigzags(record, ESSO_OSAKA)
        expected = first_overshoot(record, times[execute], trial.run.side, size)
        assert trial.overshoots[0] / DEGREE == pytest.approx(expected, abs=1.0), path.name
        assert trial.overshoots[0] > 0.0
    assert judge_course_keeping(trial, ESSO_OSAKA).verdict == "cannot tell"


def test_runs_of_one_hull_give_no_opposite_verdicts(shared_data):
    verdicts = {}
    for path in (shared_data / "kvlcc2" / "hsva").glob("zigzag-*.csv"):
        (trial,) = find_zigzags(read(path, KVLCC2), KVLCC2)
        verdicts[path.stem] = judge_course_keeping(trial, KVLCC2).verdict
    assert verdicts["zigzag-05-01"] == verdicts["zigzag-10-01"] == "cannot tell"
    assert set(verdicts.values()) <= {"cannot tell", "course-stable", "stable, or a small loop"}


def without_rudder(record, start, end):
    kept = (record.rudder.times < start) | (record.rudder.times > end)
    return replace(record, rudder=Series(record.rudder.times[kept], record.rudder.values[kept]))


@pytest.mark.parametrize(
    ("blank", "is_timed"),
    [((-1, 66), False), ((-1, 90), False), ((50, 64), False), ((-1, 58), True), ((20, 30), True)],
)
def test_a_turn_is_measured_only_if_its_order_was_logged(blank, is_timed):
    hull = FLEET[2]
    record = without_rudder(recorded(hull, turn(35, 260, START)), *blank)
    (trial,) = find_turns(record, hull.profile())
    assert any("order is unknown" in note for note in trial.notes) != is_timed
    assert bool(trial_changes(trial, hull.profile())) == is_timed
    assert is_hard_over(trial, hull.profile()) == is_timed


def test_blank_rudder(shared_data):
    blank, whole = (
        find_turns(read(shared_data.parent / "faults" / name, FAULTS_SHIP), FAULTS_SHIP)[0]
        for name in ("blank-rudder.csv", "turn-ref.csv")
    )
    assert (whole.is_timed, blank.is_timed) == (True, False)
    assert whole.figures.advance == pytest.approx(537, abs=2)


def test_a_zigzag_whose_first_order_was_not_logged_has_no_initial_turning():
    record = without_rudder(recorded(TANKER, zigzag(10, START, 2)), -1, START + 10)
    (trial,) = find_zigzags(record, TANKER.profile())
    assert trial.initial_turning is None
    assert "order is unknown" in trial.notes[-1]
