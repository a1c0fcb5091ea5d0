"""Following a chart plotter's route, one confirmed leg at a time."""

import cmath
import math

from bridge.control.guidance import Guidance
from bridge.control.heading_controller import HeadingController
from bridge.control.route import MAX_AGE_S, Corner, Leg, Route, true_north
from bridge.model.loop import Gains
from bridge.model.turning import Helm
from bridge.model.units import DEGREE, NAUTICAL_MILE, TICK_S, wrap_compass, wrap_signed
from bridge.model.words import side_name
from bridge.orders import Refused
from bridge.snapshot.ship_state import ShipState
from bridge.snapshot.state import Settings
from bridge.snapshot.track import NextLeg, Overshoot, Point, TrackState

STEP_S = 1.0
PLAN_EVERY_S = 5.0
NOTICE_S = 64.0  # a minute, and the age and rounding of the range
NOTICE_ENDS_AT = 1.5  # of the distance that gave it
CONFIRMATION_KEEPS_S = 180.0  # beyond the time when the turn was due
USUAL_ARRIVAL_RADIUS = 0.05 * NAUTICAL_MILE  # OpenCPN's default
MAX_ARRIVAL_RADIUS = 0.5 * NAUTICAL_MILE  # further off, a change of leg was somebody's choice
SAME_COURSE = 10.0 * DEGREE
TURN_ENDS_M = 10.0  # of sideways travel to come
OFF_TRACK_CLEARS_AT = 0.95  # of the limit
SAMPLE_TURNS = (30.0 * DEGREE, 60.0 * DEGREE, 90.0 * DEGREE)


