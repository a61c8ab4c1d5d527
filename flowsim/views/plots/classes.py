"""A vector's classes at chosen times: bars, profiles and pyramids."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from flowsim.errors import FlowsimError
from flowsim.views.figures import INK, PALETTE
from flowsim.views.plots.data import Picture, Subject, Trace, by_class, value_label
from flowsim.views.plots.panels import (
    Classes,
    Magnitudes,
    add_legend,
    can_be_logarithmic,
    legend_label,
    panels,
    positive_range,
)

_MOST_BARS = 60
_MOST_TIMES = 48


def bars(subject: Subject) -> Picture:
    """A small panel for each time, all on one scale. One vector with very many classes gets curves instead."""
    vectors, rows = by_class(subject.numbers()), _rows(subject, 6)
    if len(vectors) > len(PALETTE):
        raise FlowsimError(f"bars cannot tell {len(vectors):,} vectors apart", hint=f"Name at most {len(PALETTE)}.")
    if len(vectors) == 1 and vectors[0].width > _MOST_BARS and len(rows) <= 12:
        return Picture(8, 4.1, lambda area: _profiles(area, subject, vectors[0], rows))
    classes = Classes(subject.view, max(vectors, key=lambda vector: vector.width))

    def draw(area: SubFigure) -> None:
        grid = _multiples(area, subject, rows)
        for axes, row in zip(grid, rows, strict=True):
            for place, vector in enumerate(vectors):
                _bars(axes, classes, vector, row, place, len(vectors))
            classes.mark(axes.xaxis)
            axes.grid(False, axis="x")
        _scale(grid[0], subject, vectors, rows)
        _label(grid, classes.label, value_label(vectors, width=24), vectors)

    return _sized(rows, 2.0 if classes.names is None else 2.5, draw)


def pyramid(subject: Subject) -> Picture:
    """Two vectors back to back, the first on the left."""
    vectors, rows = by_class(subject.numbers()), _rows(subject, 2)
    if len(vectors) != 2 or vectors[0].width != vectors[1].width:
        raise FlowsimError("a pyramid needs two vectors of one length, or one vector that holds two such")
    if subject.view.log:
        raise FlowsimError("a pyramid starts from zero, so its scale cannot be logarithmic", hint="Draw bars instead.")
    classes = Classes(subject.view, vectors[0])
    reach = 1.05 * max(np.fmax.reduce(np.abs(vector.values[rows]), axis=None, initial=0) for vector in vectors) or 1

    def draw(area: SubFigure) -> None:
        grid = _multiples(area, subject, rows)
        for axes, row in zip(grid, rows, strict=True):
            for side, vector, colour in zip((-1, 1), vectors, PALETTE, strict=False):
                values, label = side * vector.values[row], legend_label(vector.name)
                if vector.width > _MOST_BARS:
                    axes.fill_betweenx(classes.centres, values, color=colour, linewidth=0, label=label)
                else:
                    axes.barh(classes.centres, values, 0.88 * classes.width, color=colour, label=label)
            axes.axvline(0, color=INK, linewidth=0.7)
            axes.set(xlim=(-reach, reach), ylim=classes.edges[[0, -1]])
            axes.xaxis.set_major_formatter(Magnitudes(useOffset=False))
            axes.grid(False, axis="y")
            classes.mark(axes.yaxis, upright=True)
        _label(grid, value_label(vectors, width=24), classes.label, vectors)

    return _sized(rows, 3.3, draw)


def _rows(subject: Subject, default_count: int) -> list[int]:
    rows = subject.rows(default_count)
    if len(rows) > _MOST_TIMES:
        hint = f"Choose at most {_MOST_TIMES}, or draw a heat map."
        raise FlowsimError(f"{len(rows):,} times are too many to draw side by side", hint=hint)
    return rows


def _grid_shape(count: int) -> tuple[int, int]:
    rows = math.ceil(count / (5 if count <= 25 else 6))
    return rows, math.ceil(count / rows)


def _sized(rows: Sequence[int], panel_height: float, draw: Callable[[SubFigure], None]) -> Picture:
    down, across = _grid_shape(len(rows))
    return Picture(max(7, 1.6 + 2.2 * across), max(3.8, 0.8 + panel_height * down), draw)


def _multiples(area: SubFigure, subject: Subject, rows: Sequence[int]) -> list[Axes]:
    down, across = _grid_shape(len(rows))
    grid = panels(area, down, across, sharex=True, sharey=True)
    for axes, row in zip(grid, rows, strict=False):
        axes.set_title(subject.moment(row), fontsize=10, color=INK)
    for index in range(len(rows), len(grid)):
        grid[index].remove()
        grid[index - across].tick_params(labelbottom=True)
    return grid[: len(rows)]


def _label(grid: Sequence[Axes], across: str, up: str, vectors: Sequence[Trace]) -> None:
    _, columns = _grid_shape(len(grid))
    for axes in grid[-columns:]:
        axes.set_xlabel(across)
    for axes in grid[::columns]:
        axes.set_ylabel(up)
    if len(vectors) > 1:
        add_legend(grid[columns - 1])


def _bars(axes: Axes, classes: Classes, vector: Trace, row: int, place: int, count: int) -> None:
    centres, values = classes.centres[: vector.width], vector.values[row]
    if len(classes.centres) > _MOST_BARS:
        axes.plot(centres, values, color=PALETTE[place], label=legend_label(vector.name))
        return
    width = 0.86 * classes.width / count
    axes.bar(
        centres + (place - (count - 1) / 2) * width,
        values,
        width,
        color=PALETTE[place],
        label=legend_label(vector.name),
    )


def _profiles(area: SubFigure, subject: Subject, vector: Trace, rows: Sequence[int]) -> None:
    (axes,), classes = panels(area), Classes(subject.view, vector)
    for row, colour in zip(rows, colormaps["viridis"](np.linspace(0, 0.88, len(rows))), strict=True):
        axes.plot(classes.centres, vector.values[row], color=colour, linewidth=1.7, label=subject.moment(row))
    axes.set(xlabel=classes.label, ylabel=value_label([vector], width=40))
    axes.margins(x=0.01)
    classes.mark(axes.xaxis)
    _scale(axes, subject, [vector], rows)
    add_legend(axes)


def _scale(axes: Axes, subject: Subject, vectors: Sequence[Trace], rows: Sequence[int]) -> None:
    blocks = [vector.values[list(rows)] for vector in vectors]
    if subject.view.log and can_be_logarithmic(vectors[0].name, blocks):
        axes.set_yscale("log")
        low, high = positive_range(np.hstack(blocks))
        axes.set_ylim(low / 2, high * 2)
