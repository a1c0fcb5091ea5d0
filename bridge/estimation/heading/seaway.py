"""How much the waves yaw the ship, and at what encounter frequency."""

import math
from functools import lru_cache

import numpy as np

from bridge.model.observer import CALM, CALM_YAW, ObserverDesign, Seaway
from bridge.model.series import Floats, SampleBuffer
from bridge.model.units import DEGREE

SPACING_S = 0.4  # four samples to the quickest wave
WINDOW_S = 200.0  # twenty ordinary waves
LONG_WINDOW_S = 400.0  # six waves of the slowest following sea
MIN_WINDOW_S = 12.0  # one wave
MAX_GAP_S = 6.0  # half a wave, which a straight line cannot stand for
# In rad/s. Gusts yaw her in the long band too, so only a plain peak there is taken for a sea.
USUAL_BAND = (0.22, 3.5)
LONG_BAND_FROM = 0.07
MIN_HELD_S = 80.0  # two following waves since she last manoeuvred
MIN_LONG_YAW = 1.0 * DEGREE
# How far out the model may be in that band. A pilot that only holds her answers the sea with as
# much helm as would explain it, whereas a zig-zag must never be taken for a sea.
MODEL_ERROR_HOLDING, MODEL_ERROR_MANOEUVRING = 0.55, 3.0
LOWEST_FREQUENCY_PRIME = 1.3  # in V/L: below this a small craft is answering her helm
LASTING = 2.5  # a sea's RMS is within this factor in both halves of the window, and a gust's is not
MIN_HALF_S = 18.0  # two ordinary waves: a shorter half may be a lull between them


class SeawayEstimator:
    """The RMS and mean frequency of wave yaw, from the periodogram of Nomoto's residual.

    S(ω) = |ψ̈ + ψ̇/T − (K/T)·δ|² / (ω²·(ω² + 1/T²))
    """

    def __init__(self) -> None:
        self.seaway = CALM
        self._samples = SampleBuffer(3, int(LONG_WINDOW_S / SPACING_S / 0.9))
        self._next_sample = self._next_analysis = self._first = self._last = -math.inf
        self._manoeuvred_at = -math.inf

    def add(self, time: float, heading: float, rudder: float) -> None:
        if time >= self._next_sample:
            if time > self._next_sample + MAX_GAP_S:
                self._samples.clear()
                self._first = time
            self._samples.add((time, heading, rudder))
            self._last, self._next_sample = time, time + 0.9 * SPACING_S

    def review(self, time: float, design: ObserverDesign, pace: float, holding: bool) -> None:
        """Look again when it is due: often at first, then every 20 s. `pace` is V/L."""
        if not holding:
            self._manoeuvred_at = time
        span = min(self._last - self._first, LONG_WINDOW_S)
        if time < self._next_analysis or not span >= MIN_WINDOW_S:
            return
        self._next_analysis = time + max(2.0, 0.1 * min(span, WINDOW_S))
        moments, lowest = self._moments(span, design), LOWEST_FREQUENCY_PRIME * pace
        recent = moments[:, -int(WINDOW_S / SPACING_S) :]
        found = self._lasting(recent, design, max(USUAL_BAND[0], lowest), CALM_YAW)
        if lowest < USUAL_BAND[0] and np.ptp(self._samples.column(1)) > 2.0 * MIN_LONG_YAW:
            if (held := time - self._manoeuvred_at) >= MIN_HELD_S:
                moments = moments[:, -int(min(held, span) / SPACING_S) :]
            moments[1] *= MODEL_ERROR_HOLDING if held >= MIN_HELD_S else MODEL_ERROR_MANOEUVRING
            least = max(MIN_LONG_YAW, 1.5 * found.yaw_rms)
            long = self._lasting(moments, design, max(LONG_BAND_FROM, lowest), least)
            if long.frequency and long.yaw_rms > least:
                found = long
        known = self.seaway.frequency
        if found.frequency and known and span > 0.5 * WINDOW_S:
            found = found._replace(frequency=math.sqrt(known * found.frequency))
        self.seaway = found

    def _moments(self, span: float, design: ObserverDesign) -> Floats:
        """The yaw acceleration that the helm does not explain, and the helm's own."""
        times, headings, rudders = self._samples.columns()
        grid = times[-1] - SPACING_S * np.arange(int(span / SPACING_S))[::-1]
        rates = np.diff(np.interp(grid, times, headings)) / SPACING_S
        moment = np.diff(rates) / SPACING_S + design.damping * 0.5 * (rates[1:] + rates[:-1])
        from_helm = design.rudder_gain * np.interp(grid[1:-1], times, rudders)
        return np.array([moment - from_helm, from_helm])

    def _lasting(
        self, moments: Floats, design: ObserverDesign, lowest: float, least: float
    ) -> Seaway:
        """Yaw under `least` is of no interest, whether it lasts or not.

        It is minutes before half the window can show a following sea. Meanwhile one that is known
        stands, and a new one is judged by the part of its band that does show.
        """
        whole, half = self._analyse(moments, design, lowest), moments.shape[1] // 2
        too_short = lowest < min(USUAL_BAND[0], _resolved(half))
        known = too_short and self.seaway.yaw_rms >= least
        if whole.yaw_rms < least or known or half * SPACING_S < MIN_HALF_S:
            return whole
        shown = self._analyse(moments, design, _resolved(half)) if too_short else whole
        halves = (self._analyse(moments[:, at : at + half], design, lowest) for at in (0, half))
        quiet = min(halves, key=lambda seaway: seaway.yaw_rms)
        return whole if shown.yaw_rms <= LASTING * quiet.yaw_rms else quiet

    def _analyse(self, moments: Floats, design: ObserverDesign, lowest: float) -> Seaway:
        size = moments.shape[1]
        lowest = max(lowest, _resolved(size))
        window, frequencies = _window_and_frequencies(size)
        signals = (moments - moments.sum(axis=1, keepdims=True) / size) * window
        band = slice(frequencies.searchsorted(lowest), len(frequencies))
        frequencies = frequencies[band]
        unexplained, helm = np.abs(np.fft.rfft(signals)[:, band]) ** 2
        # What an error in the model could explain is not counted. That leaves out the loop's own
        # oscillations, which a notch would only make worse.
        power = np.maximum(unexplained - helm, 0.0)
        squares = frequencies * frequencies
        power /= squares * (squares + design.damping**2)
        total = float(power.sum())
        rms = math.sqrt(2.0 * total / (size * (window @ window)))
        if rms < CALM_YAW:
            return Seaway(rms)
        centre = float(power @ frequencies) / total
        clear_of_edge = 1.15 if self.seaway.frequency is None else 1.05
        return Seaway(rms, centre if centre > clear_of_edge * lowest else None)


def _resolved(size: int) -> float:
    """The lowest frequency that so many samples show: a cycle and a half."""
    return 1.5 * math.tau / (size * SPACING_S)


@lru_cache(maxsize=8)
def _window_and_frequencies(size: int) -> tuple[Floats, Floats]:
    """Hann's window, and the transform's frequencies up to the top of the band."""
    frequencies = np.asarray(math.tau * np.fft.rfftfreq(size, SPACING_S), dtype=float)
    return np.hanning(size), frequencies[frequencies <= USUAL_BAND[1]]
