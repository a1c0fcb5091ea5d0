"""The plan view: where she has been, where she is going, and where she could go."""

import math

import numpy as np
from PyQt5.QtGui import QWheelEvent

from bridge.display.background import BackgroundTask
from bridge.display.commands import Command, PendingTurn
from bridge.display.context import WindowContext
from bridge.display.plan.cards import (
    CARD_HEIGHT,
    FOOT_HEIGHT,
    draw_hard_over,
    draw_navigation,
    draw_preview,
    draw_scale,
    draw_score,
)
from bridge.display.plan.geometry import Camera, along, drawn_rows, rows_of
from bridge.display.plan.previews import Preview, planned_turn, what_if
from bridge.display.plan.scene import PlanScene
from bridge.display.widgets.painter import CENTRE, Painter
from bridge.display.widgets.panel import Panel
from bridge.model.profile import ShipProfile
from bridge.model.series import Floats
from bridge.model.units import DEGREE, clamp
from bridge.reports import text as fmt
from bridge.snapshot.state import Mode, Snapshot
from bridge.snapshot.track import TrackState

FITTED_LENGTHS_AHEAD = 8.0
FITTED_LENGTHS_AROUND = 1.2
WHAT_IF_STEP = 5.0 * DEGREE
WHEEL_NOTCH = 120


def _preview(
    ship: ShipProfile, snapshot: Snapshot, turn: PendingTurn | None, rudder: float | None
) -> tuple[tuple[bool, float | None], Preview | None]:
    """With what it answers. A turn's figure creeps as she yaws, so any turn's will do."""
    if turn is not None:
        preview = planned_turn(ship, snapshot, turn.change)
        if preview is not None and not (turn.onto_line and (preview.wheel_over or 0.0) > 0.0):
            preview = preview._replace(wheel_over=None)
        return (True, rudder), preview
    return (False, rudder), what_if(ship, snapshot, rudder or 0.0)


