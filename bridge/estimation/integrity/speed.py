"""Her speed and its direction, from the logs, GNSS and the way that she answers her helm."""

import cmath
import math
from dataclasses import replace

from bridge.estimation.integrity.helm_response import HelmResponse
from bridge.estimation.integrity.sources import SourceSelector
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, KNOT, at_least, clamp
from bridge.snapshot.ship_state import ShipState
from drivers.readings import Speed

MAX_AGE_S = 5.0
MIN_WAY = 0.5 * KNOT  # a log reads this much at rest in a swell
MIN_WORKING_SHARE = 0.2  # of the service speed: below it the rudder does little
MAX_STERNWAY_SHARE = 0.55  # of the service speed

# A log may be this far out, and a current may change by this much, with nothing at fault.
SPEED_ALLOWANCE = 0.3
CURRENT_ALLOWANCE = 1.2 * KNOT
MAX_CURRENT = 2.5 * KNOT
CURRENT_MEMORY_S = 1200.0  # a compass that drifts 1° a minute is not taken for the tide
MISMATCH_FOR_S = 20.0  # logs lag a quick craft by several seconds
COURSE_ALLOWANCE = 9.0 * DEGREE
# Errors of log and compass turn with the ship, so they look like a new current after a turn.
LOG_AND_COMPASS_ERROR = 0.08
TURN_MEMORY_S = 150.0
COURSE_SMOOTHING_S = 6.0
CROSS_CURRENT_ALLOWANCE = 1.0 * KNOT  # more would let a boat go 15° astray

TRIED_SPEED_SHARES = (1.2, 1.0, 0.85, 0.7, 0.6, 0.5, 0.42)  # of the service speed
FAR_HIGHER = 1.7  # the rudder then has three times the force, which no error of the model gives
PLAIN_MISFIT = 0.5  # about what that leaves unexplained at the log's speed
BETTER_FIT = 0.3
BEST_MISFIT = 0.03  # the model is no better than this
# Waves and a rudder that answers them can fit by chance, but neither closely nor for long.
PROOF = 2.0 * DEGREE
SPEED_CHANGE, SPEED_CHANGE_LENGTHS = 0.02, 3.0  # of the service speed, in so many lengths
QUICKEST_FALL = 0.3  # the same: a crash stop takes some ten lengths
UNSTABLE_DAMPING = -0.2  # 1/T' of a plainly course-unstable ship


