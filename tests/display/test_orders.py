"""What the window sends, and what it asks first."""

import math
from dataclasses import replace

import pytest
from PyQt5.QtCore import QEvent, Qt
from PyQt5.QtGui import QKeyEvent

from bridge.display.chrome.bars import NoticePanel
from bridge.display.pages.gain_panels import GainMapPanel, VerdictPanel
from bridge.orders import _FORMS
from bridge.snapshot.alerts import AlertState
from bridge.snapshot.frame import Request
from bridge.snapshot.state import Mode, Reply
from tests.support.frames import (
    SOURCES,
    alert,
    changed,
    in_standby,
    no_data,
    on_track,
    steady,
    turning,
    zigzag,
)
from tests.support.voyage import Voyage, profile

PAGES = ["conning", "steering", "roll", "trials", "links", "alerts"]


def new_leg():
    frame = on_track(unconfirmed_course=math.radians(75), asking=True, next_leg=None)
    return changed(frame, alerts=(alert("leg_unconfirmed"),))


def dodging():
    fields = {"held_rudder": math.radians(-10), "resumes": (Mode.HEADING, math.radians(20))}
    return steady(mode=Mode.FOLLOW_UP, set_heading=None, turn_to_go=None, **fields)


def with_sources():
    return steady(sources=SOURCES)


def with_a_leg():
    return on_track(Mode.HEADING)


def test_engaging_takes_a_second_action(operator):
    operator.show(in_standby()).tap("Engage")
    assert "Engage autopilot?" in operator.read()
    assert operator.orders == []
    assert operator.tap("Engage").orders == ["engage"]


def test_a_double_tap_or_a_repeated_key_does_not_engage(operator):
    operator.show(in_standby())
    first = operator.window.pages.page._engage
    operator.tap_at(first, 0.5, 0.5).tap_at(first, 0.5, 0.5).press("E E")
    held = QKeyEvent(QEvent.KeyPress, Qt.Key_Return, Qt.NoModifier, autorep=True)
    operator.window.keyPressEvent(held)
    assert operator.orders == []


def test_engaging_on_flagged_gains_says_so(operator):
    judgement = replace(turning().snapshot.stability, verdict="unstable", sentence="She rolls.")
    operator.show(changed(in_standby(), stability=judgement, verdict="unstable")).press("E")
    assert "Its tuning is UNSTABLE. She rolls." in operator.read()


def test_engaging_with_no_sound_says_so(operator):
    assert "no player" not in operator.show(in_standby()).press("E").read()
    operator.show(replace(in_standby(), sound_problem="There is no player."))
    assert "There is no player." in operator.read()


def test_engaging_is_not_offered_without_a_heading(operator):
    voyage = Voyage()
    voyage.compasses = {}
    operator.simulate(voyage, 4).tap("Engage").press("Return")
    assert operator.orders == []
    assert "no heading" in operator.read(NoticePanel)


def test_a_question_lapses_when_cancelled_unanswered_or_overtaken(operator):
    operator.show(in_standby(), "links").press("E Esc Return")
    operator.press("E").wait(31).press("Return")
    operator.show(steady()).press("H 9 0 Return").wait(1).show(in_standby()).press("Return")
    assert operator.orders == []


def test_listening_only_says_why_it_cannot_engage(operator):
    operator.show(no_data()).press("E Return")
    assert operator.orders == []
    assert "listening" in operator.read(NoticePanel)


@pytest.mark.parametrize(
    ("start", "typed", "asks"),
    [(20, 50, False), (20, 51, True), (10, 340, False), (10, 339, True), (350, 15, False)],
)
def test_a_change_over_30_degrees_asks_first(operator, start, typed, asks):
    operator.show(steady(start)).press(f"H {' '.join(str(typed))} Return")
    assert operator.orders == ([] if asks else [f"heading {typed}"])
    assert operator.wait(1).press("Return").orders == [f"heading {typed}"]


def test_the_question_names_the_side_and_survives_a_double_enter(operator):
    operator.show(steady(10)).press("H 3 0 0 Return Return")
    assert operator.orders == []
    assert "70° to PORT | From 010°." in operator.read()


def test_small_steps_add_up_and_cannot_creep_past_the_question(operator):
    operator.show(steady(340)).press("Shift+Right " * 4)
    assert operator.orders == ["heading 350", "heading 0", "heading 10"]
    operator.press("Return Left")
    assert operator.orders[3:] == ["heading 20", "heading 19"]


def test_a_step_past_half_a_circle_keeps_the_side(operator):
    operator.show(steady(0)).press("H 1 7 5 Return").wait(0.6).press("Return Shift+Right")
    assert operator.orders == ["heading 175 starboard", "heading 185 starboard"]


