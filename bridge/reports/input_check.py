"""What a survey of the links means to the user: the readings, the advice, and the features."""

import math
import re
from collections.abc import Callable
from typing import Any

from bridge.model.units import NAUTICAL_MILE
from bridge.model.words import side_name
from bridge.reports.text import angle, bearing, speed
from bridge.reports.values import Json, plain
from drivers import readings as read
from drivers.survey import Stream, Survey

MIN_RATE_HZ = 0.9
"""Heading, rudder and roll are needed once a second; this allows for an uneven sender."""
CROWDED_LINE = 0.9
UNDER_WAY = 1.0
"""m/s. Slower than this, a sound paddle wheel may stand still."""

FEATURES = {
    "Heading control": ("heading", "rudder"),
    "Learning K and T": ("heading", "rudder", "speed"),
    "Predicted turn and trials": ("heading", "rudder", "speed"),
    "Gain check at the present speed": ("speed",),
    "Roll monitor": ("roll",),
    "Allowance for current": ("heading", "water speed", "GNSS"),
    "Track mode": ("heading", "rudder", "route"),
    "Compass comparison and change-over": ("second compass",),
}
SENTENCES_FOR = {
    "heading": "HDT, THS, HDG, HDM or PGN 127250",
    "rudder": "RSA or PGN 127245",
    "speed": "VHW, VBW, VTG, RMC, or PGN 128259 or 129026",
    "water speed": "VHW, VBW or PGN 128259",
    "roll": "XDR, HRM, PASHR, PSXN, PRDID, PFEC, TSS1 or PGN 127257",
    "GNSS": "RMC, GGA, GLL, GNS, VTG, or PGN 129025 or 129026",
    "route": "APB, or PGN 129283 with 129284",
    "second compass": "another talker or link",
}
_HEADING_STREAM = re.compile(r"(?<=^..)(HDT|THS|HDG|HDM)|:(heading|magnetic)")
_NEEDED_OFTEN = ("heading", "rudder", "roll")


def _sided(value: float, per: str = "") -> str:
    return f"{angle(abs(value))}{per} {side_name(value)}"


def _position(fix: read.Position) -> str:
    north = f"{angle(abs(fix.latitude), 4)}{'S' if fix.latitude < 0 else 'N'}"
    return f"{north} {angle(abs(fix.longitude), 4)}{'W' if fix.longitude < 0 else 'E'}"


_SHOWN: dict[type, Callable[[Any], tuple[str, str]]] = {
    read.Heading: lambda r: (
        "heading",
        f"{bearing(r.angle)} {'magnetic' if r.magnetic else 'true'}",
    ),
    read.TurnRate: lambda r: ("turn rate", _sided(60 * r.rate, "/min")),
    read.Rudder: lambda r: ("rudder", _sided(r.angle)),
    read.RudderOrder: lambda r: ("rudder order", _sided(r.angle)),
    read.Roll: lambda r: ("roll", _sided(r.angle)),
    read.Pitch: lambda r: ("pitch", f"{angle(abs(r.angle))} bow {'down' if r.angle < 0 else 'up'}"),
    read.EngineSpeed: lambda r: ("engine speed", f"{r.rpm:.0f} rpm"),
    read.Speed: lambda r: ("water speed" if r.through_water else "ground speed", speed(r.speed)),
    read.Position: lambda r: ("position", _position(r)),
    read.GroundTrack: lambda r: ("ground course", bearing(r.course)),
    read.RouteLeg: lambda r: ("route", f"to {r.waypoint or 'an unnamed waypoint'}"),
    read.WaypointRange: lambda r: ("waypoint range", f"{r.distance / NAUTICAL_MILE:.2f} NM"),
    read.HelmOverride: lambda r: ("override", "in use" if r.active else "not in use"),
}


def check_result(surveys: list[Survey]) -> Json:
    links = [_link_result(survey) for survey in surveys]
    have = _quantities([row for link in links for row in link["readings"]])
    if sum(_compass_count(link["readings"]) for link in links) > 1:
        have.add("second compass")
    features = [
        {
            "name": name,
            "available": have >= set(needs),
            "needs": [n for n in needs if n not in have],
        }
        for name, needs in FEATURES.items()
    ]
    return plain({"links": links, "features": features})


