"""Runs the observer of model/observer.py: heading and turn rate without the waves."""

from bridge.model.observer import WAVE_DAMPING, ObserverDesign
from bridge.model.units import DEGREE, TICK_S, clamp
from bridge.snapshot.ship_state import ShipState

MAX_MOMENT = 35.0 * DEGREE  # no rudder could meet more
MAX_BRIDGED_TICKS = 25  # just over a compass's usual `silence_s`: no line is drawn across more


_State = tuple[float, float, float, float, float]
"""ψ, r, d, ξ1, ξ2"""


class HeadingFilter:
    """The wave filter: a Luenberger observer of heading, turn rate, steady moment and wave yaw.

    Its equations and gains are in model/observer.py. It coasts on the model between readings. When
    one comes, the ticks since the one before are run again with the heading drawn straight between
    the two, so it behaves alike at 1 Hz and at 50 Hz.
    """

    def __init__(self, steady_moment: float) -> None:
        self.state: _State = (0.0, 0.0, steady_moment, 0.0, 0.0)
        self._at_last_reading = self.state
        self._last_reading: float | None = None
        self._rudders: list[float] = []
        self.dead_zone = 0.0
        """A coarse reading says only that she is within this of it."""
        self.moment_share = self._moment_gain = 1.0
        """Of the designed gain l3."""

    def restart(self, heading: float, turn_rate: float) -> None:
        """Carry on from here, and take the next reading as it comes."""
        self.state = (heading, turn_rate, self.state[2], 0.0, 0.0)
        self._last_reading = None

    def set_moment(self, moment: float) -> None:
        self.state = (*self.state[:2], moment, *self.state[3:])
        self._at_last_reading = (*self._at_last_reading[:2], moment, *self._at_last_reading[3:])

    def carry_over(self, before: ObserverDesign, after: ObserverDesign, notched: bool) -> None:
        """To a new design. The wave keeps its size, or with no notch to correct it, is heading."""

        def carried(state: _State) -> _State:
            heading, rate, moment, wave_integral, wave = state
            if not notched:
                return heading + wave, rate, moment, 0.0, 0.0
            wave_integral *= before.wave_frequency / after.wave_frequency
            return heading, rate, moment, wave_integral, wave

        self.state, self._at_last_reading = carried(self.state), carried(self._at_last_reading)

    def step(self, now: ShipState, rudder: float | None, reading: float | None) -> None:
        """One tick. An unknown rudder is taken as the one that holds her straight."""
        helm = -self.state[2] if rudder is None else rudder
        self._moment_gain = 0.0 if rudder is None else self.moment_share  # or it would wind up
        if reading is None:
            self.state = self._advance(self.state, now, helm, None)
            self._rudders.append(helm)
            if len(self._rudders) > MAX_BRIDGED_TICKS:
                self._last_reading = None
                self._rudders.clear()
            return
        previous = self._last_reading
        if previous is None:
            state = (reading, self.state[1], self.state[2], 0.0, 0.0)
        else:
            state = self._at_last_reading
            for tick, earlier in enumerate(self._rudders, 1):
                between = previous + (reading - previous) * tick / (len(self._rudders) + 1)
                state = self._advance(state, now, earlier, between)
            state = self._advance(state, now, helm, reading)
        self.state = self._at_last_reading = state
        self._last_reading = reading
        self._rudders.clear()

    def _advance(
        self, state: _State, now: ShipState, rudder: float, reading: float | None
    ) -> _State:
        heading, rate, moment, wave_integral, wave = state
        model, design = now.model, now.observer
        helm = rudder + moment - model.rudder_offset
        new_rate = model.next_turn_rate(rate, helm, now.speed, now.approach_speed, TICK_S)
        heading, rate = heading + 0.5 * TICK_S * (rate + new_rate), new_rate
        frequency = design.wave_frequency
        wave -= TICK_S * frequency * (frequency * wave_integral + 2.0 * WAVE_DAMPING * wave)
        wave_integral += TICK_S * wave
        if reading is None:
            return heading, rate, moment, wave_integral, wave
        l1, l2, l3, l4, l5 = design.corrections
        innovation = reading - heading - wave
        if self.dead_zone:
            innovation -= clamp(innovation, self.dead_zone)
        innovation *= TICK_S / (1.0 + 0.5 * TICK_S * (l1 + l5))
        return (
            heading + l1 * innovation,
            rate + l2 * innovation,
            clamp(moment + self._moment_gain * l3 * innovation, MAX_MOMENT),
            wave_integral + l4 * innovation,
            wave + l5 * innovation,
        )
