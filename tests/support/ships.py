"""The simulated ships. Their equations share no code with the product's. SI units and radians."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial

from bridge.model.profile import ShipProfile

DEGREE = math.pi / 180
KNOT = 1852 / 3600


@dataclass(frozen=True)
class ShipModel:
    """Particulars, and equations of motion in `rates`.

    A state is surge u, sway v and turn rate r, and then whatever else the ship needs.
    On a straight course all but u are 0.
    """

    states = 3
    length: float
    speed: float
    _: KW_ONLY
    name: str | None = None
    beam: float | None = None
    draught: float | None = None
    block: float | None = None
    gear_rate: float | None = None
    """If not given: 25° in a ship's length, and at least SOLAS's 2.32°/s."""
    gear_lag: float = 1.0
    gear_delay: float = 0.0

    @classmethod
    def from_particulars(cls, name, length, beam, draught, block, speed_kn, *more, **named):
        """With a gear that moves at 2.32°/s and has no lag."""
        hull = {"name": name, "beam": beam, "draught": draught, "block": block}
        gear = {"gear_rate": 2.32 * DEGREE, "gear_lag": 0.0}
        return cls(length, speed_kn * KNOT, *more, **hull | gear | named)

    def rates(self, state, rudder, engine):
        """The state's derivative. `engine` is the speed that it would give, over `speed`."""
        raise NotImplementedError

    @property
    def length_time(self):
        return self.length / self.speed

    @property
    def rudder_rate(self):
        return self.gear_rate or max(2.32, 25 / self.length_time) * DEGREE

    def profile(self, **blocks):
        """What her owner would tell the product: particulars and gear, and not how she turns."""
        gear = {"lag_s": self.gear_lag, "delay_s": self.gear_delay}
        return ShipProfile(
            **{"name": self.name} if self.name else {},
            length_m=self.length,
            beam_m=self.beam or self.length / 6.3,
            draught_m=self.draught or self.length / 18,
            block_coefficient=self.block,
            service_speed_kn=self.speed / KNOT,
            steering=gear | {"rate_deg_s": self.rudder_rate / DEGREE},
            **blocks,
        )


@dataclass(frozen=True)
class NomotoShip(ShipModel):
    """Nomoto's (1957) equation with Norrbin's (1963) cubic damping, all in primed units:

        T1·ṙ + r + α·r³ = K·(1 + T3·s)/(1 + T2·s)·(δ + offset),  T = T1 + T2 − T3

    She is of first order where T2 is 0. The fourth state is the rudder lagged by T2.
    """

    states = 4
    k_prime: float = 1.2
    t_prime: float = 2.0
    alpha: float = 0.0
    offset: float = 0.0
    t2_prime: float = 0.0
    t3_prime: float = 0.0
    speed_loss: float = 0.0
    """The speed settles at U0/(1 + speed_loss·r'²)."""
    pivot: float = 0.0
    """Ahead of midships, in lengths."""

    def k_and_t(self, speed=None):
        length_time = self.length / (speed or self.speed)
        return self.k_prime / length_time, self.t_prime * length_time

    def rates(self, state, rudder, engine):
        u, _, r, lagged = state
        pace, rudder, lag_rate = u / self.length, rudder + self.offset, 0.0
        r_prime, t1 = r / pace, self.t_prime - self.t2_prime + self.t3_prime
        if self.t2_prime:
            lag_rate = (rudder - lagged) / self.t2_prime
            rudder = lagged + self.t3_prime * lag_rate
        yaw = (self.k_prime * rudder - r_prime - self.alpha * r_prime**3) / t1 * pace * pace
        surge = (engine * self.speed / (1 + self.speed_loss * r_prime * r_prime) - u) * pace / 2.5
        return surge, -self.pivot * self.length * yaw, yaw, lag_rate * pace


