"""Finding the headings and the data among a sheet's titles, units and notes."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flowsim.errors import FlowsimError
from flowsim.formats.tables.grid import Grid, Row
from flowsim.formats.tables.numbers import Cell, is_gap, is_number, is_text

Recogniser = Callable[[str], int]  # how sure a reader is that a text is one of the headings it looks for

_SAMPLE_ROWS, _SAMPLE_COLUMNS = 200, 60
_UNIT = re.compile(r"\(.*\)|\[.*\]|%|#|1?/\w+|per \w+|units?|unitless|(?:year|month|week|day|hour)s", re.IGNORECASE)
_VALUE_START = re.compile(r"[-+~<>≈{]? ?[\d{]")
_SUMMARY = re.compile(r"(?:grand )?totals?|sum(?:me|s)?|Σ|mean|average|gesamt", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    above: list[Row]  # titles and names of groups of columns
    header: Row | None
    body: list[Row]  # everything below the headings and their units, notes included


def find_layout(grid: Grid, recognise: Recogniser | None = None) -> Layout:
    sample = grid.rows[:_SAMPLE_ROWS]
    width = min(_SAMPLE_COLUMNS, max((len(row.cells) for row in sample), default=0))
    numeric = [column for column in range(width) if _holds_numbers([row.cell(column) for row in sample])]

    def recognised(cells: Sequence[Cell]) -> int:
        return sum(recognise(cell) for cell in cells if isinstance(cell, str) and cell) if recognise else 0

    def is_data(row: Row) -> bool:
        cells = [row.cell(column) for column in numeric]
        numbers = sum(map(is_number, cells))
        return numbers > sum(map(is_text, cells)) and not recognised(cells) and numbers >= min(2, len(numeric))

    first = next((index for index, row in enumerate(sample) if is_data(row)), len(sample))
    if first == 0:
        return Layout([], None, grid.rows)
    names = [_names(row) for row in sample[:first]]
    most = max(map(len, names))

    def merit(index: int) -> tuple[bool, int, int, int]:
        count = len(names[index])
        return 2 * count > most, recognised(sample[index].cells), count, index if first < len(sample) else -index

    at = max(range(first), key=merit)
    start = at + 1
    while start < first < len(sample) and _is_units(sample[start], anything=recognise is not None):
        start += 1
    return Layout(grid.rows[:at], grid.rows[at], grid.rows[start:])


def is_summary(row: Row) -> bool:
    """A row of totals or means."""
    label = next(cell for cell in row.cells if cell != "")
    return isinstance(label, str) and bool(_SUMMARY.fullmatch(label.rstrip(": =")))


def refuse_overflow(grid: Grid, header: Row, rows: Sequence[Row]) -> None:
    """A row longer than the headings has probably been cut inside a number, which shifts the cells after it."""
    if grid.sheet is not None:
        return
    width = len(header.cells)
    for row in rows:
        extra = [cell for cell in row.cells[width:] if cell != ""]
        if extra and (any(map(is_number, extra)) or not all(is_number(other.cell(width - 1)) for other in rows[:20])):
            raise FlowsimError(
                f"line {row.number} has {len(row.cells)} cells, but there are {width} headings",
                file=grid.file,
                hint='Put quotes round any cell that holds a comma, or name the separator: --delimiter ";".',
            )


def _holds_numbers(cells: list[Cell]) -> bool:
    at = [index for index, cell in enumerate(cells) if is_number(cell)]
    return bool(at) and len(at) > sum(map(is_text, cells[at[0] : at[-1]])) / 2


def _names(row: Row) -> set[Cell]:
    cells = row.cells[:_SAMPLE_COLUMNS]
    return set() if _is_units(row, anything=False) else {cell for cell in cells if not _is_value(cell)} - {""}


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or bool(_VALUE_START.match(str(cell)))


def _is_units(row: Row, anything: bool) -> bool:
    cells = row.cells[:_SAMPLE_COLUMNS]
    return all(is_gap(cell) or _UNIT.fullmatch(str(cell)) or (anything and not _is_value(cell)) for cell in cells)
