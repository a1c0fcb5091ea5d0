"""Voyages to learn a turning circle from, on simulated hulls, and the true circles."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bridge.trials.record import Record, Series
from drivers.readings import EngineSpeed, Heading, LocalPosition, Rudder, Speed
from tests.support.container_ship import container_ship
from tests.support.helms import by_compass_alone, pd_helm, script, turn, zigzag
from tests.support.learning import sensed
from tests.support.published_ships import ESSO_TANKER, NAVAL_VESSEL, SHIPMMG_KVLCC2
from tests.support.ships import DEGREE, KNOT, MARINER, Sr108Ship, first_order, mmg
from tests.support.simulator import simulate
from tests.support.weather import Weather

QUICK_GEAR = {"gear_rate": 10 * DEGREE}
STALLING = mmg("Stalling rudder", 150, 23, 9, 0.65, 16, 1 / 55, 0.012, 0.1, stall=14 * DEGREE)
WORKBOAT = mmg("Workboat", 18, 5.5, 1.9, 0.5, 9, 1 / 25, 0.035, 0.3, **QUICK_GEAR)
# Van Amerongen's (1982) K, T and n3, with r taken in °/s. The draughts are guessed.
FRIGATE = first_order("Frigate", 100, 12, 4.2, 0.5, 17.5, 2.0, 2.43, 16.0, **QUICK_GEAR)
ZEEFAKKEL = first_order("Zeefakkel", 45, 8, 2.2, 0.5, 9.7, 4.5, 3.44, 16.2, **QUICK_GEAR)
PUBLISHED = MARINER, container_ship(), SHIPMMG_KVLCC2, ESSO_TANKER, NAVAL_VESSEL, FRIGATE, ZEEFAKKEL
"""The priors and rules were chosen with these in view. `random_hulls` gives ones that were not."""
CASES = ("zig-zags", "alterations", "working up", "kick ahead", "half speed")


class Lesson(NamedTuple):
    record: Record
    engine: float
    """Its setting at the end, when she is steady."""


def random_hulls(seed, count=12):
    """From 20 to 320 m. Half are MMG hulls, a third have Nomoto's equation, the rest SR108's."""
    random = np.random.default_rng(seed)
    between = random.uniform
    for n in range(count):
        length, block = math.exp(between(math.log(20), math.log(320))), between(0.5, 0.83)
        beam = length / (between(5.3, 7.3) * min(length / 100, 1.0) ** 0.3)
        speed_kn = (0.5 - 0.42 * block) * math.sqrt(9.81 * length) / KNOT
        shape = length, beam, beam / between(2.5, 3.6), block, speed_kn
        gear, size = QUICK_GEAR if length < 60 else {}, f"{n + 1}, {length:.0f} m"
        if n % 2 == 0:
            area = max(100 / length, 1.0) ** 0.4 / between(45, 75)
            hull = area, 0.012 * max(150 / length, 1.0) ** 0.5, between(0, 0.3), between(0.6, 1.3)
            yield mmg(f"MMG {size}", *shape, *hull, stall=between(15, 35) * DEGREE, **gear)
        elif n % 6 == 5:
            yield Sr108Ship.from_particulars(f"SR108 {size}", *shape, between(0.9, 1.6), **gear)
        else:
            t_prime, lag = between(1.0, 3.0), random.choice([0.0, 0.3])
            yaw = t_prime * between(0.7, 1.2), t_prime, math.exp(between(0, 2.5))
            more = {"t2_prime": lag, "t3_prime": 2.2 * lag, "speed_loss": between(0, 1.2)}
            yield first_order(f"Nomoto {size}", *shape, *yaw, **more, **gear)


def cases_for(hull):
    """The Mariner's coefficients hold for one engine setting."""
    return CASES[:2] if hull is MARINER else CASES


def lesson(hull, case, seed):
    """In 0.5° of wave yaw, a gusty wind and a current, heard once a second (5 times if small)."""
    random, unit = np.random.default_rng(seed), hull.length_time
    side, engine = random.choice([-1, 1]), lambda time: 1.0

    def altering(*changes):
        courses = np.cumsum([change for _, change in changes]).tolist()
        times = [lengths * unit for lengths, _ in changes]
        return by_compass_alone(pd_helm(list(zip(times, courses, strict=True)), 1.5, 2.0 * unit))

    if case == "zig-zags":
        second = zigzag(-20 * side, 55 * unit, then=altering((0, 0)), base=0.0)
        helm, lengths = zigzag(10 * side, 5 * unit, then=second, base=0.0), 105
    elif case == "alterations":
        sizes = random.uniform(20, 40, 3) * random.choice([-1, 1], 3)
        helm, lengths = altering(*zip((6, 30, 54), sizes, strict=True)), 80
    elif case == "working up":
        slow = 3 * KNOT / hull.speed
        helm, lengths = altering((10, 40 * side)), 70
        engine = lambda time: slow if time < 5 * unit else 1.0  # noqa: E731
    elif case == "kick ahead":
        helm, lengths = altering((12, 40 * side)), 80
        engine = lambda time: 0.4 if time < 12 * unit or 15 < time / unit < 35 else 1.0  # noqa: E731
    else:
        helm, lengths = altering((10, 30 * side), (40, -30 * side)), 110
        engine = lambda time: 1.0 if time < 9 * unit else 0.5  # noqa: E731
    run = simulate(hull, helm, lengths * unit, _weather(random), seed, engine)
    return Lesson(record_of(hull, run, seed), engine(lengths * unit))