@pytest.mark.parametrize(
    ("label", "taps", "turn"), [("+10", 6, 60), ("+10", 20, 200), ("−10", 20, -200)]
)
def test_every_tap_counts_and_she_turns_to_the_side_pressed(operator, label, taps, turn):
    voyage = Voyage(profile(40.0))
    operator.simulate(voyage, 3).simulate(voyage.order("engage"), 2).paint()
    start = voyage.truth.heading
    operator.tap_place(operator.place_of(label), taps)
    assert f"{abs(turn)}° to {'STARBOARD' if turn > 0 else 'PORT'}" in operator.read()
    operator.press("Return").simulate(voyage, 150)
    assert math.degrees(voyage.truth.heading - start) == pytest.approx(turn, abs=3)


def test_steps_stop_short_of_a_full_circle(operator):
    operator.show(steady(0)).press("Shift+Left " * 50 + "Return")
    assert operator.orders[-1] == "heading 10 port"


def test_steps_alter_the_course_in_course_mode(operator):
    frame = changed(on_track(Mode.COURSE), set_course=math.radians(25))
    assert operator.show(frame).press("Right Right").orders == ["course 26", "course 27"]


def test_a_dodge_acts_at_once_and_one_press_returns(operator):
    voyage = Voyage(profile(40.0))
    operator.simulate(voyage, 3).simulate(voyage.order("engage"), 2)
    start = voyage.truth.heading
    assert operator.press("F5 F5").orders == ["rudder -10", "rudder -20"]
    shown = operator.simulate(voyage, 20).read()
    assert all(words in shown for words in ("FOLLOW-UP", "20° PORT", "Resume | 020°"))
    assert math.degrees(voyage.truth.heading - start) < -15
    operator.tap("Resume").simulate(voyage, 140)
    assert math.degrees(voyage.truth.heading - start) == pytest.approx(0, abs=2)


def test_a_dodge_never_eases_helm_that_is_already_on_that_side(operator):
    operator.show(steady(rudder_order=math.radians(22)))
    assert operator.press("F7 F7").orders == ["rudder 30", "rudder 35"]
    assert operator.wait(2).press("F5").orders[2:] == ["rudder -10"]


def test_the_question_to_follow_a_track_gives_its_course_and_side(operator):
    frame = on_track(
        Mode.HEADING, course=math.radians(300), turn=math.radians(-55), cross_track=250
    )
    shown = operator.show(frame).press("T").read()
    for words in ("300.0°", "55° to PORT", "250 m to port", "beyond the off-track limit"):
        assert words in shown


def test_past_the_wheel_over_point_the_question_says_that_she_turns_now(operator):
    assert "at the wheel-over point" in operator.show(on_track(asking=True)).press("C").read()
    past = on_track().snapshot.track.next_leg._replace(seconds_to_wheel_over=0.0)
    assert "She turns NOW" in operator.show(on_track(asking=True, next_leg=past)).read()
    assert "Turn now" in operator.press("Esc C").read()


def test_the_question_about_a_leg_goes_when_the_leg_changes(operator):
    assert "60° to STARBOARD" in operator.show(on_track(asking=True)).press("C").read()
    assert operator.show(new_leg()).press("Return").orders == []


def test_a_bad_number_is_not_sent(operator):
    operator.show(steady()).press("H 4 0 0 Return")
    assert operator.orders == []
    assert "it must be a number from 0 to 360" in operator.read()


@pytest.mark.parametrize("page", PAGES)
def test_standby_is_one_action_from_any_page_and_over_any_sheet(operator, page):
    operator.show(changed(with_a_leg(), stability=None), page)
    for opening in ("", "H 1", "T", "F1", "Ctrl+Q"):
        operator.requests.clear()
        assert (operator.press(opening).window.pages.sheet is not None) == bool(opening)
        assert operator.tap("Go to standby").orders == ["standby"]
        assert operator.window.pages.sheet is None
        assert operator.press(f"{opening} Space").orders == ["standby", "standby"]


def test_closing_while_engaged_asks_and_then_stands_by(operator):
    operator.show(steady())
    assert not operator.window.close()
    assert operator.requests == []
    operator.press("Return")
    assert operator.requests == [Request("order", "standby"), Request("quit")]
    assert not operator.window.isVisible()


def test_closing_in_standby_does_not_ask(operator):
    assert operator.show(in_standby()).window.close()
    assert operator.requests == [Request("quit")]


def test_a_tuning_is_previewed_and_then_asked_about(operator):
    operator.show(turning("sr108"), "steering").press("Q 5 Tab - 2 0 Return")
    shown = operator.read(VerdictPanel)
    assert "Rudder (C1) | 5.00 | Counter-rudder (C2) | −20.0 s | Tuning UNSTABLE" in shown
    assert "PREVIEW, NOT APPLIED" in shown
    assert operator.wait(1).press("Return Y").orders == []
    assert "Use this tuning? | UNSTABLE" in operator.read()
    assert operator.press("Return").orders == ["gains 5 -20"]
    operator.press("Q 5 Tab - 2 0 Return N")
    assert "Autopilot tuning OK" in operator.read(VerdictPanel)


