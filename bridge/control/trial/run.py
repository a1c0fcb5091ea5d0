"""One trial, from its proposal to its record."""

import cmath
import math
from collections.abc import Iterable

from bridge.control.route import true_north
from bridge.control.trial.manoeuvres import MANOEUVRES
from bridge.control.trial.sea_room import MAX_RUN, SeaRoom, sea_room
from bridge.model.containment import Containment
from bridge.model.jobs import Job
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, TICK_S
from bridge.model.words import helm_order
from bridge.snapshot.ship_state import ShipState
from bridge.snapshot.state import Sample, TrialState

PROPOSAL_KEEPS_S = 120.0
SAMPLES_A_LENGTH = 20


class TrialRun:
    """Its stage goes from `planning` to `proposed`, `running`, and `done` or `aborted`."""

    def __init__(
        self, kind: str, angle: float, ship: ShipProfile, now: ShipState, advice: Containment
    ) -> None:
        self._advice = advice
        self._scale = ship.length_m / now.approach_speed
        self.manoeuvre = MANOEUVRES[kind](angle, self._scale)
        self.stage = "planning"
        self.confirmed = False
        self.base_heading = now.heading
        self.wanted_rudder: float | None = None
        self.room = SeaRoom()
        assert now.turning is not None
        true_heading = now.heading + now.compass_offset - (true_north(now) or 0.0)
        current = (now.current or 0j) * cmath.rect(1.0, -true_heading)
        self._planning = Job(
            sea_room, kind, angle, now.turning, now.approach_speed, ship.steering, current
        )
        self._heel_limit = ship.limits.roll_high_deg * DEGREE
        self._since = now.time
        self._outcome = ""
        self._record: list[Sample] = []
        self._interval = min(1.0, max(TICK_S, self._scale / SAMPLES_A_LENGTH))

    @property
    def waiting(self) -> bool:
        return self.stage in ("planning", "proposed")

    def start(self, now: ShipState, approach: Iterable[Sample]) -> None:
        self.stage, self._since, self.base_heading = "running", now.time, now.heading
        self._record = [sample for sample in approach if sample.time < now.time]

    def abort(self, why: str) -> None:
        if self.waiting or self.stage == "running":
            self.stage, self._outcome, self.wanted_rudder = "aborted", f"Aborted: {why}", None
            self._record = []

    def step(self, now: ShipState) -> None:
        elapsed = now.time - self._since
        if self.stage == "planning":
            planned = self._advice.run("The prediction", self._planning.advance)
            if planned is None:
                self.abort("the sea room cannot be worked out")
            elif planned:
                self.stage, self.room = "proposed", self._planning.result or self.room
        elif self.stage == "proposed":
            if elapsed > PROPOSAL_KEEPS_S:
                self.abort("it was not confirmed")
        elif self.stage == "running":
            self._run(now, elapsed)

    def _run(self, now: ShipState, elapsed: float) -> None:
        if now.measured_heading is None or now.rudder is None:
            self.abort("the heading or the rudder angle was lost")
        elif now.roll is not None and abs(now.roll) > self._heel_limit:
            self.abort(f"she heeled {abs(now.roll) / DEGREE:.0f}°")
        elif self._is_lost(now.measured_heading - self.base_heading, elapsed):
            self.abort("she is not answering this rudder angle")
        else:
            turned = now.measured_heading - self.base_heading
            self.wanted_rudder = self.manoeuvre.rudder(elapsed, turned, now.turn_rate)
            if self.wanted_rudder is None:
                self.stage, self._outcome = "done", "Finished"

    def _is_lost(self, turned: float, elapsed: float) -> bool:
        spinning = self.manoeuvre.kind == "zigzag" and abs(turned) > 1.25 * math.pi
        return spinning or elapsed > MAX_RUN * self._scale

    def record(self, sample: Sample) -> None:
        if self.manoeuvre.measured:
            return
        if not self._record or sample.time - self._record[-1].time > self._interval - 0.5 * TICK_S:
            self._record.append(sample)

    def describe(self) -> str:
        room = self.room
        if self.stage == "proposed":
            return (
                f"Needs {room.ahead:.0f} m ahead, {room.astern:.0f} m astern, {room.port:.0f} m to "
                f"port and {room.starboard:.0f} m to starboard, for about "
                f"{math.ceil(room.seconds / 60)} min"
            )
        if self.wanted_rudder is None:
            return self._outcome
        return f"{helm_order(self.wanted_rudder).capitalize()}: {self.manoeuvre.stage}"

    def state(self) -> TrialState | None:
        if self.stage == "planning":
            return None
        done = self.stage == "done"
        return TrialState(
            self.manoeuvre.kind,
            self.manoeuvre.angle,
            self.stage,
            self.describe(),
            self.wanted_rudder,
            1.0 if done else self.manoeuvre.progress,
            *self.room,
            tuple(self._record) if done else (),
        )
