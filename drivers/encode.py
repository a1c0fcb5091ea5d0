"""The sentences that we send, from SI values, without their line end.

Each fits the standard's 82 characters. What is unknown or not finite is an empty field.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import pynmea2

from drivers.framing import checksum
from drivers.sentences.fields import MAKER, NAUTICAL_MILE, OWN_TALKER, escape
from drivers.sentences.layouts import ALF, HRM, HTC, HTD, ROR

_ALERT_TEXT_LENGTH = 16
_ALERTS_PER_ALC = 3

SteeringMode = Literal["M", "S", "H", "T", "R"]
"""Manual, heading control, heading set from outside, track control, rudder set from outside."""


def sentence(talker: str, kind: str, fields: Iterable[str]) -> str:
    """Any sentence. Delimiters in a field are escaped. A proprietary one has no talker."""
    return str(pynmea2.TalkerSentence(talker, kind, map(escape, fields)).render())


def tag_block(unix_seconds: float) -> str:
    """The block that goes before a sentence to give its time, in milliseconds."""
    body = f"c:{round(unix_seconds * 1000)}"
    return f"\\{body}*{checksum(body.encode()):02X}\\"


def ror(order: float | None) -> str:
    """A single rudder's order from the bridge. With none, it is flagged V."""
    degrees = _degrees(order, 2)
    status = "A" if degrees else "V"
    return _own(ROR, starboard=degrees, starboard_status=status, port_status="V", station="B")


def rsa(angle: float) -> str:
    """In both rudders' fields, so that it is read whichever the profile names."""
    return sentence(OWN_TALKER, "RSA", [_degrees(angle, 2), "A"] * 2)


def htc(order: float | None) -> str:
    """The order as a command, in mode R. With none, it gives the gear back to manual steering."""
    rudder = _rudder_fields(order)
    mode = "R" if rudder["rudder"] else "M"
    return _own(HTC, override="V", mode=mode, turn_mode="N", status="C", **rudder)


def htd(
    mode: SteeringMode,
    *,
    order: float | None = None,
    heading: float | None = None,
    set_heading: float | None = None,
    track: float | None = None,
    magnetic: bool = False,
    rudder_limit: float | None = None,
    off_heading_limit: float | None = None,
    off_track_limit: float | None = None,
    turn_rate: float | None = None,
    turn_radius: float | None = None,
    override: bool = False,
    at_rudder_limit: bool = False,
    off_heading: bool = False,
    off_track: bool = False,
) -> str:
    """The controller's report. A turn radius, where given, is what governs turns."""
    radius = _decimal(turn_radius / NAUTICAL_MILE, 2) if turn_radius else ""
    rate = _degrees(60.0 * abs(turn_rate)) if turn_rate and not radius else ""
    return _own(
        HTD,
        override="A" if override else "V",
        **_rudder_fields(order),
        mode=mode,
        turn_mode="R" if radius else "T" if rate else "N",
        rudder_limit=_degrees(rudder_limit),
        off_heading_limit=_degrees(off_heading_limit),
        turn_radius=radius,
        turn_rate=rate,
        set_heading=_compass(set_heading),
        off_track_limit=_decimal(off_track_limit / NAUTICAL_MILE, 3) if off_track_limit else "",
        track=_compass(track),
        reference="M" if magnetic else "T",
        rudder_status="V" if at_rudder_limit else "A",
        off_heading_status="V" if off_heading else "A",
        off_track_status="V" if off_track else "A",
        heading=_compass(heading),
    )


def hbt(counter: int, interval: float = 1.0, working: bool = True) -> str:
    return sentence(
        OWN_TALKER, "HBT", [f"{interval:g}", "A" if working else "V", str(counter % 10)]
    )


def hrm(
    heel: float | None,
    period: float | None = None,
    port_amplitude: float | None = None,
    starboard_amplitude: float | None = None,
    port_peak: float | None = None,
    starboard_peak: float | None = None,
) -> str:
    """Amplitudes and peaks go out as sizes. With no heel, it is flagged V."""
    return _own(
        HRM,
        heel=_degrees(heel),
        period=_decimal(period),
        port_amplitude=_degrees(port_amplitude).lstrip("-"),
        starboard_amplitude=_degrees(starboard_amplitude).lstrip("-"),
        status="A" if _degrees(heel) else "V",
        port_peak=_degrees(port_peak).lstrip("-"),
        starboard_peak=_degrees(starboard_peak).lstrip("-"),
    )


def alf(
    identifier: int,
    priority: str,
    state: str,
    revision: int,
    text: str,
    sequence: int = 0,
    unix_seconds: float | None = None,
) -> str:
    """One alert's state. `priority` is `alarm`, `warning` or `caution`; `state` is its letter."""
    plain = "".join(c if escape(c) == c else " " for c in text[:_ALERT_TEXT_LENGTH])
    return _own(
        ALF,
        count="1",
        number="1",
        sequence=str(sequence % 10),
        time="" if unix_seconds is None else _time_of_day(unix_seconds),
        category="B",
        priority=priority[0].upper(),
        state=state,
        maker=MAKER,
        identifier=str(identifier),
        instance="1",
        revision=_revision(revision),
        escalation="0",
        text=plain,
    )


def alc(alerts: Sequence[tuple[int, int]], sequence: int = 0) -> list[str]:
    """The list of standing alerts, each an identifier and a revision. None makes one sentence."""
    starts = range(0, max(len(alerts), 1), _ALERTS_PER_ALC)
    sentences = []
    for number, start in enumerate(starts, 1):
        group = alerts[start : start + _ALERTS_PER_ALC]
        fields = [f"{len(starts):02}", f"{number:02}", f"{sequence % 100:02}", str(len(group))]
        for identifier, revision in group:
            fields += [MAKER, str(identifier), "1", _revision(revision)]
        sentences.append(sentence(OWN_TALKER, "ALC", fields))
    return sentences


def arc(identifier: int, command: str, unix_seconds: float | None = None) -> str:
    """An alert command that is refused."""
    time = "" if unix_seconds is None else _time_of_day(unix_seconds)
    return sentence(OWN_TALKER, "ARC", [time, MAKER, str(identifier), "1", command])


def _rudder_fields(order: float | None) -> dict[str, str]:
    rudder = _degrees(order)
    side = "L" if rudder.startswith("-") else "R" if rudder else ""
    return {"rudder": rudder.lstrip("-"), "rudder_side": side}


def _own(layout: Any, **values: str) -> str:
    fields = [""] * len(layout.fields)
    for name, value in values.items():
        fields[layout.name_to_idx[name]] = value
    return str(layout(OWN_TALKER, layout.__name__, fields).render())


def _decimal(value: float | None, places: int = 1) -> str:
    if value is None or not abs(value) < 10_000:  # NaN too; a longer number would not fit
        return ""
    return f"{value:z.{places}f}"


def _degrees(angle: float | None, places: int = 1) -> str:
    return "" if angle is None else _decimal(math.degrees(angle), places)


def _compass(angle: float | None) -> str:
    return "" if angle is None else _decimal(round(math.degrees(angle) % 360.0, 1) % 360.0)


def _revision(count: int) -> str:
    return str((count - 1) % 99 + 1)


def _time_of_day(unix_seconds: float) -> str:
    minutes, hundredths = divmod(round(unix_seconds * 100) % 8_640_000, 6000)
    return f"{minutes // 60:02}{minutes % 60:02}{hundredths / 100:05.2f}"