def test_a_tap_on_the_map_previews_those_gains(operator):
    operator.show(turning(), "steering")
    (panel,) = operator.find(GainMapPanel)
    operator.tap_at(panel, 0.3, 0.6)
    low_left = operator.window.pages.page.preview
    operator.tap_at(panel, 0.8, 0.2)
    high_right = operator.window.pages.page.preview
    assert high_right.c1 > low_left.c1
    assert high_right.c2 > low_left.c2
    assert operator.orders == []


KEYS_TO_ORDERS = [
    (in_standby, "E Return", "engage"),
    (steady, "Space", "standby"),
    (steady, "Left", "heading 19"),
    (with_a_leg, "T Return", "track"),
    (with_a_leg, "G 2 5 Return Return", "course 25"),
    (steady, "F7", "rudder 10"),
    (dodging, "F6", "resume"),
    (with_sources, "5 J 2 Return", "source heading HCHDG@/dev/ttyUSB1"),
    (with_sources, "5 N 0 Return", "source speed auto"),
    (steady, "2 I 2 0 0 Return", "off-track 200"),
    (lambda: on_track(asking=True), "C Return", "confirm leg"),
    (new_leg, "A", "acknowledge leg_unconfirmed"),
    (new_leg, "6 K", "acknowledge"),
    (new_leg, "M", "silence"),
    (steady, "2 R 1 5 Return", "turn-rate 15"),
    (steady, "2 R U Return", "turn-rate auto"),
    (steady, "2 K 0 , 5 Return", "turn-radius 0.5"),
    (steady, "2 L 2 1 Backspace 0 Return", "rudder-limit 20"),
    (steady, "2 J 1 5 Return", "off-heading 15"),
    (steady, "2 Z 1 Return", "precision 1"),
    (steady, "2 Ctrl+W Return", "wave-filter off"),
    (steady, "2 Ctrl+I Return", "trim off"),
    (steady, "2 Ctrl+U Return", "gains"),
    (steady, "3 K 1 . 2 Return", "gm 1.2"),
    (steady, "3 W 9 Return 2 7 0 Return", "waves 9 270"),
    (steady, "4 Z N", "zigzag 10"),
    (steady, "4 R W K 2 0 Return N", "circle -20"),
    (steady, "4 I N", "spiral"),
]


@pytest.mark.parametrize(("frame", "keys", "order"), KEYS_TO_ORDERS)
def test_each_order_can_be_given_by_keys(operator, frame, keys, order):
    operator.show(changed(frame(), stability=None, rudder_order=0.0))
    for key in keys.split():
        operator.press(key).time += 0.6
    (request,) = operator.requests
    assert request.text == order or request.text.split()[0] == order == "gains"
    assert request.action == ("propose" if keys.startswith("4") else "order")


def test_no_order_lacks_a_control():
    assert {order.split()[0] for _, _, order in KEYS_TO_ORDERS} == set(_FORMS)


@pytest.mark.parametrize("page", PAGES)
def test_no_key_means_two_things(operator, page):
    operator.show(no_data(), page)
    keys = [key for command in operator.window.commands_in_force() for key in command.keys]
    assert len(keys) == len(set(keys))


def test_a_key_that_orders_anything_at_once_has_no_other_meaning(operator):
    frame = changed(dodging(), stability=None, sources=SOURCES, track=with_a_leg().snapshot.track)
    ordering, meanings = set(), {}
    for page in PAGES:
        for command in operator.show(frame, page).window.commands_in_force():
            operator.show(frame, page).requests.clear()
            if command.label != "Close":
                operator.window.context.perform(command)
            ordering |= set(command.keys if operator.orders else ())
            for key in command.keys:
                meanings.setdefault(key, set()).add(command.help)
    assert ordering == {"Space", "F5", "F6", "F7"}
    assert all(len(meanings[key]) == 1 for key in (*ordering, "Left", "Shift+Right"))
    assert "Return" not in meanings  # it only ever answers a question


def test_acknowledging_answers_only_the_alert_on_show(operator):
    alerts = alert("heading_lost", AlertState.SILENCED), alert("roll_high")
    assert operator.show(steady(alerts=alerts)).tap("Ack").orders == ["acknowledge heading_lost"]


def test_a_refusal_is_shown_with_its_reason_and_then_goes(operator):
    now = turning().snapshot.now.time
    replies = Reply(now, False, "Refused 'track': no plotter"), Reply(now, True, "Silenced")
    operator.show(steady(replies=replies))
    assert "no plotter" in operator.read(NoticePanel)
    assert "no plotter" not in operator.wait(21).read(NoticePanel)


def test_a_trial_starts_only_as_it_was_planned(operator):
    operator.show(steady(), "trials").press("Y Return")
    operator.show(zigzag()["proposed"])
    assert f"{zigzag()['proposed'].snapshot.trial.room_ahead:.0f} m ahead" in operator.read()
    assert operator.press("W Y Return").orders == []
    assert operator.press("W Y Return").orders == ["confirm trial"]
