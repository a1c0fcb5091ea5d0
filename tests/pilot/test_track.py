"""Track mode, from the sentences of a plotter to where the simulated ship really goes."""

import math
from dataclasses import replace

import pytest

from drivers.readings import RouteLeg
from tests.support.plotter import Bridge
from tests.support.ships import KNOT, NomotoShip, mmg
from tests.support.voyage import Voyage, all_alerts, first_with

BOAT = NomotoShip(12, 7 * KNOT, 1.2, 0.8, pivot=0.3, speed_loss=0.5, gear_lag=0.3)
COASTER = mmg("Coaster", 60, 11, 4.2, 0.68, 12, 1 / 45, 0.016, 0.1)
VLCC = mmg("VLCC", 330, 58, 20.8, 0.81, 15.5, 1 / 55, 0.011)


def on_track(legs, ship=COASTER, current=0j, **plotter):
    voyage = Voyage(ship.profile(), model=ship, heading=0.0)
    voyage.truth.current = current
    bridge = Bridge(voyage, legs, **plotter)
    voyage.order("engage").simulate(2)
    assert voyage.order("track").simulate(1)[-1].mode == "track"
    return voyage, bridge


def until_alert(voyage, alert):
    row = voyage.simulate(600, until=lambda row: alert in row.alerts)[-1]
    assert alert in row.alerts
    return row


def track_of(voyage):
    return voyage.pilot.snapshot(for_trace=True).track


@pytest.mark.parametrize(("ship", "gnss"), [(BOAT, True), (VLCC, True), (COASTER, False)])
def test_she_holds_the_leg_across_a_current(ship, gnss):
    voyage, bridge = on_track([(0, 2e4)], ship, 2j * KNOT, gnss=gnss, noise=2)
    voyage.simulate(600)
    assert abs(bridge.off()) < 15
    assert track_of(voyage).cross_track == pytest.approx(-bridge.off(), abs=8)


def test_off_track_stands_from_beyond_the_limit_until_she_is_inside():
    voyage, bridge = on_track([(0, 2e4)], offset=200)
    assert "to port of the leg" in voyage.pilot.alerts[0].detail
    voyage.simulate(200, until=lambda row: "off_track" not in row.alerts)
    assert -100 < bridge.off() < -85
    assert voyage.order("off-track 20").simulate(1.1)[-1].alerts == {"off_track"}
    assert voyage.order("heading 0").simulate(0.1)[-1].alerts == set()


@pytest.mark.parametrize("dialect", ["opencpn", "signalk"])
def test_a_minutes_notice_and_no_turn_until_it_is_confirmed(dialect):
    voyage, bridge = on_track([(0, 700), (45, 1e4)], dialect=dialect)
    voyage.order("confirm")  # too early to count
    until_alert(voyage, "leg_unconfirmed")
    assert 60 <= bridge.changed_at[0] - first_with(voyage.rows, "leg_ahead") <= 70
    assert max(abs(row.heading) for row in voyage.simulate(20)) < 1
    foreseen, furthest = track_of(voyage).overshoots[0].distance, 0.0
    voyage.order("confirm")
    for _ in range(60):
        voyage.simulate(5)
        furthest = max(furthest, -bridge.off())
    assert "to starboard, onto 045°" in voyage.replies[-1].text
    assert furthest == pytest.approx(foreseen, rel=0.3)
    assert abs(bridge.off()) < 10


def test_it_says_how_far_she_will_swing_beyond_a_leg_that_is_not_known():
    voyage, bridge = on_track([(0, 400), (60, 1e4)], radius=0)
    until_alert(voyage, "leg_ahead")
    change, foreseen = track_of(voyage).overshoots[1]
    voyage.order("confirm")
    furthest = max(-bridge.off() for _ in range(40) if voyage.simulate(4))
    assert math.degrees(change) == pytest.approx(60)
    assert furthest < foreseen < 1.4 * furthest
    assert "off_track" in all_alerts(voyage.rows)


