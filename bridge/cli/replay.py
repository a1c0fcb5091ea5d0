"""`helmwatch replay`."""

import sys
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bridge.cli import options
from bridge.cli.options import LogFlags, Number
from drivers.errors import InputError

if TYPE_CHECKING:
    from bridge.runtime.replay.replay import Replay
    from bridge.runtime.replay.voyage import Voyage
    from bridge.runtime.stop import StopSignal

BAR_STEPS = 1000


@dataclass
class _ReplayFlags:
    logs: tuple[Path, ...]
    ship_name: str | None
    speed: float | None
    headless: bool
    c1: float | None
    c2: float | None
    orders_path: Path | None
    use_learned: bool
    save_learned: bool
    trace: Path | None
    plot: Path | None
    as_json: bool
    palette: str | None
    full_screen: bool
    screenshot: options.Screenshot | None
    log_flags: LogFlags

    @property
    def need_the_whole_voyage(self) -> bool:
        return bool(self.as_json or self.trace or self.plot or self.save_learned)


@click.command()
@click.argument("logs", metavar="LOG...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--ship", "ship_name", metavar="S", help=f"{options.SHIP_HELP} A recording has its own."
)
@click.option(
    "--speed", type=Number(0.1), metavar="N", help="Play at N times real time, up to 100."
)
@click.option("--headless", is_flag=True, help="No window: run flat out and print a summary.")
@click.option("--c1", type=Number(0, 100), metavar="X", help="With --c2: judge these gains.")
@click.option("--c2", type=Number(-1000, 5000), metavar="SECONDS", help="See --c1.")
@options.orders_option
@click.option("--use-learned", is_flag=True, help="Start from what `run` has learned of the ship.")
@click.option("--save-learned", is_flag=True, help="Keep what is learned here for the next `run`.")
@options.trace_option
@options.plot_option
@options.json_option
@options.palette_option
@options.full_screen_option
@options.screenshot_options
@options.log_options
def command(**given: Any) -> None:
    """Play a recorded voyage through the pilot. Nothing is ever sent.

    A LOG is a recording, an NMEA log, a table, or a folder of them.
    """
    from bridge.runtime.stop import stop_on_signals

    flags = _ReplayFlags(**given)
    if (flags.c1 is None) != (flags.c2 is None):
        raise InputError("--c1 and --c2 go together. Give both.")
    with stop_on_signals() as stop:
        from bridge.model.loop import Gains
        from bridge.reports.voyage.summary import readable
        from bridge.runtime.replay.replay import Replay

        gains = None if flags.c1 is None or flags.c2 is None else Gains(flags.c1, flags.c2)
        replay = Replay(_open(flags), gains, flags.trace, flags.plot)
        if flags.screenshot:
            _save_screenshot(replay, flags, flags.screenshot, stop)
        elif flags.headless or not _play(replay, flags, stop) or flags.need_the_whole_voyage:
            _read_through(replay, stop)
        summary = replay.finish()
        if flags.save_learned:
            _save_learned(replay)
    if flags.as_json:
        options.print_json(summary)
    else:
        click.echo(readable(summary))


def _open(flags: _ReplayFlags) -> "Voyage":
    from bridge.runtime.background import load_learned_state
    from bridge.runtime.replay.voyage import open_voyage
    from bridge.storage.orders_file import read_orders
    from bridge.storage.profiles import load_profile
    from drivers.logs import log_files

    if (flags.use_learned or flags.save_learned) and not flags.ship_name:
        raise InputError("What is learned is kept by ship. Give --ship.")
    picture = flags.screenshot.path if flags.screenshot else None
    logs = list(log_files(flags.logs))
    options.refuse_overwriting(
        [flags.trace, flags.plot, picture], [*logs, flags.orders_path, flags.ship_name]
    )
    ship = load_profile(flags.ship_name) if flags.ship_name else None
    voyage = open_voyage(flags.logs, ship, flags.log_flags.options)
    if flags.orders_path:
        voyage.added_orders = read_orders(flags.orders_path)
        voyage.can_steer |= any(order.name == "engage" for _, order in voyage.added_orders)
    if flags.use_learned:
        voyage.learned = load_learned_state(voyage.ship, voyage.remarks.append)
        if voyage.learned is None:
            voyage.remarks.append("Nothing learned has been saved for this ship.")
    return voyage


def _read_through(replay: "Replay", stop: "StopSignal") -> None:
    hidden = not sys.stderr.isatty()
    bar: Any
    with click.progressbar(
        length=BAR_STEPS, label="Replaying", file=sys.stderr, hidden=hidden
    ) as bar:
        replay.read_through(stop, lambda done: bar.update(round(done * BAR_STEPS) - bar.pos))


def _play(replay: "Replay", flags: _ReplayFlags, stop: "StopSignal") -> bool:
    """Show it until the operator has had enough. False if there was nowhere to show it."""
    from bridge.runtime.replay.player import Player
    from bridge.runtime.screens.playback import present_somewhere
    from bridge.runtime.screens.window import window_if_possible
    from bridge.storage.profiles import profile_path

    window = window_if_possible(flags.palette, flags.full_screen, options.notify, flags.as_json)
    if window is None and (flags.speed is None or flags.as_json):
        return False
    for remark in replay.voyage.remarks:
        options.notify(remark)
    profile = profile_path(flags.ship_name) if flags.ship_name else None
    with closing(Player(replay, flags.speed or 1.0, profile)) as player:
        present_somewhere(player, window, options.notify, stop)
    return True


def _save_screenshot(
    replay: "Replay", flags: _ReplayFlags, shot: options.Screenshot, stop: "StopSignal"
) -> None:
    from bridge.runtime.replay.player import Player

    with closing(Player(replay, flags.speed or 1.0, None)) as player:
        _read_through(replay, stop)
        if shot.at is not None and shot.at > player.duration:
            options.notify(f"The voyage ends at {player.duration:g} s, so that is what is drawn.")
        usual = replay.session.stats.last_valid_under_way or player.duration
        player.seek(usual if shot.at is None else shot.at)
        shot.save(player.frame(), flags.palette)


def _save_learned(replay: "Replay") -> None:
    from bridge.storage.learned import save_learned

    if replay.session.stats.best_estimate is None and not replay.session.pilot.hull_fitted:
        options.notify(
            "K and T were never valid and nothing was learned of her circles, so what was saved "
            "before is left as it is."
        )
    else:
        save_learned(replay.voyage.ship, replay.session.pilot.learned_state())
