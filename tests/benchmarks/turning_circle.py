"""The hard-over circle and the predicted track, live and from `fit`, against the truth.

Usage: python -m tests.benchmarks.turning_circle published|random [SEED]
       python -m tests.benchmarks.turning_circle measured DATA_FOLDER

`published` needs the shipmmg package on the path.
"""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from bridge import Pilot, snapshot_json
from bridge.cli.options import LogFlags
from bridge.runtime.replay.replay import Replay
from bridge.runtime.replay.voyage import open_voyage
from bridge.trials.prediction import predict_turn
from bridge.trials.saving import changed
from bridge.trials.turn import find_turns
from tests.support import measured_ships as measured
from tests.support import turning_voyages as voyages
from tests.support.foresight import errors_through_half_a_turn, replay_trace, write_kvlcc2_profile
from tests.support.ships import DEGREE

KEYS = "advance_m", "tactical_diameter_m"


def predicted(ship, rudder_deg, speed, of_pivot=False):
    """Rows of figure, low and high, for advance and tactical diameter; and whether learned."""
    turn = predict_turn(ship, rudder_deg * DEGREE, speed)
    arm = turn.pivot_distance if of_pivot else 0.0
    return np.array([each.of_pivot(arm) for each in (turn.figures, *turn.band)]).T[
        ::2
    ], turn.learned


def shown(pilot, side):
    circles = snapshot_json(pilot.snapshot())["circles"]
    circle = circles["starboard" if side > 0 else "port"]
    rows = [[circle[key], *circle["band"][key]] for key in KEYS]
    return np.array(rows), circles["status"] == "learned"


def scored(rows, learned, truth):
    """Errors of both figures, the diameter's half band, whether the band holds both, and status."""
    holds = ((rows[:, 1] <= truth) & (truth <= rows[:, 2])).all()
    return *(rows[:, 0] / truth - 1), 0.5 * np.ptp(rows[1, 1:]) / rows[1, 0], holds, learned


def line(title, score):
    advance, diameter, band, holds, learned = score
    marks = f"{'learned' if learned else 'assumed'}{'' if holds else '  outside the band'}"
    print(f"{title:52} {advance:+5.0%} {diameter:+5.0%}  ±{band:.0%}  {marks}", flush=True)


def simulated(hulls, seed):
    scores, ratios = defaultdict(list), []
    for hull in hulls:
        ship = hull.profile()
        truths = {}
        for case in ("nothing", *voyages.cases_for(hull)):
            seed, engine, results = seed + 1, 1.0, {}
            if case == "nothing":
                results["fit"] = [predicted(ship, 35 * side, hull.speed) for side in (-1, 1)]
            else:
                record, engine = voyages.lesson(hull, case, seed)
                pilot, fitted = Pilot(ship), measured.fitted([record], ship)
                voyages.listen(pilot, record)
                results["live"] = [shown(pilot, side) for side in (-1, 1)]
                results["fit"] = [predicted(fitted, 35 * s, engine * hull.speed) for s in (-1, 1)]
            if engine not in truths:
                truths[engine] = [voyages.true_figures(hull, side, engine) for side in (-1, 1)]
            for way, sides in results.items():
                both = [
                    scored(*each, true) for each, true in zip(sides, truths[engine], strict=True)
                ]
                scores[case if case not in voyages.CASES[2:] else "engine changes", way] += both
                line(f"{hull.name}, {case}, {way}", both[1])
        pilot, (record, run) = Pilot(ship), voyages.lesson_and_turn(hull, seed)
        own, held = voyages.errors_ahead(pilot, record, run, 110 * hull.length_time)
        pilot.conclude()
        live = changed(ship, {"hull": pilot.learned_state()["hull"]})
        for way, profile in ("live", live), ("fit", measured.fitted([record], ship)):
            score = scored(*predicted(profile, 35, hull.speed), truths[1.0][1])
            scores["and a turn", way].append(score)
            line(f"{hull.name}, and a turn, {way}", score)
        ratios.append(own / held)
        print(f"{hull.name}: 120 s ahead {own:.0f} m, holding the turn {held:.0f} m")
    print("\nCase: RMS of advance and diameter, least diameter, median band, held, learned")
    for (case, way), rows in scores.items():
        rows = np.array(rows)
        advance, diameter = np.sqrt((rows[:, :2] ** 2).mean(axis=0))
        print(
            f"{case + ', ' + way:24} {advance:6.1%} {diameter:6.1%} {rows[:, 1].min():+5.0%}"
            f"  ±{np.median(rows[:, 2]):.0%} {rows[:, 3].mean():5.0%} {rows[:, 4].mean():5.0%}"
        )
    print(f"The band holds both in {np.vstack(list(scores.values()))[:, 3].mean():.0%}")
    print(f"120 s ahead over holding: median {np.median(ratios):.2f}, worst {max(ratios):.2f}")


def replayed(logs, ship):
    """The profile with the hull that a replay of these logs would save."""
    replay = Replay(open_voyage(logs, ship, LogFlags().options))
    while replay.advance():
        pass
    replay.finish()
    return changed(ship, {"hull": replay.session.pilot.learned_state()["hull"]})


def real(folder):
    han_bada = measured.HAN_BADA
    turns = {angle: np.mean(measured.HAN_BADA_TURNS[angle], axis=0) for angle in (-35, 35)}
    kvlcc2 = {35: measured.KVLCC2_TURN[::2]}
    for pattern, ship, truths in (
        ("kvlcc2/zigzag*", measured.KVLCC2, kvlcc2),
        ("kvlcc2/hsva/zigzag*", measured.KVLCC2, kvlcc2),
        ("han-bada/zigzag*", han_bada, turns),
        ("han-bada/*.csv", han_bada, turns),
        ("esso-osaka/zigzag*", measured.ESSO_OSAKA, measured.ESSO_OSAKA_TURNS),
    ):
        logs = sorted(folder.glob(pattern))
        fitted = measured.fitted([measured.read(log, ship) for log in logs], ship)
        for way, profile in (("fit", fitted), ("live", replayed(logs, ship))):
            for angle, truth in truths.items():
                # O's figures are the pivot point's.
                rows = predicted(profile, angle, ship.service_speed, of_pivot=ship is han_bada)
                line(f"{pattern}, {angle}°, {way}", scored(*rows, np.array(truth)))
            if ship is han_bada:
                for side, name in (-1, "port"), (1, "starboard"):
                    record = measured.read(folder / "han-bada" / f"turn-35-{name}.csv", ship)
                    truth = np.array(find_turns(record, ship)[0].figures[::2])
                    rows = predicted(profile, 35 * side, ship.service_speed)
                    line(f"{pattern}, {35 * side}°, {way}, midships", scored(*rows, truth))
    turn = folder / "kvlcc2" / "turn-35-starboard.csv"
    with tempfile.TemporaryDirectory() as scratch:
        for before in (sorted(folder.glob("kvlcc2/zigzag*")), []):
            trace = replay_trace([*before, turn], write_kvlcc2_profile(scratch), scratch)
            own, held = errors_through_half_a_turn(trace, turn)
            print(f"KVLCC2, {len(before)} zig-zags: 120 s ahead {own:.0f} m, holding {held:.0f} m")


if __name__ == "__main__":
    if sys.argv[1] == "measured":
        real(Path(sys.argv[2]))
    else:
        seed = int(sys.argv[2]) if len(sys.argv) > 2 else 0
        fleets = {"published": voyages.PUBLISHED, "random": voyages.random_hulls(seed)}
        simulated(fleets[sys.argv[1]], seed)
