"""Whether headings that seem to be from one compass are from several, each in its turn."""

import math

import numpy as np

from drivers.clock_check import ClockEvidence

TAKING_TURNS = "its heading leaps to and fro, as if several compasses took turns"

_LEAP = math.radians(2.0)
_QUICK_S = 1.0  # no ship yaws to and fro so fast
_MAX_COMPASSES = 4
_MIN_HEADINGS = 20
_STEADIER = 4.0  # noise is no steadier at one lag than at another


def takes_turns(evidence: ClockEvidence) -> bool:
    """Each is then far from the one before it, and near to its own compass's last."""
    times, headings = evidence.series("heading", evidence.stamps)
    bows = np.exp(1j * headings)
    if len(times) < _MIN_HEADINGS or np.quantile(np.diff(times), 0.25) > _QUICK_S:
        return False
    leap, *later = (
        np.quantile(np.abs(bows[lag:] - bows[:-lag]), 0.6) for lag in range(1, _MAX_COMPASSES + 1)
    )
    return bool(leap > _LEAP and leap > _STEADIER * min(later))
