"""Reading a file as named columns, or as series in time."""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass
from functools import partial

import numpy as np

from flowsim.errors import FlowsimError, FlowsimWarning
from flowsim.formats.json_text import parse_json
from flowsim.formats.tables.columns import Cells, Columns
from flowsim.formats.tables.grid import Grid, Row, split_text
from flowsim.formats.tables.layout import Layout, Recogniser, find_layout, is_summary, refuse_overflow
from flowsim.formats.tables.numbers import is_number
from flowsim.formats.tables.results import ResultsGrid, results_grid
from flowsim.formats.tables.time_column import find_time_column, time_rank
from flowsim.formats.tables.xlsx import SAVE_AS, read_workbook
from flowsim.formats.text import FilePath, decode, read_bytes
from flowsim.limits import FILE_VALUES

_SENTENCE = re.compile(r"[*†#( ]*[^\W\d_]+[:,.]? [^\W_]|[^\W\d_]+:|[^\W\d_]{5,}$")


@dataclass(frozen=True)
class TableOptions:
    """What to assume where a file is ambiguous. None leaves it to the file."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise FlowsimError(f'--decimal must be "." or ",", not "{self.decimal}"')


AUTOMATIC = TableOptions()


def read_columns(path: FilePath, options: TableOptions = AUTOMATIC) -> Columns:
    """The columns of a table with headings: floats with NaN in the gaps, or text."""
    grid, layout, header = _read_one(path, options, None)
    rows = list(layout.body)
    if any(is_number(cell) for row in rows[:100] for cell in row.cells):
        while rows and (is_summary(rows[-1]) or _is_prose(rows[-1])):
            rows.pop()
    cells = _cells(grid, header, rows, options)
    return Columns(cells, _named(cells, header))


def read_time_series(
    path: FilePath, options: TableOptions = AUTOMATIC, time_column: str | None = None
) -> tuple[np.ndarray, Columns]:
    """The times, in rising order, and the other columns. A time may occur more than once."""
    recognise = partial(time_rank, wanted=time_column)
    grid, layout, header = _read_one(path, options, recognise)
    column = find_time_column(list(map(str, header.cells)), time_column, grid.file)
    rows = list(layout.body)
    while rows and not is_number(rows[-1].cell(column)) and _is_note(rows[-1], rows[0]):
        if not is_summary(note := rows.pop()) and any(map(is_number, note.cells)):
            message = f"{grid.file}: {grid.place(note, column)}: this row has no time, so it is taken for a note"
            warnings.warn(message, FlowsimWarning, stacklevel=2)
    cells = _cells(grid, header, rows, options)
    time = cells.read(column)
    if np.isnan(time).any():
        raise cells.error(int(np.isnan(time).argmax()), column, "this row has no time", "Give it one, or remove it.")
    order = np.argsort(time, kind="stable")
    cells = cells.of_rows([rows[index] for index in order])
    return time[order], Columns(cells, [other for other in _named(cells, header) if other != column])


def read_grids(path: FilePath, options: TableOptions = AUTOMATIC) -> list[Grid]:
    """The raw cells of a file: one grid, or one for each sheet that has anything on it."""
    file = str(path)
    try:
        data = read_bytes(path)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise FlowsimError("this is an old .xls workbook, or one with a password", hint=SAVE_AS)
        if data.startswith(b"PK\x03\x04"):
            grids = read_workbook(data, file, options.sheet)
        elif options.sheet is not None:
            raise FlowsimError("--sheet applies to xlsx workbooks, and this is not one")
        else:
            grids = [_text_grid(decode(data, file, options.encoding), file, options)]
        if not any(grid.rows for grid in grids):
            raise FlowsimError("the file is empty")
    except FlowsimError as error:
        raise error.locate(file=file) from None
    return [grid for grid in grids if grid.rows]


def _text_grid(text: str, file: str, options: TableOptions) -> Grid:
    if re.match(r'\s*+(?://[^\n]*+\s*+)?(?:\{\s*+["}/]|\[\s*[{\[])', text):
        return results_grid(parse_json(text), file)
    if re.match(r"\s*<(?:[?!]|html|table|insightmakermodel|mxgraphmodel)", text, re.IGNORECASE):
        raise FlowsimError("this is XML or a web page, not a table", hint="Give a CSV, TSV or xlsx file.")
    return split_text(text, file, options.delimiter)


def _read_one(path: FilePath, options: TableOptions, recognise: Recogniser | None) -> tuple[Grid, Layout, Row]:
    grids = read_grids(path, options)
    if isinstance(grid := grids[0], ResultsGrid):
        return grid, Layout([], grid.rows[0], grid.rows[1:]), grid.rows[0]
    found = [(grid, find_layout(grid, recognise)) for grid in grids]

    def merit(layout: Layout) -> tuple[bool, bool]:
        headings = layout.header.cells if layout.header else []
        numbers = any(is_number(cell) for row in layout.body[:20] for cell in row.cells)
        return numbers, any(recognise is None or recognise(str(heading)) for heading in headings)

    best = max(merit(layout) for _, layout in found)
    (grid, layout), *rivals = [(grid, layout) for grid, layout in found if merit(layout) == best]
    if rivals:
        listed = ", ".join(f'"{one.sheet}"' for one in [grid, *(rival for rival, _ in rivals)])
        raise FlowsimError(f"the table could be on any of {listed}", file=grid.file, hint="Choose one with --sheet.")
    if layout.header is None:
        raise FlowsimError("the table has no headings", file=grid.file, hint="Add a first row that names the columns.")
    return grid, layout, layout.header


def _is_prose(row: Row) -> bool:
    """Words alone. A row of equations, or of marks for a missing value, is data."""
    filled = [str(cell) for cell in row.cells if cell != ""]
    return not any(map(is_number, filled)) and bool(_SENTENCE.match(filled[0]))


def _is_note(row: Row, first: Row) -> bool:
    """A row with about as many numbers as the first is data, whatever is wrong with its time."""
    return is_summary(row) or 2 * sum(map(is_number, row.cells)) < max(1, sum(map(is_number, first.cells)))


def _cells(grid: Grid, header: Row, rows: list[Row], options: TableOptions) -> Cells:
    if not rows:
        hint = "If it has, name the character between its cells with --delimiter."
        raise FlowsimError("the table has no rows of data", file=grid.file, hint=hint if grid.sheet is None else None)
    refuse_overflow(grid, header, rows)
    return Cells(grid, header, rows, options.decimal)


def _named(cells: Cells, header: Row) -> list[int]:
    """The columns with a heading, and those without one that hold numbers other than a count of the rows."""

    def holds_data(column: int) -> bool:
        values = [str(cell).removesuffix(".0") for cell in cells.column(column)]
        counts = [[str(row + start) for row in range(len(values))] for start in (0, 1)]
        return any(map(is_number, values)) and values not in counts

    rows = cells.rows if "" in header.cells else ()
    filled = {column for row in rows for column, cell in enumerate(row.cells) if cell != ""}
    columns = [column for column, heading in enumerate(header.cells) if heading != "" or column in filled]
    if len(columns) * len(cells.rows) > FILE_VALUES.value:  # short rows make a small file into a large table
        raise FILE_VALUES.exceeded().locate(file=cells.grid.file)
    return [column for column in columns if header.cells[column] != "" or holds_data(column)]
