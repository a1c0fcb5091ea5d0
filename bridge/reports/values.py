"""Values as they leave in JSON: degrees, knots, metres and seconds, and null for unknown.

A report converts each value from SI with these, and passes the whole through `plain`.
"""

import math
from typing import Any

from bridge.model.units import DEGREE, KNOT

FIGURES = 6
MIN_DECIMALS = 3
"""Six figures alone would blur the ticks of a voyage's second day."""
MAX_DECIMALS = 9
"""Below this is only the arithmetic's own noise."""

Json = dict[str, Any]
FIGURE_KEYS = ("advance_m", "transfer_m", "tactical_diameter_m")


def plain(value: Any) -> Any:
    """With every number rounded, and none of numpy's types or the infinities that JSON lacks."""
    if isinstance(value, float):
        return _rounded(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    return plain(value.tolist()) if hasattr(value, "tolist") else value


def degrees(angle: float | None) -> float | None:
    return None if angle is None else angle / DEGREE


def degrees_a_minute(rate: float | None) -> float | None:
    return None if rate is None else 60.0 * rate / DEGREE


def compass(angle: float | None) -> float | None:
    """From 0 up to 360, even where rounding would reach it."""
    if angle is None or not math.isfinite(angle):
        return None
    return _rounded(angle / DEGREE % 360.0) % 360.0


def knots(speed: float | None) -> float | None:
    return None if speed is None else speed / KNOT


def _rounded(value: float) -> float:
    decimals = FIGURES - 1 - math.floor(math.log10(abs(value) or 1.0))
    return round(float(value), min(max(decimals, MIN_DECIMALS), MAX_DECIMALS)) + 0.0  # never −0.0
