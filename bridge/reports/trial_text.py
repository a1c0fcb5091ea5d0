"""Results as labelled lines, for the terminal, the window and the report alike."""

import cmath
import math

from bridge.model.profile import ShipProfile
from bridge.model.units import DEGREE, KNOT
from bridge.model.words import side_name
from bridge.reports.text import Line, Section, angle, bearing, minutes, speed
from bridge.snapshot.state import TrialState
from bridge.trials import review as reviews
from bridge.trials.course_keeping import LOOP_WIDTHS, UNSTEERABLE_WIDTH, CourseKeeping
from bridge.trials.fit import ModelFit
from bridge.trials.imo import TITLES, Criterion
from bridge.trials.prediction import PredictedTurn
from bridge.trials.record import record_of_samples
from bridge.trials.review import Review
from bridge.trials.saving import Changes
from bridge.trials.spiral import SpiralResult
from bridge.trials.stop import StopResult
from bridge.trials.turn import Figures, TurnResult
from bridge.trials.zigzag import ZigZagResult

FIGURE_NAMES = ("Advance", "Transfer", "Tactical diameter")
METHOD_NAMES = {"model": "Predicted", "z-test": "Predicted by O's construction"}
HULL_FORMS = {"mmg": "with sway (MMG)", "nomoto": "Nomoto's", "linear": "linear"}

ZIGZAG_SUMMARY_LINES = 4


def metres(distance: float, ship: ShipProfile) -> str:
    return f"{_bare(distance, ship)} m, {distance / ship.length_m:.2f} L"


def trial_sections(review: Review) -> list[Section]:
    """The first is the trial's own summary, and its title names the trial."""
    trial, ship = review.trial, review.ship
    if isinstance(trial, SpiralResult):
        return [_spiral(trial)]
    if isinstance(trial, StopResult):
        return _stop(trial, ship)
    if isinstance(trial, TurnResult):
        return [*_turn(trial, ship), *(prediction_section(p, ship) for p in review.predictions)]
    sections = _zigzag(trial)
    if review.course_keeping:
        sections.append(course_keeping_section(review.course_keeping))
    return sections + [prediction_section(circle, ship) for circle in review.predictions]


def prediction_section(turn: PredictedTurn, ship: ShipProfile) -> Section:
    lines = _figure_lines(turn.figures, ship)
    if turn.band is not None:
        lines = [
            (label, f"{text} ({_bare(low, ship)} to {_bare(high, ship)} m)")
            for (label, text), low, high in zip(lines, *turn.band, strict=True)
        ]
    lines += [
        ("Steady radius", metres(turn.steady_radius, ship)),
        ("Speed loss", f"{turn.speed_loss:.0%}"),
        _pivot_line(turn.figures.of_pivot(turn.pivot_distance), ship),
    ]
    helm = f"{abs(turn.rudder) / DEGREE:.3g}° {side_name(turn.rudder)}"
    return Section(f"{METHOD_NAMES[turn.method]}: {helm} at {speed(turn.speed)}", lines)


def course_keeping_section(judged: CourseKeeping) -> Section:
    width = f"{angle(judged.narrowest)} to {angle(judged.widest)}"
    width = "none" if not judged.widest else width + "+" * (judged.widest >= LOOP_WIDTHS[-1])
    return Section("Course-keeping", [("Likely loop", width), ("Verdict", judged.verdict)])


def fit_section(fit: ModelFit) -> Section:
    model, sd = fit.model, fit.covariance.diagonal() ** 0.5
    coefficients = {
        "K'/T'": model.rudder_gain,
        "1/T'": model.damping,
        "α/T'": model.cubic_damping,
        "Slipstream": model.slipstream,
        "Surge recovery": model.surge_recovery,
        "Turn drag": model.turn_drag,
        "Pivot point (L)": model.pivot,
    }
    lines = [
        ("Manoeuvres", f"{fit.episodes}, lasting {minutes(fit.duration)}"),
        ("Largest rudder", angle(fit.largest_rudder, 0)),
        ("Likeliest hull", f"{HULL_FORMS[fit.mixture[0].form]}, {fit.mixture[0].weight:.0%}"),
        ("Heading misfit", f"{angle(fit.heading_rms, 2)} rms"),
        *(
            (name, f"{value:.3f} ± {error:.3f}")
            for (name, value), error in zip(coefficients.items(), sd, strict=True)
        ),
        ("Rudder offset", f"{model.rudder_offset / DEGREE:+.2f}°"),
    ]
    return Section("Fitted model (± one standard deviation)", lines)


