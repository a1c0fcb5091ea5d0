"""Finding, reading and writing ship profiles."""

import difflib
import logging
import os
from collections.abc import Iterator, Mapping, MutableMapping
from pathlib import Path
from typing import Any

from bridge.model.profile import ShipProfile
from bridge.storage.files import file_stem, ships_folder, write_text
from bridge.storage.toml_files import load_toml, parse_toml, strict_toml
from bridge.storage.toml_repair import simple_key
from drivers.decoder import DecodeOptions
from drivers.errors import InputError
from drivers.text import quoted, read_text

BUILT_IN_FOLDER = Path(__file__).parent / "ships"

MIN_RUDDER_GAIN = 0.04
"""K'/T'. Ships have 0.2 to 2, and K/T in 1/s² is less by (L/V)²."""
SHIP_M, MAX_SHIP_RUDDER_RATE = 50.0, 12.0  # in °/s: SOLAS asks for 2.3, and warships have 7


def built_in_ships() -> list[str]:
    return _stems(BUILT_IN_FOLDER)


def saved_ships() -> list[str]:
    return _stems(ships_folder())


def load_profile(name_or_path: str | Path) -> ShipProfile:
    """The profile in a file, or that of a built-in or saved ship."""
    path = _find(name_or_path)
    ship = load_toml(path, ShipProfile)
    for doubt in _doubts(ship):
        logging.getLogger(__name__).warning("%s: %s.", path, doubt)
    return ship


def profile_path(name_or_path: str | Path) -> Path | None:
    """The file that changes to this ship are saved in. A built-in ship has none."""
    path = _find(name_or_path)
    return None if path.resolve().parent == BUILT_IN_FOLDER.resolve() else path


def new_profile_path(ship_name: str) -> Path:
    """Where a ship is saved so that `--ship` finds her by name. The file may already exist."""
    stem = file_stem(ship_name)
    if stem in built_in_ships():
        raise InputError(f"{quoted(ship_name)} is a built-in ship's name. Choose another name.")
    return ships_folder() / f"{stem}.toml"


def profile_text(profile: ShipProfile) -> str:
    """The profile as TOML, without the keys that are left at their defaults."""
    import tomlkit

    keys = _toml_value(profile.model_dump(exclude_defaults=True, exclude_none=True))
    return tomlkit.dumps({"format": profile.format, "name": profile.name} | keys)


def save_profile(profile: ShipProfile, path: Path | str) -> None:
    text = profile_text(profile)
    parse_toml(text, ShipProfile, f"The profile for {path}")  # never write what cannot be read
    write_text(path, text)


def update_profile(
    path: Path | str, changes: Mapping[str, Mapping[str, Any]], source: str | Path | None = None
) -> ShipProfile:
    """Set keys, by block, and keep the user's comments and layout. None removes a key.

    Given a `source`, which is a ship's name or a path, `path` becomes a changed copy of that.
    """
    import tomlkit

    original = path if source is None else _find(source)
    document = tomlkit.parse(strict_toml(read_text(original), ShipProfile, str(original)))
    for block, values in changes.items():
        table: Any = document  # the block "" is the top level
        if block:
            table = document.setdefault(_as_written(block, document), tomlkit.table())
        for key, value in values.items():
            if value is None:
                table.pop(_as_written(key, table), None)
            else:
                table[_as_written(key, table)] = _toml_value(value)
    text = tomlkit.dumps(document)
    profile = parse_toml(text, ShipProfile, f"{path} was not written")
    write_text(path, text)
    return profile


def decode_options(profile: ShipProfile) -> DecodeOptions:
    """How this ship's instruments are to be read."""
    sensors = profile.sensors
    return DecodeOptions(
        roll_name=sensors.roll_name,
        invert_rudder=sensors.invert_rudder,
        invert_roll=sensors.invert_roll,
        single_rudder=sensors.single_rudder,
    )


def _doubts(ship: ShipProfile) -> Iterator[str]:
    """Figures that are possible, but more likely in another unit."""
    if ship.draught_m > ship.beam_m:
        yield "draught_m is more than beam_m. Check that they are in metres, and not swapped"
    if (ship.roll.gm_m or 0.0) > 2.0 * ship.beam_m:  # a catamaran's may pass her beam
        yield "gm_m is over twice her beam. Check that it is in metres"
    if ship.length_m >= SHIP_M and ship.steering.rate_deg_s > MAX_SHIP_RUDDER_RATE:
        yield "rate_deg_s is very fast. Check that it is degrees a second, and not a time"
    if ship.nomoto and abs(ship.nomoto.k_prime) < MIN_RUDDER_GAIN * abs(ship.nomoto.t_prime):
        yield "k_prime and t_prime look like K and T. Give K*L/V and T*V/L, with V in m/s"
    for key in ("turn_port_m", "turn_starboard_m"):
        if (turn := getattr(ship.trials, key)) and not ship.could_turn(turn):
            yield (
                f"{key} is no turn that she can make, so predictions leave it out. "
                "Give [advance, transfer, tactical diameter] in metres, all positive"
            )
    if (ship.trials.stop_track_reach_m or ship.length_m) < ship.length_m / 5:
        yield "stop_track_reach_m is a small part of her length. Check that it is in metres"


def _stems(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml"))


def _toml_value(value: Any) -> Any:
    """Numbers as plain floats, and a matrix with one row on each line."""
    import tomlkit

    if isinstance(value, dict):
        return {key: _toml_value(item) for key, item in value.items()}
    if not isinstance(value, list | tuple):
        return float(value) if isinstance(value, float) else value
    array = tomlkit.array()
    array.extend(map(_toml_value, value))
    return array.multiline(any(isinstance(row, list | tuple) for row in value))


def _as_written(key: str, table: MutableMapping[str, Any]) -> str:
    return next((written for written in table if simple_key(written) == key), key)


def _find(name_or_path: str | Path) -> Path:
    name = str(name_or_path)
    # Unlike Path's, these functions raise nothing for a name that is too long or has no home.
    path = Path(os.path.expanduser(name))  # noqa: PTH111
    if os.path.isfile(path):  # noqa: PTH113
        return path
    known = {stem: ships_folder() for stem in saved_ships()}
    known |= dict.fromkeys(built_in_ships(), BUILT_IN_FOLDER)
    for stem, folder in known.items():
        if name.strip() and file_stem(stem) == file_stem(name):
            return folder / f"{stem}.toml"
    if path.suffix.lower() == ".toml" or len(path.parts) > 1:
        return path  # reading it says what is wrong
    close = difflib.get_close_matches(file_stem(name), known, n=1)
    guess = f"Did you mean '{close[0]}'? " if close else ""
    raise InputError(
        f"There is no ship or file called {quoted(name)}. {guess}Give a profile's path or one of "
        f"{', '.join(sorted(known))}, or make a profile with `helmwatch ship new`."
    )
