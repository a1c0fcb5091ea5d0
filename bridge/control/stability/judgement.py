"""The whole answer on one pair of gains: verdict, reasons and remedies."""

import math
from dataclasses import replace

import numpy as np

from bridge.control.stability.linear_loop import Modes, modes_of
from bridge.control.stability.margins import FrequencyResponse, Margins
from bridge.control.stability.plausible import is_estimated
from bridge.control.stability.remedies import safe_speed, search_gains
from bridge.control.stability.upset import Upset, UpsetResponse
from bridge.control.stability.verdicts import Finding, assessor_of
from bridge.model.jobs import Slices
from bridge.model.loop import Gains, Loop
from bridge.model.series import Floats
from bridge.model.units import DEGREE, KNOT
from bridge.snapshot.stability import Judgement, Verdict

SEVERITY = {"stable": 0, "marginal": 1, "unstable": 2}
LARGE_UPSET = 30.0 * DEGREE  # of heading, up to which the rate limit is warned of
HALVINGS = 4


def judge(loop: Loop, gains: Gains, verdict: Verdict | None = None) -> Slices[Judgement]:
    """`verdict` is that of `verdict_of`, if known: the gains then need no second trial."""
    row = np.array([gains], dtype=float)
    assessor = yield from assessor_of(loop)
    linear = assessor.linear()
    modes = modes_of(linear, row)
    yield
    finding = _finding_of(verdict, modes) if verdict else (yield from assessor.finding(gains))
    grows = finding is Finding.GROWS
    # What the poles found is compared with poles, or a slow gear would hide that roll is the cause.
    by_gust = finding in (Finding.MAY_OSCILLATE, Finding.OSCILLATES)
    yaw_only = yield from assessor.uncoupled().finding(gains, gust=by_gust)
    index = _telling_mode(modes)
    pole = complex(modes.poles[0, index])
    margins = Margins()
    if finding.verdict != "unstable":
        margins = yield from FrequencyResponse(linear).margins(row)
    yield
    upset = None if grows else (yield from _min_upset(assessor.response(), row))
    suggested = speed = None
    if finding is not Finding.NOTHING:
        suggested = yield from search_gains(assessor, gains)
        speed = yield from safe_speed(loop, gains)
    judgement = Judgement(
        loop=loop,
        gains=gains,
        verdict=finding.verdict,
        yaw_only_verdict=yaw_only.verdict,
        estimated=is_estimated(loop),
        growth=float(modes.poles.real.max()),
        poles=tuple(sorted(modes.poles[0].tolist(), key=lambda p: (-p.real, -p.imag))),
        mode_period=math.tau / abs(pole.imag) if pole.imag else None,
        mode_damping=float(modes.damping[0, index]),
        roll_is_cause=SEVERITY[finding.verdict] > SEVERITY[yaw_only.verdict],
        rate_limit_risk=upset is not None or finding is Finding.OSCILLATES,
        gain_margin=margins.gain,
        phase_margin=margins.phase,
        delay_margin=margins.delay,
        suggested=suggested,
        safe_speed=speed,
        sentence="",
        min_upset=upset,
        gust_swing=finding is Finding.OSCILLATES,
        mode_is_roll=bool(modes.is_roll[0, index]),
    )
    return replace(judgement, sentence=officers_sentence(judgement, finding))


def _finding_of(verdict: Verdict, modes: Modes) -> Finding:
    """What the poles do not account for was found by the gust."""
    if verdict == "unstable":
        return Finding.GROWS if modes.grows[0] else Finding.OSCILLATES
    if verdict == "marginal":
        return Finding.LOW_DAMPING if modes.reserve[0] < 1.0 else Finding.MAY_OSCILLATE
    return Finding.NOTHING


def _min_upset(response: UpsetResponse, gains: Floats) -> Slices[float | None]:
    """The heading error that leaves a lasting swing, by bisection, if LARGE_UPSET does."""
    settles, lasts, grows = 0.0, LARGE_UPSET, np.array([False])
    if not (yield from response.lasts(gains, Upset(heading=lasts), grows))[0]:
        return None
    for _ in range(HALVINGS):
        yield
        middle = 0.5 * (settles + lasts)
        if (yield from response.lasts(gains, Upset(heading=middle), grows))[0]:
            lasts = middle
        else:
            settles = middle
    return lasts


def _telling_mode(modes: Modes) -> int:
    """The fastest growing; else the least damped that falls short; else the least damped."""
    if modes.grows[0]:
        return int(modes.poles[0].real.argmax())
    damping = modes.damping[0]
    short = damping < modes.needed[0]
    considered = short if short.any() else ~modes.is_filter[0]
    return int(np.where(considered, damping, np.inf).argmin())


def officers_sentence(judgement: Judgement, finding: Finding) -> str:
    opening = f"At {judgement.loop.speed / KNOT:.3g} kn"
    if finding is Finding.NOTHING:
        caveat = f", but {_slow_gear(judgement)}" if judgement.rate_limit_risk else ""
        return f"{opening} this tuning steadies her, roll included{caveat}."
    return f"{opening} {_trouble(judgement, finding)}; {_remedy(judgement)}."


def _trouble(judgement: Judgement, finding: Finding) -> str:
    motion = "her yawing and rolling"
    if judgement.roll_is_cause:
        motion = "rudder and roll feeding each other"
    if finding is Finding.OSCILLATES:
        return f"a gust can leave {motion} for good"
    if finding is Finding.MAY_OSCILLATE:
        return f"there is too little in hand to rule out {motion}"
    if finding is Finding.GROWS:
        return _growth(judgement)
    if judgement.mode_period is None:
        return "this tuning does not bring her back to her heading"
    if judgement.mode_is_roll:
        return (
            f"the autopilot takes most of the damping from her {judgement.mode_period:.0f} s roll"
        )
    oscillation = f"a {judgement.mode_period:.0f} s swing"
    if judgement.roll_is_cause:
        return f"rudder and roll join in {oscillation} that is slow to die"
    return f"she yaws in {oscillation} that is slow to die"


def _slow_gear(judgement: Judgement) -> str:
    upset = math.degrees(judgement.min_upset or 0.0)
    return f"if she is thrown {upset:.0f}° off course the gear may be too slow to stop her swinging"


def _growth(judgement: Judgement) -> str:
    doubling = _duration(math.log(2.0) / judgement.growth)
    if judgement.mode_period is None:
        return f"she falls off her heading, twice as far every {doubling}"
    who = "rudder and roll feed each other" if judgement.roll_is_cause else "she yaws"
    return f"{who} in a {judgement.mode_period:.0f} s swing that doubles every {doubling}"


def _remedy(judgement: Judgement) -> str:
    remedies = []
    if judgement.suggested is not None:
        c1, c2 = judgement.suggested
        remedies.append(f"set rudder (C1) {c1:g} and counter-rudder (C2) {c2:g} s")
    if judgement.safe_speed is not None:
        verb = "slow to" if judgement.safe_speed < judgement.loop.speed else "speed up to"
        remedies.append(f"{verb} {judgement.safe_speed / KNOT:.3g} kn")
    return ", or ".join(remedies) or "no safe tuning or speed was found, so steer by hand"


def _duration(seconds: float) -> str:
    if seconds < 9.5:
        return f"{seconds:.2g} s"
    return f"{seconds:.0f} s" if seconds < 180.0 else f"{seconds / 60.0:.0f} min"
