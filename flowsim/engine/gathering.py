"""Fills one table from the tables of many runs, whose vectors need not have the same items."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from flowsim.engine.recording import check_size
from flowsim.engine.table import Layout, Series, Table


class Gathering:
    """It has every column that any run has. Whatever no run gives is NaN."""

    def __init__(self, time: np.ndarray, count: int, layout: Layout | None = None) -> None:
        self._time, self._count = time, count
        self._table = self._empty(layout or Layout([]))

    def table(self) -> Table:
        return self._table

    def put(self, where: int | slice, part: Table) -> None:
        """`part` is the table of one run, which may have stopped early, or of a slice of the runs."""
        if not part.layout.series:
            return
        if not self._table.layout.series and isinstance(where, slice):
            self._table = self._empty(part.layout)
        whole = self._table
        alike = part.layout is whole.layout or part.layout.series == whole.layout.series
        if alike and not (part.texts or whole.texts):
            whole.rows[where, : len(part.time)] = part.rows
            whole.constants[where] = part.constants
            return
        layout = common_layout(whole.layout, part.layout)
        if layout.series != whole.layout.series:
            if whole.layout.series:  # it outgrows the size that was foreseen
                check_size(self._count * len(self._time) * sum(one.width for one in layout.series))
            self._table = self._empty(layout)
            self._copy(slice(None), whole)
        self._copy(where, part)

    def _empty(self, layout: Layout) -> Table:
        changing, constant = (
            max((one.start + one.width for one in layout.series if one.constant == kind), default=0)
            for kind in (False, True)
        )
        rows = np.full((self._count, len(self._time), changing), np.nan)
        return Table(self._time, layout, rows, np.full((self._count, constant), np.nan))

    def _copy(self, where: int | slice, part: Table) -> None:
        whole = self._table
        for own, shared in zip(part.layout.series, whole.layout.series, strict=False):
            block = part.block(own)
            if block.dtype == object and own.name not in whole.texts:
                whole.texts[own.name] = whole.block(shared).astype(object)
            target = whole.block(shared)[where, : len(part.time)]
            if (own.axes, own.ragged) == (shared.axes, shared.ragged):
                target[...] = block
            else:
                position = {path: index for index, path in enumerate(shared.paths)}
                target[..., [position[path] for path in own.paths]] = block


def common_layout(first: Layout, second: Layout) -> Layout:
    """Room for the columns of both, which record the same elements unless the first has none."""
    series, start = [], 0
    for one, other in zip(first.series or second.series, second.series, strict=True):
        series.append(replace(_covering(one, other), start=start, constant=False))
        start += series[-1].width
    return Layout(series)


def _covering(one: Series, other: Series) -> Series:
    if (one.axes, one.ragged) == (other.axes, other.ragged):
        return one
    paths = tuple(dict.fromkeys([*one.paths, *other.paths]))
    rectangles = (series for series in (one, other) if series.ragged is None and series.width == len(paths))
    return next(rectangles, replace(one, axes=(), ragged=paths))
