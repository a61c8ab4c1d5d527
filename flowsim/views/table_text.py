"""A run's results as a table that fits a terminal."""

from __future__ import annotations

from itertools import islice

import numpy as np

from flowsim.engine.table import Table
from flowsim.views.report_text import aligned, figure_text

_MOST_COLUMNS = 40
_CELL_WIDTH = 30


def table_text(table: Table, most_rows: int, width: int) -> str:
    """Evenly spaced rows, and as many columns as fit, stocks first."""
    count = len(table.time)
    rows = sorted({*range(0, count, _stride(count, most_rows)), *range(count)[-1:]})
    columns = [["Time", *(figure_text(time, 10) for time in table.time[rows])]]
    room = width - max(map(len, columns[0]))
    by_interest = sorted(table.layout.series, key=lambda one: (one.kind != "stock", one.constant))
    for series in islice(by_interest, _MOST_COLUMNS):
        if room <= 0:
            break
        block = table.block(series)[rows]
        for name, values in islice(zip(series.columns, block.T, strict=True), _MOST_COLUMNS):
            cells = [_cell(value) for value in (name, *values)]
            room -= 2 + max(map(len, cells))
            if room >= 0 or len(columns) == 1:
                columns.append(cells)
    text = aligned([list(row) for row in zip(*columns, strict=True)])
    shown, total = len(columns) - 1, sum(series.width for series in table.layout.series)
    parts = [f"{len(rows)} of {count:,} rows"] * (len(rows) < count) + [f"{shown} of {total:,} columns"] * (
        shown < total
    )
    return f"{text}\n({' and '.join(parts)})" if parts else text


def _stride(count: int, most: int) -> int:
    """The smallest of 1, 2, 5, 10, 20… that leaves no more than `most` steps."""
    return next(n * 10**power for power in range(20) for n in (1, 2, 5) if count - 1 <= most * n * 10**power)


def _cell(value: object) -> str:
    if isinstance(value, str):
        text = " ".join(value.split())
        return text if len(text) <= _CELL_WIDTH else text[: _CELL_WIDTH - 1] + "…"
    return "" if np.isnan(value) else figure_text(value)  # type: ignore[arg-type,call-overload]
