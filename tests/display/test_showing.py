"""What reaches the screen."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from bridge.display.chrome.bars import AlertBanner, ModePanel, NoticePanel, OriginPanel
from bridge.display.chrome.transport import Timeline
from bridge.display.instruments.figures import IndicesPanel, SpeedPanel, TuningFlag
from bridge.display.instruments.gauges import RollGauge, RudderPanel, TurnRatePanel
from bridge.display.instruments.heading import HeadingPanel, SetHeadingPanel
from bridge.display.instruments.track import CrossTrackPanel, NextTurnPanel, WaypointPanel
from bridge.display.pages.alerts import AlertHistory, StandingAlerts
from bridge.display.pages.gain_panels import VerdictPanel
from bridge.display.pages.links import SourceList
from bridge.display.pages.roll import AdvicePanel, RollFigures
from bridge.display.pages.trial_panels import PromptPanel, ResultPanel
from bridge.display.plan.plan_view import PlanView
from bridge.display.widgets.chart import Chart
from bridge.display.widgets.theme import PALETTES
from bridge.model.profile import ShipProfile
from bridge.reports.text import DASHES
from bridge.runtime.session import Session
from bridge.snapshot.alerts import AlertState, Priority
from bridge.snapshot.frame import Frame, Playback, Request
from bridge.snapshot.roll import RollState
from bridge.storage.profiles import load_profile, save_profile
from tests.support.frames import (
    FIX,
    REPLAY,
    SOURCES,
    alert,
    changed,
    crowded,
    on_track,
    steady,
    turning,
    zigzag,
)
from tests.support.operator import pixels
from tests.support.wire import nmea


def heard(rudder, seconds_of_silence=0):
    """The frame after a few seconds of sentences."""
    ship = load_profile("han-bada")
    session = Session(ship, can_steer=False)
    bodies = (
        "HEHDT,359.96,T",
        f"AGRSA,{rudder},A,,V",
        "VWVHW,,T,,M,12.3,N,,K",
        "IIXDR,A,-4.5,D,ROLL",
    )
    for tick in range(40 + 10 * seconds_of_silence):
        for body in bodies if tick < 40 else ():
            session.receive(nmea(body), tick / 10)
        session.tick(tick / 10)
    return Frame("LIVE", ship, session.pilot.snapshot())


def mean_x(picture, colour):
    """Where a colour lies, from −1 at the left to 1 at the right. None if nowhere."""
    _, columns = np.nonzero((pixels(picture) == list(bytes.fromhex(colour))).all(axis=2))
    return 2 * columns.mean() / picture.width() - 1 if len(columns) else None


@pytest.mark.parametrize(("wire", "side", "sign"), [(-20, "port", -1), (20, "starboard", 1)])
def test_the_sign_of_the_rudder_from_wire_to_screen(operator, wire, side, sign):
    operator.show(heard(wire))
    assert f"20.0° | {'PORT' if sign < 0 else 'STBD'}" in operator.read(RudderPanel)
    (panel,) = operator.find(RudderPanel)
    dial = panel.grab().copy(0, panel.height() // 2, panel.width(), panel.height() // 2)
    other = "starboard" if sign < 0 else "port"
    assert sign * mean_x(dial, PALETTES["day"][side]) > 0.1
    assert mean_x(dial, PALETTES["day"][other]) is None
    (plan,) = operator.find(PlanView)
    water = plan.grab()
    track_x = (1 + mean_x(water, PALETTES["day"]["emphasis"])) * plan.width() / 2
    assert sign * (track_x - plan.camera.ship[0]) / plan.camera.scale > 50  # metres


def test_values_turn_to_dashes_when_their_sentences_stop(operator):
    shown = {
        HeadingPanel: "000.0°",
        RudderPanel: "7.0°",
        SpeedPanel: "12.3",
        RollGauge: "4.5° PORT",
    }
    operator.show(heard(7))
    assert all(text in operator.read(kind) for kind, text in shown.items())
    operator.show(heard(7, seconds_of_silence=30))
    for kind, text in shown.items():
        assert text not in operator.read(kind)
        assert DASHES in operator.read(kind)
    assert "No prediction: no heading" in operator.read(PlanView)


def test_a_silent_pilot_is_announced_within_two_seconds_and_nothing_old_is_shown(operator):
    operator.show(turning()).wait(1.2, frames=False)
    assert "HEADING" in operator.read(ModePanel)
    operator.wait(0.7, frames=False)
    assert "STOPPED" in operator.read(ModePanel)
    assert "Autopilot stopped" in operator.read(AlertBanner)
    assert operator.sounds == [Priority.ALARM]
    values = HeadingPanel, SetHeadingPanel, SpeedPanel, IndicesPanel, TuningFlag, PlanView
    assert not re.search(r"\d", operator.read(*values, OriginPanel, NoticePanel))
    assert not re.search(r"\d°|\d\.\d", operator.read(RudderPanel, TurnRatePanel, RollGauge))
    for page, kind in (("2", VerdictPanel), ("3", RollFigures), ("5", SourceList)):
        assert not re.search(r"(?<!C)\d", operator.press(page).read(kind))
        assert not any(chart._plot.isVisible() for chart in operator.find(Chart))
    assert operator.press("1 Right F5 2 Ctrl+W Return Space").orders == ["standby"]
    assert "022" in operator.wait(0.2).press("1").read(HeadingPanel)


def test_the_stopped_alarm_can_be_acknowledged_without_the_pilot(operator):
    operator.show(turning()).wait(10, frames=False)
    assert len(operator.sounds) == 2
    assert len(operator.press("A").wait(10, frames=False).sounds) == 2


def test_alerts_sound_until_answered_and_not_in_a_replay(operator):
    operator.show(changed(turning(), alerts=(alert("roll_high"),)), "links").wait(8)
    operator.show(changed(turning(), alerts=(alert("off_heading"), alert("roll_high")))).wait(8)
    assert operator.sounds == [Priority.WARNING, Priority.ALARM, Priority.ALARM]
    operator.show(changed(turning(), alerts=(alert("off_heading", AlertState.SILENCED),))).wait(8)
    operator.show(crowded()).wait(8)
    assert len(operator.sounds) == 3


@pytest.mark.parametrize("count", [0, 1, 2])
def test_plots_of_next_to_nothing(operator, count):
    frame = turning()
    now, prediction = frame.snapshot.now, frame.snapshot.prediction
    short = prediction.track[:count]
    circle = replace(prediction.port, track=short)
    roll = RollState(True, trace=((now.time, 0.1),) * count, spectrum=((10.0, 1.0),) * count)
    prediction = replace(prediction, track=short, band=(short,), port=circle)
    frame = changed(frame, roll=roll, prediction=prediction, stability=None)
    operator.show(replace(frame, samples=frame.samples[-3:][:count]))
    operator.paint()
    for page, title in (("2", "Heading"), ("3", "Roll,")):
        operator.press(page).paint()
        (curve,) = (c.curves[-1] for c in operator.find(Chart) if c.title.startswith(title))
        assert (0 if curve.xData is None else len(curve.xData)) == count


def test_hull_outlines_stop_where_the_band_bounds_nothing(operator):
    prediction = turning().snapshot.prediction
    assert "2 min" in operator.show(turning()).read(PlanView).partition("HARD TO STBD")[2]
    spinning = tuple((t, north, east, way + t / 70) for t, north, east, way in prediction.track)
    operator.show(changed(turning(), prediction=replace(prediction, band=(spinning,))))
    labels = operator.read(PlanView).partition("HARD TO STBD")[2]
    assert "1 min" in labels
    assert "2 min" not in labels


def test_the_heading_strip_runs_on_through_north(operator):
    frame = changed(turning(), stability=None)
    samples = [
        sample._replace(heading=math.radians((350 + n) % 360), set_heading=math.radians(10))
        for n, sample in enumerate(frame.samples[-21:])
    ]
    operator.show(replace(frame, samples=tuple(samples)), "steering")
    wanted, heading = (c.yData for c in operator.window.pages.page.strips.heading.curves)
    assert heading == pytest.approx(np.arange(-10, 11))
    assert wanted == pytest.approx(10)


def test_what_if_draws_a_turn_and_orders_nothing(operator):
    operator.show(turning()).press("Q " * 9)
    assert "WHAT IF 35° PORT" in operator.read(PlanView)
    hard_over = turning().snapshot.prediction.port
    assert operator.window.pages.page.plan.preview.advance == pytest.approx(hard_over.advance, 0.03)
    assert "WHAT IF" not in operator.press("X").read(PlanView)
    assert operator.requests == []


def test_the_wheel_over_distance_is_near_that_of_a_circle_of_the_set_radius(operator):
    snapshot, radius = turning().snapshot, 1852.0
    motion = snapshot.motion._replace(heading=0.0, turn_rate=0.0, rudder=0.0)
    settings = replace(snapshot.settings, turn_radius=radius)
    ahead = replace(snapshot.prediction, start=motion)
    operator.show(
        changed(turning(), motion=motion, prediction=ahead, settings=settings, heading=0.0)
    )
    assert "Wheel over" in operator.press("H 9 0 Return").read(PlanView)
    # A circle's is R·tan(45°). She needs a few lengths more to begin the turn.
    assert radius < operator.window.pages.page.plan.preview.wheel_over < radius + 500


def test_head_up_puts_the_bow_up_and_zoom_leaves_the_fit(operator):
    operator.show(changed(turning(), heading=math.radians(90))).paint()
    camera, east = operator.window.pages.page.plan.camera, np.array([0.0, 100.0])
    assert camera.project(east) - camera.ship == pytest.approx([100 * camera.scale, 0], abs=1e-6)
    operator.press("U").paint()
    assert camera.project(east) - camera.ship == pytest.approx([0, -100 * camera.scale], abs=1e-6)
    fitted = camera.scale
    operator.press("+ +").paint()
    assert camera.scale == pytest.approx(2.25 * fitted)
    operator.press("0").paint()
    assert camera.scale < 2.25 * fitted


def test_the_hull_is_true_to_the_scale_bar(operator):
    frame = changed(turning(330), heading=math.radians(90), prediction=None, north=None)
    text = operator.show(frame).read(PlanView)
    (plan,) = operator.find(PlanView)
    dark = (pixels(plan.grab()) == 0x1F).all(axis=2)
    hull_px = dark[round(plan.camera.ship[1])].sum()
    bar_px = dark[plan.height() - 12, 50:400].sum()
    bar_m = float(re.search(r"\b(\d+) m\b", text)[1])
    assert hull_px / bar_px * bar_m == pytest.approx(frame.ship.length_m, rel=0.06)


def test_the_transport_plays_paces_and_seeks(operator):
    operator.show(replace(turning(), origin="REPLAY", playback=REPLAY)).press("P . ] [ PgDown PgUp")
    (timeline,) = operator.find(Timeline)
    operator.tap_at(timeline, 0.5, 0.4).tap_at(timeline, 0.26, 0.4)
    assert [(request.action, request.value) for request in operator.requests] == [
        ("pause", 0),
        ("step", 0),
        ("speed", 20),
        ("speed", 5),
        ("seek", 900),
        ("seek", 30),
        ("seek", pytest.approx(1800, abs=10)),
        ("seek", 900),
    ]


def test_a_story_turns_the_page_once_and_another_can_be_picked(operator):
    stories = ("learn", "Learning a ship"), ("gyro", "A gyro & its failure")
    demo = replace(turning(), origin="SIMULATION", playback=Playback(True, 5.0), stories=stories)
    operator.show(replace(demo, caption="She rolls", page="roll"))
    assert "She rolls" in operator.read()
    assert operator.window.pages.page.name == "Roll"
    assert operator.press("5").show(operator.frame).window.pages.page.name == "Links"
    assert operator.tap("Stories").tap("A gyro & its failure").requests == [
        Request("story", "gyro")
    ]


def test_full_screen_switches(operator):
    assert operator.press("F11").window.isFullScreen()
    assert not operator.press("F").window.isFullScreen()


def test_position_course_and_utc_are_shown_and_alerts_are_timed_in_utc(operator):
    alerts = (alert("roll_high"),)  # raised at 61 s
    operator.show(steady(time=181.0, navigation=FIX, alerts=alerts, alert_history=alerts))
    assert "22:13:20 | UTC |" in operator.read(OriginPanel)
    assert "COG | 023° | SOG | 10.1 kn | 35°04.122′N  129°05.400′W" in operator.read(PlanView)
    without_gnss = steady(time=241.0, alerts=alerts, alert_history=alerts)
    operator.show(replace(without_gnss, history_restarts=False), "alerts")
    assert "22:14:20 | UTC |" in operator.read(OriginPanel)
    assert "22:11:20 UTC" in operator.read(StandingAlerts)
    assert "22:11:20" in operator.read(AlertHistory)


def test_a_replay_never_takes_its_time_from_this_computer(operator):
    assert "UTC (PC)" in operator.show(steady(time=75.0)).read(OriginPanel)
    assert "0:01:15 | elapsed" in operator.show(replace(operator.frame, origin="REPLAY")).read()


def test_the_leg_is_drawn_on_the_side_that_its_figure_says(operator):
    operator.show(changed(on_track(), prediction=None))
    assert "40 m PORT" in operator.read(CrossTrackPanel)
    assert "TO WP <2> | 2 min 10 s | Leg 000° · 700 m" in operator.read(WaypointPanel)
    assert all(label in operator.read(PlanView) for label in ("WP <2>", "Wheel over"))
    (plan,) = operator.find(PlanView)
    red, _, blue = pixels(plan.grab())[round(plan.camera.ship[1]) :].astype(int).T
    limits = (
        np.flatnonzero((red - blue > 120).any(axis=1)) - plan.camera.ship[0]
    ) / plan.camera.scale
    assert (limits.min(), limits.max()) == pytest.approx((-60, 140), abs=6)


def test_an_armed_turn_looks_armed(operator):
    waiting = operator.show(on_track(asking=True)).read(NextTurnPanel)
    assert waiting == "TURN NOT CONFIRMED | STBD 060° | Wheel over in 1 min 05 s"
    assert "TURN ARMED" in operator.show(on_track(armed=True)).read(NextTurnPanel)
    assert "Wheel over, ARMED" in operator.read(PlanView)
    assert "Confirm" not in operator.read()


def test_the_predicted_track_ends_at_an_armed_turn_only_if_the_next_leg_is_not_known(operator):
    def runs_on(**fields):
        plan = operator.show(on_track(seconds_to_waypoint=65.0, **fields)).read(PlanView)
        return "2 min" in plan.partition("HARD TO STBD")[2]

    assert not runs_on(armed=True, next_leg=None)
    assert runs_on(armed=True) and runs_on(next_leg=None)


def circles(learned, **fields):
    prediction = turning().snapshot.prediction
    figures = {"advance": 400.0, "advance_band": (300.0, 555.6), "heel": math.radians(4)}
    port = replace(prediction.port, **figures)
    return changed(turning(), prediction=replace(prediction, port=port, learned=learned, **fields))


def test_an_assumed_circle_gives_its_upper_bound_and_says_what_it_rests_on(operator):
    card = operator.show(circles(False)).read(PlanView).partition("HARD TO STBD")[0]
    for words in ("ASSUMED", "556 m | up to", "Through the water", "Heel 4° STBD"):
        assert words in card
    assert "400" not in card
    card = operator.show(circles(True)).read(PlanView).partition("HARD TO STBD")[0]
    assert "Learned | Advance | 400 m | 300–556" in card


def test_in_a_current_the_card_also_gives_the_figures_of_the_marks(operator):
    assert "Over ground" not in operator.show(circles(True, current=None)).read(PlanView)
    # To port on a radius of 200 m, while set 1 m north in each degree of turn.
    turns = np.radians(np.arange(0.0, 361.0, 5.0))
    track = tuple((t, 200 * np.sin(t) + np.degrees(t), 200 * np.cos(t) - 200, -t) for t in turns)
    prediction = circles(True, current=(0.8, 0.0)).snapshot.prediction
    prediction = replace(prediction, port=replace(prediction.port, track=track))
    shown = operator.show(changed(turning(), prediction=prediction)).read(PlanView)
    assert "Over ground | 290 m · 400 m" in shown


@pytest.mark.parametrize(("key", "advance"), [("8", "3.0 cb"), ("9", "0.30 NM")])
def test_distances_can_be_in_cables_or_miles(operator, key, advance):
    shown = operator.show(circles(False)).press(f"V {key} Esc").read(PlanView)
    assert advance in shown
    assert not re.search(r"\d m\b", shown)


def test_vague_indices_are_put_in_words(operator):
    estimate = replace(turning().snapshot.estimate, valid=True, k=-0.9, t=-1339.0, t_sd=5400.0)
    shown = operator.show(steady(estimate=estimate)).read(IndicesPanel)
    assert "Neutral course stability" in shown
    assert "1339" not in shown


def test_links_names_each_instrument_with_its_value(operator):
    shown = operator.show(steady(sources=SOURCES), "links").read(SourceList)
    assert "Heading | Gyro (HEHDT) | 10.0 Hz on /dev/ttyUSB0@4800 | 022.3° | IN USE" in shown
    assert "Log (VWVHW) | Silent · last heard 42 s ago" in shown
    assert "5.7° PORT" in shown


def test_the_roll_page_gives_its_advice_whole_and_no_guessed_encounter(operator):
    advice = "Her 14 s roll is in step with the waves: steer 040° or 310°, or slow to 8 kn"
    alerts = alert("off_heading"), alert("roll_synchronous", detail=advice)
    roll = replace(turning().snapshot.roll, encounter_period=None)
    operator.show(steady(alerts=alerts, roll=roll, encounter_period=7.0), "roll")
    assert advice in operator.read(AdvicePanel)
    assert f"Wave encounter | {DASHES}" in operator.read(RollFigures)


def test_root_loci_wait_behind_details(operator):
    assert "ROOTS" not in operator.show(turning(), "steering").read()
    assert "ROOTS" in operator.tap("Details").read()


def test_the_helmsman_is_prompted(operator):
    frame = zigzag()["running"]
    side = "STARBOARD" if frame.snapshot.trial.wanted_rudder > 0 else "PORT"
    assert f"| {side} 10 |" in operator.show(frame, "trials").read(PromptPanel)


def test_a_finished_trial_is_saved_into_the_profile(operator, tmp_path):
    frame, path = zigzag()["done"], tmp_path / "ship.toml"
    particulars = frame.ship.model_dump(
        include={"length_m", "beam_m", "draught_m", "service_speed_kn"}
    )
    save_profile(ShipProfile(**particulars), path)
    assert "built-in" in operator.show(frame, "trials").press("Ctrl+S").read(NoticePanel)
    assert "K" in operator.read(ResultPanel)
    operator.show(replace(frame, profile_path=str(path))).press("Ctrl+S")
    assert load_profile(path).nomoto is None
    operator.press("Return")
    assert load_profile(path).nomoto.k_prime == pytest.approx(1.2, rel=0.15)  # the test hull's
