"""Making good a course over the ground."""

import cmath
import math

from bridge.control.route import true_north
from bridge.model.units import DEGREE, clamp
from bridge.orders import Refused
from bridge.snapshot.ship_state import ShipState

MAX_DRIFT_ANGLE = 45.0 * DEGREE  # beyond it she loses more way along the course than she gains
GNSS_GAP_S = 10.0  # the passage under a bridge, on top of a fix's own 5 s


def allowance(course: float, current: complex, speed: float) -> float:
    """Heading less course: the current triangle, sin(ψ − χ) = −(set across χ)/U."""
    across = (current * cmath.rect(1.0, -course)).imag
    return -math.asin(clamp(across / speed, math.sin(MAX_DRIFT_ANGLE)))


class CourseController:
    """Steers a true course by the current triangle.

    The current is what GNSS shows beyond her heading and speed, so it takes up leeway and the
    errors of log and compass too. The course that GNSS reports is never steered on: it swings right
    round when she is slow against a stream.
    """

    def __init__(self, course: float, now: ShipState) -> None:
        if not _has_gnss(now):
            raise Refused("no position or course is coming from GNSS")
        self.course = course
        self.too_slow = False
        """She cannot make the course good against the current."""
        self._allowance = 0.0
        self._gnss_at = now.time

    def heading(self, now: ShipState) -> float:
        """The continuous heading to steer. Refused once GNSS is lost."""
        if _has_gnss(now):
            self._gnss_at = now.time
        elif now.time - self._gnss_at > GNSS_GAP_S:
            raise Refused("GNSS is lost")
        if now.current is not None and now.under_way:
            self._allowance = allowance(self.course, now.current, now.speed)
            stream = now.current * cmath.rect(1.0, -self.course)
            # Less while the alarm stands, so that it does not flicker.
            speed = now.speed * (0.9 if self.too_slow else 1.0)

            self.too_slow = (
                abs(stream.imag) > speed * math.sin(MAX_DRIFT_ANGLE)
                or speed * math.cos(self._allowance) + stream.real <= 0.0
            )
        return self.course + self._allowance + (true_north(now) or 0.0) - now.compass_offset


def _has_gnss(now: ShipState) -> bool:
    return now.fix is not None or now.ground_velocity is not None
