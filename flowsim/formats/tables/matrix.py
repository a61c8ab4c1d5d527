"""A square matrix of rates, with or without names along its top and side."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flowsim.errors import FlowsimError
from flowsim.formats.tables.columns import Cells, cell_text
from flowsim.formats.tables.grid import Grid, Row
from flowsim.formats.tables.numbers import Cell, is_number
from flowsim.limits import MATRIX_ROWS


def read_matrix(grid: Grid, decimal: str | None, certain: bool) -> tuple[list[str], np.ndarray] | None:
    """The names and the rates; an empty cell is 0. Unless it is `certain`, what may be something else gives None."""
    header, rows, columns = _block(grid)
    if len(columns) != len(rows) or len(rows) < 2:
        if certain:
            raise FlowsimError(f"a matrix must be square, and this has {len(rows)} rows of {len(columns)} numbers")
        return None
    if not certain and _counts_up([row.cell(columns[0]) for row in rows]):
        return None  # ages, more likely
    MATRIX_ROWS.check(len(rows))
    cells = Cells(grid, header, rows, decimal)
    matrix = np.nan_to_num(np.array([cells.read(column) for column in columns]).T)
    if (matrix < 0).any():
        row, column = np.argwhere(matrix < 0)[0]
        raise cells.error(row, columns[column], "a rate cannot be negative")
    top = [cells.heading(column) for column in columns]
    side = [cell_text(row.cell(columns[0] - 1)) if columns[0] else "" for row in rows]
    if len(set(top)) == len(top) and set(top) == set(side):
        return top, matrix[[side.index(name) for name in top]]
    numbers = [str(number) for number in range(1, len(rows) + 1)]
    return next(names for names in (side, top, numbers) if all(names)), matrix


def _block(grid: Grid) -> tuple[Row | None, list[Row], list[int]]:
    """The row above the rates, their rows and their columns."""
    numeric = [index for index, row in enumerate(grid.rows) if any(map(is_number, row.cells))]
    if not numeric:
        return None, [], []
    header, rows = grid.rows[numeric[0] - 1] if numeric[0] else None, grid.rows[numeric[0] : numeric[-1] + 1]
    used = {column for row in rows for column, cell in enumerate(row.cells) if is_number(cell)}
    columns = list(range(min(used), max(used) + 1))
    if header and len(columns) < len(rows):  # a class that gives rise to nothing may have an empty column
        columns += [column for column in range(max(used) + 1, len(header.cells)) if header.cell(column) != ""]
    # Classes may be numbered, along the top or on both sides.
    top, side = [rows[0].cell(column) for column in columns], [row.cell(columns[0]) for row in rows]
    if len(rows) == len(columns) + 1 and _counts_up(top):
        return rows[0], rows[1:], columns
    if not is_number(top[0]) and _counts_up(top[1:]) and _counts_up(side[1:]):
        return rows[0], rows[1:], columns[1:]
    if header and len(columns) == len(rows) + 1 and _counts_up(side):
        names = [cell_text(header.cell(column)) for column in columns[1:]]
        if all(name.endswith(cell_text(number)) for name, number in zip(names, side, strict=True)):
            return header, rows, columns[1:]
    return header, rows, columns


def _counts_up(cells: Sequence[Cell]) -> bool:
    labels = list(map(cell_text, cells))
    return len(labels) > 1 and any(labels == [str(start + n) for n in range(len(labels))] for start in (0, 1))
