"""Results in JSON, `{"time": […], "series": {name: […]}}`, as a grid of cells."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from flowsim.errors import FlowsimError
from flowsim.formats.tables.grid import Grid, Row
from flowsim.formats.tables.numbers import Cell
from flowsim.limits import COLUMNS, FILE_VALUES


class ResultsGrid(Grid):
    """The first row holds the names."""

    def place(self, row: Row, column: int) -> str:
        return f"value {row.number}"


def results_grid(document: Any, file: str) -> Grid:
    time, series = (document.get("time"), document.get("series")) if isinstance(document, dict) else (None, None)
    if not isinstance(time, list) or not isinstance(series, dict):
        hint = 'Results look like {"time": […], "series": {name: […]}}; `flowsim run MODEL -o FILE.json` writes them.'
        raise FlowsimError("this JSON file does not hold results", hint=hint)
    names: list[Cell] = ["Time"]
    columns = [list(map(_cell, time))]
    limit, most_columns = FILE_VALUES.value, COLUMNS.value
    for name, values in series.items():
        if not isinstance(values, list) or len(values) != len(time):
            raise FlowsimError(f'series "{name}" must be a list with a value for each of the {len(time)} times')
        items: dict[tuple[str, ...], list[Cell]] = {}
        for index, value in enumerate(values):
            for path, cell in _items(value, ()):
                if path not in items:
                    if (len(columns) + len(items)) * len(time) > limit:
                        raise FILE_VALUES.exceeded()
                    if len(columns) + len(items) >= most_columns:
                        raise COLUMNS.exceeded()
                    items[path] = [""] * len(time)
                items[path][index] = cell
        names += [f"{name}[{','.join(path)}]" if path else name for path in items]
        columns += items.values()
    rows = [Row(number, list(cells)) for number, cells in enumerate(zip(*columns, strict=True), 1)]
    return ResultsGrid(file, [Row(0, names), *rows], delimiter=",")


def _items(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Cell]]:
    if isinstance(value, list | dict):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _items(item, (*path, str(key)))
    else:
        yield path, _cell(value)


def _cell(value: Any) -> Cell:
    if isinstance(value, float) or (isinstance(value, int) and value.bit_length() < 1000):
        return float(value)
    return "" if value is None else str(value).strip()
