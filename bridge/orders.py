"""An operator's orders, and the words they are given in. Private but for `parse_order`."""

import difflib
import math
from dataclasses import dataclass
from typing import NamedTuple

from bridge.model.units import DEGREE, NAUTICAL_MILE
from bridge.snapshot.alerts import ALERT_KINDS
from bridge.snapshot.state import QUANTITIES

SIDES = {"port": -1, "starboard": 1}


class OrderError(ValueError):
    """Words that are not an order."""


class Refused(Exception):
    """An order that the pilot will not carry out. The message says why."""


@dataclass(frozen=True, slots=True)
class Order:
    name: str
    values: tuple[float, ...] = ()
    """In SI units and radians."""
    word: str = ""
    """`auto`, `on`, `off`, a side, a quantity, a question or an alert's id."""
    confirmed: bool = True
    text: str = ""
    """As `parse_order` would read it again."""
    source: str = ""
    """An instrument's name, as it was written. Empty for `auto`."""


class _Number(NamedTuple):
    label: str
    low: float
    high: float
    to_si: float = 1.0


class _Form(NamedTuple):
    numbers: tuple[_Number, ...] = ()
    words: tuple[str, ...] = ("",)
    """Those that may stand in place of the numbers."""
    endings: tuple[str, ...] = ()
    """Those that may follow the numbers."""


_RUDDER = _Form((_Number("DEG", -90, 90, DEGREE),), ())
_DIRECTION = _Form((_Number("DEG", 0, 360, DEGREE),), (), tuple(SIDES))
_SWITCH = _Form(words=("on", "off"))
_FORMS = {
    "engage": _Form(),
    "standby": _Form(),
    "heading": _DIRECTION,
    "course": _DIRECTION,
    "rudder": _RUDDER,
    "resume": _Form(),
    "turn-rate": _Form((_Number("DEG_PER_MIN", 0.1, 1800, DEGREE / 60),), ("auto",)),
    "turn-radius": _Form((_Number("NM", 0.001, 50, NAUTICAL_MILE),), ("auto",)),
    "rudder-limit": _Form((_Number("DEG", 1, 90, DEGREE),), ()),
    "off-heading": _Form((_Number("DEG", 1, 90, DEGREE),), ()),
    "off-track": _Form((_Number("M", 5, 20_000),), ()),
    "gains": _Form((_Number("C1", 0, 100), _Number("C2", -1000, 5000)), ("auto",)),
    "precision": _Form((_Number("SETTING", 0, 1),), ()),
    "wave-filter": _SWITCH,
    "trim": _SWITCH,
    "track": _Form(),
    "confirm": _Form(words=("", "leg", "gains", "engage", "trial")),
    "source": _Form(),
    "gm": _Form((_Number("M", 0.001, 50),), ("auto",)),
    "waves": _Form((_Number("PERIOD_S", 0.5, 40), _Number("FROM_DEG", 0, 360, DEGREE)), ("auto",)),
    "zigzag": _RUDDER,
    "circle": _RUDDER,
    "spiral": _Form(),
    "acknowledge": _Form(words=("", *ALERT_KINDS)),
    "silence": _Form(),
}


def parse_order(text: str, confirmed: bool = True) -> Order:
    """Read an order such as `heading 090`. An unconfirmed one may be held until `confirm`."""
    name, *arguments = text.lower().replace("−", "-").split() or [""]
    name = name.replace("_", "-")
    form = _FORMS.get(name)
    if form is None:
        close = difflib.get_close_matches(name, _FORMS, n=1)
        remedy = f"did you mean '{close[0]}'?" if close else f"use one of {', '.join(_FORMS)}"
        raise OrderError(f"'{name}' is not an order: {remedy}")
    if name == "source":
        return _read_source(text, confirmed)
    plain = " ".join([name, *arguments])
    word = " ".join(arguments)
    if word in form.words:
        return Order(name, (), word, confirmed, plain)
    ending = arguments.pop() if arguments and arguments[-1] in form.endings else ""
    if not form.numbers or len(arguments) != len(form.numbers):
        raise OrderError(f"'{plain}' is not an order: write {_usage(name, form)}")
    values = tuple(map(_read_number, arguments, form.numbers))
    return Order(name, values, ending, confirmed, plain)


def _read_source(text: str, confirmed: bool) -> Order:
    """The name keeps its case, since it may hold a device's path."""
    _, quantity, name, *_ = *text.strip().split(maxsplit=2), "", ""
    quantity, name = quantity.lower().replace("_", "-"), " ".join(name.split())
    if quantity not in QUANTITIES or not name:
        raise OrderError(
            "write 'source QUANTITY NAME' or 'source QUANTITY auto', where QUANTITY is one of "
            + ", ".join(QUANTITIES)
        )
    source = "" if name.lower() == "auto" else name
    return Order("source", (), quantity, confirmed, f"source {quantity} {source or 'auto'}", source)


def _read_number(text: str, number: _Number) -> float:
    try:
        value = float(text.rstrip("°,").replace(",", ".").replace("_", " "))
    except ValueError:
        value = math.nan
    if not number.low <= value <= number.high:
        raise OrderError(
            f"{number.label} must be a number from {number.low:g} to {number.high:g}, not '{text}'"
        )
    return value * number.to_si


def _usage(name: str, form: _Form) -> str:
    endings = [" ".join(number.label for number in form.numbers)] if form.numbers else []
    endings += [f"{endings[0]} {'|'.join(form.endings)}"] if form.endings else form.words[:2]
    return " or ".join(f"'{name} {ending}".strip() + "'" for ending in endings)
