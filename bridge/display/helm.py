"""The steering orders, and which of them take a deliberate second action."""

import math

from bridge.display.alteration import ORDER_ECHO_S, Alteration
from bridge.display.commands import Command, PendingTurn, Question
from bridge.display.context import WindowContext
from bridge.model.units import DEGREE, clamp, wrap_compass
from bridge.model.words import side_name
from bridge.reports import text as fmt
from bridge.snapshot.state import Mode
from bridge.snapshot.track import TrackState

DODGE_STEP = 10.0 * DEGREE


class Helm:
    def __init__(self, context: WindowContext) -> None:
        self._context, self._view = context, context.view
        self._alteration = alteration = Alteration(context)
        self._dodged = (-math.inf, 0.0)
        steering = self._why_not_steering
        self.standby = Command(
            "Go to standby", ("Space",), self.stand_by, "Standby, from anywhere, at once"
        )
        self.engage = Command(
            "Engage", ("E",), self._ask_engage, "Engage on this heading", why_not=self._why_idle
        )
        self.heading = Command(
            "Heading",
            ("H",),
            lambda: alteration.enter(Mode.HEADING),
            "Set a heading",
            lit=lambda: self._view.now.mode is Mode.HEADING,
            why_not=steering,
        )
        self.course = Command(
            "Course",
            ("G",),
            lambda: alteration.enter(Mode.COURSE),
            "Set a course over the ground",
            lit=lambda: self._view.now.mode is Mode.COURSE,
            why_not=lambda: steering() or self._why_no_course(),
        )
        self.track = Command(
            "Track",
            ("T",),
            self._ask_track,
            "Follow the plotter's track",
            lit=lambda: self._view.now.mode is Mode.TRACK,
            why_not=lambda: steering() or self._why_no_track(),
        )
        self.confirm = Command(
            "Confirm",
            ("C",),
            self._ask_leg,
            "Confirm the turn onto the new leg",
            value=lambda: "the turn",
            lit=self.leg_is_waiting,
            why_not=lambda: "" if self.leg_is_waiting() else "No turn is waiting to be confirmed",
        )
        self.steps = alteration.steps(steering)
        resume = Command(
            "Resume",
            ("F6",),
            self._resume,
            "End the dodge, and return",
            self._resumes_to,
            lit=self._is_dodging,
            why_not=lambda: "" if self._is_dodging() else "There is no dodge to return from",
        )
        self.dodges = self._dodge_command(-1, "F5"), resume, self._dodge_command(1, "F7")

    def stand_by(self) -> None:
        self._context.order("standby")
        self._alteration.forget()
        self._dodged = (-math.inf, 0.0)

    def follow(self) -> None:
        self._alteration.follow()

    def leg_is_waiting(self) -> bool:
        return self._view.track is not None and self._view.track.asking

    def _why_idle(self) -> str:
        snapshot = self._view.snapshot
        if snapshot is None:
            return self._context.why_silent()
        if self._view.engaged:
            return "The autopilot is already engaged"
        return snapshot.cannot_engage and f"Cannot engage: {snapshot.cannot_engage}"

    def _why_not_steering(self) -> str:
        if self._view.engaged:
            return ""
        return self._why_idle() or "The autopilot is in standby. Engage first"

    def _why_no_course(self) -> str:
        known = self._view.navigation.course is not None
        return "" if known else "GNSS gives no course over the ground"

    def _why_no_track(self) -> str:
        if self._view.now.mode is Mode.TRACK:
            return "She is already following the track"
        return "" if self._view.track else "The plotter gives no leg to follow"

    def _ask_engage(self) -> None:
        self._context.ask(
            Question(
                "Engage autopilot?",
                lambda: fmt.bearing(self._view.now.heading),
                lambda: "It will take the rudder and hold this heading.",
                "Engage",
                lambda: self._context.order("engage"),
                warning=self._engaging_warning,
            )
        )

    def _engaging_warning(self) -> str:
        judgement, verdict = self._view.judgement, self._view.verdict
        silence = self._view.frame.sound_problem if self._view.frame else ""
        warnings = [silence] if silence else []
        if verdict is None:
            warnings.append("Its tuning has not been checked.")
        elif verdict != "stable":
            why = judgement.sentence if judgement and judgement.verdict == verdict else ""
            warnings.append(f"Its tuning is {verdict.upper()}. {why}")
        return "\n\n".join(warnings)

    def _dodge_command(self, sign: int, key: str) -> Command:
        side = side_name(sign)
        return Command(
            "Dodge",
            (key,),
            lambda: self._dodge(sign),
            f"Dodge: {fmt.angle(DODGE_STEP, 0)} more {side} rudder, held",
            lambda: side.title(),
            lambda: self._is_dodging() and sign * self._held_rudder() > 0.0,
            self._why_not_steering,
            side=lambda: side,
        )

    def _just_dodged(self) -> bool:
        return self._context.clock() - self._dodged[0] < ORDER_ECHO_S

    def _is_dodging(self) -> bool:
        mode = self._view.now.mode
        return mode is Mode.FOLLOW_UP or (self._view.engaged and self._just_dodged())

    def _held_rudder(self) -> float:
        snapshot = self._view.snapshot
        return (
            self._dodged[1] if self._just_dodged() else (snapshot and snapshot.held_rudder) or 0.0
        )

    def _dodge(self, sign: int) -> None:
        """The first press adds to any helm that is already on that side, and never eases it."""
        settings = self._view.settings
        assert settings is not None
        carried = round((self._view.now.rudder_order or 0.0) / DODGE_STEP) * DODGE_STEP
        base = self._held_rudder() if self._is_dodging() else sign * max(sign * carried, 0.0)
        angle = clamp(base + sign * DODGE_STEP, settings.rudder_limit)
        self._dodged = self._context.clock(), angle
        self._alteration.forget()
        self._context.order(f"rudder {round(angle / DEGREE, 1):zg}")

    def _resume(self) -> None:
        self._dodged = (-math.inf, 0.0)
        self._context.order("resume")

    def _resumes_to(self) -> str:
        resumes = self._view.snapshot and self._view.snapshot.resumes
        if not resumes:
            return ""
        return "the track" if resumes[0] is Mode.TRACK else fmt.bearing(resumes[1], 0)

    def _turn(self, change: float) -> PendingTurn | None:
        heading = self._view.now.heading
        return None if heading is None else PendingTurn(wrap_compass(heading + change), change)

    def _ask_track(self) -> None:
        def detail() -> str:
            track = self._view.track
            if track is None:
                return "The plotter has stopped giving a leg."
            off = cross_track_text(track, self._context.theme.distances)
            return f"The leg to {track.waypoint}. She is {off} of it, and turns now."

        def warning() -> str:
            track = self._view.track
            beyond = track is not None and abs(track.cross_track or 0.0) > track.limit
            return (
                "She is beyond the off-track limit. The alarm stands until she is inside it."
                * beyond
            )

        self._context.ask(
            Question(
                "Follow the track?",
                lambda: fmt.bearing(self._view.track.course if self._view.track else None),
                detail,
                "Follow",
                lambda: self._context.order("track"),
                lambda: self._turn(self._view.track.turn) if self._view.track else None,
                warning=warning,
            )
        )

    def _ask_leg(self) -> None:
        """The question is about the leg as it stood, and goes if that changes."""
        track, distance = self._view.track, self._context.theme.distance
        assert track is not None
        course, next_leg = track.unconfirmed_course, track.next_leg
        turn = self._turn(track.turn)
        later = f"She turns for {(next_leg or track).waypoint} at the wheel-over point."
        if course is None and next_leg is not None:
            course, turn = next_leg.course, PendingTurn(next_leg.course, next_leg.change, now=False)
        elif course is None:
            turn = None
            later = "She turns when the plotter changes leg. Check the new course on the plotter."
        swings = (
            f"{distance(each.distance)} in a turn of {fmt.angle(abs(each.change), 0)}"
            for each in track.overshoots
        )
        warning = "She will swing beyond the new leg:\n" + "\n".join(swings)
        self._context.ask(
            Question(
                "Turn onto new leg?",
                lambda: track.waypoint if course is None else fmt.bearing(course),
                lambda: "She turns NOW." if _is_due(self._view.track) else later,
                "Turn now" if _is_due(track) else "Arm the turn",
                lambda: self._context.order("confirm leg"),
                lambda: turn,
                warning=lambda: warning * bool(track.overshoots),
                stands=lambda: _leg_of(self._view.track) == _leg_of(track),
            )
        )


def _is_due(track: TrackState | None) -> bool:
    """Whether a turn confirmed now would begin at once."""
    past = track and track.next_leg and track.next_leg.seconds_to_wheel_over == 0.0
    return bool(past or (track and track.unconfirmed_course is not None))


def _leg_of(track: TrackState | None) -> object:
    return track and (
        track.asking,
        track.waypoint,
        track.unconfirmed_course is None,
        track.next_leg and track.next_leg.waypoint,
    )


def cross_track_text(track: TrackState, unit: str) -> str:
    """Where she is, and not which way to steer."""
    if track.cross_track is None:
        return "an unknown distance to one side"
    return f"{fmt.distance(abs(track.cross_track), unit)} to {side_name(-track.cross_track)}"
