"""The alerts that the pilot can raise."""

from dataclasses import dataclass
from enum import Enum, StrEnum
from typing import NamedTuple

SILENCED_FOR_S = 30.0


class Priority(StrEnum):
    ALARM = "alarm"
    WARNING = "warning"
    CAUTION = "caution"


class AlertState(Enum):
    """The values are ALF's state letters."""

    UNACKNOWLEDGED = "V"
    SILENCED = "S"
    ACKNOWLEDGED = "A"
    RECTIFIED = "U"
    NORMAL = "N"


class AlertKind(NamedTuple):
    number: int
    """The alert identifier in ALF and ALC. Never reused."""
    priority: Priority
    title: str
    """At most 16 characters, which is what ALF carries."""


ALERT_KINDS = {
    "take_the_helm": AlertKind(10001, Priority.ALARM, "Take the helm"),
    "heading_lost": AlertKind(10002, Priority.ALARM, "Heading lost"),
    "rudder_not_following": AlertKind(10003, Priority.ALARM, "Rudder fault"),
    "rudder_reversed": AlertKind(10004, Priority.ALARM, "Rudder reversed"),
    "leg_unconfirmed": AlertKind(10005, Priority.ALARM, "Leg unconfirmed"),
    "roll_parametric": AlertKind(10006, Priority.ALARM, "Parametric roll"),
    "roll_from_steering": AlertKind(10007, Priority.ALARM, "Autopilot roll"),
    "off_heading": AlertKind(10008, Priority.ALARM, "Off heading"),
    "heading_mismatch": AlertKind(10009, Priority.WARNING, "Heading mismatch"),
    "rudder_lost": AlertKind(10010, Priority.WARNING, "Rudder data lost"),
    "speed_lost": AlertKind(10011, Priority.WARNING, "Speed lost"),
    "low_speed": AlertKind(10012, Priority.WARNING, "Low speed"),
    "gains_unstable": AlertKind(10013, Priority.WARNING, "Tuning unstable"),
    "roll_high": AlertKind(10014, Priority.WARNING, "High roll"),
    "roll_synchronous": AlertKind(10015, Priority.WARNING, "Synchronous roll"),
    "track_lost": AlertKind(10016, Priority.WARNING, "Guidance lost"),
    "leg_ahead": AlertKind(10017, Priority.WARNING, "New leg ahead"),
    "turn_heel": AlertKind(10018, Priority.WARNING, "Heel in turn"),
    "recording_failed": AlertKind(10019, Priority.WARNING, "Recording failed"),
    "output_failed": AlertKind(10020, Priority.WARNING, "Output failed"),
    "gains_marginal": AlertKind(10021, Priority.CAUTION, "Tuning marginal"),
    "speed_mismatch": AlertKind(10022, Priority.WARNING, "Speed mismatch"),
    "oscillating": AlertKind(10023, Priority.ALARM, "Yawing"),
    "off_track": AlertKind(10024, Priority.ALARM, "Off track"),
    "roll_lost": AlertKind(10025, Priority.WARNING, "Roll data lost"),
    "roll_resonant": AlertKind(10026, Priority.WARNING, "Resonant roll"),
    "advice_failed": AlertKind(10027, Priority.WARNING, "Advice failed"),
    "on_battery": AlertKind(10028, Priority.WARNING, "On battery"),
}


@dataclass(frozen=True, slots=True)
class Alert:
    """An alert's state since `time`. A history is a series of these."""

    id: str
    state: AlertState
    time: float
    detail: str
    revision: int

    @property
    def kind(self) -> AlertKind:
        return ALERT_KINDS[self.id]

    @property
    def active(self) -> bool:
        return self.state not in (AlertState.RECTIFIED, AlertState.NORMAL)