def test_a_second_plotter_is_not_a_change_of_leg():
    voyage, bridge = on_track([(0, 1e4)])

    def two_plotters():
        heard = bridge.readings()
        legs = [each for each in heard if isinstance(each, RouteLeg)]
        return heard + [replace(leg, source="IIAPB", waypoint="Other") for leg in legs]

    voyage.extra = two_plotters
    assert all_alerts(voyage.simulate(10)) == set()


def test_a_leg_that_is_not_known_can_be_confirmed_ahead():
    voyage, bridge = on_track([(0, 500), (-30, 1e4)])
    until_alert(voyage, "leg_ahead")
    voyage.order("confirm").simulate(1)
    track = track_of(voyage)
    assert (track.armed, track.asking, track.next_leg) == (True, False, None)
    assert all_alerts(voyage.simulate(240)) == set()
    assert (bridge.leg, abs(bridge.off()) < 10) == (1, True)


@pytest.mark.parametrize("ranges", [True, False])
def test_a_great_circle_is_followed_without_a_false_notice(ranges):
    voyage, bridge = on_track([(0, 2e6)], dialect="signalk", convergence=15, ranges=ranges)
    for _ in range(20):
        assert all_alerts(voyage.simulate(10)) == set()
        assert abs(bridge.off()) < 15


def test_a_lost_plotter_means_heading_mode_on_the_present_heading():
    voyage, bridge = on_track([(0, 1e4)], offset=30)
    voyage.simulate(60)
    bridge.plotter = False
    lost = voyage.simulate(10, until=lambda row: row.mode == "heading")[-1]
    assert lost.alerts == {"track_lost"}
    assert voyage.simulate(100)[-1].heading == pytest.approx(lost.heading, abs=0.5)
    voyage.order("track").simulate(1)
    assert "no valid APB" in voyage.replies[-1].text


def test_the_question_to_follow_a_track_has_its_course_and_the_side_of_the_turn():
    voyage = Voyage(COASTER.profile(), model=COASTER, heading=0.0)
    Bridge(voyage, [(190, 5000)], offset=-50)
    voyage.order("engage").simulate(3)
    track = track_of(voyage)
    assert math.degrees(track.course) == pytest.approx(190, abs=0.1)
    assert complex(*track.end) == pytest.approx(
        -4924 - 868j - 8.7 + 49.2j - voyage.truth.position, abs=10
    )
    rows = voyage.order("track").simulate(30)
    assert rows[-1].heading * track.turn > 0


def test_after_a_dodge_one_order_returns_her_to_the_track():
    voyage, bridge = on_track([(0, 1e4)])
    voyage.order("rudder 15").simulate(25)
    assert voyage.order("resume").simulate(20)[-1].mode == "track"
    assert bridge.off() > 30
    voyage.simulate(240)
    assert abs(bridge.off()) < 10


def test_with_the_plotter_gone_a_dodge_ends_on_the_heading_that_she_left():
    voyage, bridge = on_track([(0, 1e4)])
    bridge.plotter = False
    voyage.order("rudder 15").simulate(25)
    row = voyage.order("resume").simulate(130)[-1]
    assert (row.mode, row.alerts) == ("heading", {"track_lost"})
    assert row.heading == pytest.approx(0, abs=1.5)


def test_a_dodge_disarms_a_turn_and_she_does_not_resume_onto_a_leg_nobody_confirmed():
    voyage, bridge = on_track([(0, 300), (60, 1e4)])
    until_alert(voyage, "leg_ahead")
    voyage.order("confirm", "rudder -2").simulate(40)
    assert bridge.leg == 1
    row = voyage.order("resume").simulate(60)[-1]
    assert (row.mode, "leg_unconfirmed" in row.alerts) == ("track", True)
    assert row.heading == pytest.approx(0, abs=1.5)


# With RTE and WPL


