"""The cells of a table file, before anything is known of their meaning, and how delimited text is cut into them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

from flowsim.errors import FlowsimError
from flowsim.formats.results import restore_text
from flowsim.formats.tables.numbers import Cell, is_number
from flowsim.limits import COLUMNS, FILE_VALUES

_DELIMITERS = ("\t", ";", ",", "|")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "semicolon": ";", "comma": ",", "space": " "}
_DECLARED_DELIMITER = re.compile(r'\A"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_INVISIBLE = re.compile("[\x00\u200b\ufeff]|\x1b\\[[0-9;]*m")
_SPACE_BETWEEN_CELLS = re.compile(r"\s{2,}|\s(?![(\[])")
_REMARK = re.compile(r"#(?: |#|$)|```")
_END = "\x00"
_SAMPLE_ROWS, _SAMPLE_COLUMNS = 100, 50


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet counts
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, of a text file or of one sheet of a workbook."""

    file: str
    rows: list[Row]
    delimiter: str | None = None
    sheet: str | None = None

    def place(self, row: Row, column: int) -> str:
        if self.sheet is None:
            return f"line {row.number}, column {column + 1}"
        return f'sheet "{self.sheet}", cell {column_letters(column)}{row.number}'


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def split_text(text: str, file: str, delimiter: str | None) -> Grid:
    text = _INVISIBLE.sub("", text)
    if declared := _DECLARED_DELIMITER.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = _DELIMITER_NAMES.get(delimiter.lower(), delimiter) if delimiter else _likeliest_delimiter(text)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise FlowsimError(f'--delimiter must be one character, "tab" or "space", not "{delimiter}"')
    FILE_VALUES.check(text.count(delimiter) + max(text.count("\n"), text.count("\r")))
    return Grid(file, list(_rows(text, delimiter)), delimiter)


def _likeliest_delimiter(text: str) -> str:
    """The one that leaves the greatest share of cells as numbers."""

    def merit(delimiter: str) -> tuple[float, int]:
        try:
            rows = [row.cells[:_SAMPLE_COLUMNS] for row in islice(_rows(text, delimiter), _SAMPLE_ROWS)]
        except FlowsimError:
            return 0, 0
        split = [cell for cells in rows if len(cells) > 1 for cell in cells]
        filled = sum(cell != "" for cells in rows for cell in cells)
        return sum(map(is_number, split)) / max(1, filled), len(split)

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS if delimiter in text}
    best = max(merits, key=merits.__getitem__, default=",")
    share, _ = merits.get(best, (0, 0))
    return " " if " " in text and share < 0.5 < merit(" ")[0] and not re.search(f"[{best}] |[\t;]", text) else best


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    most = COLUMNS.value
    for number, raw in _records(text, delimiter):
        if len(raw) > most:
            raise COLUMNS.exceeded()
        cells: list[Cell] = [restore_text(cell.strip()) if "'" in cell else cell.strip() for cell in raw]
        if any(cells) and not (_REMARK.match(str(cells[0])) and not any(cells[1:])):
            yield Row(number, cells)


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text, newline=None)
    if delimiter == " ":
        for number, line in enumerate(lines, 1):
            if not _REMARK.match(line):
                yield number, [cell.strip('"') for cell in _SPACE_BETWEEN_CELLS.split(line.strip())]
        return
    # An open quote would swallow the rest of the file without a word; it swallows the end mark too.
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if not (cells and cells[-1].endswith(_END)):
                yield number, cells
                number = reader.line_num + 1
    except csv.Error:
        raise FlowsimError(f"line {number}: a cell is too long, or its opening quote is never closed") from None
    raise FlowsimError(f"line {number}: a quote is opened and never closed")
