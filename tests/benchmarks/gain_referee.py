"""The gain check's verdicts against the real pilot, steering the tests' ships through a gust.

The check is told particulars, gear and GM, and nothing of how she turns. A swing is the greater of
heading and roll, from peak to peak, once the gust is long past.

Usage: python -m tests.benchmarks.gain_referee [container|others] [CASES] [SEED] [auto]
"""

import math
import sys
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bridge.control.law import profile_loop
from bridge.control.stability import verdict_of
from bridge.model.jobs import finish
from bridge.model.loop import Gains
from tests.support.container_ship import HEEL, HEEL_RATE, container_ship, gust
from tests.support.ships import DEGREE, FLEET, KNOT, TANKER, ShipModel, Sr108Ship
from tests.support.voyage import Voyage

SEED, CASES = 20, 300
LASTING_DEG, LARGE_DEG, ALARM_CYCLES = 3.0, 10.0, 6
SIMULATED_S, LAST_S = 900.0, 150.0
QUIET_DEG, CAPSIZED_DEG = 1.5, 60.0
SR108 = Sr108Ship.from_particulars("Yun and Son's SR108", 175.0, 25.4, 8.5, 0.56, 24.0)
SR108_GM_M = 0.523


class Case(NamedTuple):
    ship: ShipModel
    speed: float
    gm: float | None
    gains: Gains | None
    """None leaves them to the pilot."""
    heel: float

    @property
    def profile(self):
        return self.ship.profile(roll={"gm_m": self.gm} if self.gm else {})


class Outcome(NamedTuple):
    swing_deg: float
    period: float
    alarm_after: float
    """Seconds from the gust to `oscillating` or `roll_from_steering`, or to her capsizing."""
    cycles_before: float
    """Of the rudder by then, counting the half that it is in."""


def draw(random, fleet):
    def between(low, high):
        return round(math.exp(random.uniform(math.log(low), math.log(high))), 2)

    gear = {}
    if random.random() < 0.6:
        gear = {"rate_deg_s": between(2.32, 5), "lag": between(1, 4), "delay": between(0.2, 1.5)}
    ship = container_ship(between(0.15, 1.5), **gear)
    ship = replace(ship, gear_delay=round(ship.gear_delay, 1))
    speed, gm = random.uniform(12, 28) * KNOT, ship.gm
    if fleet == "others":
        gear = {name: getattr(ship, name) for name in ("gear_rate", "gear_lag", "gear_delay")}
        ship = replace((*FLEET, TANKER, SR108)[random.integers(len(FLEET) + 2)], **gear)
        speed, gm = ship.speed, SR108_GM_M if isinstance(ship, Sr108Ship) else None
    gains = Gains(round(random.uniform(0.5, 8), 1), between(2, 200))
    return Case(ship, speed, gm, gains, random.choice([-5, 5]) * DEGREE)


def simulate(case):
    voyage = Voyage(case.profile, model=case.ship, speed=case.speed)
    rolls, heels = case.ship.states > HEEL_RATE, []

    def heel(_=None):
        return math.degrees(voyage.truth.state[HEEL]) if rolls else 0.0

    def capsized(_):
        heels.append(heel())
        return abs(heels[-1]) > CAPSIZED_DEG

    voyage.roll = heel if rolls else None
    if case.gains:
        voyage.order(f"gains {case.gains.c1} {case.gains.c2}")
    voyage.order("engage").simulate(30 if case.gains else 90)
    with gust(voyage.truth, heel=case.heel) as seconds:
        first = len(voyage.rows)
        voyage.simulate(seconds)
    stretch = max(1.0, case.ship.length / case.speed / 25.0)
    for _ in range(round(SIMULATED_S / LAST_S)):
        last = voyage.simulate(LAST_S * stretch, until=capsized)
        swing = max(np.ptp([row.heading for row in last]), np.ptp(heels[-len(last) :]))
        if swing < QUIET_DEG or abs(heels[-1]) > CAPSIZED_DEG:
            break
    rudder = np.array([row.rudder for row in last])
    crossings = np.flatnonzero(np.diff(rudder > rudder.mean()))
    period = 0.2 * np.diff(crossings).mean() if crossings.size > 1 else math.inf
    rows = voyage.rows[first:]
    alarms = (row.time for row in rows if row.alerts & {"oscillating", "roll_from_steering"})
    never = voyage.time if abs(heels[-1]) > CAPSIZED_DEG else math.inf
    told = next(alarms, never)
    before = np.array([row.rudder for row in rows if row.time <= told])
    sides = np.sign(before[np.abs(before) > 1.0])
    cycles = 0.5 * (1 + int(np.count_nonzero(np.diff(sides))))
    return Outcome(float(swing), float(period), told - rows[0].time, cycles)


def describe(case, outcome):
    ship, gains = case.ship, "{} {}".format(*case.gains) if case.gains else "auto"
    return (
        f"{ship.name}, GM {case.gm}, {case.speed / KNOT:.2f} kn, gains {gains}, gear"
        f" {ship.gear_rate / DEGREE:.2f} {ship.gear_lag} {ship.gear_delay}, heel"
        f" {case.heel / DEGREE:+.0f}°: {outcome.swing_deg:.1f}° every {outcome.period:.0f} s,"
        f" alarm after {outcome.alarm_after:.0f} s and {outcome.cycles_before:g} cycles"
    )


def main(fleet="container", cases=CASES, seed=SEED, auto=False):
    random, rows = np.random.default_rng(int(seed)), []
    for _ in range(int(cases)):
        case, verdict = draw(random, fleet), "stable"
        if auto:
            case = case._replace(gains=None)
        else:
            verdict = finish(verdict_of(profile_loop(case.profile, case.speed), case.gains))
        outcome = simulate(case)
        lasting, large = outcome.swing_deg > LASTING_DEG, outcome.swing_deg > LARGE_DEG
        late = lasting and (outcome.cycles_before > ALARM_CYCLES or outcome.alarm_after == math.inf)
        rows.append((verdict, lasting, large, late))
        if late or (large and verdict != "unstable") or (lasting and verdict == "stable"):
            print(
                f"  {verdict}{', no alarm in time' * late}: {describe(case, outcome)}", flush=True
            )
    verdicts, lasting, large, late = map(np.array, zip(*rows, strict=True))
    if auto:
        print(f"Automatic gains that swung: {lasting.sum()} of {cases} (target 0)")
        return
    stable, unstable = verdicts == "stable", verdicts == "unstable"
    print(
        f"{stable.sum()} stable, {(~stable & ~unstable).sum()} marginal, {unstable.sum()} unstable"
    )
    print(
        f"Above 10°, not called unstable: {(large & ~unstable).sum()} of {large.sum()} (target 0)"
    )
    print(f"Above 3°, called stable: {(lasting & stable).sum()} of {lasting.sum()} (target 0)")
    print(f"Called unstable, and settled: {(unstable & ~lasting).sum()} (target a fifth at most)")
    print(f"Above 3°, with no alarm within six cycles: {late.sum()} (target 0)")


if __name__ == "__main__":
    main(*sys.argv[1:])