class TrackController:
    """Decides which leg she is on, when to ask about the next, and when to turn onto it.

    She turns only onto a leg that was confirmed. Where the next leg is known she does so at the
    wheel-over point, be that before or after the plotter changes leg. Otherwise she does so when
    it changes.
    """

    def __init__(self, controller: HeadingController) -> None:
        self.route = Route()
        self.holding = False
        """The plotter is on a leg that was not confirmed, so she keeps her heading."""
        self._guidance = Guidance(controller)
        self._changes = 0
        """`route.changes` for the last leg that she took from the plotter."""
        self._corner: Corner | None = None
        self._wheel_over = 0.0
        self._overshoots: tuple[Overshoot, ...] = ()
        self._arrival_radius = 0.0
        self._leg: Leg | None = None
        """The one that she follows, as of the last step."""
        self._lost = ""
        self._heading = 0.0
        self._near_at = self._armed_until = self._stepped_at = self._planned_at = -math.inf
        self._agreed_course: float | None = None
        self._ahead_of_plotter = self._turning = self._overdue = self._off_track = False

    def start(self, now: ShipState, settings: Settings, attached: bool) -> float:
        """Take the leg that `state` shows as confirmed, and give the heading that joins it."""
        self.step(now, settings, attached and not self.holding, steering=False, at_once=True)
        return self.heading()

    def heading(self) -> float:
        """The continuous heading to steer. Refused when there is no leg to steer along."""
        if self._leg is None:
            raise Refused(self._lost)
        return self._heading

    @property
    def armed(self) -> bool:
        return self._stepped_at <= self._armed_until

    @property
    def asking(self) -> bool:
        near = self._stepped_at - self._near_at <= MAX_AGE_S
        return self.holding or (near and not self.armed)

    def confirm(self, now: ShipState) -> str:
        """Accept the turn that is being asked about, and say what she will do."""
        leg, corner = self._leg, self._corner
        if leg is None:
            raise Refused(self._lost)
        if self.holding:
            self.holding = False
            return f"Turning {_describe(wrap_signed(self._heading - now.heading), leg.course)}"
        due = _seconds_for(max(0.0, (leg.distance or 0.0) - self._wheel_over), leg, now, True)
        self._armed_until = now.time + (due or 0.0) + CONFIRMATION_KEEPS_S
        self._overdue = False
        if corner is None:
            self._agreed_course = None
            return "Turn confirmed: she will turn when the plotter changes leg"
        self._agreed_course = leg.course + corner.change
        turn = _describe(corner.change, self._agreed_course)
        return f"Turn confirmed: {turn}, from the wheel-over point"

    def disarm(self) -> None:
        self._armed_until, self._turning = -math.inf, False

    def step(
        self,
        now: ShipState,
        settings: Settings,
        attached: bool,
        steering: bool,
        at_once: bool = False,
    ) -> None:
        """`attached` in track mode and in a dodge from it, and `steering` in track mode alone."""
        if now.time - self._stepped_at < STEP_S - 0.5 * TICK_S and not at_once:
            return
        self._stepped_at = now.time
        try:
            told = self.route.leg(now)
            if not attached:
                self._detach()
            self._hear_plotter(now, told)
            self._plan_turn(now, settings, self._followed(now, told))
            self._check_waypoint(now, self._followed(now, told))
            leg = self._followed(now, told)
        except Refused as why:
            self._leg, self._lost = None, str(why)
            return
        self._guidance.step(now, settings, leg, steering and not self.holding)
        self._leg, self._heading = leg, self._guidance.heading(now, leg)
        self._check_limit(leg, settings.off_track_limit)

    def with_armed_turn(self, helm: Helm, now: ShipState, settings: Settings, gains: Gains) -> Helm:
        """A prediction's helm, which also makes a confirmed turn onto a next leg that is known."""
        leg, corner = self._leg, self._corner
        if not self.armed or corner is None or leg is None or leg.distance is None:
            return helm
        due = _seconds_for(leg.distance - self._wheel_over, leg, now, True)
        if due is None:
            return helm
        turn = self._guidance.helm_in_turn(now, settings, gains, leg.course, corner.change)
        return lambda ahead, *motion: (
            helm(ahead, *motion) if ahead < due else turn(ahead - due, *motion)
        )

    def conditions(self) -> dict[str, str]:
        """The alerts that hold in track mode, each with its detail."""
        found, leg, corner = {}, self._leg, self._corner
        if leg is None:
            return {}
        if self._off_track:
            side = side_name(-(leg.cross_track or 0.0))
            found["off_track"] = f"She is beyond the off-track limit, to {side} of the leg"
        if self.holding:
            found["leg_unconfirmed"] = "Holding the heading. Confirm to turn onto the new leg"
        elif self._overdue:
            found["leg_unconfirmed"] = "Keeping to the old leg. Confirm to turn onto the new one"
        elif self.asking and corner is not None:
            turn = _describe(corner.change, leg.course + corner.change)
            found["leg_ahead"] = f"A waypoint is near. Confirm to turn {turn}"
        elif self.asking:
            found["leg_ahead"] = "A waypoint is near. Confirm to turn when the leg changes"
        return found

    def state(self, now: ShipState, limit: float, steering: bool) -> TrackState | None:
        leg = self._leg
        if leg is None:
            return None
        along, corner = cmath.rect(1.0, leg.course), self._corner
        abeam = None if leg.cross_track is None else 1j * along * leg.cross_track
        end = None if abeam is None or leg.distance is None else abeam + along * leg.distance
        next_leg = None
        if corner and end is not None and leg.distance is not None and not self._ahead_of_plotter:
            course = leg.course + corner.change
            next_leg = NextLeg(
                corner.following.name,
                wrap_compass(course),
                corner.change,
                _point(end + cmath.rect(corner.onward, course)),
                _point(end - along * self._wheel_over),
                _seconds_for(leg.distance - self._wheel_over, leg, now, steering),
            )
        turn = wrap_signed(self._heading - now.heading)
        overshoots = self._overshoots
        if self.holding:
            beyond = math.copysign(1.0, -turn) * self._guidance.final_offset(leg)
            overshoots = (Overshoot(turn, max(0.0, beyond)),)
        return TrackState(
            leg.waypoint,
            leg.cross_track,
            None if leg.distance is None else _seconds_for(leg.distance, leg, now, steering),
            wrap_compass(leg.course) if self.holding else None,
            course=wrap_compass(leg.course),
            turn=turn,
            abeam=None if abeam is None else _point(abeam),
            end=None if end is None else _point(end),
            distance=leg.distance,
            limit=limit,
            off_track=self._off_track,
            next_leg=next_leg,
            overshoots=overshoots,
            asking=steering and self.asking,
            armed=steering and self.armed,
            turning=steering and self._turning,
        )

    def _detach(self) -> None:
        if self._ahead_of_plotter or self._changes != self.route.changes:
            self._take_plotters_leg()
        self.disarm()
        self.holding = False
        self._guidance.restart(keep_drift=False)

    def _followed(self, now: ShipState, told: Leg) -> Leg:
        legs = self._corner.legs(now) if self._corner else None
        if self._ahead_of_plotter:
            if legs is None:
                raise Refused("her position was lost in the turn")
            return legs[1]
        if legs is None:
            return told
        if self._changes != self.route.changes:
            return legs[0]
        return told._replace(distance=legs[0].distance)

    def _hear_plotter(self, now: ShipState, told: Leg) -> None:
        if self._changes == self.route.changes:
            if not self._ahead_of_plotter:
                self._find_corner(now, told)
            return
        legs = self._corner.legs(now) if self._corner else None
        if (
            legs
            and not self._ahead_of_plotter
            and _same(told.course, legs[1].course)
            and (self.armed or (legs[0].distance or 0.0) > self._wheel_over)
        ):
            return  # the plotter is early, and she keeps to the old leg until wheel-over
        last = None if self._leg is None else self._leg.distance
        if last is not None and last <= MAX_ARRIVAL_RADIUS and self._corner is None:
            self._arrival_radius = max(0.0, last)
        agreed = self._agreed_course is None or _same(told.course, self._agreed_course)
        confirmed = agreed and (self.armed or self._ahead_of_plotter)
        turning = confirmed and (self.armed or self._turning)
        self._take_plotters_leg()
        self.holding, self._turning = not confirmed, turning

    def _take_plotters_leg(self) -> None:
        self._changes, self._corner, self._ahead_of_plotter = self.route.changes, None, False
        self._begin_leg()

    def _begin_leg(self) -> None:
        self._near_at = self._armed_until = self._planned_at = -math.inf
        self._guidance.restart()

    def _find_corner(self, now: ShipState, told: Leg) -> None:
        before, corner = self._corner, None if self.holding else self.route.corner(now, told)
        self._corner = corner
        if (before and before.following) != (corner and corner.following):
            self._planned_at = -math.inf
        agreed = self._agreed_course
        if corner and (agreed is None or not _same(agreed, told.course + corner.change)):
            self._armed_until = -math.inf  # this is not the turn that was confirmed

    def _plan_turn(self, now: ShipState, settings: Settings, leg: Leg) -> None:
        if now.time - self._planned_at < PLAN_EVERY_S or self._ahead_of_plotter:
            return
        self._planned_at, self._wheel_over, self._overshoots = now.time, 0.0, ()
        guidance = self._guidance
        if self._corner is not None:
            self._wheel_over = guidance.wheel_over(now, settings, leg.course, self._corner.change)
            return
        for change in SAMPLE_TURNS:
            transfer = max(
                guidance.transfer_in_turn(now, settings, leg.course, side * change)
                for side in (-1, 1)
            )
            beyond = max(0.0, transfer - self._arrival_radius * math.sin(change))
            self._overshoots += (Overshoot(change, beyond),)

    def _check_waypoint(self, now: ShipState, leg: Leg) -> None:
        self._overdue = False
        if self._ahead_of_plotter:
            assert self._corner is not None and leg.distance is not None
            run = self._corner.onward - leg.distance
            if run > self._wheel_over + NOTICE_S * now.speed:
                raise Refused("the plotter has not changed to the next leg")
            return
        reach = max(self._wheel_over, self._arrival_radius, USUAL_ARRIVAL_RADIUS)
        reach += NOTICE_S * max(0.0, _closing_speed(leg, now))
        if now.time - self._near_at <= MAX_AGE_S:
            reach *= NOTICE_ENDS_AT
        plotter_changed = self._changes != self.route.changes
        if leg.arriving or plotter_changed or (leg.distance is not None and leg.distance <= reach):
            self._near_at = now.time
        elif now.time - self._near_at > MAX_AGE_S:
            self._armed_until = -math.inf
        due = self._corner is not None and (leg.distance or 0.0) <= self._wheel_over
        if due and self.armed:
            self._ahead_of_plotter = self._turning = True
            self._begin_leg()
        else:
            self._overdue = (due or plotter_changed) and not self.armed

    def _check_limit(self, leg: Leg, limit: float) -> None:
        off = abs(leg.cross_track or 0.0)
        self._turning &= abs(self._guidance.transfer) > TURN_ENDS_M
        if self._turning:  # she cuts the corner on purpose
            off = min(off, abs(self._guidance.final_offset(leg)))
        self._off_track = off > limit * (OFF_TRACK_CLEARS_AT if self._off_track else 1.0)


def _same(course: float, other: float) -> bool:
    return abs(wrap_signed(course - other)) <= SAME_COURSE


def _closing_speed(leg: Leg, now: ShipState) -> float:
    north = true_north(now)
    if now.ground_velocity is None or north is None:
        return now.speed * math.cos(now.heading + now.compass_offset - leg.course)
    return (now.ground_velocity * cmath.rect(1.0, north - leg.course)).real


def _seconds_for(distance: float, leg: Leg, now: ShipState, steering: bool) -> float | None:
    if distance <= 0.0:
        return 0.0
    closing = _closing_speed(leg, now)
    if steering:  # in a turn onto the leg she is not yet closing as she soon will
        closing = max(
            closing, now.speed if now.ground_velocity is None else abs(now.ground_velocity)
        )
    measured = now.under_way or now.ground_velocity is not None
    return distance / closing if measured and closing > 0.1 * now.speed else None


def _point(place: complex) -> Point:
    return place.real, place.imag


def _describe(turn: float, course: float) -> str:
    side = side_name(turn)

    return f"{abs(turn) / DEGREE:.0f}° to {side}, onto {round(course / DEGREE) % 360:03d}°"
