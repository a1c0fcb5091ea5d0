"""Find a table's header, and tell which column holds what, in which unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from drivers.tables.lines import SPACES, numbered_rows, split_cells
from drivers.tables.quantities import LABELS, PAIRS, PORT_RUDDER, QUANTITIES, TIME_WORDS
from drivers.text import plain_characters, quoted

MAX_TITLE_LINES = 200
MAX_TITLE_CHARS = 100_000
MAX_COLUMNS = 2000

_DELIMITERS = (",", ";", "\t", "|", SPACES)
# The degree sign, and what it becomes when a DOS, Mac, Korean or Japanese file is read as cp1252.
_DEGREE_SIGNS = re.compile("¡Æ|¡ã|\ufffd‹|Â°|[°º˚ø¡\ufffd]")
_HARMLESS = re.compile(
    r"true|t|utc|gmt|z|in|actual|measured|stbd|starboard|positive|to|iso|8601|unix|epoch|"
    r"hh|mm|ss|sss|yyyy|yyyymmdd|dd|ddd|0|360"
)
_MINUS_TO_STARBOARD = re.compile(
    r"(?i)(?<!\w)[-−] ?(?:= ?)?(?=st[ab])|(?<=[br]d) ?(?:= ?)?[-−](?= ?[)\],])"
)
_PARTS_OF_A_SECOND = {
    " ds ": re.compile(r"(?<![\d.])(?:(?:0[.,]1|1/10) ?s(?:ec)?|100 ?ms)\b|\bs/10\b"),
    " cs ": re.compile(r"(?<![\d.])(?:(?:0[.,]01|1/100) ?s(?:ec)?|10 ?ms)\b|\bs/100\b"),
}
_SIDES = {
    "rudder": {"starboard", "stbd", "stb", "sb", "s", "right"},
    PORT_RUDDER: {"port", "prt", "ps", "p", "left"},
}
_SHIP_TITLE = re.compile(r"(mmsi|imo|call ?sign|(ship|vessel|boat)s?) ?(id|name|no|number)?")
_UNITS_LABEL = re.compile(r"(?i)^[#% ]*units?\b *[:=]? *")
_ROWS_ABOVE = 3
_ROWS_BELOW = 5
_MIN_PAIRS = 5
_NUMERIC = re.compile(r"[+-]?\d[\d.,:TZ+-]*")
_NAMES = {
    tuple(name.split()): (quantity, min(place, 1))
    for quantity, about in QUANTITIES.items()
    for place, name in enumerate(about.names.split(","))
}
_MAX_TITLE = 200
_MAX_NAME = max(map(len, _NAMES))


class HeaderError(ValueError):
    """A header that cannot be used, with the remedy."""


class Column(NamedTuple):
    place: int
    title: str
    to_si: float
    unit: str
    """The word for it, or empty where none is stated."""
    is_insisted: bool = False
    """The user gave the unit, which is obeyed whatever the values show."""


@dataclass(frozen=True)
class TableHeader:
    line_number: int
    """Of its last row, counting from one."""
    delimiter: str
    titles: list[str]
    columns: dict[str, Column]
    """By quantity."""
    channels: Mapping[str, int] | None = None
    """Where a row is pairs of channel and value, as Expedition writes: each channel's place."""

    @property
    def unused(self) -> list[str]:
        used = {column.place for column in self.columns.values()}
        return [title for place, title in enumerate(self.titles) if title and place not in used]


class _Candidate(NamedTuple):
    score: int
    row: int
    delimiter: str
    titles: list[str]


class _Claim(NamedTuple):
    rank: int
    place: int
    rest: list[str]


