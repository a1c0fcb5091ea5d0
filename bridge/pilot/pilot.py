"""One tick: readings and orders in, a rudder order out."""

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

from bridge.control.gain_scheduler import GainScheduler
from bridge.estimation.predictor import Predictor
from bridge.estimation.state_estimator import StateEstimator
from bridge.model.profile import ShipProfile
from bridge.model.turning import Helm, held
from bridge.model.units import TICK_S, wrap_compass
from bridge.orders import Order
from bridge.pilot.alarm_monitor import AlarmMonitor
from bridge.pilot.alerts import AlertList
from bridge.pilot.autopilot import Autopilot
from bridge.pilot.modes import Event
from bridge.pilot.order_handler import OrderHandler
from bridge.snapshot.alerts import Alert
from bridge.snapshot.estimate import Estimate
from bridge.snapshot.roll import RollState
from bridge.snapshot.state import Mode, Reply, Sample, Settings, Snapshot
from bridge.snapshot.track import TrackState
from drivers.readings import AlertCommand, DriveStatus, HelmOverride, Reading, instrument_name

MAX_TICK_S = 1.0
"""After a longer stall the gear may have timed out, which it does at 1.5 s without an order."""
REVIEW_EVERY_S = 1.0
SENSORS_DUE_S = 2.0
REPLIES_KEPT = 8
APPROACH_SAMPLES = 20
_NO_FAULTS: Mapping[str, str] = MappingProxyType({})


