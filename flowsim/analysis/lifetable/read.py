"""Finding every life table or projection matrix in a file."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from flowsim.analysis.lifetable.cohort import Cohort
from flowsim.analysis.lifetable.columns import SURVIVAL_FLAGS, Choice, choose_columns
from flowsim.analysis.lifetable.headings import SURVIVAL_ROLES, meaning
from flowsim.analysis.lifetable.matrix import Projection
from flowsim.analysis.lifetable.schedule import read_schedule
from flowsim.errors import FlowsimError
from flowsim.formats.tables.columns import Cells, cell_text
from flowsim.formats.tables.grid import Grid, Row
from flowsim.formats.tables.layout import find_layout, refuse_overflow
from flowsim.formats.tables.matrix import read_matrix
from flowsim.formats.tables.numbers import is_number, is_text
from flowsim.formats.tables.read import TableOptions, read_grids
from flowsim.formats.text import FilePath


def read_life_tables(
    path: FilePath, options: TableOptions, named: dict[str, str], as_matrix: bool = False
) -> list[Cohort | Projection]:
    """`named` has the columns that the user gave a role. Sheets that hold no table are passed over."""
    if len(named.keys() & set(SURVIVAL_ROLES)) > 1:
        raise FlowsimError(f"give only one of {SURVIVAL_FLAGS}")
    try:
        if Path(path).suffix.lower() in (".json", ".insightmaker"):
            raise FlowsimError("a life table is a CSV or xlsx file", hint="For a model's growth rate: flowsim analyze.")
        grids = read_grids(path, options)
        headed = [] if as_matrix else [grid for grid in grids if _header_positions(grid)]
        grids = headed or [grid for grid in grids if any(map(_has_numbers, grid.rows))] or grids[:1]
        names = [grid.sheet if len(grids) > 1 and grid.sheet else Path(path).stem for grid in grids]
        found: list[Cohort | Projection] = []
        for name, grid in zip(names, grids, strict=True):
            if not (headed or as_matrix):
                _refuse_sideways(grid)
            if as_matrix or not (headed or named or _mentions_roles(grid)):
                matrix = read_matrix(grid, options.decimal, certain=as_matrix)
                if matrix is not None and (as_matrix or not _starts_with_ages(matrix[1])):
                    found.append(Projection(name, *matrix))
                    continue
            bands = _bands(grid)
            for number, band in enumerate(bands, 1):
                title = f"{name} {number}" if len(bands) > 1 else name
                found += _cohorts(band, title, options, named, with_name=len(grids) * len(bands) > 1)
    except FlowsimError as error:
        raise error.locate(file=str(path)) from None
    return found


def _roles(row: Row) -> set[str]:
    return {found.role for cell in row.cells if isinstance(cell, str) and cell and (found := meaning(cell))}


def _has_numbers(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _mentions_roles(grid: Grid) -> bool:
    """Names that come again down the side are a matrix's classes, whatever they sound like."""
    side = {row.cell(0) for row in grid.rows}
    return any(len(_roles(row) - {"age"}) > 1 and not side.issuperset(row.cells[1:]) for row in grid.rows[:10])


def _starts_with_ages(square: np.ndarray) -> bool:
    """A small life table may happen to be square. It has survivors at two ages, and no survival rate is above 1."""
    has_survivors = square[:2, 1:].all(axis=0).any()
    return bool((np.diff(square[:, 0]) > 0).all() and has_survivors and square[1:].max() > 1)


def _is_header(row: Row) -> bool:
    roles = _roles(row)
    return "age" in roles and not roles.isdisjoint(SURVIVAL_ROLES)


def _refuse_sideways(grid: Grid) -> None:
    if _is_header(Row(0, [row.cell(0) for row in grid.rows if _has_numbers(row)][:50])):
        hint = "A life table needs a row for each age. In a spreadsheet, copy it and paste it transposed."
        raise FlowsimError("the ages run across this table, not down", hint=hint)


def _bands(grid: Grid) -> list[Grid]:
    """Tables side by side whose headings are on different rows, each as if it were alone on the sheet."""
    if not any(_is_header(row) and sum(map(is_number, row.cells)) > 1 for row in grid.rows):
        return [grid]
    used = {column for row in grid.rows for column, cell in enumerate(row.cells) if cell != ""}
    edges = [*sorted(column for column in used if column - 1 not in used), max(used) + 1]
    bands = []
    for left, right in pairwise(edges):
        parts = [(row.number, row.cells[left:right]) for row in grid.rows]
        rows = [Row(number, [*[""] * left, *cells]) for number, cells in parts if set(cells) - {""}]
        bands.append(replace(grid, rows=rows))
    return [band for band in bands if _header_positions(band)] or [grid]


def _header_positions(grid: Grid) -> list[int]:
    """The rows that head ages and survivors, with numbers beneath. There are several when tables are stacked."""
    candidates = [index for index, row in enumerate(grid.rows) if _is_header(row)]
    return [
        start
        for start, end in pairwise([*candidates, len(grid.rows)])
        if sum(map(_has_numbers, grid.rows[start + 1 : end])) > 1
    ]


def _cohorts(grid: Grid, name: str, options: TableOptions, named: dict[str, str], with_name: bool) -> list[Cohort]:
    starts = _header_positions(grid)
    if not starts:
        layout = find_layout(grid, lambda text: meaning(text) is not None)
        starts = [len(layout.above) if layout.header else -1]
    cohorts: list[Cohort] = []
    for start, end in pairwise([*starts, len(grid.rows)]):
        header, body = grid.rows[start] if start >= 0 else None, grid.rows[start + 1 : end]
        if not any(map(_has_numbers, body)):
            raise FlowsimError("found no rows of numbers", hint="A life table needs columns of ages and survivors.")
        cells = Cells(grid, header, body, options.decimal)
        if header:
            refuse_overflow(grid, header, [row for row in body if sum(map(is_number, row.cells[:3])) > 1])
        choices = choose_columns(cells, named)
        above = grid.rows[start - 1] if start > 0 and not _has_data(grid.rows[start - 1], choices) else None
        for label, choice in zip(_labels(above, choices), choices, strict=True):
            label = label or f"table {len(cohorts) + 1}"
            title = name if len(starts) == len(choices) == 1 else f"{name}: {label}" if with_name else label
            cohorts.append(Cohort(read_schedule(title, cells, choice)))
    return cohorts


def _has_data(row: Row, choices: list[Choice]) -> bool:
    return is_number(row.cell(choices[0].age)) and is_number(row.cell(choices[0].living))


def _labels(above: Row | None, choices: list[Choice]) -> list[str]:
    """A name for each table: from the row above the headings, or from the headings themselves."""
    cells = above.cells if above else []
    labels = list(dict.fromkeys(cell_text(cell) for cell in cells if is_text(cell) or is_number(cell)))
    if len(labels) == len(choices):
        return labels
    own = [
        cell_text(above.cell(one.living) or above.cell(one.fecundity or one.age)) if above else "" for one in choices
    ]
    for names in (own, [choice.qualifier for choice in choices]):
        if len(set(names) - {""}) == len(choices):
            return names
    return [""] * len(choices)
