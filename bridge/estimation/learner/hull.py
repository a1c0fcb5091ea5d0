"""The hull fit at sea: which manoeuvres are kept, and when they are fitted again."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from bridge.estimation.learner.segment import Due, FitScheduler, SegmentBuffer
from bridge.model.hull.band import Turning, hard_over_angle, turning_of
from bridge.model.hull.fit import fit_hull
from bridge.model.hull.forms import Mixture, is_fitted
from bridge.model.hull.start import (
    carried_over,
    from_indices,
    mixture_of,
    profile_mixture,
    profile_turning,
    stored,
)
from bridge.model.hull.windows import (
    FitWindow,
    best_windows,
    cut_windows,
    merit_at,
    turns_against_rudder,
)
from bridge.model.jobs import Job, Slices, finish
from bridge.model.manoeuvre import ManoeuvreModel
from bridge.model.profile import FittedHull, ShipProfile
from bridge.model.segment import Segment
from bridge.model.series import Series

MIN_NEWS = 0.25
"""A fit is made when the windows that it has not seen hold this share of the squared merit. It
takes twice that in mid-manoeuvre, and twice again for a manoeuvre that she has made before."""
HARDER = 1.2  # in r', or in rudder
HELD_HARD_SHARE = 0.8  # of hard over: beyond a 20/20 zig-zag
HELD_HARD_LENGTHS = 2.0  # to one side: an alteration seldom has the rudder there for so long
MAX_SLICES_IN_HAND = 1000.0
SECONDS_A_SLICE = 60.0
"""Once those in hand are spent, so that a helm that never rests costs next to nothing."""


class _Lesson(NamedTuple):
    """A manoeuvre so far, or all of it."""

    segment: Segment
    end: float
    settles: bool


class _Learned(NamedTuple):
    windows: list[FitWindow]
    mixture: Mixture = ()
    turning: Turning | None = None


class HullLearner:
    """Keeps the windows of most merit, and fits them all afresh when they hold enough news.

    So a hundred gentle alterations cannot outvote one hard turn, and `fit` gives the same hull from
    the same manoeuvres. `turning` is always the best guess so far.
    """

    def __init__(self, ship: ShipProfile, saved: Any, indices: ManoeuvreModel | None) -> None:
        """`indices` are the K and T of an earlier voyage, for one that saved no hull."""
        self.scheduler = FitScheduler()
        self._ship, restored = ship, _restored(saved)
        self.is_own = bool(restored)
        """Whether she was fitted at sea, on this voyage or an earlier one."""
        known = restored or profile_mixture(ship)
        if indices is not None and not is_fitted(known):
            known = from_indices(ship, indices)
        is_profiles = known is profile_mixture(ship)
        self.turning = profile_turning(ship) if is_profiles else finish(turning_of(ship, known))
        self._settled = self._known = known
        self._prior = carried_over(ship, known)
        self._windows: list[FitWindow] = []
        """Of the manoeuvres that are over."""
        self._fitted_until = self._settled_until = self._changed_at = -math.inf
        self._lessons: deque[_Lesson] = deque()
        self._job: Job[_Learned] | None = None
        self._settles = False
        self._slices, self._time = MAX_SLICES_IN_HAND, 0.0

    def keep_schedule(self, time: float, buffer: SegmentBuffer) -> None:
        start = self.scheduler.kept_from
        due = self.scheduler.due(time, ship_known=True)
        if due is Due.LAST_FIT or (due is Due.FIT and self._slices > 0.0):
            self._take(_Lesson(buffer.segment(start, time), time, due is Due.LAST_FIT))

    def cut_short(self, end: float, buffer: SegmentBuffer) -> None:
        if self.scheduler.manoeuvring:
            self._take(_Lesson(buffer.segment(self.scheduler.kept_from, end), end, True))
        self.scheduler = FitScheduler()

    def forget_before(self, rudder: Series) -> None:
        """Her K and T changed under this helm. In a turning circle they do so in any ship."""
        is_hard = abs(rudder.values) > HELD_HARD_SHARE * hard_over_angle(self._ship)
        sides = Series(rudder.times, np.sign(rudder.values) * is_hard)
        seconds = abs(sides.integral(rudder.times[-1:])[0])
        if seconds < HELD_HARD_LENGTHS * self._ship.length_m / self._ship.service_speed:
            self._changed_at = float(rudder.times[0])

    def step(self) -> None:
        if self._job is None:
            if not self._lessons:
                return
            self._job = self._start(self._lessons.popleft(), at_end=False)
        self._slices -= 1.0
        if self._job.advance():
            self._adopt(self._job.result)

    def conclude(self, time: float, buffer: SegmentBuffer) -> None:
        """Learn at once from all that there is."""
        start = self.scheduler.kept_from if self.scheduler.manoeuvring else time
        self._take(_Lesson(buffer.segment(start, time), time, False))
        while self._job is not None or self._lessons:
            self._job = self._job or self._start(self._lessons.popleft(), at_end=True)
            self.step()

    def state(self) -> dict[str, Any] | None:
        return stored(self._known) if self.is_own else None

    def _take(self, lesson: _Lesson) -> None:
        if self._lessons and not self._lessons[-1].settles:
            self._lessons.pop()
        self._lessons.append(lesson)

    def _start(self, lesson: _Lesson, at_end: bool) -> Job[_Learned]:
        since = [window for window in self._windows if window.end > self._changed_at]
        if len(since) < len(self._windows):
            self._prior, self._windows = carried_over(self._ship, self._settled), since
            self._fitted_until = self._settled_until = -math.inf
        earned, self._time = abs(lesson.end - self._time) / SECONDS_A_SLICE, lesson.end
        self._slices = min(self._slices + earned, MAX_SLICES_IN_HAND)
        self._settles = lesson.settles
        # A fit in mid-manoeuvre is provisional: how she steadies shows as much as how she turns.
        seen_until = self._settled_until if lesson.settles or at_end else self._fitted_until
        if self._slices <= 0.0 and not at_end:
            seen_until = math.inf
        kept = tuple(self._windows)
        return Job(_learn, self._ship, self._prior, kept, lesson, seen_until, at_end)

    def _adopt(self, learned: _Learned | None) -> None:
        self._job = None
        if learned is None:
            return
        if learned.turning is not None:
            self._known, self.turning, self.is_own = learned.mixture, learned.turning, True
            self._fitted_until = self._time
        if self._settles:
            self._windows, self._settled = learned.windows, self._known
            self._settled_until = self._fitted_until


def _learn(
    ship: ShipProfile,
    prior: Mixture,
    kept: Sequence[FitWindow],
    lesson: _Lesson,
    seen_until: float,
    at_end: bool,
) -> Slices[_Learned]:
    fresh = cut_windows(lesson.segment, ship)
    if fresh and turns_against_rudder(fresh):
        fresh = []
    yield
    doublings = 0 if at_end else (not lesson.settles) + _is_repetition(ship, kept, fresh)
    windows = best_windows([*kept, *fresh], lesson.end)
    merits = [merit_at(window, lesson.end) ** 2 for window in windows]
    unseen = (min(max((w.end - seen_until) / (w.end - w.start), 0.0), 1.0) for w in windows)
    news = sum(merit * share for merit, share in zip(merits, unseen, strict=True))
    if news <= MIN_NEWS * 2**doublings * sum(merits) and not _has_more_helm(windows, seen_until):
        return _Learned(windows)
    fit = yield from fit_hull(ship, prior, windows)
    if fit is None or not fit.explains:
        return _Learned(list(kept))
    return _Learned(windows, fit.mixture, (yield from turning_of(ship, fit.mixture)))


def _has_more_helm(windows: Sequence[FitWindow], seen_until: float) -> bool:
    """Than she was fitted to. A held rudder has little merit, but only it can show a stall."""
    helms = [(window.start < seen_until, abs(window.rudder).mean()) for window in windows]
    most_seen = max((helm for seen, helm in helms if seen), default=math.inf)
    return any(helm > HARDER * most_seen for _, helm in helms)


def _is_repetition(ship: ShipProfile, kept: Sequence[FitWindow], fresh: list[FitWindow]) -> bool:
    """Neither harder than those before it, nor the rest of one that was cut for its length."""
    if not kept or not fresh or fresh[0].start - kept[-1].end < kept[-1].end - kept[-1].start:
        return False
    before, now = (max(window.hardest_r_prime(ship) for window in each) for each in (kept, fresh))
    return now < HARDER * before


def _restored(saved: Any) -> Mixture:
    try:
        return mixture_of(FittedHull.model_validate({} if saved is None else saved))
    except ValidationError:
        raise ValueError("its hull has the wrong size or a number out of range") from None