class Pilot:
    """The whole pilot, with no clock and no I/O: the same input always gives the same output."""

    def __init__(
        self, ship: ShipProfile, can_steer: bool = True, learned: dict[str, Any] | None = None
    ) -> None:
        self.new_replies: list[Reply] = []
        """Those of the last tick."""
        self._can_steer = can_steer
        self._estimator = StateEstimator(ship, learned)
        self._now = self._estimator.now
        self._predictor = Predictor(ship, self._estimator)
        self._autopilot = Autopilot(ship, self._now, self._announce)
        self._gains = GainScheduler(ship, self.settings, self._estimator.learned_model)
        self._alerts = AlertList()
        parts = self._estimator, self._autopilot, self._gains
        self._alarm_monitor = AlarmMonitor(ship, can_steer, *parts)
        self._order_handler = OrderHandler(
            ship, *parts, self._alarm_monitor, self._alerts, self._reply
        )
        self._replies: deque[Reply] = deque(maxlen=REPLIES_KEPT)
        self._approach: deque[Sample] = deque(maxlen=APPROACH_SAMPLES)
        self._early_orders: list[Order] = []
        self._began: float | None = None
        self._next_review = -math.inf

    def step(
        self,
        time: float,
        readings: Iterable[Reading] = (),
        orders: Sequence[Order] = (),
        faults: Mapping[str, str] = _NO_FAULTS,
    ) -> float | None:
        """Call every 0.1 s. Returns the rudder order in radians, or None in standby.

        `faults` holds the caller's own alerts, `recording_failed` and `output_failed`, with their
        details, for as long as they last.
        """
        self.new_replies, self._alerts.changes = [], []
        self._keep_time(time)
        self._sense(time, readings)
        self._alarm_monitor.hear_faults(faults)
        if self._autopilot.order is not None and (why := self._alarm_monitor.reason_to_stop()):
            self._give_up(why)
        if orders or self._early_orders:
            orders = self._orders_due(time, orders)
            self._order_handler.take(orders)
        self._order_handler.step()
        if orders or time >= self._next_review:
            self._review(time)
        advice = self._estimator.advice
        advice.run("The tuning check", self._gains.step)
        self._steer(time)
        if time >= self._predictor.due:
            advice.run("The prediction", self._predictor.step, time, self._helm)
        self._alerts.update(self._alarm_monitor.conditions(), time)
        return self._autopilot.order

    def snapshot(self, for_trace: bool = False) -> Snapshot:
        """Everything that the pilot knows. Taking one changes nothing that it does.

        `for_trace` leaves out the prediction's band and circles, which cost the most.
        """
        estimator, autopilot = self._estimator, self._autopilot
        compass = estimator.headings.compasses.in_use
        frequency = None if estimator.heading is None else self._now.seaway.frequency
        speed_is_stale = estimator.speed is None and estimator.speeds.ever_heard
        return Snapshot(
            now=self.sample(),
            can_steer=self._can_steer,
            heading_source=compass.source if compass and estimator.heading is not None else None,
            heading_magnetic=self.heading_magnetic,
            speed_source=estimator.speeds.source,
            motion=estimator.motion(),
            settings=self.settings,
            gains=self._gains.gains,
            terms=autopilot.terms,
            at_rudder_limit=autopilot.at_limit,
            encounter_period=frequency and math.tau / frequency,
            estimate=self.estimate(),
            stability=None if speed_is_stale else self._gains.judgement,
            roll=estimator.roll_state(curves=True),
            prediction=estimator.advice.run(
                "The prediction", self._predictor.predict, self._helm, self.settings.gm, for_trace
            ),
            prediction_score=self._predictor.score,
            turn_heel=self._alarm_monitor.turn_heel,
            track=autopilot.track_state(),
            navigation=estimator.navigation(),
            sources=tuple(estimator.sources()),
            cannot_engage=self._alarm_monitor.reason_not_to_start(),
            held_rudder=autopilot.held_rudder,
            resumes=autopilot.resumes,
            turn_to_go=None
            if autopilot.setpoint is None
            else autopilot.setpoint - self._now.heading,
            set_course=autopilot.set_course,
            trial=autopilot.trial.state() if autopilot.trial else None,
            alerts=self.alerts,
            alert_history=tuple(self._alerts.history),
            replies=tuple(self._replies),
            verdict=None if speed_is_stale else self._gains.verdict,
        )

    def sample(self) -> Sample:
        estimator, autopilot, now = self._estimator, self._autopilot, self._now
        setpoint = autopilot.setpoint
        set_heading = None if setpoint is None else wrap_compass(setpoint + now.compass_offset)
        position = estimator.navigator.position
        return Sample(
            now.time,
            autopilot.mode,
            estimator.heading,
            set_heading,
            None if estimator.heading is None else now.turn_rate,
            now.rudder,
            autopilot.order,
            estimator.speed,
            now.roll,
            None if position is None else position.real,
            None if position is None else position.imag,
        )

    def estimate(self, speed: float | None = None) -> Estimate:
        """K and T at her present speed, or at this one."""
        return self._estimator.estimate(speed)

    def roll_state(self) -> RollState:
        """Without the curves that a snapshot has."""
        return self._estimator.roll_state(curves=False)

    def learned_state(self) -> dict[str, Any]:
        """What to give the next Pilot as `learned`. It can be stored as JSON."""
        return self._estimator.learner.state()

    def conclude(self) -> None:
        """The input has ended: finish learning from it, however long that takes."""
        self._estimator.advice.run("Learning", self._estimator.learner.conclude)

    @property
    def hull_fitted(self) -> bool:
        """At sea, and not only in the profile."""
        return self._estimator.learner.hull.is_own

    @property
    def mode(self) -> Mode:
        return self._autopilot.mode

    @property
    def settings(self) -> Settings:
        return self._autopilot.settings

    @property
    def at_rudder_limit(self) -> bool:
        return self._autopilot.at_limit

    @property
    def heading_magnetic(self) -> bool:
        return self._now.magnetic

    @property
    def overridden(self) -> bool:
        return self._alarm_monitor.overridden

    @property
    def rudder_source(self) -> str | None:
        return self._estimator.rudder.source

    @property
    def set_course(self) -> float | None:
        return self._autopilot.set_course

    def track_state(self) -> TrackState | None:
        return self._autopilot.track_state()

    @property
    def valid(self) -> bool:
        return self._estimator.learned_model is not None

    @property
    def alerts(self) -> tuple[Alert, ...]:
        return self._alerts.shown

    @property
    def alert_changes(self) -> list[Alert]:
        """Those of the last tick."""
        return self._alerts.changes

    def _keep_time(self, time: float) -> None:
        elapsed, self._now.time = time - self._now.time, time
        if self._began is None:
            self._began = time
        elif not 0.0 <= elapsed <= MAX_TICK_S:
            self._estimator.interrupt()
            self._give_up(f"the autopilot did not run for {abs(elapsed):.0f} s")

    def _sense(self, time: float, readings: Iterable[Reading]) -> None:
        estimator, autopilot = self._estimator, self._autopilot
        for reading in estimator.take(readings):
            if isinstance(reading, HelmOverride | DriveStatus):
                self._alarm_monitor.take(reading)
            elif isinstance(reading, AlertCommand):
                self._alerts.obey(reading.command, reading.number, time)
            else:
                autopilot.take(reading)
        compasses, engaged = estimator.headings.compasses, autopilot.order is not None
        given_up = compasses.review(time, engaged)
        if given_up is not None and compasses.in_use is not None:
            change = "Heading now from {}, in place of {}".format(
                *map(instrument_name, (compasses.in_use.source, given_up.source))
            )
            self._announce(change)
            if engaged:
                self._alerts.latch("heading_lost", change, time)
        estimator.step(time, autopilot.order)

    def _orders_due(self, time: float, orders: Sequence[Order]) -> Sequence[Order]:
        """Orders given at the very start wait a moment for the first heading and rudder angle."""
        assert self._began is not None
        age, early, self._early_orders = time - self._began, self._early_orders, []
        if not 0.0 <= age <= 2.0 * SENSORS_DUE_S:
            for order in early:
                self._order_handler.refuse(order, "the autopilot stalled before it could act")
            return orders
        unready = self._estimator.heading is None or self._now.rudder is None
        if unready and age < SENSORS_DUE_S and self.mode is Mode.STANDBY:
            self._early_orders = [*early, *orders]
            return ()
        return [*early, *orders]

    def _review(self, time: float) -> None:
        self._next_review = time + REVIEW_EVERY_S - 0.5 * TICK_S
        self._estimator.retune(self.settings.wave_filter)
        estimator, gains = self._estimator, self._gains
        oscillating = self._alarm_monitor.oscillating and not estimator.speeds.by_helm
        self._now.oscillated |= oscillating and self.settings.auto_gains
        gains.follow(self._now, self.settings, estimator.learned_model, oscillating)
        estimator.advice.run("The tuning check", gains.review, self._now.time, self.settings)
        if "The tuning check" in estimator.advice.failed:
            gains.go_unchecked(self.settings)
        if self._autopilot.terms is not None:
            self._autopilot.controller.review(self._now, self.settings)
        if not self._approach or self._approach[-1].time < time:
            self._approach.append(self.sample())

    def _steer(self, time: float) -> None:
        autopilot = self._autopilot
        trial = autopilot.trial
        if trial is not None and trial.stage == "proposed" and trial.confirmed:
            autopilot.start_trial(trial, self._approach)
        autopilot.step(self._gains.gains)
        self._now.holding = autopilot.terms is not None and not (
            autopilot.controller.turning or self._alarm_monitor.oscillating
        )
        if trial is not None and trial.stage == "running":
            trial.record(self.sample())
        if autopilot.plotter_lost:
            detail = f"Holding the heading: {autopilot.plotter_lost}"
            self._alerts.latch("track_lost", detail, time)

    def _give_up(self, why: str) -> None:
        if self.mode is not Mode.STANDBY:
            self._autopilot.stand_by(Event.FAULT, why)
            self._alerts.latch("take_the_helm", f"Standby: {why}", self._now.time)

    def _helm(self) -> tuple[Helm, bool]:
        """A helm for one prediction, and whether it is the controller's."""
        autopilot = self._autopilot
        if autopilot.terms is not None:
            steering = self._now, self.settings, self._gains.gains
            helm = autopilot.controller.helm(*steering)
            if autopilot.mode is Mode.TRACK:
                helm = autopilot.track.with_armed_turn(helm, *steering)
            return helm, True

        asked = autopilot.held_rudder
        return held(self._now.rudder or 0.0 if asked is None else asked), False

    def _announce(self, text: str) -> None:
        self._reply(Reply(self._now.time, True, text))

    def _reply(self, reply: Reply) -> None:
        self.new_replies.append(reply)
        self._replies.append(reply)
