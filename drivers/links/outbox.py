"""Lines that wait to be sent: the rudder order first, and nothing that has grown stale."""

import itertools
from collections.abc import Hashable

ORDER_KEY = "ROR"
ORDER_LIFE_S = 0.5
LINE_LIFE_S = 5.0
MAX_WAITING = 5000


class Outbox:
    """Reads no clock and holds no lock."""

    def __init__(self, lossless: bool = False) -> None:
        self._lossless = lossless
        self._waiting: dict[Hashable, tuple[float, str]] = {}
        self._numbers = itertools.count()

    def __len__(self) -> int:
        return len(self._waiting)

    def put(self, line: str, key: str | None, now: float) -> None:
        """A line with a key takes the place of an unsent one with the same key."""
        place = next(self._numbers) if key is None or self._lossless else key
        self._waiting[place] = now, line
        if len(self._waiting) > MAX_WAITING and not self._lossless:
            del self._waiting[next(iter(self._waiting))]

    def withdraw(self, key: str) -> None:
        self._waiting.pop(key, None)

    def clear(self) -> None:
        self._waiting.clear()

    def take(self, now: float, most: int) -> list[str]:
        lines: list[str] = []
        while self._waiting and len(lines) < most:
            key = ORDER_KEY if ORDER_KEY in self._waiting else next(iter(self._waiting))
            since, line = self._waiting.pop(key)
            if self._lossless or now - since <= (ORDER_LIFE_S if key == ORDER_KEY else LINE_LIFE_S):
                lines.append(line)
        return lines