@dataclass(frozen=True)
class Sr108Ship(ShipModel):
    """Linear sway, yaw and roll with Yun and Son's SR108 derivatives, and cross-flow drag added.

    The fourth and fifth states are heel and its rate.
    """

    states = 5
    yaw_damping: float = 1.0
    """Scales N'r, and so her stability."""

    def rates(self, state, rudder, engine):
        u, v, r, heel, heel_rate = state
        pace, loading = u / self.length, (engine * self.speed / u) ** 2
        drift, r_prime, rudder = -v / u, r / pace, rudder * (0.6 + 0.4 * loading)
        side = 0.253191 * drift + 0.5 * drift * abs(drift) - 0.118156 * r_prime - 0.054253 * rudder
        yaw = 0.07719 * drift - (0.045698 * self.yaw_damping + 0.03 * abs(r_prime)) * r_prime
        yaw += 0.026419 * rudder - 0.010247 * heel
        frequency = 2.837 / self.length_time
        roll = (0.001527 * rudder - 0.008282 * drift) / 0.000496 * pace**2
        roll -= 0.1 * frequency * heel_rate + frequency**2 * heel
        surge = (0.2 * (loading - 1) - 1.4 * drift * r_prime) * u * pace
        sway = side / 0.308127 * u * pace - drift * surge
        return surge, sway, yaw / 0.015025 * pace**2, heel_rate, roll


@dataclass(frozen=True)
class MmgShip(ShipModel):
    """The MMG model (Yasukawa and Yoshimura 2015), with hull, propeller and rudder apart:

        (m + mx)·u̇ − (m + my)·v·r = X,  (m + my)·v̇ + (m + mx)·u·r = Y,  (Iz + Jz)·ṙ = N

    The hull's forces are the regressions of Yoshimura and Masumoto (2012).
    """

    rudder_area: float = 1 / 55
    """Over L·d."""
    resistance: float = 0.012
    """Over ½·ρ·L·d·U²."""
    trim: float = 0.0
    """By the stern, over the draught."""
    yaw_damping: float = 1.0
    """Over the regression's. A stern cut away makes it less, and her unstable."""
    stall: float = math.inf
    """The angle of attack beyond which her rudder gives no more force."""

    def rates(self, state, rudder, engine):
        u, v, r = state
        speed = math.hypot(u, v)
        drift, r_prime = math.atan2(-v, u), r * self.length / speed
        mass = 2 * self.block * self.beam / self.length
        surge_mass, sway_mass = 1.06 * mass, mass + 0.9 * math.pi * self.draught / self.length
        hull = self._hull(drift, r_prime, sway_mass - mass, surge_mass - mass)
        stern = self._stern(u / speed, drift, r_prime, rudder, speed / (engine * self.speed))
        x, y, n = (a + b for a, b in zip(hull, stern, strict=True))
        scale = speed**2 / self.length
        return (
            (x * scale + sway_mass * v * r) / surge_mass,
            (y * scale - surge_mass * u * r) / sway_mass,
            n * scale / self.length / (1.6 * mass * 0.25**2),
        )

    def _hull(self, b, r, my, mx):
        slender, k = self.length / self.beam, 2 * self.draught / self.length
        full, fine, trim = self.block / slender, (1 - self.block) * slender, self.trim
        x = -self.resistance * math.cos(b) ** 2 + (1.15 * full - 0.18) * b**2
        x += (1.1 - 6.68 * full) * b**4
        x += (my + 0.08 - 1.91 * full) * b * r + (0.008 - 0.085 * full) * r**2
        y = (0.5 * math.pi * k + 1.4 * full) * (1 + 0.54 * trim**2) * b
        y += (mx + 0.5 * full * (1 + 1.82 * trim**2)) * r + (0.185 * slender + 0.48) * b**3
        y += -0.75 * b * b * r + (0.26 * fine + 0.11) * b * r * r - 0.051 * r**3
        n = (
            k * (1 - 0.85 * trim) * b
            + (k * k - 0.54 * k) * (1 + 0.33 * trim) * self.yaw_damping * r
        )
        n += (0.66 - 0.69 * self.block) * b**3 + (1.55 * full - 0.76) * b * b * r
        n += (0.075 * fine - 0.098) * b * r * r + (0.25 * full - 0.056) * r**3
        return x, y, n

    def _stern(self, along, drift, r_prime, rudder, speed_ratio):
        full = self.block * self.beam / self.length
        thrust = self.resistance * (2.3 - 1.3 * along * speed_ratio) / speed_ratio**2
        inflow = (1.05 - 0.5 * self.block) * along
        disc = math.pi / 4 * 0.55**2 * self.draught / self.length
        race = math.sqrt(inflow**2 + thrust / 0.8 / disc)
        axial = 1.1 * math.sqrt(0.7 * (inflow + 0.5 * (race - inflow)) ** 2 + 0.3 * inflow**2)
        across = (2.06 * full + 0.14) * (drift + 0.9 * r_prime)
        attack = max(min(rudder - math.atan2(across, axial), self.stall), -self.stall)
        normal = self.rudder_area * 2.75 * (axial**2 + across**2) * math.sin(attack)
        side = normal * math.cos(rudder)
        return (
            thrust - 0.61 * normal * math.sin(rudder),
            -(1 + 3.6 * full) * side,
            (0.5 + 1.44 * full) * side,
        )


