"""The ship profile: what the user tells of a ship, in the user's units."""

import unicodedata
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from bridge.model.drive import Drive
from bridge.model.units import KNOT

Positive = Annotated[float, Field(gt=0)]
_Derivative = Annotated[float, Field(ge=-100, le=100)]
_PositiveDerivative = Annotated[float, Field(gt=0, le=100)]
_Inertia = Annotated[float, Field(ge=1e-9, le=100)]

MIN_INDEX = 1e-4
MAX_INDEX = 1e4
FITTED_COEFFICIENTS = 7
MIN_DIAMETER_LENGTHS = 0.5  # less is in lengths, cables or miles
HARDEST_R_PRIME = 2.0  # a circle one length across
HULL_PARAMETERS = {"mmg": 20, "nomoto": 11, "linear": 8}
_JOINERS = "\u200c\u200d"  # part of the spelling in Persian and Indic scripts


class Block(BaseModel):
    """One table of a TOML file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Steering(Block):
    max_rudder_deg: float = Field(default=35.0, ge=1, le=90)
    rate_deg_s: float = Field(default=2.32, ge=0.01, le=1e6)
    lag_s: float = Field(default=2.5, ge=0, le=60)
    delay_s: float = Field(default=0.5, ge=0, le=30)


class Nomoto(Block):
    """T' dr'/dt' + r' + alpha r'^3 = K' delta."""

    k_prime: float = Field(ge=-MAX_INDEX, le=MAX_INDEX)
    t_prime: float = Field(ge=-MAX_INDEX, le=MAX_INDEX)
    alpha: float = Field(default=0.0, ge=-1e6, le=1e6)

    @model_validator(mode="after")
    def _turns_towards_her_rudder(self) -> Self:
        if min(abs(self.k_prime), abs(self.t_prime)) < MIN_INDEX:
            raise ValueError(
                "k_prime and t_prime must not be zero. Leave the block out if they are not known"
            )
        if self.k_prime * self.t_prime < 0:
            raise ValueError(
                "k_prime and t_prime have opposite signs, so she would turn against her rudder. "
                "Make both positive, or both negative for a course-unstable ship"
            )
        return self


class ManoeuvreCoefficients(Block):
    """Speed loss and drift; what is absent is estimated from the particulars."""

    surge_recovery: Positive | None = None
    turn_drag: float | None = Field(default=None, ge=0)
    pivot: float | None = Field(default=None, ge=0, le=1)
    slipstream: float | None = Field(default=None, ge=0, le=1)
    rudder_offset_deg: float | None = Field(default=None, ge=-35, le=35)
    covariance: tuple[tuple[float, ...], ...] | None = None
    """Of the fitted coefficients, as `fit` wrote it before there was `[hull]`."""

    @field_validator("covariance")
    @classmethod
    def _is_square(
        cls, rows: tuple[tuple[float, ...], ...] | None
    ) -> tuple[tuple[float, ...], ...] | None:
        if rows is None:
            return None
        if [len(row) for row in rows] != [FITTED_COEFFICIENTS] * FITTED_COEFFICIENTS or any(
            row[index] < 0 for index, row in enumerate(rows)
        ):
            raise ValueError(
                f"must be {FITTED_COEFFICIENTS} rows of {FITTED_COEFFICIENTS} numbers, with no "
                "negative variance. Remove it, or run `helmwatch fit` again"
            )
        return rows


class HullForm(Block):
    """A Gaussian over the parameters of one form in model/hull/forms.py."""

    weight: float = Field(gt=0, le=1)
    mean: tuple[Annotated[float, Field(ge=-10, le=10)], ...]
    root: tuple[tuple[Annotated[float, Field(ge=-10, le=10)], ...], ...]
    """The lower triangle of the covariance's Cholesky factor."""
    tried_r_prime: float = Field(default=HARDEST_R_PRIME, gt=0, le=HARDEST_R_PRIME)
    """The hardest turn that it was fitted to."""


class FittedHull(Block):
    """What `fit` found of her turning."""

    mmg: HullForm | None = None
    nomoto: HullForm | None = None
    linear: HullForm | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for name, size in HULL_PARAMETERS.items():
            form = getattr(self, name)
            if form and [*map(len, form.root), len(form.mean)] != [*range(1, size + 1), size]:
                raise ValueError(
                    f"{name} must have {size} numbers in mean, and a triangle of {size} rows in "
                    "root. Remove it, or run `helmwatch fit` again"
                )
        return self


class ZigZagFigures(Block):
    overshoots_deg: tuple[float, ...] = Field(min_length=1)
    speed_kn: Positive | None = None
    initial_turning_m: Positive | None = None