def find_header(lines: Sequence[str], chosen: Mapping[str, str]) -> TableHeader | None:
    """The header among a file's first lines. `chosen` gives the user's column for a quantity.

    Of the lines above the first row of numbers, it is the one that names the most quantities.
    """
    rows = list(numbered_rows(lines))
    best = _Candidate(0, 0, SPACES, [])
    searched = 0
    for index, (_, line) in enumerate(rows[:MAX_TITLE_LINES]):
        searched += len(line)
        if searched > MAX_TITLE_CHARS or (best.score > 1 and _has_numbers(line, best.delimiter)):
            break
        for delimiter in _DELIMITERS:
            titles = _titles(line, delimiter)
            if 1 < len(titles) <= MAX_COLUMNS and titles != best.titles:
                score = _score(titles, chosen)
                is_a_row = score == 1 and best.score and _has_numbers(line, delimiter)
                if (score, index) > (best.score, best.row) and not is_a_row:
                    best = _Candidate(score, index, delimiter, titles)
    if best.score <= (best.delimiter == SPACES):  # one known word is a sentence, not a header
        return None
    number, titles = rows[best.row][0], best.titles
    for number_below, line in rows[best.row + 1 : best.row + 2]:
        if _is_row_of_units(units := _titles(line, best.delimiter)):
            number, titles = number_below, _with_units(titles, units)
    try:
        for _, line in rows[max(best.row - _ROWS_ABOVE, 0) : best.row]:
            titles = _with_units(titles, _units_above(line, best.delimiter, best.titles))
        columns = _columns(titles, chosen)
        below = [_titles(line, best.delimiter) for _, line in rows[best.row + 1 :][:_ROWS_BELOW]]
        channels = _channels(best.titles, below)
    except HeaderError as error:
        raise HeaderError(f"line {rows[best.row][0]}: {error}") from error
    return TableHeader(number, best.delimiter, titles, columns, channels)


def _channels(titles: list[str], below: list[list[str]]) -> dict[str, int] | None:
    """Expedition writes each channel's number under its title."""
    for cells in below:
        if cells and cells[0].lower() == "!boat":
            return {name: place for place, name in enumerate(cells)}
    if {"utc", "bsp"} <= {title.lower() for title in titles} and any(map(_is_in_pairs, below)):
        raise HeaderError(
            "its rows are Expedition's pairs of channel and value, but the row of channel "
            "numbers, which begins !boat, is missing. Give the log as Expedition wrote it."
        )
    return None


def _is_in_pairs(cells: list[str]) -> bool:
    """A spreadsheet may have added or dropped a column before them."""
    for first in (1, 2):
        channels = list(filter(None, cells[first::2]))
        numbers = [int(each) for each in channels if re.fullmatch("[0-9]{1,4}", each)]
        if len(channels) == len(numbers) >= _MIN_PAIRS and numbers == sorted(set(numbers)):
            return True
    return False


def _has_numbers(line: str, delimiter: str) -> bool:
    cells = _titles(line, delimiter)
    return sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells) >= 2


def _titles(line: str, delimiter: str) -> list[str]:
    cells = split_cells(plain_characters(line).lstrip("#% "), delimiter)
    return [cell.strip(" \t\"'") for cell in cells]


def _words(title: str) -> list[str]:
    text = _DEGREE_SIGNS.sub(" deg ", title.lstrip("% ") or title).replace("%", " percent ")
    text = _MINUS_TO_STARBOARD.sub(" negative ", text)

    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("'s", "s")
    for word, spelling in _PARTS_OF_A_SECOND.items():
        text = spelling.sub(word, text)
    text = re.sub(r"(?<![a-z])(m|km|ft)[ _/]+(?:per[ _])?(s|h)(?:ec|r|\^?-1)?\b", r"\1/\2", text)
    return re.findall(r"(?:m|km|ft)/[sh]|[^\W_]+", text)


def _named(title: str) -> tuple[str, int, list[str]] | None:
    """The quantity that a title starts with, that name's rank, and the words that follow."""
    words = _words(title[:_MAX_TITLE])
    for length in range(min(len(words), _MAX_NAME), 0, -1):
        if found := _NAMES.get(tuple(words[:length])):
            return *found, words[length:]
    return None


