"""The figures of the manoeuvring sheet and the engineer's page, each with what it rests on."""

from typing import NamedTuple

from bridge.model.hull.forms import is_fitted
from bridge.model.hull.start import profile_mixture
from bridge.model.priors import block_coefficient, prior_model
from bridge.model.profile import Block, ShipProfile
from bridge.model.roll import roll_stiffness
from bridge.model.turning import steady_turn
from bridge.model.units import DEGREE, NAUTICAL_MILE
from bridge.model.words import side_name
from bridge.reports.text import angle, minutes, speed
from bridge.reports.trial_text import FIGURE_NAMES, metres
from bridge.trials.course_keeping import loop_of
from bridge.trials.imo import MEASURED, NOT_TESTED, PREDICTED
from bridge.trials.prediction import PredictedTurn, basis_of
from bridge.trials.record import length_time
from bridge.trials.turn import TurnResult
from bridge.trials.williamson import WilliamsonTurn

ENTERED, ASSUMED = "entered", "assumed"
UNKNOWN = "–"
NEARLY_NEUTRAL = 0.1
"""Below this 1/T', K and T are too large to mean anything."""


class Entry(NamedTuple):
    label: str
    text: str
    basis: str


def prediction_basis(ship: ShipProfile) -> str:
    """What comes of the particulars alone is no prediction of her."""
    return ASSUMED if basis_of(ship) == "particulars" else PREDICTED


def particulars(ship: ShipProfile) -> list[Entry]:
    return [
        Entry("Length", f"{ship.length_m:g} m", ENTERED),
        Entry("Beam", f"{ship.beam_m:g} m", ENTERED),
        Entry("Draught", f"{ship.draught_m:g} m", ENTERED),
        Entry("Service speed", speed(ship.service_speed), ENTERED),
    ]


def steering(ship: ShipProfile) -> list[Entry]:
    gear, offset = ship.steering, ship.manoeuvre.rudder_offset_deg
    neutral = Entry("Neutral rudder", UNKNOWN, NOT_TESTED)
    if offset is not None:
        side = f" {side_name(-offset)}" if round(offset, 1) else ""
        neutral = Entry("Neutral, that day", f"{abs(offset):.1f}°{side}", _model_basis(ship))
    return [
        Entry("Greatest rudder", f"{gear.max_rudder_deg:g}°", _given(gear, "max_rudder_deg")),
        Entry(
            "Side to side",
            f"{2.0 * gear.max_rudder_deg / gear.rate_deg_s:.0f} s",
            _given(gear, "max_rudder_deg", "rate_deg_s"),
        ),
        neutral,
        _roll(ship)[0],
    ]


def turning(
    ship: ShipProfile,
    measured: tuple[float, float, float] | None,
    trial: TurnResult | None,
    circle: PredictedTurn | None,
) -> list[Entry]:
    """To one side. A measured turn leads, and the prediction fills in only what it lacks."""
    guessed = prediction_basis(ship)
    figures, basis = (measured, MEASURED) if measured else (circle and circle.figures, guessed)
    if not figures:
        return [Entry("She does not come round", "", guessed)]
    entries = [
        Entry(name, _reach(value, ship), basis)
        for name, value in zip(FIGURE_NAMES, figures, strict=True)
    ]
    if circle and circle.band and not measured:
        for name, n in (("Advance may be", 0), ("Diameter may be", 2)):
            low, high = (end[n] for end in circle.band)
            entries.append(Entry(name, f"{low:.0f} to {high:.0f} m", guessed))
    if trial and trial.speed_loss is not None:
        approach, loss, basis = trial.approach_speed, trial.speed_loss, MEASURED
    elif circle:
        approach, loss, basis = circle.speed, circle.speed_loss, guessed
    else:
        return entries
    fall = f"{speed(approach)}, falling to {speed((1.0 - loss) * approach)}"
    return [*entries, Entry("Speed", fall, basis)]


def williamson(ship: ShipProfile, turn: WilliamsonTurn) -> list[Entry]:
    basis, lengths = prediction_basis(ship), abs(turn.track[-1].imag) / ship.length_m
    off = "under 1 L" if lengths < 1.0 else f"about {lengths:.0f} L"
    return [
        Entry("Shift the rudder after", minutes(turn.shift_time), basis),
        Entry("On the reciprocal after", minutes(turn.reciprocal_time), basis),
        Entry("Abeam of the start after", minutes(turn.times[-1]), basis),
        Entry("Then off the old track by", off, basis),
    ]