class SpeedMonitor:
    """Holds the log and the compass against GNSS, by one residual.

        residual = ground velocity − speed·exp(j·(ψ − drift angle)) − the current so far

    Along her keel it shows a false log, and across it a false compass. A second log is a witness
    too, and with neither, so is her answer to the helm. In doubt she is steered as for the higher
    speed, since gains for too high a speed are slack, and those for too low a speed are unstable.
    """

    def __init__(self, ship: ShipProfile) -> None:
        preferred = ship.sensors.speed_source
        self.water = SourceSelector(MAX_AGE_S, preferred, MIN_WAY)
        self.ground = SourceSelector(MAX_AGE_S, preferred or ship.sensors.position_source, MIN_WAY)
        self.speed: float | None = None
        """Negative astern."""
        self.source: str | None = None
        self.measured = False
        """There is a speed, and it is not an assumed one."""
        self.mismatch = ""
        self.course_dissent = 0.0
        """How far GNSS has her to starboard of the compass, in allowances."""
        self.surely_ahead = False
        self.by_helm: float | None = None
        """The speed at which she answers her helm, where that is far above the log's."""
        self._service_speed = ship.service_speed
        self._min_speed = MIN_WORKING_SHARE * ship.service_speed
        self._assumed = self._signed = self._astern = False
        self._higher = 0.0
        """What the witnesses say, while that is more than the log does."""
        self._differed_at, self._reviewed_at = math.inf, -math.inf
        self._current: complex | None = None
        self._mean_bow = 0j
        self._across = self._drift_angle = self._evidence = 0.0
        self._mean_log: float | None = None

    def add(self, reading: Speed) -> None:
        selector = self.water if reading.through_water else self.ground
        if selector.offer(reading.source, reading.time, reading.speed) and (
            reading.through_water or not self.water.ever_heard
        ):
            self._assumed, self._signed = reading.assumed, reading.signed

    @property
    def ever_heard(self) -> bool:
        return self.water.ever_heard or self.ground.ever_heard

    @property
    def in_doubt(self) -> bool:
        """The speed shown is the log's, and a witness speaks against it."""
        return self.source != "ground" and bool(self._higher or self.mismatch)

    def step(self, now: ShipState, approach_speed: float | None) -> None:
        """Every tick: the speed to show, and the working speeds in `now`."""
        speed, self.source = self.water.value(now.time), "assumed" if self._assumed else "water"
        if speed is None or (self.mismatch and self._higher):
            if (ground := self.ground.value(now.time)) is not None:
                speed, self.source = ground, "ground"
            elif speed is None:
                self.source = None
        self.measured = speed is not None and not self._assumed
        self.speed = speed = -speed if self._astern and speed is not None and speed > 0 else speed
        if speed is None:
            return
        working, least = at_least(speed, self._higher), self._min_speed
        if self.by_helm:
            working = max(working, self.by_helm)
        now.speed = at_least(working, least)
        least_approach = now.speed if working > speed else least
        now.approach_speed = at_least(approach_speed or working, least_approach)
        now.under_way = working >= least
        # A log that cannot say astern can have changed direction only by way of a stop.
        if speed < least:
            self.surely_ahead = False
        elif self._signed or speed > MAX_STERNWAY_SHARE * self._service_speed:
            self.surely_ahead = True

    def review(self, now: ShipState, heading: float | None, response: HelmResponse) -> None:
        """About once a second. `heading` is true, or None where that is not known."""
        elapsed, self._reviewed_at = min(now.time - self._reviewed_at, MAX_AGE_S), now.time
        log = None if self._assumed else self.water.value(now.time)
        by_gnss = self._by_gnss(now, heading, log, elapsed)
        others = [value for name, value in self.water.fresh(now.time).items() if self._is_log(name)]
        self._astern = False
        if by_gnss and now.ground_velocity is not None and heading is not None:
            plainly = 2.0 * MIN_WAY if log is None else max(0.5 * abs(log), MIN_WAY)
            self._astern = (
                not self._signed and max(by_gnss) < -plainly and (log is None or log > MIN_WAY)
            )
            self.surely_ahead |= min(by_gnss) > max(plainly, self._min_speed)
        witnesses = by_gnss or others
        if log is None or witnesses:
            self.by_helm = None
        else:
            self._hear_helm(now, log, response, elapsed)
        self._compare(now.time, log, witnesses)

    def _is_log(self, name: str) -> bool:
        return name != self.water.source and self.water.senders[name].ever_nonzero

    def _by_gnss(
        self, now: ShipState, heading: float | None, log: float | None, elapsed: float
    ) -> list[float]:
        """Her speed through the water, with the current and without: each that the log allows."""
        ground, was_dissent = self.ground.value(now.time), abs(self.course_dissent) > 1.0
        self.course_dissent = 0.0
        if ground is None:
            self._current = None
            return []
        if now.ground_velocity is None or heading is None:
            self._current = None
            return [ground if log is None else ground - clamp(ground - abs(log), MAX_CURRENT)]
        drift_angle = math.atan(now.model.pivot * now.model.length * now.turn_rate / now.speed)
        bow = cmath.rect(1.0, heading)
        velocity = now.ground_velocity / bow
        way = velocity.real if log is None or self._higher else -log if self._astern else log
        seen = (velocity - complex(way, -way * math.tan(drift_angle))) * bow
        if self._current is None:
            self._current, self._mean_bow, self._across = seen, bow, 0.0
        turned = abs(bow - self._mean_bow)
        self._mean_bow += (bow - self._mean_bow) * elapsed / TURN_MEMORY_S
        share = elapsed * (1.0 / CURRENT_MEMORY_S + turned * turned / TURN_MEMORY_S)
        # A compass that is already contradicted must not be let off as a new current.
        self._current += (seen - self._current) * share * (0.2 if was_dissent else 1.0)
        self._drift_angle = max(abs(drift_angle), self._drift_angle * (1.0 - elapsed / 60.0))
        self._across += (((seen - self._current) / bow).imag - self._across) * min(
            elapsed / COURSE_SMOOTHING_S, 1.0
        )
        way = max(way, abs(velocity.imag))  # a compass that is far out has her going sideways
        if way > 2.0 * self._min_speed:
            # Without a log, the current along her old course was never seen.
            unseen = MAX_CURRENT if log is None or self._higher else LOG_AND_COMPASS_ERROR * way
            allowed = way * (COURSE_ALLOWANCE + self._drift_angle) + turned * unseen
            self.course_dissent = self._across / max(allowed, CROSS_CURRENT_ALLOWANCE)
        if log is None:
            return [velocity.real]
        tried = velocity.real, velocity.real - clamp((self._current / bow).real, MAX_CURRENT)
        nearest = min(tried, key=lambda speed: abs(abs(speed) - abs(log)))
        return [speed for speed in tried if _agree(log, speed)] or [nearest]

    def _hear_helm(
        self, now: ShipState, log: float, response: HelmResponse, elapsed: float
    ) -> None:
        """A cumulative sum, over the lengths that she would run at her service speed, of

        RMS rudder · ln(BETTER_FIT · misfit at the log's speed / misfit at a far higher one)
        """
        lengths = elapsed * self._service_speed / now.model.length
        mean = log if self._mean_log is None else self._mean_log
        if mean - log > QUICKEST_FALL * self._service_speed:
            mean = log  # no ship slows so fast, so it is not a change of speed
        self._mean_log = mean + (log - mean) * lengths / (lengths + SPEED_CHANGE_LENGTHS)
        logged = max(log, self._min_speed)
        speeds = [share * self._service_speed for share in TRIED_SPEED_SHARES]
        speeds = [speed for speed in speeds if speed > FAR_HIGHER * logged]
        if self._service_speed < FAR_HIGHER * logged or log < -MIN_WAY:
            self.by_helm, self._evidence = None, 0.0
            return
        # As she works up, the propeller's race does give the rudder the force of a higher speed.
        # As she slows, a following sea's yaw passes through the pace that such a swing has.
        if not response.is_telling or abs(log - mean) > SPEED_CHANGE * self._service_speed:
            return
        as_logged = response.misfit(now.model, logged)
        # Her course stability is less well known than her rudder's force.
        models = now.model, replace(now.model, damping=UNSTABLE_DAMPING)
        higher = min(response.misfit(model, speed) for model in models for speed in speeds)
        if as_logged < BETTER_FIT * higher:
            self.by_helm = None
        if as_logged < PLAIN_MISFIT:
            self._evidence = 0.0
            return
        better = BETTER_FIT * min(as_logged, 1.0) / min(max(higher, BEST_MISFIT), 1.0)
        self._evidence += lengths * response.rudder_rms * math.log(better)
        self._evidence = min(max(self._evidence, 0.0), PROOF)
        if self._evidence == PROOF:
            self.by_helm = self._service_speed  # the model is too rough to say more

    def _compare(self, time: float, log: float | None, witnesses: list[float]) -> None:
        if self.by_helm:
            self.mismatch = "She answers her helm as at a far higher speed than the log shows"
            return
        if log is None or not witnesses or any(_agree(log, other) for other in witnesses):
            self._differed_at, self._higher, self.mismatch = math.inf, 0.0, ""
            return
        other = max(witnesses)
        if self._differed_at == math.inf and other > abs(log):
            self._current = None  # a false log may have gone into it
        self._higher = max(other, self.ground.value(time) or 0.0) if other > abs(log) else 0.0
        self._differed_at = min(self._differed_at, time)
        if time - self._differed_at < MISMATCH_FOR_S:
            return
        who = "the speed over the ground" if self.ground.value(time) is not None else "another log"
        self.mismatch = f"The log reads far {'under' if self._higher else 'over'} {who}"
        sound = [name for name, value in self.water.fresh(time).items() if _agree(value, other)]
        if sound and (self._higher or self.ground.value(time) is not None):
            self.water.use(sound[0])


def _agree(log: float, other: float) -> bool:
    log, other = abs(log), abs(other)
    return abs(log - other) <= max(SPEED_ALLOWANCE * max(log, other), CURRENT_ALLOWANCE)
