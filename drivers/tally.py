"""What was read and what was not, and what the counts suggest."""

import math
from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

MAX_NAMES = 200
"""Noise can invent sentence names without end; past this many they count as `other`."""

GPSD_REPORT = "gpsd JSON"

_ENOUGH_FOR_A_HINT = 3
_RUDDER_IN_USE = math.radians(2.0)  # a twin that is still at exactly zero has not followed
_BEYOND_TOE = math.radians(5.0)
_STILL = math.radians(0.5)  # an unwired input has an offset, and some noise


class Reason(StrEnum):
    """Why a line, or a part of one, was rejected."""

    CUT_OFF = "cut_off"
    NO_CHECKSUM = "no_checksum"
    BAD_CHECKSUM = "bad_checksum"
    BAD_TAG = "bad_tag"
    BINARY = "binary"
    NOT_NMEA = "not_nmea"
    TOO_LONG = "too_long"
    BAD_FIELD = "bad_field"
    OUT_OF_RANGE = "out_of_range"
    NO_DATA = "no_data"
    FLAGGED_INVALID = "flagged_invalid"


class TwinRudders(NamedTuple):
    """The range of each of RSA's two angles, and the largest size of their mean."""

    starboard: tuple[float, float]
    port: tuple[float, float]
    mean: float

    def joined(self, other: "TwinRudders") -> "TwinRudders":
        starboard, port = self.starboard + other.starboard, self.port + other.port
        mean = max(self.mean, other.mean)
        return TwinRudders((min(starboard), max(starboard)), (min(port), max(port)), mean)

    def hint(self, address: str) -> str:
        sides = {"starboard": self.starboard, "port": self.port}
        spans = {side: high - low for side, (low, high) in sides.items()}
        sizes = {side: max(-low, high) for side, (low, high) in sides.items()}
        setting = "under [sensors] in the ship's profile"
        if min(sizes.values()) >= _BEYOND_TOE and self.mean <= min(sizes.values()) / 4:
            return (
                f"{address}'s two rudders go opposite ways, so their mean, which is read, stays "
                f"near zero. If one is reversed, name the other with single_rudder {setting}."
            )
        still, moving = sorted(sides, key=lambda side: (spans[side] > _STILL, sizes[side]))
        stays = sides[still][0]
        apart = max(abs(angle - stays) for angle in sides[moving])
        if spans[still] > _STILL or apart < (_BEYOND_TOE if sizes[still] else _RUDDER_IN_USE):
            return ""
        return (
            f"{address}'s {still} rudder stays at {math.degrees(stays):z.1f} while the {moving} "
            "one moves, and their mean is read. If she has one rudder, that is half its angle: "
            f'set single_rudder = "{moving}" {setting}.'
        )


@dataclass
class Tally:
    accepted: Counter[str] = field(default_factory=Counter)
    """By sentence type."""
    rejected: Counter[str] = field(default_factory=Counter)
    """By reason."""
    ignored: Counter[str] = field(default_factory=Counter)
    """Sound sentences that carry nothing for us, by type."""
    unchecked: Counter[str] = field(default_factory=Counter)
    """Whole sentences rejected only for want of a checksum, by address."""
    checked: set[str] = field(default_factory=set)
    """The addresses that have sent a good checksum."""
    twin_rudders: dict[str, TwinRudders] = field(default_factory=dict)
    """Of each address that sends two."""

    def note_twin_rudders(self, address: str, starboard: float, port: float) -> None:
        mean = abs(starboard + port) / 2
        self._widen(address, TwinRudders((starboard, starboard), (port, port), mean))

    def _widen(self, address: str, seen: TwinRudders) -> None:
        self.twin_rudders[address] = self.twin_rudders.get(address, seen).joined(seen)

    def ignore(self, kind: str) -> None:
        has_room = kind in self.ignored or len(self.ignored) < MAX_NAMES
        self.ignored[kind if has_room else "other"] += 1

    def add(self, other: "Tally") -> None:
        """Take in the counts of another link or file."""
        self.accepted.update(other.accepted)
        self.rejected.update(other.rejected)
        self.ignored.update(other.ignored)
        self.unchecked.update(other.unchecked)
        self.checked |= other.checked
        for address, seen in other.twin_rudders.items():
            self._widen(address, seen)

    @property
    def sound(self) -> int:
        """How many sentences came through undamaged, whether or not they were of use."""
        by_content = (Reason.NO_DATA, Reason.FLAGGED_INVALID, Reason.OUT_OF_RANGE, Reason.BAD_FIELD)
        unusable = sum(self.rejected[reason] for reason in by_content)
        return self.accepted.total() + self.ignored.total() + unusable

    def hints(self) -> list[str]:
        """Likely causes of the rejections and of misreadings, each with its remedy."""
        hints = []
        least = _ENOUGH_FOR_A_HINT if self.accepted else 1
        bare = [a for a, n in self.unchecked.items() if n >= least and a not in self.checked]
        if bare:
            hints.append(
                f"{', '.join(sorted(bare))} came with no checksums at all and was not read. "
                "If the instrument cannot send them, give --allow-no-checksum."
            )
        if self.rejected[Reason.BINARY] > 10 * (self.sound + self.unchecked.total()):
            hints.append(
                "The input is not NMEA text. On a serial line that means a wrong baud rate "
                "(`helmwatch check` tries them) or swapped A and B wires."
            )
        damaged = self.rejected[Reason.BAD_CHECKSUM] + self.rejected[Reason.CUT_OFF]
        if damaged >= _ENOUGH_FOR_A_HINT and damaged > 0.1 * self.sound:
            hints.append(
                f"{damaged / (damaged + self.sound):.0%} of the sentences are damaged. Look for a "
                "poor cable, two talkers on one line, or an overloaded multiplexer."
            )
        if self.ignored[GPSD_REPORT] and not self.accepted:
            hints.append("This is gpsd's own protocol. Take its sentences from `gpspipe -r`.")
        hints += filter(None, (seen.hint(name) for name, seen in self.twin_rudders.items()))
        return hints
