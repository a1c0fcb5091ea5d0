"""The dock trial of a drive: what it measures, and what that changes in the profile."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, TICK_S
from bridge.model.words import helm_order
from bridge.runtime.drive.controller import safe_outputs
from bridge.runtime.drive.dock import Dock, DriveFault
from bridge.runtime.drive.gear_fit import GearResponse, Move, fit_gear
from bridge.runtime.drive.watchdog import prove_watchdog
from drivers.drives.modbus import ModuleError
from drivers.drives.signals import ModuleOutputs

LARGE_HELM = 20.0 * DEGREE
SHARE_OF_HARD_OVER = 0.6  # so that a feedback that reads a third low still stops short of the stops
SMALL_SHARE = 0.4  # of the large helm, for the first move, which may go the wrong way
MOVED = 1.0 * DEGREE
PATIENCE_S = 4.0  # for that movement: the slowest lawful gear makes it in 2 s
REST_WINDOW_S = 1.5
AT_REST = 0.04 * DEGREE  # between the means of two such windows
MAX_MOVE_S = 150.0
PULSES_S = (TICK_S, 2 * TICK_S, 4 * TICK_S, 8 * TICK_S)
PULSE_MOVED = 0.1 * DEGREE
PLAUSIBLE_SCALE = 0.5, 2.0
COMPASS_DELAY_S = 0.2  # the profile's dead time includes the compass's, which no dock trial sees

Ask = Callable[[Callable[[], object]], float | None]
"""Gets the angle that the operator sees at the rudder, and calls its argument while it waits."""


class Calibration(NamedTuple):
    """feedback = scale · angle + offset."""

    scale: float
    offset: float
    reference: str


@dataclass(frozen=True)
class DockResult:
    watchdog_s: float
    gear: GearResponse
    dead_band: float
    """Of an analogue gear, half its hysteresis. Of solenoids, the smallest movement they make."""
    feedback: Calibration | None
    """None where nothing else told the rudder's angle."""


class _Stop(NamedTuple):
    feedback: float
    seen: float | None
    witness: float | None


def large_helm(ship: ShipProfile) -> float:
    return min(LARGE_HELM, SHARE_OF_HARD_OVER * ship.steering.max_rudder_deg * DEGREE)


