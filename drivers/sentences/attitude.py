"""Inclinometers and motion sensors: XDR, HRM, PASHR, PSXN, PRDID, PFEC and TSS1.

Port side up and bow up are positive.
"""

import math
import re
from collections.abc import Iterator
from functools import lru_cache

from pynmea2.types.proprietary import ash, rdi, sxn

from drivers.readings import Heading, Pitch, TurnRate
from drivers.sentences.fields import (
    MAX_ROLL_DEG,
    MAX_RUDDER_DEG,
    MAX_TURN_RATE_DEG_S,
    OWN_TALKER,
    Context,
    Fact,
    Facts,
    Unusable,
    angle,
    direction,
    number,
    optional,
    require_valid,
    required,
    roll_fact,
    rudder_fact,
)
from drivers.sentences.layouts import HRM, picker
from drivers.tally import Reason

TSS1 = re.compile(
    r":[0-9A-F]{6} [ +-]\d{4}([UGHFughf?])([ +-]\d{4}) ([ +-]\d{4})\s*\Z", flags=re.ASCII
)
"""Status, roll and pitch. It has no checksum, so only its fixed form vouches for it."""

MAX_HEADING_SD_DEG = 10.0
"""A sensor that owns to more doubt than this has not found north."""

_HRM = picker(HRM, "heel status")
_PASHR = picker(ash.ASHRATT, "roll pitch true_heading")
_PASHR_QUALITY = picker(ash.ASHRATT, "heading_accuracy aiding_status imu_status")
_ASHTECH = picker(ash.ASHRHPR, "roll pitch heading integer_ambiguity")
_ASHTECH_ATTITUDES = ("ATT", "AT2", "HPR")
_PRDID = picker(rdi.RDID, "roll pitch heading")
_PSXN_MESSAGE = picker(sxn.SXN20, "message_type")
_PSXN_QUALITY = picker(sxn.SXN20, "head_qual rp_qual")
_PSXN_ATTITUDE = picker(sxn.SXN23, "roll pitch head")
_PSXN_YAW_RATE = picker(sxn.SXN24, "yaw_rate")
_PSXN_INVALID = "2"

