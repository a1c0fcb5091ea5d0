"""What would make flagged gains safe: other gains, or another speed."""

import math
from dataclasses import replace

import numpy as np

from bridge.control.stability.linear_loop import loop_time
from bridge.control.stability.verdicts import Assessor, Finding, assessor_of
from bridge.model.jobs import Slices
from bridge.model.loop import Gains, Loop
from bridge.model.observer import ROUGH_YAW, Seaway, design_observer
from bridge.model.priors import prior_model
from bridge.model.series import Floats
from bridge.model.units import KNOT

ROUND_NUMBERS = np.outer(
    10.0 ** np.arange(-2, 4), [1.0, 1.3, 1.6, 2.0, 2.5, 3.2, 4.0, 5.0, 6.5, 8.0]
)
C1_RANGE = (0.04, 10.0)
C2_RANGE = (0.04, 8.0)  # in the loop's own time
SMALL_C2 = 0.3  # in the loop's own time: below it, a change of C2 counts by size and not by ratio
ROOM = 1.3  # suggested gains stay stable with either or both this many times larger or smaller
AROUND = ROOM ** np.array([[1, -1], [1, 1], [-1, 1], [-1, -1]])
GAINS_A_SLICE = 20
MIN_SHARE_OF_SERVICE_SPEED = 0.3
SPEED_STEPS = 16


def nearest_safe(loop: Loop, gains: Gains) -> Slices[Gains | None]:
    """The gains themselves if they are stable; else round ones nearby that are, if any."""
    assessor = yield from assessor_of(loop)
    if (yield from assessor.passes(gains)):
        return gains
    return (yield from search_gains(assessor, gains))


def search_gains(assessor: Assessor, gains: Gains) -> Slices[Gains | None]:
    """The nearest round gains with ROOM all round them, or failing that the nearest stable ones."""
    candidates, cramped = _candidates(assessor.loop, gains), None
    failed = np.array([gains], dtype=float)
    for start in range(0, len(candidates), GAINS_A_SLICE):
        yield
        batch = candidates[start : start + GAINS_A_SLICE]
        passing = (
            yield from assessor.assess(batch, False, Finding.MAY_OSCILLATE)
        ) == Finding.NOTHING
        failed = np.vstack([failed, batch[~passing]])
        for row in batch[passing]:
            candidate = Gains(*row.tolist())
            if ((failed >= row / ROOM) & (failed <= row * ROOM)).all(axis=1).any():
                continue
            for tried in (row, *(row * AROUND)):
                if not (yield from assessor.passes(Gains(*tried))):
                    failed = np.vstack([failed, tried])
                    break
                cramped = cramped or candidate
            else:
                return candidate
    return cramped


def safe_speed(loop: Loop, gains: Gains) -> Slices[float | None]:
    """The nearest round speed, up to her service speed, at which these gains are stable."""
    service_kn, present_kn = loop.ship.service_speed_kn, loop.speed / KNOT
    top_kn = max(service_kn, present_kn)
    step_kn = max(round(top_kn / SPEED_STEPS), 1) if top_kn > 8.0 else 0.5
    speeds_kn = step_kn * np.arange(1, math.floor(top_kn / step_kn + 1e-9) + 1)
    useful = speeds_kn >= MIN_SHARE_OF_SERVICE_SPEED * service_kn
    apart = np.abs(speeds_kn - present_kn) >= 0.5 * step_kn
    for speed_kn in sorted(speeds_kn[useful & apart], key=lambda kn: abs(kn - present_kn)):
        yield
        assessor = yield from assessor_of(at_speed(loop, speed_kn * KNOT))
        if (yield from assessor.passes(gains)):
            return float(speed_kn * KNOT)
    return None


def at_speed(loop: Loop, speed: float) -> Loop:
    """The loop at another speed, for which the pilot designs its heading filter afresh."""
    design = loop.observer
    if design is not None:
        notched = design.corrections[4] != 0.0
        seaway = Seaway(ROUGH_YAW, design.wave_frequency) if notched else Seaway()
        design = design_observer(loop.learned or prior_model(loop.ship), speed, seaway)
    return replace(loop, speed=speed, observer=design)


def _candidates(loop: Loop, gains: Gains) -> Floats:
    """Rows of round gains, nearest first."""
    time = loop_time(loop)
    c1_values = _round_numbers(*C1_RANGE, gains.c1)
    c2_values = _round_numbers(C2_RANGE[0] * time, C2_RANGE[1] * time, gains.c2)
    c1, c2 = (grid.ravel() for grid in np.meshgrid(c1_values, c2_values))
    distances = np.hypot(
        np.log(c1 / (gains.c1 if gains.c1 > 0.0 else 1.0)),
        np.arcsinh(c2 / (SMALL_C2 * time)) - math.asinh(max(gains.c2, 0.0) / (SMALL_C2 * time)),
    )
    return np.column_stack([c1, c2])[np.argsort(distances, kind="stable")]


def _round_numbers(lowest: float, highest: float, present: float) -> Floats:
    """With the present value, so that the officer may have to change only one gain."""
    values = np.append(ROUND_NUMBERS, float(f"{present:.3g}")).round(4)
    return np.array(sorted({value for value in values.tolist() if lowest <= value <= highest}))