class PlanView(Panel):
    def __init__(self, context: WindowContext) -> None:
        super().__init__(context)
        self.camera = Camera()
        self.what_if_rudder: float | None = None
        self.preview: Preview | None = None
        self._previews = BackgroundTask(_preview, context.static)

    def view_commands(self) -> list[Command]:
        camera = self.camera
        return [
            Command(
                "View",
                ("U",),
                lambda: setattr(camera, "head_up", not camera.head_up),
                "North-up or head-up",
                value=lambda: "Head-up" if camera.head_up else "North-up",
            ),
            Command("−", ("-", "_"), lambda: camera.zoom(-1), "Zoom out", repeats=True),
            Command("+", ("+", "="), lambda: camera.zoom(1), "Zoom in", repeats=True),
            Command(
                "Fit",
                ("0",),
                lambda: setattr(camera, "fitting", True),
                "Zoom to fit by itself",
                lit=lambda: camera.fitting,
            ),
        ]

    def what_if_commands(self) -> list[Command]:
        def step(sign: int, key: str, side: str) -> Command:
            def is_shown() -> bool:
                return sign * (self.what_if_rudder or 0.0) > 1e-9

            return Command(
                "What if",
                (key,),
                lambda: self._try_rudder(sign),
                f"What if: 5° more {side.lower()} rudder",
                value=lambda: side,
                lit=is_shown,
                repeats=True,
                side=lambda: side.lower() * is_shown(),  # unlit, it must not look like a dodge
            )

        clear = Command(
            "Clear",
            ("X", "Esc"),
            lambda: setattr(self, "what_if_rudder", None),
            "Clear the what-if",
            why_not=lambda: "No what-if is showing" if self.what_if_rudder is None else "",
        )
        return [step(-1, "Q", "Port"), step(1, "W", "Starboard"), clear]

    def _try_rudder(self, sign: int) -> None:
        if ship := self.view.ship:
            steps = round((self.what_if_rudder or 0.0) / WHAT_IF_STEP) + sign
            self.what_if_rudder = clamp(steps * WHAT_IF_STEP, ship.steering.max_rudder_deg * DEGREE)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event is not None:
            self.camera.zoom(0.5 * event.angleDelta().y() / WHEEL_NOTCH)

    def refresh(self) -> None:
        self.update()
        self.preview = None
        snapshot, asked = self.view.snapshot, (self.context.proposed_turn, self.what_if_rudder)
        if snapshot and snapshot.motion and asked != (None, None):
            self._previews.ask((snapshot.now.time, asked), self.view.ship, snapshot, *asked)
            answered, preview = self._previews.last or (None, None)
            self.preview = preview if answered == (asked[0] is not None, asked[1]) else None

    def draw(self, painter: Painter) -> None:
        snapshot, ship, prediction = self.view.snapshot, self.view.ship, self.view.prediction
        scene = None
        if snapshot and ship:
            top = CARD_HEIGHT + 10
            area = 40, top, painter.width - 80, painter.height - top - FOOT_HEIGHT - 6
            self.camera.follow(self._points_to_fit(ship), snapshot.now.heading, area)
            scene = PlanScene(painter, self.camera, ship, snapshot.now)
            with painter.clipped((2, 2, painter.width - 4, painter.height - 4)):
                self._draw_scene(scene)
            draw_scale(painter, self.camera)
            draw_score(painter, snapshot.prediction_score)
        draw_navigation(painter, self.view.navigation)
        for side in ("port", "starboard"):
            draw_hard_over(painter, prediction, side)
        if scene is None:
            self._draw_silence(painter)
            return
        self._draw_heading_note(painter)
        scene.write_labels()

    def _draw_scene(self, scene: PlanScene) -> None:
        prediction = self.view.prediction
        until = _seconds_to_unknown_turn(self.view.track)
        scene.grid()
        if prediction:
            scene.band(prediction, until)
        scene.heading_line()
        if self.view.track:
            scene.leg(self.view.track, self.view.now.mode is Mode.TRACK)
        scene.past_track(self.view.history.since(-math.inf))
        if prediction:
            for circle, tone in ((prediction.port, "port"), (prediction.starboard, "starboard")):
                if circle:
                    scene.circle(circle, tone, prediction.learned)
            scene.predicted_track(prediction, until)
        if self.preview:
            turn = self.context.proposed_turn
            scene.preview(self.preview, turn and turn.heading, self._ground_course())
        scene.own_ship()

    def _ground_course(self) -> float:
        now, prediction = self.view.now, self.view.prediction
        current = (prediction and prediction.current) or (0.0, 0.0)
        north, east = along(now.heading or 0.0, now.speed or 0.0)[0] + current
        return math.atan2(east, north)

    def _draw_heading_note(self, painter: Painter) -> None:
        turn, now = self.context.proposed_turn, self.view.now
        if turn is not None:
            draw_preview(painter, f"TURN TO {fmt.bearing(turn.heading, 0)}", self.preview)
        elif self.what_if_rudder is not None:
            title = f"WHAT IF {fmt.sided_angle(self.what_if_rudder, 0)}"
            draw_preview(painter, title, self.preview)
        elif self.view.prediction is None:
            inputs = {"heading": now.heading, "rudder": now.rudder, "speed": now.speed}
            missing = ", ".join(name for name, value in inputs.items() if value is None)
            note = f"No prediction: no {missing}" if missing else "No prediction yet"
            painter.text(painter.width / 2, CARD_HEIGHT + 34, note, 20, "quiet", CENTRE)

    def _draw_silence(self, painter: Painter) -> None:
        stopped, x, y = self.view.stopped, painter.width / 2, painter.height / 2
        state = "AUTOPILOT STOPPED" if stopped else "Starting"
        painter.text(x, y - 10, state, 48, "text", CENTRE, True, painter.width - 24)
        advice = "Steer by hand. Nothing shown here is current." if stopped else ""
        painter.text(x, y + 30, advice, 20, "quiet", CENTRE, room=painter.width - 24)

    def _points_to_fit(self, ship: ShipProfile) -> Floats:
        prediction, farthest = self.view.prediction, FITTED_LENGTHS_AHEAD * ship.length_m
        around = ship.length_m * (FITTED_LENGTHS_AROUND if prediction else 4.0)
        points = [around * np.array([(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)])]
        if prediction:
            circles = (circle for circle in (prediction.port, prediction.starboard) if circle)
            points += [drawn_rows(circle, prediction.learned)[:, 1:3] for circle in circles]
            points.append(_within(rows_of(prediction.track)[:, 1:3], farthest))
        if (track := self.view.track) and self.view.now.mode is Mode.TRACK:
            marks = [point for point in (track.abeam, track.end) if point is not None]
            points.append(_within(np.array(marks).reshape(-1, 2), farthest))
        if self.preview:
            points.append(rows_of(self.preview.track)[:, 1:3])
            corner = along(self._ground_course(), self.preview.wheel_over or 0.0)
            points.append(_within(corner, farthest))
        every = np.vstack(points)
        return every[np.isfinite(every).all(axis=1)]


def _seconds_to_unknown_turn(track: TrackState | None) -> float:
    """An armed turn onto a leg that is not known yet: the prediction would run straight on."""
    if track is None or not track.armed or track.next_leg or track.seconds_to_waypoint is None:
        return math.inf
    return track.seconds_to_waypoint


def _within(points: Floats, reach: float) -> Floats:
    """Far points are drawn in to `reach`, so that the fit does not jump as they come and go."""
    return points * (reach / np.maximum(np.hypot(*points.T), reach))[:, None]
