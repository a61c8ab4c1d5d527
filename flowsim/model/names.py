"""When two names are the same name."""

import unicodedata
from collections.abc import Iterable


def name_key(name: str) -> str:
    """Letter case, stray spaces and the way an accent is encoded make no difference."""
    return " ".join((name if name.isascii() else unicodedata.normalize("NFC", name)).lower().split())


class UniqueNames:
    """Hands out `Name`, `Name (2)`, `Name (3)`… and never numbers one so that it becomes a `reserved` name."""

    def __init__(self, taken: Iterable[str] = (), reserved: Iterable[str] = ()) -> None:
        self._taken = set(map(name_key, taken))
        self._reserved = set(map(name_key, reserved))
        self._last_number: dict[str, int] = {}

    def claim(self, wanted: str) -> str:
        name, wanted_key = wanted, name_key(wanted)
        while (key := name_key(name)) in self._taken or (name != wanted and key in self._reserved):
            number = self._last_number[wanted_key] = self._last_number.get(wanted_key, 1) + 1
            name = f"{wanted} ({number})"
        self._taken.add(key)
        return name
