"""Taking in frames: noticing the pilot's silence, passing on its replies, and sounding alerts."""

import math

from bridge.display.commands import Command
from bridge.display.context import WindowContext
from bridge.display.sound import Annunciator, Speaker
from bridge.snapshot.alerts import SILENCED_FOR_S, Alert, AlertState, Priority
from bridge.snapshot.frame import Frame
from bridge.snapshot.state import Reply

STOPPED_AFTER_S = 1.5
FIRST_FRAME_WITHIN_S = 20.0
RECENT_REPLY_S = 5.0


class FrameMonitor:
    def __init__(self, context: WindowContext) -> None:
        self.speaker = Speaker()
        self.annunciator = Annunciator(self.speaker.play)
        self._context, self._view = context, context.view
        self._frame_due = context.clock() + FIRST_FRAME_WITHIN_S
        self._overdue = False
        self._quiet_until = 0.0
        """For the window's own alarm, which the pilot cannot answer for."""
        self._replies: tuple[Reply, ...] = ()
        self.acknowledge = Command(
            "Ack",
            ("A",),
            self._acknowledge,
            "Acknowledge the top alert",
            lit=lambda: self._top_unanswered() is not None,
            why_not=self._why_no_answer,
        )
        self.silence = Command(
            "Silence",
            ("M",),
            self._silence,
            f"Silence for {SILENCED_FOR_S:.0f} s",
            why_not=self._why_no_answer,
        )

    def take(self, frame: Frame) -> None:
        self._view.take(frame)
        self._frame_due, self._quiet_until = self._context.clock() + STOPPED_AFTER_S, 0.0
        replies, now = frame.snapshot.replies, frame.snapshot.now.time
        new = [reply for reply in replies if reply not in self._replies]
        if frame.history_restarts or self._context.static:
            new = [reply for reply in new if now - reply.time <= RECENT_REPLY_S]
        self._replies = replies
        if new:
            told = next((reply for reply in reversed(new) if not reply.accepted), new[-1])
            self._context.notify(told.text, told.accepted)

    def check(self) -> None:
        now, view = self._context.clock(), self._view
        # Twice running, so that frames which queued while the window was busy are read first.
        view.stopped, self._overdue = self._overdue and now > self._frame_due, now > self._frame_due
        unanswered = [
            (alert.id, alert.kind.priority)
            for alert in view.alerts
            if alert.state is AlertState.UNACKNOWLEDGED
        ]
        if view.stopped and now >= self._quiet_until:
            unanswered = [("stopped", Priority.ALARM)]
        if view.frame is None or view.frame.origin != "REPLAY":  # nobody can answer a past alarm
            self.annunciator.update(unanswered, now)
        self.speaker.poll()

    def _top_unanswered(self) -> Alert | None:
        answered = AlertState.ACKNOWLEDGED
        return next((alert for alert in self._view.alerts if alert.state is not answered), None)

    def _why_no_answer(self) -> str:
        own_alarm = self._view.stopped and self._quiet_until != math.inf
        return "" if own_alarm or self._top_unanswered() else "No alert is waiting for an answer"

    def _acknowledge(self) -> None:
        if alert := self._top_unanswered():
            self._context.order(f"acknowledge {alert.id}")
        else:
            self._quiet_until = math.inf

    def _silence(self) -> None:
        self.speaker.stop()
        if self._view.stopped:
            self._quiet_until = self._context.clock() + SILENCED_FOR_S
        else:
            self._context.order("silence")
