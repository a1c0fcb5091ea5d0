"""How a side and a helm order are said, in the pilot's replies and everywhere else."""

from bridge.model.units import DEGREE


def side_name(value: float) -> str:
    """Starboard is positive."""
    return "port" if value < 0.0 else "starboard"


def helm_order(rudder: float) -> str:
    """As it is given to a helmsman: `port 10`, or `midships`."""
    degrees = round(rudder / DEGREE)
    return f"{side_name(degrees)} {abs(degrees)}" if degrees else "midships"