@pytest.mark.parametrize(
    ("ship", "change", "current", "radius"),
    [(COASTER, 60, 2j, 20), (COASTER, -90, 2, 93), (BOAT, 45, -1j, 250)],
    ids=["plotter late", "following current", "plotter early"],
)
def test_a_confirmed_turn_starts_at_the_wheel_over_point(ship, change, current, radius):
    legs = [(0, 180 * ship.speed), (change, 1e4)]
    voyage, bridge = on_track(legs, ship, current * KNOT, radius=radius, lists_route=True)
    until_alert(voyage, "leg_ahead")
    ahead = track_of(voyage).next_leg
    assert math.degrees(ahead.change) == pytest.approx(change, abs=1)
    assert ahead.seconds_to_wheel_over >= 60
    point = voyage.truth.position + complex(*ahead.wheel_over)
    rows = voyage.order("confirm").simulate(1)
    while track_of(voyage).armed:
        assert abs(bridge.off(0)) < 30
        rows += voyage.simulate(2)
    assert abs(voyage.truth.position - point) < 40
    for _ in range(40):
        rows += voyage.simulate(5)
        assert math.copysign(1, change) * bridge.off(1) > -20
    assert (bridge.leg, abs(bridge.off()) < 10, all_alerts(rows)) == (1, True, set())


@pytest.mark.parametrize(("change", "current"), [(60, 2j), (-90, 0)])
def test_the_prediction_makes_a_turn_once_it_is_confirmed(change, current):
    voyage, _ = on_track([(0, 900), (change, 1e4)], current=current * KNOT, lists_route=True)
    until_alert(voyage, "leg_ahead")
    voyage.simulate(40)
    *_, standing_on = voyage.pilot.snapshot(for_trace=True).prediction.track
    voyage.order("confirm").simulate(1)
    seconds, north, east, _ = voyage.pilot.snapshot(for_trace=True).prediction.track[-1]
    start = voyage.truth.position
    voyage.simulate(seconds)
    made = voyage.truth.position - start
    assert abs(made - complex(north, east)) < 0.2 * abs(made - complex(*standing_on[1:3]))


def test_confirming_a_turn_answers_its_alert_and_no_other():
    voyage, _ = on_track([(0, 500), (60, 1e4)], offset=200, lists_route=True)
    until_alert(voyage, "leg_ahead")
    voyage.order("confirm leg").simulate(0.1)
    assert [(alert.id, alert.state.value) for alert in voyage.pilot.alerts] == [("off_track", "V")]


def test_an_unconfirmed_wheel_over_point_is_an_alarm_and_she_stands_on():
    voyage, bridge = on_track([(0, 800), (60, 1e4)], lists_route=True)
    until_alert(voyage, "leg_unconfirmed")
    assert bridge.leg == 0
    assert max(abs(row.heading) for row in voyage.simulate(80)) < 1
    assert (bridge.leg, "leg_unconfirmed" in voyage.rows[-1].alerts) == (1, True)


def test_a_route_changed_after_the_confirmation_is_asked_about_again():
    voyage, bridge = on_track([(0, 800), (60, 1e4)], lists_route=True)
    until_alert(voyage, "leg_ahead")
    voyage.order("confirm").simulate(1)
    bridge.waypoints[2] = bridge.waypoints[2].conjugate()
    until_alert(voyage, "leg_ahead")
    assert "60° to port" in voyage.pilot.alerts[0].detail
    assert max(abs(row.heading) for row in voyage.simulate(90)) < 1


def test_a_listed_route_that_is_not_the_active_one_is_not_believed():
    voyage, bridge = on_track([(0, 800), (60, 1e4)], lists_route=True)
    voyage.simulate(10)
    assert track_of(voyage).next_leg is not None
    bridge.lists_route = False
    bridge.waypoints = [place + 300j for place in bridge.waypoints]
    voyage.simulate(3)
    assert track_of(voyage).next_leg is None


@pytest.mark.parametrize(("fault", "why"), [("gnss", "position"), ("radius", "not changed")])
def test_ahead_of_the_plotter_she_does_not_go_on_alone(fault, why):
    voyage, bridge = on_track([(0, 600), (60, 1e4)], radius=20, lists_route=True)
    voyage.simulate(10)
    voyage.order("confirm").simulate(1)
    while track_of(voyage).armed:
        voyage.simulate(2)
    assert (track_of(voyage).turning, bridge.leg) == (True, 0)
    setattr(bridge, fault, {"gnss": False, "radius": -1e9}[fault])
    assert until_alert(voyage, "track_lost").mode == "heading"
    assert why in voyage.pilot.alerts[0].detail
