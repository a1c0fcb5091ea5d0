"""Stable, marginal or unstable, for any number of gains at once.

Unstable: a pole of the likeliest ship grows, or a gust leaves her or a likely ship swinging.
Marginal: a mode has too little damping, or some ship that she may possibly be is unstable.
The bare PD law is judged by its poles alone.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from bridge.control.stability.linear_loop import LinearLoop, modes_of
from bridge.control.stability.plausible import PlausibleShips, plausible_ships
from bridge.control.stability.upset import GUST, UpsetResponse
from bridge.model.jobs import Slices
from bridge.model.loop import Gains, Loop
from bridge.model.series import Floats
from bridge.snapshot.stability import Verdict


class Finding(IntEnum):
    """The worst that was found, from the least serious up."""

    NOTHING = 0
    MAY_OSCILLATE = 1
    LOW_DAMPING = 2
    OSCILLATES = 3
    GROWS = 4

    @property
    def verdict(self) -> Verdict:
        if self is Finding.NOTHING:
            return "stable"
        return "unstable" if self >= Finding.OSCILLATES else "marginal"


class Assessor:
    """One loop, ready to be tried with gains on each ship that she may be."""

    def __init__(self, loop: Loop, ships: PlausibleShips | None = None) -> None:
        self.loop, self.ships = loop, ships or plausible_ships(loop)
        self._ships = [self.ships.likeliest, *self.ships.likely, *self.ships.possible]
        self._linears: dict[int, LinearLoop] = {}
        self._responses: dict[int, UpsetResponse] = {}

    def linear(self, ship: int = 0) -> LinearLoop:
        """Ships are numbered from the likeliest."""
        if ship not in self._linears:
            self._linears[ship] = LinearLoop(self.loop, self._ships[ship])
        return self._linears[ship]

    def response(self, ship: int = 0) -> UpsetResponse:
        if ship not in self._responses:
            self._responses[ship] = UpsetResponse(self.linear(ship), self.ships.likeliest.hull)
        return self._responses[ship]

    def uncoupled(self) -> "Assessor":
        return Assessor(self.loop, self.ships.uncoupled())

    def assess(
        self, gains: Floats, gust: bool = True, enough: Finding = Finding.GROWS
    ) -> Slices[NDArray[np.int_]]:
        """A finding for each row of C1 and C2. It looks for nothing worse than `enough`."""
        modes = modes_of(self.linear(), gains)
        findings = np.where(modes.reserve < 1.0, Finding.LOW_DAMPING, Finding.NOTHING)
        findings[modes.grows] = Finding.GROWS
        for ship in range(len(self._ships)):
            if_lasting = (
                Finding.OSCILLATES if ship <= len(self.ships.likely) else Finding.MAY_OSCILLATE
            )
            tried = np.flatnonzero(findings < min(if_lasting, enough))
            if not tried.size:
                break
            grows = self.linear(ship).grows(gains[tried]) if ship else modes.grows[tried]
            findings[tried[grows]] = np.maximum(findings[tried[grows]], Finding.MAY_OSCILLATE)
            if gust and self.loop.observer is not None:
                lasts = yield from self.response(ship).lasts(gains[tried], GUST, grows)
                findings[tried[lasts]] = if_lasting
            yield
        return findings

    def finding(
        self, gains: Gains, gust: bool = True, enough: Finding = Finding.GROWS
    ) -> Slices[Finding]:
        return Finding((yield from self.assess(np.array([gains], dtype=float), gust, enough))[0])

    def passes(self, gains: Gains) -> Slices[bool]:
        return (yield from self.finding(gains, enough=Finding.MAY_OSCILLATE)) is Finding.NOTHING


def assessor_of(loop: Loop) -> Slices[Assessor]:
    """Estimating her ships takes a slice of its own."""
    assessor = Assessor(loop)
    yield
    return assessor


def verdict_of(loop: Loop, gains: Gains) -> Slices[Verdict]:
    """The verdict alone, which takes a slice or so for each ship."""
    assessor = yield from assessor_of(loop)
    return (yield from assessor.finding(gains)).verdict