def _strange_words(quantity: str, rest: list[str]) -> list[str]:
    units = QUANTITIES[quantity].units
    return [word for word in rest if word not in units and not _HARMLESS.fullmatch(word)]


def _score(titles: list[str], chosen: Mapping[str, str]) -> int:
    named = filter(None, map(_named, titles))
    known = {quantity for quantity, _, rest in named if not _strange_words(quantity, rest)}
    known = {quantity for quantity in known if not QUANTITIES[quantity].incidental}
    known |= {"rudder"} if _two_rudders(titles) else set()
    return len(known | {q for q, name in chosen.items() if _chosen_place(name, titles) is not None})


def _is_row_of_units(cells: list[str]) -> bool:
    words = [word for cell in cells for word in _words(cell)]
    has_unit = any(word in about.units for about in QUANTITIES.values() for word in words)
    return has_unit and not any(re.match(r"[+-]?[.,]?\d+(?!/)", cell) for cell in cells)


def _with_units(titles: list[str], units: list[str]) -> list[str]:
    pairs = zip(titles, units + [""] * len(titles), strict=False)
    return [f"{title} ({unit})" if _words(unit) else title for title, unit in pairs]


def _units_above(line: str, delimiter: str, titles: list[str]) -> list[str]:
    """Unlike a remark, a row of units has cells that are a unit and no more."""
    cells = _titles(_UNITS_LABEL.sub("", line), delimiter)
    cells = cells[1:] if len(cells) > len(titles) and not cells[0] else cells
    bare = {
        place: words[0]
        for place, words in enumerate(map(_words, cells))
        if words and any(words[0] in QUANTITIES[q].units for q in QUANTITIES if q != "source")
        if all(map(_HARMLESS.fullmatch, words[1:]))
    }
    in_place = any(
        (named := _named(titles[place])) and word in QUANTITIES[named[0]].units
        for place, word in bare.items()
        if place < len(titles)
    )
    is_all_units = len(bare) == len(list(filter(_words, cells)))
    if len(bare) < 2 and not (in_place and is_all_units):
        return []
    if any(cells[len(titles) :]) or (len(cells) < len(titles) and delimiter == SPACES):
        if is_all_units:
            raise HeaderError(
                f"the units above it, {listed(cells)}, are not one to a column. Put each in its "
                "column's title, as in Speed (m/s)."
            )
        return []
    return cells


def names_ships(title: str) -> bool:
    return bool(_SHIP_TITLE.fullmatch(" ".join(_words(title[:_MAX_TITLE]))))


def _two_rudders(titles: list[str]) -> dict[str, tuple[int, list[str]]]:
    """The place of each side's column, and the rest of its title. Nothing unless both are there."""
    found: dict[str, list[tuple[int, list[str]]]] = {side: [] for side in _SIDES}
    for place, words in enumerate(_words(title[:_MAX_TITLE]) for title in titles):
        for side, names in _SIDES.items():
            named = names & set(words) and _named(" ".join(w for w in words if w not in names))
            if named and named[0] == "rudder" and not _strange_words("rudder", named[2]):
                found[side].append((place, named[2]))
    is_pair = all(len(each) == 1 for each in found.values())
    return {side: each[0] for side, each in found.items()} if is_pair else {}


def _chosen_place(choice: str, titles: list[str]) -> int | None:
    """Where the column of `TITLE` or `TITLE:UNIT` is. A title's bracket may be left out."""
    for wanted in (_words(choice), _words(choice.rpartition(":")[0])):
        for shorten in (False, True):
            for place, title in enumerate(titles):
                if wanted and wanted == _words(re.split(r"[(\[]", title)[0] if shorten else title):
                    return place
    return None


