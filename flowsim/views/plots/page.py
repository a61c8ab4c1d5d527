"""Setting a run's pictures out on one figure."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from flowsim.engine.table import Table
from flowsim.errors import FlowsimError
from flowsim.model import Document
from flowsim.views.figures import INK, new_figure, plain
from flowsim.views.plots.choice import choose_pictures
from flowsim.views.plots.data import Picture

_WIDEST_ROW = 16.5
_TITLE_HEIGHT = 0.35
_UNNAMED = ("", "default display", "data display", "new display")  # what Insight Maker calls a plot that nobody named


def plot_run(
    table: Table,
    document: Document,
    names: Sequence[str] = (),
    *,
    kind: str | None = None,
    times: Sequence[float] = (),
    log: bool = False,
) -> Figure:
    """Draw the named series; with no names, the model's own visualizations, or else its stocks.

    `kind` is lines, phase, bars, pyramid or heatmap. `times` are the moments that bars and pyramids show.
    """
    names = [names] if isinstance(names, str) else list(names)
    rows = _rows(choose_pictures(table, document, names, kind, _moments(times), log))
    heights = [max(picture.height for _, picture in row) + _TITLE_HEIGHT for row in rows]
    width = max(sum(picture.width for _, picture in row) for row in rows)
    figure = new_figure(0, size=(width, sum(heights) + _TITLE_HEIGHT), title=document.name)
    figure.set_layout_engine("constrained", h_pad=0.07, w_pad=0.08)
    grid = figure.add_gridspec(len(rows), 2, height_ratios=heights)
    for index, row in enumerate(rows):
        for place, (title, picture) in enumerate(row):
            area = figure.add_subfigure(grid[index, place] if len(row) > 1 else grid[index, :], facecolor="none")
            picture.draw(area)
            if title.strip().lower() not in (*_UNNAMED, document.name.lower()):
                area.suptitle(
                    plain(title, width=int(picture.width * 9), lines=2), fontsize=11, weight="bold", color=INK
                )
    return figure


def _moments(times: Sequence[float]) -> list[float]:
    try:
        return np.array(times, dtype=float).ravel().tolist()
    except (TypeError, ValueError):
        raise FlowsimError("a plot's times must be numbers, such as [0, 10]") from None


def _rows(pictures: Sequence[tuple[str, Picture]]) -> list[list[tuple[str, Picture]]]:
    """Two abreast where they fit."""
    rows: list[list[tuple[str, Picture]]] = []
    for entry in pictures:
        if rows and len(rows[-1]) == 1 and rows[-1][0][1].width + entry[1].width <= _WIDEST_ROW:
            rows[-1].append(entry)
        else:
            rows.append([entry])
    return rows