def criterion_cells(name: str, criterion: Criterion) -> tuple[str, str, str, str, str]:
    """Its title, value, limit, result and basis."""
    form = "{:.2f} L" if criterion.unit == "L" else "{:.1f}°"
    value = criterion.value
    shown = "–" if value is None else form.format(value) if math.isfinite(value) else "unbounded"
    result = {True: "met", False: "NOT MET", None: "–"}[criterion.met]
    if criterion.met is None and criterion.sides:
        result = "one side"
    return TITLES[name], shown, form.format(criterion.limit), result, criterion.basis


def imo_section(criteria: dict[str, Criterion]) -> Section:
    cells = [criterion_cells(name, criterion) for name, criterion in criteria.items()]
    return Section(
        "IMO MSC.137(76)",
        [
            (title, f"{value:>9}  limit {limit:>7}  {result:<8}  {basis}")
            for title, value, limit, result, basis in cells
        ],
    )


def as_text(sections: list[Section], notes: list[str]) -> str:
    width = max(len(label) for section in sections for label, _ in section.lines)
    blocks = [
        "\n".join([title, *(f"  {label:<{width}}  {text}" for label, text in lines)])
        for title, lines in sections
    ]
    return "\n\n".join([*blocks, "\n".join(notes)] if notes else blocks)


def _bare(distance: float, ship: ShipProfile) -> str:
    return f"{distance:.{1 if ship.length_m < 30.0 else 0}f}"


def _figure_lines(figures: Figures, ship: ShipProfile) -> list[Line]:
    return [(name, metres(value, ship)) for name, value in zip(FIGURE_NAMES, figures, strict=True)]


def _pivot_line(figures: Figures, ship: ShipProfile) -> Line:
    advance, transfer, _ = (_bare(value, ship) for value in figures)
    return "Pivot point", f"advance {advance} m, transfer {transfer} m"


def _zigzag(trial: ZigZagResult) -> list[Section]:
    run, fit, unit = trial.run, trial.fit, trial.length_time

    def indices(k: float, t: float, offset: float) -> list[Line]:
        return [
            ("K", f"{k:.4f} /s, K' {k * unit:.2f}"),
            ("T", f"{t:.1f} s, T' {t / unit:.2f}"),
            ("Rudder offset", f"{offset / DEGREE:+.2f}°"),
        ]

    summary = [
        ("Overshoots", ", ".join(map(angle, trial.overshoots[:4]))),
        *indices(fit.k, fit.t, fit.rudder_offset),
        ("Method", f"least squares, {angle(fit.rms, 2)} rms"),
        ("Executes", ", ".join(f"{time:.0f}" for time in run.executes[:5]) + " s"),
        ("Base course", bearing(run.base, 0)),
        ("Mean speed", speed(trial.speed) + ", assumed" * (run.record.speed is None)),
    ]
    sections = [Section(f"Zig-zag {trial.title}, {side_name(run.side)} first", summary)]
    if (method := trial.nomoto) is not None:
        steps = [
            *indices(method.k, method.t, method.rudder_offset),
            ("K4, K68", f"{method.k4:.4f}, {method.k68:.4f} /s"),
            ("T4, T6, T8", f"{method.t4:.1f}, {method.t6:.1f}, {method.t8:.1f} s"),
            ("Mean r'", f"{method.mean_turn_rate * unit:.3f}"),
        ]
        sections.append(Section("Nomoto's method", steps))
    return sections