def _columns(titles: list[str], chosen: Mapping[str, str]) -> dict[str, Column]:
    columns = {q: _chosen_column(q, choice, titles) for q, choice in chosen.items() if choice}
    taken = {column.place for column in columns.values()}
    sides = {} if "rudder" in chosen else _two_rudders(titles)
    taken |= {place for place, _ in sides.values()}
    claims: dict[str, list[_Claim]] = {}
    for place, title in enumerate(titles):
        if place not in taken and (named := _named(title)) and named[0] not in chosen:
            claims.setdefault(named[0], []).append(_Claim(named[1], place, named[2]))
    for quantity, rivals in claims.items():
        if column := _best_claim(quantity, rivals, titles):
            columns[quantity] = column
    if "rudder" not in columns:
        columns |= {side: _column("rudder", at, titles, rest) for side, (at, rest) in sides.items()}
    if "time" not in columns and "date" in columns:
        columns["time"] = columns.pop("date")
    for first, second in PAIRS.items():
        if (first in columns) != (second in columns):
            columns.pop(first if first in columns else second)
    _check_enough(columns, titles)
    return columns


def _best_claim(quantity: str, rivals: list[_Claim], titles: list[str]) -> Column | None:
    sound = sorted(claim for claim in rivals if not _strange_words(quantity, claim.rest))
    remedy = f"Say which to read, and in what unit, with --column {quantity}=TITLE:UNIT."
    if QUANTITIES[quantity].incidental and len(sound) != 1:
        return None
    if not sound:
        for claim in rivals:
            title = titles[claim.place]
            if _words(re.split(r"[(\[]", title)[0]) + claim.rest == _words(title):
                raise HeaderError(f"the unit of {quoted(title)} is not known. {remedy}")
        return None
    if len(sound) > 1 and sound[0].rank == sound[1].rank:
        both = " and ".join(quoted(titles[claim.place]) for claim in sound[:2])
        raise HeaderError(f"{both} could both be the {quantity}. {remedy}")
    place, rest = sound[0].place, sound[0].rest
    return _column(quantity, place, titles, _words(titles[place]) if quantity == "rpm" else rest)


def _column(quantity: str, place: int, titles: list[str], words: list[str]) -> Column:
    units = QUANTITIES[quantity].units
    stated = next((word for word in words if word in units), "")
    meanings = {TIME_WORDS[w] if quantity == "time" else units[w] for w in words if w in units}
    if len(meanings) > 1 and quantity != "rpm" and ":" not in titles[place]:
        raise HeaderError(
            f"{quoted(titles[place])} has two units. Remove one, or say which is right with "
            f"--column {quantity}=TITLE:UNIT."
        )
    return Column(place, titles[place], units[stated or next(iter(units))], stated)


def _chosen_column(quantity: str, choice: str, titles: list[str]) -> Column:
    place = _chosen_place(choice, titles)
    if place is None:
        raise HeaderError(f"there is no column {quoted(choice)}. Choose from {listed(titles)}.")
    in_title = _words(titles[place])
    unit = _words(choice.rpartition(":")[2]) if ":" in choice and _words(choice) != in_title else []
    units = QUANTITIES[quantity].units
    if unit and unit[0] not in units:
        raise HeaderError(f"{quoted(unit[0])} is not a unit of {quantity}: use {', '.join(units)}.")
    return _column(quantity, place, titles, unit[:1] or in_title[1:])._replace(
        is_insisted=bool(unit)
    )


def _check_enough(columns: dict[str, Column], titles: list[str]) -> None:
    if "time" not in columns:
        raise HeaderError(
            f"there is no time column among {listed(titles)}. "
            "Call one time_s, or name it with --column time=TITLE."
        )
    if columns.keys() <= set(LABELS):
        raise HeaderError(
            f"none of {listed(titles)} is known as heading, rudder, speed, roll or position. "
            "Use titles such as heading_deg, or name them as in --column heading=TITLE."
        )


def listed(titles: Sequence[str], most: int = 12) -> str:
    more = f" and {len(titles) - most} more" if len(titles) > most else ""
    return ", ".join(map(quoted, titles[:most])) + more