class Trials(Block):
    """Measured results, kept for the IMO criteria and the manoeuvring sheet."""

    zigzag_10_port: ZigZagFigures | None = None
    """By the side of the first rudder."""
    zigzag_10_starboard: ZigZagFigures | None = None
    zigzag_20_port: ZigZagFigures | None = None
    zigzag_20_starboard: ZigZagFigures | None = None
    zigzag_10_overshoots_deg: tuple[float, ...] | None = Field(default=None, min_length=1)
    """This and the next three are of a zig-zag whose side is not known."""
    zigzag_20_overshoots_deg: tuple[float, ...] | None = Field(default=None, min_length=1)
    zigzag_10_speed_kn: Positive | None = None
    initial_turning_m: Positive | None = None
    turn_port_m: tuple[float, float, float] | None = None
    """Advance, transfer and tactical diameter."""
    turn_starboard_m: tuple[float, float, float] | None = None
    loop_width_deg: float | None = Field(default=None, ge=0)
    stop_speed_kn: Positive | None = None
    stop_time_s: Positive | None = None
    stop_track_reach_m: Positive | None = None
    stop_head_reach_m: float | None = None
    stop_side_reach_m: float | None = None


class RollParticulars(Block):
    period_s: float | None = Field(default=None, ge=0.1, le=300)
    gm_m: float | None = Field(default=None, ge=1e-4, le=100)
    damping_ratio: float = Field(default=0.05, gt=0, lt=1)
    km_m: float | None = Field(default=None, gt=0, le=200)

    @model_validator(mode="after")
    def _weight_is_above_the_keel(self) -> Self:
        if self.gm_m and self.km_m and self.gm_m >= self.km_m:
            raise ValueError("gm_m must be less than km_m. Check that they are not swapped")
        return self


class Derivatives(Block):
    """With Yun and Son's signs, in which damping and the rudder's moment are positive."""

    m_x_minus_y_r: _Derivative
    m_y: _Inertia
    i_x: _Inertia
    i_z: _Inertia
    y_beta: _PositiveDerivative
    y_phi: _Derivative = 0.0
    y_delta: _Derivative
    n_beta: _Derivative
    n_r: _PositiveDerivative
    n_phi: _Derivative
    n_delta: _PositiveDerivative
    k_beta: _Derivative
    k_delta: _Derivative


class Sensors(Block):
    invert_rudder: bool = False
    invert_roll: bool = False
    roll_name: str | None = None
    """The XDR transducer that carries roll, where it is not named ROLL or HEEL."""
    heading_source: str | None = None
    """The compass to prefer, such as `HEHDT`. The next five are alike."""
    turn_rate_source: str | None = None
    rudder_source: str | None = None
    speed_source: str | None = None
    roll_source: str | None = None
    position_source: str | None = None
    single_rudder: Literal["starboard", "port"] | None = None
    """The one field of RSA to read, where a sensor fills the other with zero."""
    silence_s: float = Field(default=2.3, ge=0.5, le=8)
    """A compass or rudder sensor is lost after this. A 1 Hz one may then miss one reading, and the
    alarm still comes within 3 s."""


class Limits(Block):
    off_heading_deg: float = Field(default=10.0, ge=1, le=90)
    heading_mismatch_deg: float = Field(default=5.0, ge=1, le=90)
    low_speed_kn: Positive | None = None
    """A quarter of the service speed when absent."""
    roll_high_deg: float = Field(default=15.0, gt=0, le=90)
    turn_heel_deg: float = Field(default=10.0, gt=0, le=90)


class ShipProfile(Block):
    format: Literal[1] = 1
    name: str = Field(default="Unnamed ship", max_length=200)
    length_m: float = Field(ge=0.5, le=600)
    beam_m: float = Field(ge=0.01)
    draught_m: float = Field(ge=0.005)
    service_speed_kn: float = Field(ge=0.05, le=80)
    block_coefficient: float | None = Field(default=None, ge=0.05, le=1)
    steering: Steering = Steering()
    nomoto: Nomoto | None = None
    manoeuvre: ManoeuvreCoefficients = ManoeuvreCoefficients()
    hull: FittedHull = FittedHull()
    roll: RollParticulars = RollParticulars()
    derivatives: Derivatives | None = None
    sensors: Sensors = Sensors()
    limits: Limits = Limits()
    drive: Drive = Drive()
    trials: Trials = Trials()

    @field_validator("name")
    @classmethod
    def _one_printable_line(cls, name: str) -> str:
        letters = (char if char.isprintable() or char in _JOINERS else " " for char in name)
        if words := unicodedata.normalize("NFC", "".join(letters)).split():
            return " ".join(words)
        raise ValueError("is empty. Give the ship's name")

    @model_validator(mode="after")
    def _is_shaped_like_a_ship(self) -> Self:
        for key, size in (("beam_m", self.beam_m), ("draught_m", self.draught_m)):
            if size > self.length_m:
                raise ValueError(
                    f"{key} ({size:g}) is more than length_m ({self.length_m:g}). "
                    "Check that both are in metres, and not swapped"
                )
        if (self.limits.low_speed_kn or 0) >= self.service_speed_kn:
            raise ValueError("limits.low_speed_kn must be less than service_speed_kn. Lower it")
        return self

    def could_turn(self, turn: tuple[float, float, float]) -> bool:
        """Whether these can be her advance, transfer and tactical diameter, in metres."""
        return min(turn) > 0.0 and turn[2] >= max(MIN_DIAMETER_LENGTHS * self.length_m, turn[1])

    @property
    def service_speed(self) -> float:
        return self.service_speed_kn * KNOT
