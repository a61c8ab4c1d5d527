"""Turning a table's cells into arrays, with a message that names the cell when one cannot be read."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from flowsim.errors import FlowsimError, FlowsimWarning
from flowsim.formats.tables.grid import Grid, Row
from flowsim.formats.tables.numbers import (
    Cell,
    UnsavedFormula,
    decimal_marks,
    is_gap,
    is_number,
    is_spreadsheet_error,
    is_text,
    readings,
)
from flowsim.model import name_key


def cell_text(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


class Cells:
    """Some rows of a grid. A column is read only when asked for, so one that nobody uses can hold anything."""

    def __init__(self, grid: Grid, header: Row | None, rows: Sequence[Row], decimal: str | None) -> None:
        self.grid, self.header, self.rows, self._decimal = grid, header, rows, decimal
        self._evidence = rows

    def of_rows(self, rows: Sequence[Row]) -> Cells:
        """Some of the rows, in any order. The others still count as evidence of the decimal mark."""
        part = Cells(self.grid, self.header, rows, self._decimal)
        part._evidence = self._evidence
        return part

    def heading(self, column: int) -> str:
        return cell_text(self.header.cell(column)) if self.header else ""

    def column(self, column: int) -> list[Cell]:
        return [row.cell(column) for row in self.rows]

    def error(self, row: int, column: int, cause: str, hint: str | None = None) -> FlowsimError:
        return FlowsimError(f"{self._place(row, column)}: {cause}", file=self.grid.file, hint=hint)

    def read(self, column: int, keep_text: bool = False) -> np.ndarray:
        """Floats with NaN in the gaps. Text is an error, unless it is kept in an array of objects."""
        cells = self.column(column)
        if (plain := self._plain_numbers(cells)) is not None:
            return plain
        marks = decimal_marks(cells)
        values = [self._value(cell, row, column, marks, keep_text) for row, cell in enumerate(cells)]
        if failed := [row for row, cell in enumerate(cells) if is_spreadsheet_error(cell)]:
            more = f", as are {len(failed) - 1} more such cells" if failed[1:] else ""
            message = f"{self.grid.file}: {self._place(failed[0], column)}: {cells[failed[0]]} is read as empty{more}"
            warnings.warn(message, FlowsimWarning, stacklevel=2)
        return np.array(values, dtype=object if any(isinstance(value, str) for value in values) else float)

    def _place(self, row: int, column: int) -> str:
        heading = self.heading(column)
        return self.grid.place(self.rows[row], column) + (f' ("{heading[:60]}")' if heading else "")

    def _plain_numbers(self, cells: list[Cell]) -> np.ndarray | None:
        """The quick way, for what programs write."""
        try:
            numbers = np.array([math.nan if cell == "" else cell for cell in cells], dtype=float)
        except ValueError:
            return None
        if self._decimal == "," or np.isinf(numbers).any() or "_" in "".join(map(str, cells)):
            return None
        if self._decimal or (self.grid.delimiter == "," and not self._has_commas):
            return numbers
        return numbers if any(decimal_marks([cell]) for cell in cells) else None

    @cached_property
    def _has_commas(self) -> bool:
        return any("," in "".join(map(str, row.cells)) for row in self._evidence)

    @cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(cell for row in self._evidence for cell in row.cells)

    def _value(self, cell: Cell, row: int, column: int, marks: set[str], keep_text: bool) -> Cell:
        if isinstance(cell, UnsavedFormula):
            hint = "Open the workbook in a spreadsheet and save it, so that its formulas are worked out."
            raise self.error(row, column, f"the file holds no value for the formula {cell[:60]}", hint)
        if is_gap(cell):
            return math.nan
        values = readings(cell)
        if not values and keep_text:
            return cell
        shown = cell_text(cell)[:60]
        if not values or not all(map(math.isfinite, values.values())):
            hint = "Type the number alone, or leave the cell empty if there is none."
            raise self.error(row, column, f'"{shown}" is not a number', hint)
        if self._decimal:
            if self._decimal not in values:
                raise self.error(row, column, f'"{shown}" is not a number with --decimal "{self._decimal}"')
            return values[self._decimal]
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        usual = {"."} if self.grid.delimiter == "," and "," not in shown else set()  # one "1,5" must not overrule this
        marks = (marks or self._marks) | usual
        if len(marks) != 1:
            hint = 'Say which is the decimal mark: --decimal "." or --decimal ",".'
            raise self.error(row, column, f'"{shown}" could be {values["."]:.15g} or {values[","]:.15g}', hint)
        return values[next(iter(marks))]


class Columns(Mapping[str, np.ndarray]):
    """A table's columns by heading. A repeated heading becomes `Name (2)`, as in results.

    A column of numbers is an array of floats with NaN in its gaps, and a column of text an array of objects.
    Stray text among numbers is an error.
    """

    def __init__(self, cells: Cells, columns: Sequence[int]) -> None:
        self.cells = cells
        self.positions: dict[str, int] = {}
        headings = {column: cells.heading(column) or f"column {column + 1}" for column in columns}
        taken, copies = set(map(name_key, headings.values())), dict[str, int]()
        for column, heading in headings.items():
            key = name_key(heading)
            copies[key] = copies.get(key, 0) + 1
            while copies[key] > 1 and f"{key} ({copies[key]})" in taken:
                copies[key] += 1
            self.positions[heading if copies[key] == 1 else f"{heading} ({copies[key]})"] = column

    def __getitem__(self, name: str) -> np.ndarray:
        sample = self.cells.column(self.positions[name])[:50]
        return self.read(name, keep_text=any(map(is_text, sample)) and not any(map(is_number, sample)))

    def read(self, name: str, keep_text: bool = False) -> np.ndarray:
        """The column as floats, or with `keep_text` as whatever mixture it holds."""
        return self.cells.read(self.positions[name], keep_text)

    def __contains__(self, name: object) -> bool:
        return name in self.positions

    def __iter__(self) -> Iterator[str]:
        return iter(self.positions)

    def __len__(self) -> int:
        return len(self.positions)