def _link_result(survey: Survey) -> Json:
    streams = [stream for stream in survey.streams.values() if type(stream.latest) in _SHOWN]
    rows = [_row(stream, survey.seconds) for stream in streams]
    return {
        "link": survey.spec.name,
        "problem": survey.problem or None,
        "baud": survey.spec.baud if survey.heard_nmea else None,
        "load": survey.load,
        "duration_s": survey.seconds,
        "readings": sorted(rows, key=lambda row: (row["quantity"], row["source"])),
        "sentences": dict(survey.tally.accepted),
        "ignored": dict(survey.tally.ignored),
        "rejected": dict(survey.tally.rejected),
        "advice": _line_advice(survey) + _reading_advice(survey, rows),
    }


def _row(stream: Stream, listened: float) -> Json:
    quantity, latest = _SHOWN[type(stream.latest)](stream.latest)
    source, rate_hz = stream.latest.source, stream.rate_hz(listened)
    return {"quantity": quantity, "source": source, "rate_hz": rate_hz, "latest": latest}


def _too_slow(row: Json) -> bool:
    return row["quantity"] in _NEEDED_OFTEN and (row["rate_hz"] or math.inf) < MIN_RATE_HZ


def _quantities(rows: list[Json]) -> set[str]:
    quantities = [row["quantity"] for row in rows if not _too_slow(row)]
    have = set(quantities)
    if have & {"water speed", "ground speed"}:
        have.add("speed")
    if have & {"position", "ground course"}:
        have.add("GNSS")
    return have


def _compass_count(rows: list[Json]) -> int:
    """One talker's HDT and THS, or one bus sender's true and magnetic heading, are one compass."""
    sources = (row["source"] for row in rows if row["quantity"] == "heading" and not _too_slow(row))
    return len({_HEADING_STREAM.sub("", source) for source in sources})


def _line_advice(survey: Survey) -> list[str]:
    spec, tried = survey.spec, survey.bauds_tried
    if not survey.characters and survey.problem:
        return []
    if not survey.heard_nmea:
        rates = f" at any of {', '.join(map(str, tried))} baud" if tried else ""
        if not survey.characters:
            return [f"Nothing came{rates}. Is the instrument on, and sending to this link?"]
        causes = "Swap the A and B wires, or set" if tried else "Set"
        what = "is not NMEA 0183, nor NMEA 2000 as text"
        return [f"What came{rates} {what}. {causes} the instrument to send one of those."]
    advice = survey.tally.hints()
    if len(tried) > 1:
        advice.append(f"No sentences at {tried[0]} baud. Use --in {spec.name}@{spec.baud}")
    if (survey.load or 0.0) > CROWDED_LINE:
        advice.append("The line is full, so readings come late. Raise the baud rate or send less.")
    if survey.dropped:
        advice.append(f"{survey.dropped} lines were over the input rate limit, and were dropped.")
    return advice


def _reading_advice(survey: Survey, rows: list[Json]) -> list[str]:
    advice = [
        f"{row['source']} gives {row['quantity']} at {row['rate_hz']:.2f} Hz; it takes 1 Hz."
        for row in rows
        if _too_slow(row)
    ]
    speeds = [
        each.latest for each in survey.streams.values() if isinstance(each.latest, read.Speed)
    ]
    still = [each.source for each in speeds if each.through_water and each.speed == 0]
    if still and any(abs(each.speed) > UNDER_WAY for each in speeds):
        advice.append(f"Zero speed while she is under way: {', '.join(sorted(still))}.")
    if survey.angle_names and not any(row["quantity"] == "roll" for row in rows):
        advice.append(
            f"XDR has angles named {', '.join(sorted(survey.angle_names))}. If one of them is "
            "roll, give it as roll_name under [sensors] in the ship's profile."
        )
    return advice