def _turn(turn: TurnResult, ship: ShipProfile) -> list[Section]:
    lines = [
        *_figure_lines(turn.figures, ship),
        ("Steady radius", metres(turn.steady_radius, ship)),
        ("Steady turn", f"{abs(turn.turn_rate) / DEGREE * 60:.1f}°/min"),
        ("Approach", speed(turn.approach_speed) + ", assumed" * (turn.speed_loss is None)),
        ("Speed loss", "not known" if turn.speed_loss is None else f"{turn.speed_loss:.0%}"),
    ]
    if turn.drift is not None:
        velocity, scatter = turn.drift
        towards = bearing(cmath.phase(velocity), 0)
        lines.append(
            ("Drift", f"{abs(velocity) / KNOT:.2f} ± {scatter / KNOT:.2f} kn to {towards}")
        )
    if turn.pull_out_r_prime is not None:
        lines.append(("Pull-out", f"r' {turn.pull_out_r_prime:+.3f} is left"))
    track = [
        ("From", f"{turn.source}, through {angle(turn.sweep, 0)}"),
        ("Rudder order", f"at {turn.start:.0f} s" if turn.is_timed else "time unknown"),
        _pivot_line(turn.figures.of_pivot(turn.pivot_distance), ship),
    ]
    helm = "" if turn.rudder is None else f"{angle(abs(turn.rudder), 0)} "
    title = f"Turning circle, {helm}to {side_name(turn.side)} (midship point)"
    return [Section(title, lines), Section("Track", track)]


def _spiral(spiral: SpiralResult) -> Section:
    verdict = "unstable, steerable" if spiral.loop_width else "course-stable"
    lines = [
        ("Steady points", f"{len(spiral.points)}, {angle(spiral.rms, 2)} rms"),
        ("K'", f"{1.0 / spiral.linear:.2f}"),
        ("α", f"{spiral.cubic / spiral.linear:.2f}"),
        ("Rudder offset", f"{spiral.rudder_offset / DEGREE:+.2f}°"),
        ("Loop width", angle(spiral.loop_width)),
        ("Loop height", f"r' {spiral.loop_height:.3f}"),
        ("Verdict", "unsteerable" if spiral.loop_width >= UNSTEERABLE_WIDTH else verdict),
    ]
    return Section(f"Spiral, {spiral.method}", lines)


def _stop(stop: StopResult, ship: ShipProfile) -> list[Section]:
    lines = [
        ("Astern order", f"at {stop.start:.0f} s"),
        ("Time to stop", minutes(stop.time)),
        ("Track reach", metres(stop.track_reach, ship)),
    ]
    if not (stop.head_reach is None or stop.side_reach is None or stop.heading_change is None):
        turned = f"{angle(abs(stop.heading_change), 0)} to {side_name(stop.heading_change)}"
        lines += [
            ("Head reach", metres(stop.head_reach, ship)),
            (
                "Side reach",
                f"{_bare(abs(stop.side_reach), ship)} m to {side_name(stop.side_reach)}",
            ),
            ("Heading change", turned),
        ]
    sections = [Section(f"Stopping from {speed(stop.approach_speed)}", lines)]
    if (astern := stop.sternway) is not None:
        times = {
            "To full sternway": astern.to_steady,
            "Ahead, to stopped": astern.ahead_to_stop,
            "To full headway": astern.ahead_to_steady,
        }
        known = [(label, minutes(time)) for label, time in times.items() if time is not None]
        lines = [("Sternway", speed(astern.speed)), *known]
        sections.append(Section("Astern and ahead again, from each order", lines))
    return sections


def summarise_live(trial: TrialState, ship: ShipProfile) -> tuple[list[Line], Changes]:
    """A few short lines, and what saving would change. InputError if it cannot be analysed."""
    record = record_of_samples("This trial", trial.record)
    kind = "turn" if trial.kind == "circle" else trial.kind
    result = reviews.review(reviews.find_trials(kind, record, ship)[-1], ship, record.name)
    lines = trial_sections(result)[0].lines
    if result.course_keeping is not None:
        lines = lines[:ZIGZAG_SUMMARY_LINES] + course_keeping_section(result.course_keeping).lines
        for circle in result.predictions:
            lines += [
                ("Predicted hard over", ""),
                ("Advance", metres(circle.figures.advance, ship)),
                ("Tactical diameter", metres(circle.figures.tactical_diameter, ship)),
            ]
    return lines, result.changes
