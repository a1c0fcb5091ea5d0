"""`helmwatch commission`."""

import math
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import click

from bridge.cli import options
from drivers.errors import InputError

if TYPE_CHECKING:
    from bridge.model.profile import ShipProfile
    from bridge.runtime.drive.dock_trial import Ask, DockResult
    from drivers.readings import Rudder

WARNING = """THE RUDDER WILL MOVE, to about {helm:.0f}° on each side, for a few minutes.
She must be made fast with her propeller stopped, and everybody clear of the rudder and its gear.
Ctrl+C or the override contact stops it. Keep a hand near the pump's switch."""
QUESTION = "What does the scale on the rudder stock read? Type 20 S or 20 P, or Enter to skip."

_HELM = re.compile(r"(\d{1,2}(?:[.,]\d+)?)\s*°?\s*(p|port|s|stbd|starboard)", re.IGNORECASE)


@click.command()
@options.ship_option
@click.option("--drive", required=True, metavar="LINK", help=options.DRIVE_HELP)
@click.option("--in", "inputs", multiple=True, metavar="LINK", help="The ship's rudder sensor.")
@click.option("--yes", is_flag=True, help="All is clear: ask nothing, and move the rudder.")
@options.json_option
def command(ship_name: str, drive: str, inputs: tuple[str, ...], yes: bool, as_json: bool) -> None:
    """The dock trial of a drive. It moves the rudder.

    It proves the module's watchdog, measures the gear and its feedback, and writes the results to
    the ship's profile. The autopilot does not engage through a drive until this has passed.
    """
    from bridge.runtime.drive.dock import DriveFault
    from bridge.runtime.drive.dock_trial import large_helm, profile_changes
    from bridge.runtime.drive.opening import check_drive
    from bridge.storage.profiles import load_profile, profile_path, update_profile

    ship, path = load_profile(ship_name), profile_path(ship_name)
    check_drive(ship, drive, inputs)
    if path is None or "-" in inputs:
        raise InputError("The trial needs a profile of your own, and a link other than - for --in.")
    options.notify(WARNING.format(helm=math.degrees(large_helm(ship))))
    if not yes:
        options.notify("Type yes to begin.")
        if sys.stdin is None or sys.stdin.readline().strip().lower() != "yes":
            raise InputError("The rudder was not moved. Type yes when all is clear, or give --yes.")
    try:
        result = _try_drive(ship, drive, inputs, asks=not yes and sys.stdin.isatty())
    except DriveFault as fault:
        update_profile(path, {"drive": {"watchdog_s": None}})
        summary: dict[str, Any] = {"passed": False, "fault": str(fault)}
        text = f"FAILED. {fault}\nThe autopilot will not engage until the trial has passed."
    else:
        summary = _as_json(result)
        text = f"{_readable(summary)}\nPassed, and written to {path}."
        try:
            update_profile(path, profile_changes(ship, result))
        except InputError:
            options.notify(_readable(summary))
            raise
    if as_json:
        options.print_json(summary)
    else:
        click.echo(text)


def _try_drive(ship: "ShipProfile", link: str, inputs: tuple[str, ...], asks: bool) -> "DockResult":
    from bridge.runtime.drive.dock import Dock, Interrupted
    from bridge.runtime.drive.dock_trial import DockTrial
    from bridge.runtime.drive.opening import open_module
    from bridge.runtime.stop import stop_on_signals
    from drivers.drives.modbus import ModuleError

    with stop_on_signals() as stop, ExitStack() as closing:
        module = open_module(ship.drive, link)
        closing.callback(module.close)
        dock = Dock(ship.drive, module, _rudder_sensor(ship, inputs, closing), lambda: stop.asked)
        try:
            return DockTrial(ship, dock, options.notify, _asker() if asks else None).run()
        except Interrupted as why:
            raise InputError(f"{why} The profile is unchanged.") from why
        except ModuleError as error:
            raise InputError(
                f"The module at {link} {error}. Check its cable, and the unit and addresses under "
                "[drive]. The profile is unchanged."
            ) from error


def _rudder_sensor(
    ship: "ShipProfile", inputs: tuple[str, ...], closing: ExitStack
) -> "Callable[[], Rudder | None]":
    """It keeps to the profile's rudder_source, or else to the first that is heard."""
    from bridge.estimation.integrity.sources import is_named
    from bridge.runtime.session import LinkDecoders
    from bridge.storage.profiles import decode_options
    from drivers.links import open_links
    from drivers.readings import Rudder

    links = [closing.enter_context(link) for link in open_links(inputs, []).values()]
    decoders = LinkDecoders(decode_options(ship), several_links=len(links) > 1)
    heard: dict[str, Rudder] = {}

    def newest() -> Rudder | None:
        for link in links:
            for stamp, line in link.take_lines():
                readings = decoders.decode(line, stamp, link.name)
                heard.update({each.source: each for each in readings if isinstance(each, Rudder)})
        wanted = ship.sensors.rudder_source
        named = (each for name, each in heard.items() if is_named(name, wanted))
        return next(named, next(iter(heard.values()), None))

    return newest


def _asker() -> "Ask":
    from bridge.runtime.screens.console import Keyboard

    keyboard = Keyboard()

    def ask(keep_holding: Callable[[], object]) -> float | None:
        keyboard.take()
        options.notify(QUESTION)
        while True:
            keep_holding()
            for line in keyboard.take():
                if not line:
                    return None
                if helm := _HELM.fullmatch(line):
                    side = -1.0 if helm[2].lower().startswith("p") else 1.0
                    return side * math.radians(float(helm[1].replace(",", ".")))
                options.notify(QUESTION)

    return ask


def _as_json(result: "DockResult") -> dict[str, Any]:
    feedback = result.feedback
    return {
        "passed": True,
        "watchdog_s": result.watchdog_s,
        "rate_deg_s": round(math.degrees(result.gear.rate), 2),
        "lag_s": round(result.gear.lag, 2),
        "delay_s": round(result.gear.delay, 2),
        "dead_band_deg": round(math.degrees(result.dead_band), 2),
        "feedback_scale": feedback and round(feedback.scale, 3),
        "feedback_offset_deg": feedback and round(math.degrees(feedback.offset), 2),
        "reference": feedback and feedback.reference,
    }


def _readable(found: dict[str, Any]) -> str:
    reference = found["reference"]
    direction = f"right, by the feedback and {reference}"
    if reference in (None, "the order"):
        direction = "the feedback follows the order. See for yourself that the rudder does too"
    feedback = "not measured: nothing else told the rudder's angle"
    if reference:
        feedback = (
            f"reads {found['feedback_scale']:.3f} of the angle, and "
            f"{found['feedback_offset_deg']:+z.2f}° at midships, against {reference}"
        )
    rows = {
        "Watchdog": f"safe state within {found['watchdog_s']:.2f} s",
        "Direction": direction,
        "Rate": f"{found['rate_deg_s']:.2f}°/s",
        "Lag": f"{found['lag_s']:.2f} s, after a dead time of {found['delay_s']:.2f} s",
        "Dead band": f"{found['dead_band_deg']:.2f}°",
        "Feedback": feedback,
    }
    return "\n".join(f"{label:11}{text}" for label, text in rows.items())