class DockTrial:
    """The watchdog is proved first, so that the rudder is never moved far without it."""

    def __init__(
        self, ship: ShipProfile, dock: Dock, say: Callable[[str], None], ask: Ask | None
    ) -> None:
        self._dock, self._say, self._ask = dock, say, ask
        self._scale, self._helm = ship.drive.order_scale, large_helm(ship)
        self._outputs = self._safe = safe_outputs(ship.drive)
        self._angle = 0.0

    def run(self) -> DockResult:
        """Raises DriveFault, Interrupted or ModuleError. It always ends in the safe state."""
        try:
            return self._run()
        finally:
            with contextlib.suppress(ModuleError):
                self._dock.module.write(self._safe)

    def _run(self) -> DockResult:
        self._dock.await_feedback()
        self._say("Falling silent, to prove the watchdog.")
        watchdog_s = prove_watchdog(self._dock)
        self._outputs = self._safe._replace(engage=True)
        self._come_to_rest(self._dock.clock(), [])
        moves = [self._move(SMALL_SHARE * self._helm), self._move(0.0), self._move(self._helm)]
        starboard = self._read_stop()
        moves.append(self._move(-self._helm))
        port = self._read_stop()
        moves.append(self._move(0.0))
        midships = moves[1].end, moves[-1].end  # reached from starboard, and from port
        feedback = self._calibrate(port, starboard, midships)
        scale = feedback.scale if feedback else 1.0
        dead_band = 0.5 * (midships[0] - midships[1]) if self._scale else self._smallest_step()
        gear = fit_gear(moves)
        gear = gear._replace(rate=gear.rate / scale)
        return DockResult(watchdog_s, gear, max(dead_band, 0.0) / scale, feedback)

    def _move(self, target: float) -> Move:
        self._say(f"Rudder to {helm_order(target)}.")
        began, start = self._dock.clock(), self._angle
        samples: list[tuple[float, float]] = []
        side = 1 if target > start else -1
        if self._scale:
            self._outputs = ModuleOutputs(True, counts=self._scale.counts(target))
        else:
            self._open_valve(side, target, samples)
        self._come_to_rest(began, samples)
        if self._scale and abs(target - start) > 2.0 * MOVED:
            self._check_direction(side * (self._angle - start))
        return Move([t - began for t, _ in samples], [a for _, a in samples], start, self._angle)

    def _open_valve(self, side: int, target: float, samples: list[tuple[float, float]]) -> None:
        since, angle = self._dock.clock(), self._angle
        reached = angle
        while side * (target - angle) > 0.0:
            angle = self._sample(self._outputs._replace(valve=side), samples)
            progress = side * (angle - reached)
            if abs(progress) >= MOVED or self._dock.clock() - since > PATIENCE_S:
                self._check_direction(progress)
                since, reached = self._dock.clock(), angle

    def _check_direction(self, progress: float) -> None:
        if progress <= -MOVED:
            order = "order_counts" if self._scale else "port_coil and starboard_coil"
            raise DriveFault(
                f"The feedback moved the wrong way. If the rudder did too, swap {order}. If it did "
                f"not, {self._feedback_remedy}."
            )
        if progress < MOVED:
            raise DriveFault(
                "The feedback did not follow the order. Check the pumps, the wiring, the addresses "
                "and the feedback's scale."
            )

    @property
    def _feedback_remedy(self) -> str:
        is_module = self._dock.drive.feedback_scale is not None
        return "swap feedback_counts" if is_module else "change invert_rudder under [sensors]"

    def _sample(self, outputs: ModuleOutputs, samples: list[tuple[float, float]]) -> float:
        rudder = self._dock.hold(outputs)
        if not samples or rudder.time > samples[-1][0]:
            samples.append((rudder.time, rudder.angle))
        return rudder.angle

    def _come_to_rest(self, began: float, samples: list[tuple[float, float]]) -> None:
        earliest = self._dock.clock() + PATIENCE_S
        while (now := self._dock.clock()) - began < MAX_MOVE_S:
            self._sample(self._outputs, samples)
            last = [angle for time, angle in samples if now - time < REST_WINDOW_S]
            before = [angle for time, angle in samples if 1 <= (now - time) / REST_WINDOW_S < 2]
            if now > earliest and last and before and abs(fmean(last) - fmean(before)) < AT_REST:
                self._angle = fmean(last)
                return
        raise DriveFault("The rudder does not come to rest. Check the gear for hunting or a leak.")

    def _read_stop(self) -> _Stop:
        seen = self._ask(lambda: self._dock.hold(self._outputs)) if self._ask else None
        return _Stop(self._angle, seen, self._dock.witness())

    def _calibrate(
        self, port: _Stop, starboard: _Stop, midships: tuple[float, float]
    ) -> Calibration | None:
        travel = starboard.feedback - port.feedback
        for reference, low, high in (
            ("your readings", port.seen, starboard.seen),
            ("the ship's rudder sensor", port.witness, starboard.witness),
        ):
            if low is not None and high is not None:
                scale = self._plausible(
                    travel / (high - low) if high != low else math.inf, reference
                )
                return Calibration(scale, starboard.feedback - scale * high, reference)
        if self._scale is None:
            return None
        # Each stop falls short of its order by the dead band.
        scale = (travel + midships[0] - midships[1]) / (2.0 * self._helm)
        return Calibration(self._plausible(scale, "the order"), fmean(midships), "the order")

    def _plausible(self, scale: float, reference: str) -> float:
        if scale < 0.0:
            raise DriveFault(
                f"By {reference} the rudder went the wrong way, while the feedback followed the "
                f"order. If that is so, both are reversed: swap the order's, and "
                f"{self._feedback_remedy}."
            )
        if not PLAUSIBLE_SCALE[0] <= scale <= PLAUSIBLE_SCALE[1]:
            raise DriveFault(
                f"The feedback moves {scale:.2f} times as far as {reference}. Check the counts and "
                "the ranges under [drive]."
            )
        return scale

    def _smallest_step(self) -> float:
        self._say("Short pulses, for the smallest movement.")
        dock = self._dock
        for pulse in PULSES_S:
            steps = []
            for side in (1, 1, -1):  # the second has no backlash to take up
                start, began = self._angle, dock.clock()
                dock.module.write(self._outputs._replace(valve=side))
                dock.wait(min(pulse, TICK_S))
                while dock.clock() - began < pulse - 1e-3:
                    dock.hold(self._outputs._replace(valve=side))
                self._come_to_rest(began, [])
                steps.append(side * (self._angle - start))
            if max(steps) > PULSE_MOVED:
                return max(steps)
        raise DriveFault(
            f"A pulse of {PULSES_S[-1]:g} s does not move the rudder. Check the valves."
        )


def profile_changes(ship: ShipProfile, result: DockResult) -> dict[str, dict[str, Any]]:
    gear, feedback = result.gear, result.feedback
    steering = {
        "rate_deg_s": round(gear.rate / DEGREE, 2),
        "lag_s": round(gear.lag, 2),
        "delay_s": round(gear.delay + COMPASS_DELAY_S, 2),
    }
    drive: dict[str, Any] = {"watchdog_s": result.watchdog_s}
    if ship.drive.kind == "solenoid":
        drive["valve_delay_s"] = round(gear.delay, 2)
        drive["dead_band_deg"] = max(ship.drive.dead_band_deg, round(result.dead_band / DEGREE, 2))
    if feedback and (scale := ship.drive.feedback_scale):
        reach = scale.reach - abs(feedback.offset)  # so that both ends stay within the register
        drive["feedback_counts"] = [scale.counts(feedback.offset + end) for end in (-reach, reach)]
        drive["feedback_range_deg"] = round(reach / feedback.scale / DEGREE, 2)
    return {"steering": steering, "drive": drive}