def lesson_and_turn(hull, seed):
    """Two zig-zags, and then from 110 lengths on a turn hard to starboard."""
    random, unit = np.random.default_rng(seed), hull.length_time
    steady, over = by_compass_alone(pd_helm([], 1.5, 2.0 * unit)), script([(0, 35)])
    last = lambda time, *rest: (steady if time < 110 * unit else over)(time, *rest)  # noqa: E731
    helm = zigzag(10, 5 * unit, then=zigzag(-20, 55 * unit, then=last, base=0.0), base=0.0)
    run = simulate(hull, helm, 130 * unit + 130, _weather(random), seed)
    return record_of(hull, run, seed), run


def listen(pilot, record, start=0.0, each_second=None):
    """Play a record to the pilot, tick by tick. Gives the time at which it ends."""
    kinds = (
        (record.heading, lambda time, angle: Heading(time, "HEHDT", angle % math.tau)),
        (record.rudder, lambda time, angle: Rudder(time, "AGRSA", angle)),
        (record.speed, lambda time, speed: Speed(time, "VWVHW", speed)),
        (record.position, lambda time, at: LocalPosition(time, "GPGGA", at.real, at.imag)),
        (record.shaft, lambda time, rpm: EngineSpeed(time, "ERRPM", rpm)),
    )
    ticks = defaultdict(list)
    for series, reading in (kind for kind in kinds if kind[0] is not None):
        for time, value in zip(series.times.tolist(), series.values.tolist(), strict=True):
            ticks[round(10 * time)].append(reading(start + time, value))
    for tick in range(max(ticks) + 1):
        pilot.step(start + tick / 10, ticks.get(tick, ()))
        if each_second and tick % 10 == 0:
            each_second(tick / 10)
    return start + max(ticks) / 10


def errors_ahead(pilot, record, run, begin):
    """Mean errors 120 s ahead over 180° of a turn: the pilot's, and of holding speed and turn rate.

    The second is given the true velocity and turn rate.
    """
    first = round(10 * begin)
    last = first + np.argmax(np.abs(run.compass[first:] - run.compass[first]) >= math.pi)
    errors = []

    def score(time):
        tick = round(10 * time)
        if first <= tick <= last and tick % 20 == 0:
            went = run.position[tick + 1200] - run.position[tick]
            track = pilot.snapshot(for_trace=True).prediction.track
            _, north, east, _ = next(row for row in track if row[0] == 120)
            velocity = 5 * (run.position[tick + 1] - run.position[tick - 1])
            held = velocity * np.exp(1j * run.turn_rate[tick] * np.arange(0.5, 120)).sum()
            errors.append((abs(complex(north, east) - went), abs(held - went)))

    listen(pilot, record, each_second=score)
    return np.mean(errors, axis=0)


def true_figures(hull, side, engine=1.0):
    """Advance and tactical diameter at 35° in calm water."""
    run = simulate(hull, turn(35 * side, 185), 20000, engine=lambda time: engine)
    quarter, half = np.interp([math.pi / 2, math.pi], np.abs(run.compass), run.position)
    return np.array([quarter.real, abs(half.imag)])


def _weather(random):
    current = 0.4 * np.exp(1j * random.uniform(0, math.tau))
    weather = Weather(0.5, random.uniform(6, 12), wind_deg=random.uniform(-1, 1), current=current)
    return replace(weather, gusts_deg=0.3, turning_wind_deg=0.5)


def record_of(hull, run, seed=0):
    """As her instruments give it."""
    heard, every = sensed(run, seed=seed), 10 if hull.length > 60 else 2
    fixes = run.position + np.random.default_rng(seed).normal(0, 1, (run.times.size, 2)) @ [1, 1j]
    signals = heard.compass, heard.rudder, heard.speed, fixes
    return Record(hull.name, *(Series(run.times[::every], each[::every]) for each in signals))
