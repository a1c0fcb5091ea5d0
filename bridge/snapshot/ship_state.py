"""What estimation hands to control at each tick."""

from dataclasses import dataclass

from bridge.model.hull.band import Turning
from bridge.model.manoeuvre import ManoeuvreModel
from bridge.model.observer import CALM, ObserverDesign, Seaway


@dataclass(slots=True)
class ShipState:
    """Headings here are continuous: they do not wrap at north or step when the compass changes.

    Values that cannot be None are the pilot's working values. They are carried on through a
    sensor's silence, so they are for steering and never for showing.
    """

    model: ManoeuvreModel
    observer: ObserverDesign
    speed: float
    approach_speed: float
    gear_lag: float
    gear_rate: float
    time: float = 0.0
    heading: float = 0.0
    """Without the waves' yaw."""
    turn_rate: float = 0.0
    measured_heading: float | None = None
    heading_age: float = 0.0
    heading_interval: float = 0.1
    heading_step: float = 0.0
    compass_offset: float = 0.0
    """What the compass in use reads, less the continuous heading."""
    magnetic: bool = False
    variation: float | None = None
    rudder: float | None = None
    roll: float | None = None
    steady_moment: float = 0.0
    """Wind, propeller and sensor offset together, as the rudder angle that would make them."""
    gear_offset: float = 0.0
    """By how much the rudder settles short of its order."""
    test_helm: float = 0.0
    """To be added to the order, to see whether the compass lives."""
    compass_suspected: bool = False
    """A test is on, and a live compass should by now have moved."""
    holding: bool = False
    """The pilot is only keeping a heading. The pilot sets this."""
    oscillated: bool = False
    """She has done so under automatic gains. The pilot sets this too."""
    seaway: Seaway = CALM
    filtered_seaway: Seaway = CALM
    """What `observer` is designed for."""
    model_trusted: bool = False
    under_way: bool = True
    measured_roll_period: float | None = None
    fix: tuple[float, float] | None = None
    """Latitude and longitude."""
    ground_velocity: complex | None = None
    """North + j·east, as GNSS gives it."""
    current: complex | None = None
    """North + j·east, with the leeway, where GNSS shows it."""
    turning: Turning | None = None
    """The hull for predictions, and its band. `model` is for steering."""
