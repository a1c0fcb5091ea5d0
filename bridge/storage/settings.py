"""What is remembered between runs: the ship, her links and the colours."""

from typing import Any, Literal

from pydantic import Field

from bridge.model.profile import Block
from bridge.storage.files import set_aside, settings_file, write_text
from bridge.storage.toml_files import NewerFormatError, load_toml, validated
from drivers.errors import InputError


class Preferences(Block):
    format: Literal[1] = 1
    ship: str | None = None
    """As `--ship` takes it."""
    inputs: tuple[str, ...] = ()
    output: str | None = None
    drive: str | None = None
    """As `--drive` takes it."""
    palette: Literal["day", "dusk", "night"] = "day"
    brightness: float = Field(default=1.0, ge=0.1, le=1.0)
    """The dimmer: the share of the palette's colours that is shown."""
    distances: Literal["metres", "cables", "miles"] = "metres"


def load_settings() -> Preferences:
    """The defaults, until something has been remembered."""
    path = settings_file()
    return load_toml(path, Preferences) if path.is_file() else Preferences()


def settings_or_defaults() -> Preferences:
    """For a screen, which must open anyway. Damage is reported where the settings matter."""
    try:
        return load_settings()
    except InputError:
        return Preferences()


def remember(**changes: Any) -> Preferences:
    """Change some settings and keep the rest. None forgets one. A damaged file is set aside."""
    import tomlkit

    path = settings_file()
    settings = validated(_kept_settings().model_dump() | changes, Preferences, str(path))
    write_text(path, tomlkit.dumps(settings.model_dump(mode="json", exclude_none=True)))
    return settings


def _kept_settings() -> Preferences:
    try:
        return load_settings()
    except NewerFormatError:
        raise
    except InputError as damage:
        try:
            set_aside(settings_file())
        except OSError:
            raise damage from None
        return Preferences()