@dataclass(frozen=True)
class MarinerShip(ShipModel):
    """Chislett and Strøm-Tejsen's (1965) model: X, Y and N are cubics in u, v, r and δ."""

    def rates(self, state, rudder, engine):
        assert engine == 1, "her coefficients hold for one engine setting"
        surge, sway, yaw = state
        speed = math.hypot(surge, sway)
        u, v, r, d = (surge - self.speed) / speed, sway / speed, yaw * self.length / speed, -rudder
        x = -184 * u - 110 * u**2 - 215 * u**3 - 899 * v * v + 18 * r * r + 798 * r * v
        x += -95 * d * d * (1 + 2 * u) + 93 * v * d * (1 + u)
        y = (-1160 * v - 499 * r) * (1 + u) - 8078 * v**3 + 15356 * v * v * r
        y += (278 * d - 4) * (1 + u) ** 2 - 90 * d**3 - 4 * v * d * d + 1190 * v * v * d
        n = (-264 * v - 166 * r) * (1 + u) + 1636 * v**3 - 5483 * v * v * r
        n += (3 - 139 * d) * (1 + u) ** 2 + 45 * d**3 + 13 * v * d * d - 489 * v * v * d
        scale = speed**2 / self.length
        determinant = 1546 * 83 - 9 * 23
        return (
            x / 840 * scale,
            (83 * y + 9 * n) / determinant * scale,
            (23 * y + 1546 * n) / determinant * scale / self.length,
        )


mmg, first_order = MmgShip.from_particulars, partial(NomotoShip.from_particulars, pivot=0.4)
MARINER = MarinerShip.from_particulars("Mariner", 160.93, 23.17, 8.23, 0.60, 15.0)
TANKER = first_order("Tanker", 201.0, 28.2, 10.8, 0.8, 16.0, offset=1.0 * DEGREE)
FLEET = (
    MARINER,
    mmg("Trawler", 35, 8, 3.2, 0.55, 10, 1 / 35, 0.025, 0.3),
    mmg("Coaster", 80, 13, 5.2, 0.72, 12, 1 / 45, 0.016, 0.1),
    mmg("Ferry", 130, 22, 5.5, 0.56, 19, 1 / 40, 0.02),
    mmg("Bulker in ballast", 185, 30, 6.5, 0.76, 15, 1 / 40, 0.016, 0.4),
    mmg("Bulker", 185, 30, 11.5, 0.81, 14, 1 / 55, 0.011),
    mmg("Container ship", 230, 32.2, 10.8, 0.65, 24, 1 / 55, 0.011),
    mmg("Suezmax", 264, 48, 17, 0.82, 15, 1 / 50, 0.011),
    mmg("Unstable tanker", 240, 44, 15, 0.83, 14.5, 1 / 55, 0.011, 0.0, 0.5),
    mmg("Unstable gas carrier", 120, 21, 7.5, 0.75, 15, 1 / 55, 0.014, 0.0, 0.3),
)


def random_ship(random, kind="linear"):
    """From 30 to 330 m, with K' and T' over the range of Shim's measured ships."""
    length = math.exp(random.uniform(math.log(30), math.log(330)))
    speed = random.uniform(0.14, 0.26) * math.sqrt(9.81 * length)
    t_prime = math.exp(random.uniform(math.log(0.5), math.log(2.5)))
    ship = NomotoShip(length, speed, t_prime**0.45 * random.uniform(0.8, 1.4), t_prime)
    if kind == "nonlinear":
        return replace(ship, alpha=ship.k_prime * random.uniform(1, 6))
    if kind == "unstable":
        k_prime = -random.uniform(1.4, 4.5)
        return replace(ship, k_prime=k_prime, t_prime=1.5 * k_prime, alpha=1.9 * k_prime - 1.8)
    if kind == "second-order":
        t2_prime = random.uniform(0.25, 0.45)
        t3_prime = t2_prime * random.uniform(1.7, 2.6)
        return replace(ship, t2_prime=t2_prime, t3_prime=t3_prime, speed_loss=1.0, pivot=0.35)
    return ship
