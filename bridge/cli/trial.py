"""`helmwatch trial`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bridge.cli import options
from bridge.cli.options import LogFlags, Number, OutputFile
from drivers.errors import InputError

if TYPE_CHECKING:
    from bridge.model.profile import ShipProfile
    from bridge.trials.record import Record
    from bridge.trials.review import Review
    from bridge.trials.saving import Trial


@dataclass
class _Request:
    """The arguments that every kind of trial takes."""

    logs: tuple[Path, ...]
    ship_name: str
    number: int
    save: Path | None
    as_json: bool
    plot: Path | None
    log_flags: LogFlags


_shared_options = options.stacked(
    click.argument("logs", nargs=-1, required=True, metavar="LOG", type=click.Path(path_type=Path)),
    options.ship_option,
    click.option(
        "--number", type=click.IntRange(1), default=1, metavar="N", help="Of several, the Nth."
    ),
    click.option(
        "--save",
        type=OutputFile(),
        metavar="FILE",
        help="Write the profile with this result in it. FILE may be the profile itself.",
    ),
    options.json_option,
    options.plot_option,
    options.log_options,
)


@click.group("trial")
def command() -> None:
    """Analyse a zig-zag, turning circle, spiral or stopping trial."""


@command.command()
@_shared_options
def zigzag(**shared: Any) -> None:
    """Overshoots, K and T, course-keeping, and the circle that they predict."""
    from bridge.trials.zigzag import find_zigzags

    _analyse(_Request(**shared), find_zigzags)


@command.command()
@_shared_options
@click.option(
    "--buoy",
    "baseline",
    type=Number(0.1, 600),
    metavar="METRES",
    help="Fix her by the table's bow_bearing_deg and stern_bearing_deg, taken this far apart.",
)
def turn(baseline: float | None, **shared: Any) -> None:
    """Advance, transfer and tactical diameter."""
    from bridge.trials.reading import with_buoy_track
    from bridge.trials.turn import find_turns

    request = _Request(**shared)

    def find(record: "Record", ship: "ShipProfile") -> Sequence["Trial"]:
        if baseline is not None:
            reading = request.log_flags.options(ship)
            record = with_buoy_track(record, request.logs[0], reading, ship, baseline)
        return find_turns(record, ship)

    _analyse(request, find)


@command.command()
@_shared_options
def spiral(**shared: Any) -> None:
    """The curve of turn rate against rudder, and its loop. Direct or reverse."""
    from bridge.trials.spiral import find_spiral

    _analyse(_Request(**shared), lambda record, ship: [find_spiral(record, ship)])


@command.command()
@_shared_options
@click.option("--astern-at", type=Number(0), metavar="SECONDS", help="The astern order's time.")
@click.option("--ahead-at", type=Number(0), metavar="SECONDS", help="The next ahead order's time.")
def stop(astern_at: float | None, ahead_at: float | None, **shared: Any) -> None:
    """Time to stop, and track, head and side reach."""
    from bridge.trials.stop import find_stops

    _analyse(_Request(**shared), lambda record, ship: find_stops(record, ship, astern_at, ahead_at))


def _analyse(
    request: _Request, find: Callable[["Record", "ShipProfile"], Sequence["Trial"]]
) -> None:
    from bridge.storage.profiles import load_profile
    from bridge.trials.reading import read_records, with_notes
    from bridge.trials.record import TrialNotFound
    from bridge.trials.review import review

    options.refuse_overwriting([request.save, request.plot], request.logs)
    ship = load_profile(request.ship_name)
    records, notes = read_records(request.logs, request.log_flags.options(ship), ship)
    if len(records) > 1:
        raise InputError(f"These files are {len(records)} separate runs. Give one at a time.")
    try:
        trials = find(records[0], ship)
    except TrialNotFound as error:
        raise with_notes(str(error), notes) from error
    if request.number > len(trials):
        raise InputError(f"{records[0].name} holds {len(trials)}. Give a --number up to that.")
    if len(trials) > 1:
        notes.append(f"This is number {request.number} of {len(trials)}. --number chooses.")
    result = review(trials[request.number - 1], ship, records[0].name)
    _deliver(request, result, [*notes, *result.notes])


def _deliver(request: _Request, result: "Review", notes: list[str]) -> None:
    from bridge.reports import trial_text as words
    from bridge.reports.trial_json import trial_json
    from bridge.storage.profiles import update_profile
    from bridge.trials.imo import criteria

    if request.plot:
        from bridge.reports.plots.style import save
        from bridge.reports.plots.trials import trial_figure

        save(trial_figure(result), request.plot)
    if request.save and result.changes:
        update_profile(request.save, result.changes, source=request.ship_name)
        notes.append(f"Wrote {request.save}.")
    elif request.save:
        notes.append(
            "Nothing was saved: a profile keeps only hard-over turns, with the rudder order and "
            "her speed in the log."
        )
    if request.as_json:
        options.print_json(trial_json(result) | {"notes": notes})
    else:
        sections = [*words.trial_sections(result), words.imo_section(criteria(result.ship))]
        click.echo(words.as_text(sections, notes))
