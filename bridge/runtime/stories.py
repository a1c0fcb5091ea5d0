"""The demo's stories. They give an operator's orders, and the real pilot does the rest."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

from bridge.bench.scenario import Scenario
from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE
from bridge.pilot.pilot import Pilot
from bridge.reports.text import distance, figures
from bridge.storage.profiles import load_profile

MORE = "Pick another story, or give an order to take over."
GYRO_SPEED = 2.0
GYRO_FAILS_AT_S, GYRO_BACK_AT_S = 20.0, 60.0
TENDER_SPEED = 16.0
TENDER_GAINS = 5.0, 4.0
ROLL_TO_CURE_DEG = 12.0


@dataclass(frozen=True)
class Scene:
    """Its times are the viewer's seconds at the story's own speed."""

    caption: str
    seconds: float
    orders: tuple[str, ...] = ()
    until: Callable[[], object] | None = None
    """The scene goes on, after its `seconds`, until this is true or `max_seconds` has passed."""
    max_seconds: float = 0.0
    page: str = "conning"
    is_epilogue: bool = False
    """The story has made its point."""


class Story(NamedTuple):
    ship: ShipProfile
    scenario: Scenario
    speed: float
    scenes: Callable[[Pilot], Iterator[Scene]]
    """Each scene is made when the one before has ended, so it can tell what really happened."""


def _scenario(**keys: object) -> Scenario:
    return Scenario.model_validate({"ship": {"heading_deg": 20}} | keys)


def _active(pilot: Pilot, alert_id: str) -> bool:
    return any(alert.id == alert_id and alert.active for alert in pilot.alerts)


def _learning(ship: ShipProfile | None) -> Story:
    ship = ship or load_profile("tanker")
    steering = ship.steering
    pace = max(ship.length_m / ship.service_speed, 12.0 / steering.rate_deg_s + steering.lag_s)
    scenario = _scenario(
        ship={"heading_deg": 20, "inertia_ratio": 1.6, "rudder_offset_deg": 1.0},
        waves={"yaw_rms_deg": 0.15, "roll_rms_deg": 1.0, "period_s": min(8.0, max(pace, 1.0))},
    )
    return Story(ship, scenario, min(max(round(1.5 * pace), 1), 100), _learning_scenes)


def _learning_scenes(pilot: Pilot) -> Iterator[Scene]:
    opening = (
        "This simulated ship is about to manoeuvre under the autopilot. "
        "Watch it learn how she turns, and then predict a big turn."
    )
    yield Scene(opening, 1, ("engage",))
    yield Scene(opening, 7, ("heading 60",))
    caption = (
        "An alteration teaches it to steer her, and a zig-zag how she turns hard over. "
        "The circles are dashed while they are assumed, and solid once learned."
    )
    yield Scene(caption, 9, ("zigzag 20",), until=lambda: pilot.mode != "trial", max_seconds=25)
    yield Scene(caption, 4)  # she steadies, and the fit takes in the whole zig-zag
    for heading in (10, 70):
        if not pilot.valid:
            yield Scene(caption, 8, (f"heading {heading}",))
    yield Scene(_lesson(pilot), 6)
    caption = "Now a big turn. The line ahead is the predicted track: watch her follow it."
    yield Scene(caption, 12, ("heading 140",))
    for heading in cycle((80, 170, 110, 20, 60, 140)):
        yield Scene(f"{_score(pilot)} {MORE}", 15, (f"heading {heading}",), is_epilogue=True)


def _lesson(pilot: Pilot) -> str:
    snapshot = pilot.snapshot()
    estimate, prediction = snapshot.estimate, snapshot.prediction
    circle = prediction.starboard if prediction and prediction.learned else None
    if not estimate.valid or circle is None or circle.tactical_diameter_band is None:
        return "It is not sure of her turning yet, and says so."
    low, high = map(distance, circle.tactical_diameter_band)
    return (
        f"Learned: K {figures(estimate.k, 2)} /s and T {figures(estimate.t, 2)} s. Hard to "
        f"starboard, her tactical diameter would be between {low} and {high}."
    )


def _score(pilot: Pilot) -> str:
    score = pilot.snapshot().prediction_score
    if score is None:
        return "The autopilot goes on learning."
    return f"Predictions {score.horizon:.0f} s ahead have been {distance(score.error)} out."


def _tender(_: ShipProfile | None) -> Story:
    """SR108 at 26 kn, loaded so that her roll period is 36 s."""
    ship = load_profile("sr108")
    roll = ship.roll.model_copy(update={"period_s": 36.0, "gm_m": 0.29})
    ship = ship.model_copy(update={"name": "SR108, tender", "service_speed_kn": 26.0, "roll": roll})
    return Story(ship, _scenario(waves={"height_m": 1.0}), TENDER_SPEED, _tender_scenes)


def _tender_scenes(pilot: Pilot) -> Iterator[Scene]:
    def roll() -> float:
        return (pilot.roll_state().amplitude or 0.0) / DEGREE

    def peak() -> float:
        state = pilot.roll_state()
        return max(state.port_peak or 0.0, state.starboard_peak or 0.0) / DEGREE

    (c1, c2), orders = TENDER_GAINS, ("engage", "waves 8 45")
    opening = (
        "A tender container ship at 26 kn is about to be given a bad autopilot tuning. "
        "Watch the steering itself start her rolling, and the suggested tuning stop it."
    )
    yield Scene(opening, 7, orders)
    yield Scene(
        f"Someone sets rudder {c1:g} and counter-rudder {c2:g} s by hand. "
        "That is flagged before she has moved.",
        7,
        (f"gains {c1} {c2}",),
        page="steering",
    )
    yield Scene(
        "One small alteration. Heel makes her yaw, the rudder answers, and that heels her more.",
        8,
        ("acknowledge", "heading 28"),
        until=lambda: _active(pilot, "roll_from_steering") or roll() > ROLL_TO_CURE_DEG,
        max_seconds=18,
        page="roll",
    )
    yield Scene("Rudder and roll grow together.", 2, page="roll")
    judgement, worst = pilot.snapshot().stability, peak()
    safe = judgement.suggested if judgement else None
    words = f"rudder {safe.c1:g}, counter-rudder {safe.c2:g} s" if safe else "automatic"
    yield Scene(
        f"The steering rolls her {worst:.0f}°. The officer takes the suggested tuning: {words}.",
        14,
        (f"gains {safe.c1} {safe.c2}" if safe else "gains auto", "acknowledge"),
        until=lambda: roll() < worst / 4 and not _active(pilot, "roll_from_steering"),
        max_seconds=22,
        page="roll",
    )
    ending = f"The roll is down from {max(worst, peak()):.0f}° to {roll():.1f}°. {MORE}"
    yield Scene(ending, math.inf, ("acknowledge",), page="roll", is_epilogue=True)


def _gyro_failure(ship: ShipProfile | None) -> Story:
    silence = {"at_s": GYRO_FAILS_AT_S, "for_s": GYRO_BACK_AT_S - GYRO_FAILS_AT_S}
    scenario = _scenario(faults=[{"kind": "gyro_silent", **silence}])
    return Story(ship or load_profile("han-bada"), scenario, GYRO_SPEED, _gyro_scenes)


def _gyro_scenes(pilot: Pilot) -> Iterator[Scene]:
    def has_heading() -> bool:
        return pilot.sample().heading is not None

    opening = (
        "Her only gyro is about to fail, in the middle of a turn to starboard. "
        "Watch the autopilot raise the alarm, check her swing and hand back the helm."
    )
    yield Scene(opening, 0.5, ("engage",))
    yield Scene(opening, 4, ("heading 70",), until=lambda: not has_heading(), max_seconds=30)
    yield Scene(
        "The heading is lost: an alarm, and dashes. The autopilot checks the swing on its model.",
        3,
        until=lambda: _active(pilot, "take_the_helm"),
        max_seconds=10,
    )
    yield Scene("It eases the rudder, stands by within 10 s, and calls for the helm.", 7)
    yield Scene(
        "The officer acknowledges, and the helmsman steadies her.",
        4,
        ("acknowledge",),
        until=has_heading,
        max_seconds=30,
    )
    yield Scene("The gyro is back, but the autopilot stays in standby until it is engaged.", 7)
    ending = f"The officer engages it again, on the present heading. {MORE}"
    yield Scene(ending, math.inf, ("acknowledge", "engage"), is_epilogue=True)


class StoryEntry(NamedTuple):
    title: str
    story: Callable[[ShipProfile | None], Story]
    """For the user's ship, or with None for its own."""


STORIES = {
    "learn": StoryEntry("Learning a ship and her turn", _learning),
    "tender": StoryEntry("A tuning that rolls a tender ship", _tender),
    "gyro": StoryEntry("A gyro failure", _gyro_failure),
}
