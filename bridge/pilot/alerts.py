"""The life of an alert: raised, silenced, acknowledged, rectified."""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace

from bridge.snapshot.alerts import ALERT_KINDS, SILENCED_FOR_S, Alert, AlertState, Priority

HISTORY_LENGTH = 500
_UNANSWERED = (AlertState.UNACKNOWLEDGED, AlertState.SILENCED)


class AlertList:
    """A standing alert follows its condition. A latched one lasts until it is acknowledged."""

    def __init__(self) -> None:
        self.shown: tuple[Alert, ...] = ()
        """The most urgent first."""
        self.history: deque[Alert] = deque(maxlen=HISTORY_LENGTH)
        self.changes: list[Alert] = []
        self._alerts: dict[str, Alert] = {}
        self._latched: dict[str, str] = {}
        self._conditions: Mapping[str, str] | None = None
        self._silent_until: float | None = None

    def latch(self, alert_id: str, detail: str, time: float) -> None:
        self._latched[alert_id] = detail
        self._conditions = None
        self._raise(alert_id, detail, time)

    def unlatch(self, alert_id: str) -> None:
        if self._latched.pop(alert_id, None) is not None:
            self._conditions = None

    def update(self, conditions: Mapping[str, str], time: float) -> None:
        """Every tick, with each condition that holds now and its detail."""
        if self._silent_until is not None and time >= self._silent_until:
            self._silent_until = None
            self._move_all((AlertState.SILENCED,), AlertState.UNACKNOWLEDGED, time)
        if conditions == self._conditions:
            return
        self._conditions = conditions
        holding = {**self._latched, **conditions}
        for alert_id, detail in holding.items():
            alert = self._alerts.get(alert_id)
            if alert is None or not alert.active:
                self._raise(alert_id, detail, time)
            elif alert.detail != detail:
                self._alerts[alert_id] = replace(alert, detail=detail)
                self._sort()
        for alert in list(self._alerts.values()):
            if alert.active and alert.id not in holding:
                unanswered = alert.state in _UNANSWERED
                self._move(alert, AlertState.RECTIFIED if unanswered else AlertState.NORMAL, time)

    def acknowledge(self, time: float, only: str = "") -> None:
        for alert in list(self._alerts.values()):
            if only not in ("", alert.id):
                continue
            self.unlatch(alert.id)
            if alert.state in _UNANSWERED:
                self._move(alert, AlertState.ACKNOWLEDGED, time)
            elif alert.state is AlertState.RECTIFIED:
                self._move(alert, AlertState.NORMAL, time)

    def obey(self, command: str, number: int, time: float) -> None:
        """A central alert panel's ACN. Only one alert at a time can be acknowledged from afar."""
        named = [alert.id for alert in self._alerts.values() if alert.kind.number == number]
        if command == "A" and named:
            self.acknowledge(time, named[0])
        elif command == "S" and (named or not number):
            self.silence(time)

    def silence(self, time: float) -> None:
        """Alerts raised later still sound."""
        self._silent_until = time + SILENCED_FOR_S
        self._move_all((AlertState.UNACKNOWLEDGED,), AlertState.SILENCED, time)

    def _raise(self, alert_id: str, detail: str, time: float) -> None:
        caution = ALERT_KINDS[alert_id].priority is Priority.CAUTION
        state = AlertState.ACKNOWLEDGED if caution else AlertState.UNACKNOWLEDGED
        earlier = self._alerts.get(alert_id)
        revision = earlier.revision if earlier else 0
        self._move(Alert(alert_id, state, time, detail, revision), state, time)

    def _move_all(self, states: tuple[AlertState, ...], to: AlertState, time: float) -> None:
        for alert in list(self._alerts.values()):
            if alert.state in states:
                self._move(alert, to, time)

    def _move(self, alert: Alert, state: AlertState, time: float) -> None:
        alert = replace(alert, state=state, time=time, revision=alert.revision % 99 + 1)
        self._alerts[alert.id] = alert
        if state is AlertState.NORMAL:
            del self._alerts[alert.id]
        self.history.append(alert)
        self.changes.append(alert)
        self._sort()

    def _sort(self) -> None:
        self.shown = tuple(sorted(self._alerts.values(), key=_urgency))


def _urgency(alert: Alert) -> tuple[bool, bool, int, int]:
    priority = list(Priority).index(alert.kind.priority)
    return not alert.active, alert.state not in _UNANSWERED, priority, alert.kind.number
