"""Which of a model's columns each heading of a reference stands for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from flowsim.engine.table import Layout
from flowsim.model import name_key

_COPY_NUMBER = re.compile(r" \(\d+\)$")
_WHOLE_VECTOR, _EXACT, _DECORATED, _LOOSE = range(4)  # kinds of spelling, the surest first


def match_headings(headings: Sequence[str], layout: Layout) -> dict[str, str]:
    """A column for each heading that has one. No column is given twice, and closer spellings choose first."""
    keys = {heading: _key(heading) for heading in headings}
    present = set(keys.values())
    spellings: dict[int, dict[str, list[str]]] = {}
    for rank, spelling, column in _spellings(layout, present):
        spellings.setdefault(rank, {}).setdefault(spelling, []).append(column)
    matches: dict[str, str] = {}
    taken: set[str] = set()
    for rank in sorted(spellings):
        for heading in headings:
            key = _loose(heading) if rank == _LOOSE else keys[heading]
            free = [column for column in spellings[rank].get(key, ()) if column not in taken]
            if heading not in matches and len(free) == 1:
                matches[heading] = free[0]
                taken.add(free[0])
    return {heading: matches[heading] for heading in headings if heading in matches}


def _spellings(layout: Layout, present: set[str]) -> Iterator[tuple[int, str, str]]:
    own_names = {_key(series.name) for series in layout.series}
    for series in layout.series:
        columns = series.columns
        paths = [column[len(series.name) + 1 : -1] for column in columns]
        # "N (2)" is both a vector's second item and our name for a second N. Beside "N (1)" it is the item.
        first = _key(f"{series.name} ({paths[0]})") if paths else ""
        rank = _WHOLE_VECTOR if first in present and first not in own_names else _DECORATED
        for column, path in zip(columns, paths, strict=True):
            yield _EXACT, _key(column), column
            if loose := _loose(column):
                yield _LOOSE, loose, column
            if column != series.name:
                for spelling in {path, path.replace(",", ") (")}:
                    yield rank, _key(f"{series.name} ({spelling})"), column
            else:
                unnumbered = _COPY_NUMBER.sub("", column)  # Insight Maker does not number repeated names
                decorated = [unnumbered, f"{column} ({series.units})", f"{column} [{series.units}]", f"[{column}]"]
                yield from ((_DECORATED, key, column) for key in set(map(_key, decorated)))


def _key(name: str) -> str:
    return re.sub(r" ?([,(\[]) ?", r"\1", name_key(name))


def _loose(name: str) -> str:
    """Other programs write `Birth rate` as birth_rate, Birth.rate or BirthRate. Gaps between digits still count."""
    return re.sub(r"(?<!\d)[ _.,]+|[ _.,]+(?![\d _.,])", "", name_key(name))