_TRANSDUCER_WORDS = (
    ("ROLL", "roll", 2),
    ("HEEL", "roll", 1),
    ("PITCH", "pitch", 1),
    ("PTCH", "pitch", 1),
    ("RUDDER", "rudder", 1),
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
# With a word that begins so, a transducer is about the angle, or about another angle.
_DERIVED = (
    "RATE", "VEL", "ACC", "PERIOD", "AMP", "PEAK", "MAX", "MIN", "RMS", "STD", "ERR", "OFFSET",
    "ORDER", "CMD", "COMMAND", "DEMAND", "SET", "TARGET", "LIMIT", "TOE", "PROP", "CPP", "FOIL",
    "ANTI", "FIN", "STAB", "TANK", "CRANE", "BOOM", "WINCH", "GANGWAY", "ROV",
)  # fmt: skip


def angle_transducers(fields: list[str]) -> Iterator[tuple[str, str]]:
    """The name and value of XDR's angles. Found by shape, since real groups get out of step."""
    start = 0
    for _ in range(fields.count("A")):
        start = fields.index("A", start) + 1
        group = fields[start : start + 3]
        if len(group) == 3 and group[1] in ("D", "") and group[0] != "A":
            yield group[2], group[0]


@lru_cache(maxsize=256)
def _transducer(name: str, roll_name: str | None) -> tuple[str, int]:
    """What a transducer of this name measures, and how surely. WHEEL is not HEEL."""
    words = {word.upper().removesuffix("ANGLE") for word in _WORD.findall(name)}
    name = name.strip().upper()
    if roll_name and name == roll_name.strip().upper():
        return "roll", 1
    for word, quantity, sureness in _TRANSDUCER_WORDS:
        if not (roll_name and quantity == "roll"):
            if name == word:
                return quantity, sureness + 2
            if word in words and not any(other.startswith(_DERIVED) for other in words):
                return quantity, sureness
    return "", 0


def xdr(fields: list[str], context: Context) -> Facts:
    roll_name = context.options.roll_name
    is_one_angle = fields[1] == "A" and fields[3] == "D" and not any(fields[5:])
    if is_one_angle and _transducer(fields[4], roll_name)[0] == "roll":  # the usual case, quickly
        return [roll_fact(required(angle(fields[2], MAX_ROLL_DEG)), context.options)]
    values: dict[str, str] = {}
    surest: dict[str, int] = {}
    for name, value in angle_transducers(fields):
        quantity, sureness = _transducer(name, roll_name)
        if sureness > surest.get(quantity, 0):
            values[quantity], surest[quantity] = value, sureness
    if not values:
        return None
    roll, pitch, rudder = values.get("roll", ""), values.get("pitch", ""), values.get("rudder", "")
    facts = _tilt(roll, pitch, context)
    if rudder and (rudder_angle := optional(angle, rudder, MAX_RUDDER_DEG)) is not None:
        facts.append(rudder_fact(rudder_angle, context.options))
    return _or_why_not(facts, roll or rudder or pitch)


def hrm(fields: list[str], context: Context) -> Facts:
    if fields[0].startswith(OWN_TALKER):
        return None  # our own, echoed by a multiplexer, would keep a dead sensor alive
    heel, status = _HRM(fields)
    require_valid(status == "A")
    return [roll_fact(required(angle(heel, MAX_ROLL_DEG)), context.options)]


def _tilt(roll_text: str, pitch_text: str, context: Context, roll_sign: int = 1) -> list[Fact]:
    facts = []
    if (roll := optional(angle, roll_text, MAX_ROLL_DEG)) is not None:
        facts.append(roll_fact(roll_sign * roll, context.options))
    if pitch_text and (pitch := optional(angle, pitch_text, MAX_ROLL_DEG)) is not None:
        facts.append((Pitch, (pitch,)))
    return facts


def _or_why_not(facts: list[Fact], chief_angle: str) -> list[Fact]:
    if not facts:
        angle(chief_angle, MAX_ROLL_DEG)  # raises, if it is damaged
        raise Unusable(Reason.NO_DATA)
    return facts


def _motion(
    roll: str, pitch: str, heading_text: str, context: Context, roll_sign: int = 1
) -> list[Fact]:
    heading = optional(direction, heading_text)
    context.flags.hear_sensor(context.sender, heading)
    heading_valid = context.flags.heading_valid(context.sender)
    require_valid(heading_valid or context.tilt_valid)
    facts = _tilt(roll, pitch, context, roll_sign) if context.tilt_valid else []
    if heading:
        context.has_compass = True
    # A motion sensor with no compass fills the field with zeros.
    if heading is not None and heading_valid and context.has_compass:
        return [(Heading, (heading,)), *facts]
    return _or_why_not(facts, roll)


def pashr(fields: list[str], context: Context) -> Facts:
    if fields[1][:1].isalpha():
        return _ashtech(fields, context) if fields[1] in _ASHTECH_ATTITUDES else None
    heading_sd, aiding, imu = _PASHR_QUALITY(fields)
    # Most makers send 0 for an inertial unit that is out, but some send it for a sound one.
    # So 0 counts from a sensor that has sent anything else, or that has no aiding either.
    context.uses_imu_flag |= imu not in ("0", "")
    context.tilt_valid = not (imu == "0" and (context.uses_imu_flag or aiding == "0"))
    doubt = optional(number, heading_sd, 0.0, math.inf) or 0.0
    context.flags.flag_heading(context.sender, context.tilt_valid and doubt <= MAX_HEADING_SD_DEG)
    roll, pitch, heading = _PASHR(fields)
    return _motion(roll, pitch, heading, context)


def _ashtech(fields: list[str], context: Context) -> Facts:
    roll, pitch, heading, searching = _ASHTECH(fields)
    context.tilt_valid = searching in ("0", "")
    context.flags.flag_heading(context.sender, context.tilt_valid and bool(heading))
    return _motion(roll, pitch, heading, context)


def prdid(fields: list[str], context: Context) -> Facts:
    roll, pitch, heading = _PRDID(fields)
    return _motion(roll, pitch, heading, context)


def pfec(fields: list[str], context: Context) -> Facts:
    """Furuno's roll is taken as positive to port. No manual that states its sign was found."""
    message, heading, pitch, roll = fields[1:5]
    return _motion(roll, pitch, heading, context, roll_sign=-1) if message == "GPatt" else None


def psxn(fields: list[str], context: Context) -> Facts:
    message = _PSXN_MESSAGE(fields)
    if message == "23":
        roll, pitch, heading = _PSXN_ATTITUDE(fields)
        return _motion(roll, pitch, heading, context)
    if message == "24":
        require_valid(context.flags.heading_valid(context.sender))
        return [(TurnRate, (required(angle(_PSXN_YAW_RATE(fields), MAX_TURN_RATE_DEG_S)),))]
    if message == "20":
        heading_quality, tilt_quality = _PSXN_QUALITY(fields)
        context.flags.flag_heading(context.sender, heading_quality != _PSXN_INVALID)
        context.tilt_valid = tilt_quality != _PSXN_INVALID
    return []


def tss1(fields: list[str], context: Context) -> Facts:
    """The groups of the pattern TSS1, in hundredths of a degree. Lower case means settling."""
    status, roll, pitch = fields[1:4]
    require_valid(status.isupper())
    return _or_why_not(_tilt(f"{roll}e-2", f"{pitch}e-2", context), f"{roll}e-2")