def stopping(ship: ShipProfile) -> list[Entry]:
    trials = ship.trials
    track, head, side = (
        trials.stop_track_reach_m,
        trials.stop_head_reach_m,
        trials.stop_side_reach_m,
    )
    texts = {
        "From": trials.stop_speed_kn and f"{trials.stop_speed_kn:.1f} kn",
        "Time to stop": trials.stop_time_s and minutes(trials.stop_time_s),
        "Track reach": track and _reach(track, ship),
        "Head reach": head and _reach(head, ship),
        "Side reach": side is not None and f"{abs(side):.0f} m to {side_name(side)}",
    }
    return [
        Entry(label, text, MEASURED) if text else Entry(label, UNKNOWN, NOT_TESTED)
        for label, text in texts.items()
    ]


def indices(ship: ShipProfile) -> list[Entry]:
    model, unit = prior_model(ship), length_time(ship)
    known = _model_basis(ship) if ship.nomoto else ASSUMED
    follows = PREDICTED if ship.nomoto else ASSUMED
    if abs(model.damping) < NEARLY_NEUTRAL:
        stability = "near neutral"
        values = {
            "K and T": "very large",
            "K'/T'": f"{model.rudder_gain:.2f}",
            "1/T'": f"{model.damping:.2f}",
            "α/T'": f"{model.cubic_damping:.2f}",
        }
    else:
        stability = "stable" if model.damping > 0.0 else "unstable"
        k_prime, t_prime = model.rudder_gain / model.damping, 1.0 / model.damping
        values = {
            "K": f"{k_prime / unit:.3f} /s",
            "T": f"{t_prime * unit:.1f} s",
            "K', T'": f"{k_prime:.3g}, {t_prime:.3g}",
            "α": f"{model.cubic_damping * t_prime:.3g}",
        }
    entries = [Entry(label, text, known) for label, text in values.items()]
    if ship.nomoto and "alpha" not in ship.nomoto.model_fields_set:
        entries[-1] = entries[-1]._replace(basis=ASSUMED)
    if (ship.trials.loop_width_deg or 0.0) > 0.0:
        entries.append(Entry("On her course", "unstable", MEASURED))
    else:
        entries.append(Entry("On her course", stability, follows))
    if ship.trials.loop_width_deg is None:
        width, _ = loop_of(
            model.damping / model.rudder_gain, model.cubic_damping / model.rudder_gain
        )
        entries.append(Entry("Spiral loop", angle(width) if width else "none", follows))
    else:
        entries.append(Entry("Spiral loop", f"{ship.trials.loop_width_deg:.1f}°", MEASURED))
    for degrees in (5, 10, 20):
        if degrees <= ship.steering.max_rudder_deg:
            turn = steady_turn(model, degrees * DEGREE - model.rudder_offset, ship.service_speed)
            rate = f"{turn.turn_rate / DEGREE * 60:.0f}°/min"
            entries.append(Entry(f"Turn rate at {degrees}°", rate, follows))
    return entries


def gain_conditions(ship: ShipProfile) -> list[Entry]:
    """What the gain map is made from, besides the indices."""
    gear = ship.steering
    return [
        Entry(
            "Block coefficient", f"{block_coefficient(ship):.2f}", _given(ship, "block_coefficient")
        ),
        Entry("Rudder rate", f"{gear.rate_deg_s:g}°/s", _given(gear, "rate_deg_s")),
        Entry("Gear lag", f"{gear.lag_s:g} s", _given(gear, "lag_s")),
        Entry("Dead time", f"{gear.delay_s:g} s", _given(gear, "delay_s")),
        *_roll(ship),
        Entry(
            "Roll damping ratio", f"{ship.roll.damping_ratio:g}", _given(ship.roll, "damping_ratio")
        ),
        Entry("Hull derivatives", "", _given(ship, "derivatives")),
    ]


def _given(block: Block, *keys: str) -> str:
    is_set = (key in block.model_fields_set and getattr(block, key) is not None for key in keys)
    return ENTERED if all(is_set) else ASSUMED


def _model_basis(ship: ShipProfile) -> str:
    return MEASURED if is_fitted(profile_mixture(ship)) else ENTERED


def _roll(ship: ShipProfile) -> list[Entry]:
    """Either of the two follows from the other."""
    roll = roll_stiffness(ship)
    other = ASSUMED if roll.source == "assumed" else PREDICTED
    return [
        Entry("Roll period", f"{roll.period:.1f} s", ENTERED if ship.roll.period_s else other),
        Entry("GM", f"{roll.gm:.2f} m", ENTERED if ship.roll.gm_m else other),
    ]


def _reach(distance: float, ship: ShipProfile) -> str:
    return f"{metres(distance, ship)}, {10.0 * distance / NAUTICAL_MILE:.1f} cables"
