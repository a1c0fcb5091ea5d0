"""Carrying out the operator's orders, or saying why not."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from bridge.control.gain_scheduler import GainScheduler
from bridge.control.stability import verdict_of
from bridge.control.trial.manoeuvres import SPIRAL_DEG
from bridge.control.trial.run import TrialRun
from bridge.estimation.state_estimator import StateEstimator
from bridge.model.jobs import Job
from bridge.model.loop import Gains
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, NAUTICAL_MILE, clamp, wrap_compass
from bridge.model.words import side_name
from bridge.orders import SIDES, Order, Refused
from bridge.pilot.alarm_monitor import AlarmMonitor
from bridge.pilot.alerts import AlertList
from bridge.pilot.autopilot import Autopilot
from bridge.pilot.modes import Event, next_mode
from bridge.snapshot.alerts import SILENCED_FOR_S
from bridge.snapshot.roll import Waves
from bridge.snapshot.stability import Verdict
from bridge.snapshot.state import Mode, Reply

CONFIRM_WITHIN_S = 30.0
LATE_ANSWER_S = 120.0  # a question asked this soon after one lapsed may be taken for it
MIN_TRIAL_RUDDER = 1.0 * DEGREE

_QUESTIONS = {
    "gains": "the gains",
    "engage": "engaging",
    "trial": "the trial",
    "leg": "the new leg",
}


class _Check(NamedTuple):
    order: Order
    job: Job[Verdict]


class OrderHandler:
    """Gives every order exactly one answer, and every `confirm` the question it was meant for.

    An order that needs the gain check is answered when the check ends, or when it is overtaken.
    """

    def __init__(
        self,
        ship: ShipProfile,
        estimator: StateEstimator,
        autopilot: Autopilot,
        gains: GainScheduler,
        alarm_monitor: AlarmMonitor,
        alerts: AlertList,
        reply: Callable[[Reply], None],
    ) -> None:
        self._alarm_monitor = alarm_monitor
        self._ship, self._estimator, self._now = ship, estimator, estimator.now
        self._autopilot, self._gains, self._alerts = autopilot, gains, alerts
        self._reply, self._advice = reply, estimator.advice
        self._check: _Check | None = None
        self._held: Order | None = None
        """An order that waits for `confirm`."""
        self._asked: dict[str, float] = {}
        """The open questions, and since when."""
        self._lapsed: tuple[str, float] | None = None
        """The last question that ended unanswered, and when."""

    def take(self, orders: Iterable[Order]) -> None:
        for order in orders:
            if order.name not in ("confirm", "acknowledge", "silence"):
                self._withdraw("another order followed")
            if self._check is not None and _overtakes(order, self._check.order):
                self.refuse(self._check.order, f"'{order.text}' followed it")
                self._check = None
            self._carry_out(order)

    def step(self) -> None:
        """Carry on with the gain check, and let questions lapse."""
        held, autopilot = self._held, self._autopilot
        if not (self._asked or self._check or autopilot.trial or autopilot.leg_waits):
            return
        if held is not None and self._now.time - self._asked[held.name] > CONFIRM_WITHIN_S:
            self._withdraw("it was not confirmed in time")
        self._review_questions()
        if self._check is None:
            return
        if self._advice.run("The tuning check", self._check.job.advance) is False:
            return
        (order, job), self._check = self._check, None
        order = replace(order, confirmed=True)
        if job.result == "stable":
            self._carry_out(order)
            return
        self._held, self._asked[order.name], self._lapsed = order, self._now.time, None
        verdict = job.result or "unchecked"
        question = f"The tuning is {verdict}: confirm within {CONFIRM_WITHIN_S:.0f} s to use it"
        self._answer(order, False, question)

    def _carry_out(self, order: Order) -> None:
        self._review_questions()
        try:
            if answer := _HANDLERS[order.name](self, order):
                self._answer(order, True, answer)
        except Refused as why:
            self.refuse(order, str(why))

    def _answer(self, order: Order, accepted: bool, text: str) -> None:
        self._reply(Reply(self._now.time, accepted, text, order.text))

    def refuse(self, order: Order, why: str) -> None:
        self._answer(order, False, f"Refused '{order.text}': {why}")

    def _vet(self, order: Order, gains: Gains) -> str:
        """No answer yet: `step` gives it."""
        self._check = _Check(order, Job(verdict_of, self._gains.loop, gains))
        return ""

    def _withdraw(self, why: str) -> None:
        if self._held is not None:
            self._reply(Reply(self._now.time, False, f"Dropped '{self._held.text}': {why}"))
            self._held = None

    def _review_questions(self) -> None:
        time, trial = self._now.time, self._autopilot.trial
        waiting = [] if self._held is None else [self._held.name]
        if trial is not None and trial.waiting and not trial.confirmed:
            waiting.append("trial")
        if self._autopilot.leg_waits:
            waiting.append("leg")
        for question in self._asked:
            if question not in waiting:
                self._lapsed = question, time
        if waiting or self._asked:
            self._asked = {question: self._asked.get(question, time) for question in waiting}

    def _question_meant(self) -> str:
        """The one that a bare `confirm` answers. Refused if it could be meant for another."""
        if self._check is not None:
            raise Refused("the gains are still being checked")
        choices = " or ".join(f"'confirm {name}' for {_QUESTIONS[name]}" for name in self._asked)
        if len(self._asked) > 1:
            raise Refused(f"more than one question is waiting. Say {choices}")
        question, since = next(iter(self._asked.items()), ("", self._now.time))
        lapsed, lapsed_at = self._lapsed or (question, since)
        if lapsed != question and since <= lapsed_at + LATE_ANSWER_S:
            remedy = f". Say {choices}" if choices else ""
            raise Refused(f"the question about {_QUESTIONS[lapsed]} has lapsed{remedy}")
        if not question:
            raise Refused("nothing is waiting to be confirmed")
        return question

    def _engage(self, order: Order) -> str:
        next_mode(self._autopilot.mode, Event.ENGAGE)
        if why := self._alarm_monitor.reason_not_to_start():
            raise Refused(why)
        if not order.confirmed and self._gains.verdict != "stable":
            return self._vet(order, self._gains.gains)
        self._autopilot.engage()
        self._alerts.unlatch("track_lost")
        return f"Engaged on {_bearing(self._now.heading + self._now.compass_offset)}"

    def _standby(self, order: Order) -> str:
        self._autopilot.stand_by(Event.STANDBY, "standby")
        return "Standby"

    def _heading(self, order: Order) -> str:
        self._autopilot.set_heading(order.values[0], SIDES.get(order.word, 0))
        return f"Heading set to {_direction(order)}"

    def _course(self, order: Order) -> str:
        self._autopilot.hold_course(order.values[0], SIDES.get(order.word, 0))
        self._alerts.unlatch("track_lost")
        return f"Course over the ground set to {_direction(order)}"

    def _rudder(self, order: Order) -> str:
        next_mode(self._autopilot.mode, Event.SET_RUDDER)
        asked, limit = order.values[0], self._autopilot.settings.rudder_limit
        # A dodge is urgent: she gets all the rudder that is allowed, and not a refusal.
        angle = clamp(asked, limit)
        self._autopilot.hold_rudder(angle)
        helm = f"{abs(angle) / DEGREE:g}° to {side_name(angle)}" if angle else "amidships"
        return f"Holding the rudder {helm}" + (", its limit" if abs(asked) > limit + 1e-9 else "")

    def _resume(self, order: Order) -> str:
        resumes = self._autopilot.resumes
        if resumes is None:
            raise Refused("the autopilot is not holding a rudder angle")
        self._autopilot.resume()
        mode, direction = resumes
        return "Returning to " + (
            "the track" if mode is Mode.TRACK else f"{mode} {_bearing(direction)}"
        )

    def _track(self, order: Order) -> str:
        self._autopilot.follow_track()
        self._alerts.unlatch("track_lost")
        return "Following the track"

    def _confirm(self, order: Order) -> str:
        question = order.word or self._question_meant()
        if self._asked.pop(question, None) is None:
            raise Refused(f"no question about {_QUESTIONS[question]} is waiting")
        if question == "leg":
            answer = self._autopilot.confirm_leg()
            for alert in ("leg_ahead", "leg_unconfirmed"):
                self._alerts.acknowledge(self._now.time, alert)
            return answer
        if question == "trial" and self._autopilot.trial is not None:
            self._autopilot.trial.confirmed = True
            return "Trial confirmed"
        held, self._held = self._held, None
        assert held is not None
        return _HANDLERS[held.name](self, held)

    def _source(self, order: Order) -> str:
        self._estimator.choose_source(order.word, order.source or None)
        quantity = order.word.replace("-", " ").capitalize()
        return f"{quantity} from {order.source or 'the best instrument'}"

    def _trial(self, order: Order) -> str:
        autopilot = self._autopilot
        if autopilot.mode is not Mode.STANDBY:
            next_mode(autopilot.mode, Event.START_TRIAL)
        elif autopilot.trial is not None and autopilot.trial.stage == "running":
            raise Refused("a trial is running. Stand by to end it")
        limit = autopilot.settings.rudder_limit
        angle = order.values[0] if order.values else min(SPIRAL_DEG[0] * DEGREE, limit)
        if not MIN_TRIAL_RUDDER <= abs(angle) <= limit + 1e-9:
            raise Refused(f"the angle must be from 1° to the rudder limit, {limit / DEGREE:g}°")
        if self._estimator.heading is None or self._now.rudder is None:
            raise Refused("a trial needs the heading and the rudder angle")
        if self._estimator.speed is not None and self._estimator.speed < self._estimator.low_speed:
            raise Refused("she has too little way on")
        autopilot.trial = TrialRun(order.name, angle, self._ship, self._now, self._advice)
        autopilot.trial.confirmed = order.confirmed
        self._asked.pop("trial", None)
        if not order.confirmed:
            self._lapsed = None
        return "Working out the sea room"

    def _set_gains(self, order: Order) -> str:
        if order.word == "auto":
            self._set(auto_gains=True)
            self._gains.resume_auto(self._autopilot.settings)
            return "Gains are automatic"
        gains = Gains(*order.values)
        if not order.confirmed and self._autopilot.mode is not Mode.STANDBY:
            return self._vet(order, gains)
        self._set(auto_gains=False)
        self._gains.set_by_hand(gains)
        return f"Gains set: rudder (C1) {gains.c1:g}, counter-rudder (C2) {gains.c2:g} s"

    def _turn_rate(self, order: Order) -> str:
        self._set_turn(turn_rate=_value(order), turn_radius=None)
        return _setting("Rate of turn", order, DEGREE / 60.0, "°/min")

    def _turn_radius(self, order: Order) -> str:
        self._set_turn(turn_rate=None, turn_radius=_value(order))
        return _setting("Turn radius", order, NAUTICAL_MILE, " NM")

    def _rudder_limit(self, order: Order) -> str:
        most = self._ship.steering.max_rudder_deg
        if order.values[0] > most * DEGREE + 1e-9:
            raise Refused(f"her rudder goes to {most:g}°")
        self._set_turn(rudder_limit=order.values[0])
        return _setting("Rudder limit", order, DEGREE, "°")

    def _off_heading(self, order: Order) -> str:
        self._set(off_heading_limit=order.values[0])
        return _setting("Off-heading limit", order, DEGREE, "°")

    def _off_track(self, order: Order) -> str:
        self._set(off_track_limit=order.values[0])
        return _setting("Off-track limit", order, 1.0, " m")

    def _precision(self, order: Order) -> str:
        self._set(precision=order.values[0])
        return _setting("Precision", order)

    def _wave_filter(self, order: Order) -> str:
        self._set(wave_filter=order.word == "on")
        return f"Wave filter {order.word}"

    def _trim(self, order: Order) -> str:
        self._set(trim=order.word == "on")
        return f"Trim {order.word}"

    def _gm(self, order: Order) -> str:
        self._advice.run("The roll monitor", self._estimator.roll_monitor.set_gm, _value(order))
        self._set(gm=_value(order))
        return _setting("GM", order, 1.0, " m")

    def _waves(self, order: Order) -> str:
        waves = Waves(order.values[0], order.values[1], estimated=False) if order.values else None
        self._advice.run("The roll monitor", self._estimator.roll_monitor.set_waves, waves)
        if waves is None:
            return "Waves automatic"
        return f"Waves of {order.values[0]:g} s from {_bearing(order.values[1])}"

    def _acknowledge(self, order: Order) -> str:
        self._alerts.acknowledge(self._now.time, order.word)
        return "Acknowledged"

    def _silence(self, order: Order) -> str:
        self._alerts.silence(self._now.time)
        return f"Silenced for {SILENCED_FOR_S:.0f} s"

    def _set(self, **changes: Any) -> None:
        self._autopilot.settings = replace(self._autopilot.settings, **changes)

    def _set_turn(self, **changes: Any) -> None:
        self._set(**changes)
        if self._autopilot.setpoint is not None:
            self._autopilot.controller.replan(self._now, self._autopilot.settings)


def _setting(name: str, order: Order, unit: float = 1.0, symbol: str = "") -> str:
    return f"{name} {order.values[0] / unit:g}{symbol}" if order.values else f"{name} automatic"


def _overtakes(order: Order, checked: Order) -> bool:
    """Whether an order makes nonsense of the one whose gains are being checked."""
    return order.name in ("gains", "engage") or (order.name, checked.name) == ("standby", "engage")


def _bearing(direction: float) -> str:
    return f"{round(wrap_compass(direction) / DEGREE) % 360:03d}°"


def _direction(order: Order) -> str:
    side = f", turning to {order.word}" if order.word else ""
    return f"{round(order.values[0] / DEGREE, 1) % 360:05.1f}°{side}"


def _value(order: Order) -> float | None:
    """None for `auto`."""
    return order.values[0] if order.values else None


_HANDLERS: dict[str, Callable[[OrderHandler, Order], str]] = {
    "engage": OrderHandler._engage,
    "standby": OrderHandler._standby,
    "heading": OrderHandler._heading,
    "course": OrderHandler._course,
    "rudder": OrderHandler._rudder,
    "resume": OrderHandler._resume,
    "source": OrderHandler._source,
    "off-track": OrderHandler._off_track,
    "track": OrderHandler._track,
    "confirm": OrderHandler._confirm,
    "zigzag": OrderHandler._trial,
    "circle": OrderHandler._trial,
    "spiral": OrderHandler._trial,
    "gains": OrderHandler._set_gains,
    "turn-rate": OrderHandler._turn_rate,
    "turn-radius": OrderHandler._turn_radius,
    "rudder-limit": OrderHandler._rudder_limit,
    "off-heading": OrderHandler._off_heading,
    "precision": OrderHandler._precision,
    "wave-filter": OrderHandler._wave_filter,
    "trim": OrderHandler._trim,
    "gm": OrderHandler._gm,
    "waves": OrderHandler._waves,
    "acknowledge": OrderHandler._acknowledge,
    "silence": OrderHandler._silence,
}
